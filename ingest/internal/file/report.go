package file

import (
	"cmp"
	"fmt"
	"log/slog"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/ingest/internal/doubt"
)

const (
	maxListed = 20 // Rejects, and notes, that are told one by one.
	maxKinds  = 8  // Kinds of reject that are told apart in a summary.
)

// Reject is a row or a message that could not be read.
type Reject struct {
	At     string `json:"at"`
	Reason string `json:"reason"`
}

// Kind is the first of several rejects whose reasons differ only in values.
type Kind struct {
	Reject
	Count int64 `json:"count"`

	pattern string
}

// Report gathers what happened while reading, in bounded memory. The counters
// may be read at any time, and the rest once the reading has stopped.
type Report struct {
	// Log, if set, hears of the first rejects and notes as they happen.
	Log *slog.Logger

	Events, Skipped, Rejected atomic.Int64
	// Layout says how the last file was read.
	Layout string
	// Ends holds the names of its ends, if it has any.
	Ends [2]string
	// Actions is set if events are read as actions.
	Actions bool
	Notes   []string
	Kinds   []Kind
	// SawEnd is set if an add had a value for its end, even one that means never.
	SawEnd bool

	overwrites doubt.Overwrites
	inputs     int // That have given events.
}

// WatchOverwrites makes the summary tell of adds that replace others, in a graph with
// these values of --repeats and --directed.
func (r *Report) WatchOverwrites(in config.Input, repeats string, directed bool) {
	if in.Format == "shoal" { // The ready formats know what their ids mean.
		r.overwrites = doubt.Overwrites{Latest: repeats == "latest", Directed: directed, IDs: in.ID == "", SharedIDs: !in.Snapshots}
	}
}

var refusedWithActions = regexp.MustCompile(`--(bipartite|directed|repeats)\b`)

// OnlyForEdges reports whether a note suggests a flag that does not go with actions.
func OnlyForEdges(note string) bool { return refusedWithActions.MatchString(note) }

// Note records a guess that the user should know of, once. It may be empty.
func (r *Report) Note(name, note string) {
	if note == "" || r.Actions && OnlyForEdges(note) || len(r.Notes) == maxListed || slices.Contains(r.Notes, note) {
		return
	}
	r.Notes = append(r.Notes, note)
	if r.Log != nil && name == "" {
		r.Log.Warn(note)
	} else if r.Log != nil {
		r.Log.Warn(note, "file", name)
	}
}

// Reject records a reject at a line of a file or an offset of a partition.
func (r *Report) Reject(name string, position int64, reason error) {
	reject := func() Reject { return Reject{fmt.Sprintf("%s:%d", name, position), reason.Error()} }
	if n := r.Rejected.Add(1); r.Log != nil && n <= maxListed {
		r.Log.Warn("rejected a row", "at", reject().At, "reason", reason)
	} else if r.Log != nil && n == maxListed+1 {
		r.Log.Warn("further rejected rows are only counted")
	}
	pattern := withoutValues(reason.Error())
	if i := slices.IndexFunc(r.Kinds, func(k Kind) bool { return k.pattern == pattern }); i >= 0 {
		r.Kinds[i].Count++
	} else if len(r.Kinds) < maxKinds {
		r.Kinds = append(r.Kinds, Kind{reject(), 1, pattern})
	}
}

// withoutValues drops the digits of a reason, and what it has in quotes.
func withoutValues(reason string) string {
	if first, last := strings.IndexByte(reason, '"'), strings.LastIndexByte(reason, '"'); first < last {
		reason = reason[:first] + reason[last+1:]
	}
	return strings.Map(func(c rune) rune {
		if c >= '0' && c <= '9' {
			return -1
		}
		return c
	}, reason)
}

// Summarize notes what was overwritten, and logs the kinds of reject if there were
// too many rejects to list.
func (r *Report) Summarize() {
	for _, note := range r.overwrites.Notes() {
		r.Note("", note)
	}
	slices.SortStableFunc(r.Kinds, func(a, b Kind) int { return cmp.Compare(b.Count, a.Count) })
	if r.Log == nil || r.Rejected.Load() <= maxListed {
		return
	}
	for _, k := range r.Kinds {
		r.Log.Warn("rejected rows of one kind", "count", k.Count, "first", k.At, "reason", k.Reason)
	}
}
