package pipeline

import (
	"io"
	"log/slog"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/ingest"
)

// inputFor returns in with what the tracking settings say about the events.
func inputFor(t config.Tracking, in config.Input) config.Input {
	in.Actions = t.WithDefaults().Actions
	return in
}

// filesFor returns how to read files, as one step, for a tracker with the given settings.
func filesFor(t config.Tracking, in config.Input, stdin io.Reader, log *slog.Logger) ingest.FileOptions {
	return ingest.FileOptions{Input: inputFor(t, in), Repeats: t.Repeats, Directed: t.Directed, Stdin: stdin, Log: log}
}

// warnOfNoTimes tells of the settings that did nothing, for events of which none had a time.
func warnOfNoTimes(t config.Tracking, log *slog.Logger) {
	const advice = ", because the events have no times; name their field with --time or, in a table with no header, --columns"
	if t.Window > 0 {
		log.Warn("--window had no effect" + advice)
	}
	if t.Within > 0 {
		log.Warn("--within tied nobody" + advice)
	}
}
