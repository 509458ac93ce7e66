package doubt

import (
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/field"
)

// EndTimes notices that --end has no effect. A message may lack its end time, so a
// wrong path is no reject.
type EndTimes struct {
	path        string
	seen, timed bool
}

// WatchEndTimes returns the watcher for a value of --end.
func WatchEndTimes(path string) *EndTimes { return &EndTimes{path: path} }

func (w *EndTimes) settled() bool { return w.timed || !field.IsSet(w.path) }

// See takes the next events.
func (w *EndTimes) See(events []incremental.Event) {
	for i := 0; i < len(events) && !w.settled(); i++ {
		if e := &events[i]; !e.End.IsZero() {
			w.seen, w.timed = true, !e.Time.IsZero()
		}
	}
}

// Note returns what to tell the user after the last event, or nothing. sawEnd says that
// the path had a value, which the events do not show if it meant never.
func (w *EndTimes) Note(sawEnd bool) string {
	switch {
	case w.settled(), sawEnd && !w.seen:
		return ""
	case w.seen:
		return "the events have ends but no times, so in a replay no end is reached: name the start with --time"
	}
	return "no add has an end in " + field.Quote(w.path) + ": check --end"
}
