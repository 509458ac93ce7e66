package pipeline

import (
	"cmp"
	"fmt"
	"io"
	"log/slog"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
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

// grainCheck finds out whether times are too coarse for --within, as dates are.
type grainCheck struct {
	within time.Duration
	last   time.Time
	grain  time.Duration // the longest time that divides all gaps so far
}

func (c *grainCheck) see(events []incremental.Event) {
	if c.within == 0 {
		return
	}
	for i := range events {
		if at := events[i].Time; !at.IsZero() {
			for gap := at.Sub(cmp.Or(c.last, at)).Abs(); gap > 0; {
				c.grain, gap = gap, c.grain%gap
			}
			c.last = at
		}
	}
}

func (c *grainCheck) warn(log *slog.Logger) {
	if c.grain > c.within {
		log.Warn(fmt.Sprintf("the times are in steps of %s, so under --within all who act on an object in one of them meet", c.grain))
	}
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
