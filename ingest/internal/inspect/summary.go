// Package inspect sums up how a file or a topic is read, and suggests settings.
package inspect

import (
	"encoding/json"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/file"
	"github.com/shoal/shoal/ingest/internal/message"
)

const shownEvents = 5

// Summary is what was found.
type Summary struct {
	Source string `json:"source"`
	Layout string `json:"read_as"`
	// Partial is set if the reading stopped before the end.
	Partial bool              `json:"partial"`
	First   []json.RawMessage `json:"first"`

	Events       int64 `json:"events"`
	Adds         int64 `json:"adds"`
	Removes      int64 `json:"removes"`
	NodeRemoves  int64 `json:"node_removes"`
	SelfLoops    int64 `json:"self_loops"`
	Ends         int64 `json:"ends,omitempty"` // Adds that have one.
	Skipped      int64 `json:"skipped"`
	Rejected     int64 `json:"rejected"`
	OutOfOrder   int64 `json:"out_of_order"`
	Nodes        int64 `json:"nodes"`
	NodesInexact bool  `json:"nodes_estimated,omitempty"`
	// Actors and Objects are counted if the advice is for actions. Like Nodes, they are
	// estimates if they are over maxExact.
	Actors  int64 `json:"actors,omitempty"`
	Objects int64 `json:"objects,omitempty"`

	From      time.Time   `json:"from,omitzero"`
	To        time.Time   `json:"to,omitzero"`
	Rejects   []file.Kind `json:"rejects,omitempty"`
	Notes     []string    `json:"notes,omitempty"`
	Suggested Suggestion  `json:"suggested"`
	// Structure and, for actions with times, Concert are set by Try.
	Structure *Structure `json:"structure,omitempty"`
	Concert   *Concert   `json:"concert,omitempty"`

	sample    sample
	rhythm    rhythm
	weighted  bool
	snapshots bool              // Each file is to be a step.
	sides     [2]distinct       // The ids at each end.
	latest    map[int]time.Time // By partition.
	command   string            // What tracks this source, but for its settings.

	// whyActions is set if the advice is for actions, and mayBeActions if it could be.
	whyActions, mayBeActions string
	readAsActions            bool
	// meeting holds the settings that the user has given for who meets.
	meeting config.Tracking
}

// New returns an empty summary. command is one that would track the source.
func New(source, command string) *Summary {
	return &Summary{
		Source:  source,
		First:   []json.RawMessage{},
		command: command,
		latest:  map[int]time.Time{},
	}
}

// Add counts the next events of a partition.
func (s *Summary) Add(partition int, events []incremental.Event) {
	latest := s.latest[partition]
	for _, e := range events {
		s.Events++
		if len(s.First) < shownEvents {
			s.First = append(s.First, message.AppendEvent(nil, e))
		}
		switch {
		case e.Op == incremental.Remove, e.Op == incremental.RemovePrefix:
			s.Removes++
		case e.Op == incremental.RemoveNode:
			s.NodeRemoves++
		case e.Src == e.Dst:
			s.SelfLoops++
			fallthrough
		default:
			s.Adds++
			s.sides[field.Src].add(xxhash.Sum64String(e.Src))
			s.sides[field.Dst].add(xxhash.Sum64String(e.Dst))
		}
		if !e.End.IsZero() {
			s.Ends++
		}
		s.weighted = s.weighted || e.Weight != 0 && e.Weight != 1
		s.sample.add(&e)
		if e.Time.Before(latest) {
			s.OutOfOrder++
		} else {
			latest = e.Time
		}
		if s.From.IsZero() || e.Time.Before(s.From) && !e.Time.IsZero() {
			s.From = e.Time
		}
	}
	s.latest[partition] = latest
	if latest.After(s.To) {
		s.To = latest
	}
}

// Finish adds what the reader reported under the given settings, and works out the suggestion.
func (s *Summary) Finish(in config.Input, r *file.Report) {
	r.Summarize()
	s.Layout, s.Notes, s.Rejects, s.snapshots = r.Layout, r.Notes, r.Kinds, in.Snapshots
	s.Skipped, s.Rejected = r.Skipped.Load(), r.Rejected.Load()
	nodes := union(&s.sides[field.Src], &s.sides[field.Dst])
	s.Nodes, s.NodesInexact = nodes.count(), nodes.level > 0
	s.recognizeActions(in, r)
	s.sides = [2]distinct{}
	s.suggest()
}
