// Package inspect sums up how a file or a topic is read, and suggests settings.
package inspect

import (
	"encoding/json"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/file"
	"github.com/shoal/shoal/ingest/internal/message"
)

const (
	shownEvents = 5
	// maxNodes is how many nodes are told apart exactly. Past it they are
	// estimated, to within about half a percent.
	maxNodes = 1 << 17
)

// Summary is what was found.
type Summary struct {
	Source string `json:"source"`
	Layout string `json:"read_as"`
	// Partial is set if the reading stopped before the end.
	Partial bool              `json:"partial"`
	First   []json.RawMessage `json:"first"`

	// Snapshots is set if each file is to be a step. Set it before Finish.
	Snapshots bool `json:"-"`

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

	From      time.Time   `json:"from,omitzero"`
	To        time.Time   `json:"to,omitzero"`
	Rejects   []file.Kind `json:"rejects,omitempty"`
	Notes     []string    `json:"notes,omitempty"`
	Suggested Suggestion  `json:"suggested"`
	// Structure is set by Try.
	Structure *Structure `json:"structure,omitempty"`

	sample   sample
	rhythm   rhythm
	weighted bool
	hashes   map[uint64]struct{} // Of the nodes whose hash starts with level zeros.
	level    int
	latest   map[int]time.Time // By partition.
}

// New returns an empty summary.
func New(source string) *Summary {
	return &Summary{
		Source: source,
		First:  []json.RawMessage{},
		hashes: map[uint64]struct{}{},
		latest: map[int]time.Time{},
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
			s.addNode(e.Src)
			s.addNode(e.Dst)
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

// addNode keeps a share of the nodes that halves whenever there are too many.
func (s *Summary) addNode(name string) {
	kept := func(hash uint64) bool { return hash>>(64-s.level) == 0 }
	if hash := xxhash.Sum64String(name); kept(hash) {
		s.hashes[hash] = struct{}{}
	}
	if len(s.hashes) > maxNodes {
		s.level++
		for hash := range s.hashes {
			if !kept(hash) {
				delete(s.hashes, hash)
			}
		}
	}
}

// Finish adds what the reader reported, and works out the suggestion.
func (s *Summary) Finish(r *file.Report) {
	r.Summarize()
	s.Layout, s.Notes, s.Rejects = r.Layout, r.Notes, r.Kinds
	s.Skipped, s.Rejected = r.Skipped.Load(), r.Rejected.Load()
	s.Nodes, s.NodesInexact = int64(len(s.hashes))<<s.level, s.level > 0
	s.suggest()
}
