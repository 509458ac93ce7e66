package incremental

import (
	"errors"
	"iter"
	"slices"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental/internal/parallel"
)

// outcome is what a tracker knows of its last step.
type outcome struct {
	made   bool // by Step, and not read from a checkpoint or a record
	played bool // the method ran
	whole  bool // its record must hold the whole state
	erases bool // it had a RemoveNode
	step   Step // until events are staged

	// Set if the parts that could tell them have been rebuilt.
	homes  []Home
	record []byte
}

// Result is all that there is to store of one step. Nothing that the tracker does
// later changes it, so it can be handed to another goroutine.
type Result struct {
	tracker  *Tracker
	step     Step
	settings config.Tracking
	record   []byte
	nodes    []Membership
	census   Census
	erases   bool
}

// Membership says where a step left a node, as [Tracker.Node] would.
type Membership struct {
	Node        string
	Home        uint64
	Communities []uint64
	// Gone is set if the node lost its last edge.
	Gone bool
}

// Result returns that of the step that Step has just made. It fails once events of
// the next are staged, and after Redo or Retune. Step leaves the work of recording
// to this call, so a caller that stores nothing does not pay for it.
func (t *Tracker) Result() (Result, error) {
	switch {
	case !t.last.made:
		return Result{}, errors.New("the tracker has not just made a step")
	case t.midStep():
		return Result{}, errors.New("events of the next step were added first")
	}
	r := Result{tracker: t, step: t.last.step, settings: t.settings, erases: t.last.erases}
	parallel.Beside(
		func() { r.record, r.nodes = t.AppendRecord(nil), t.memberships() },
		func() { r.census = t.takeCensus(t.last.step.Changes) },
	)
	return r, nil
}

func (t *Tracker) memberships() []Membership {
	homes := t.Homes()
	nodes, seen := make([]Membership, 0, len(homes)), make(map[string]struct{}, len(homes))
	note := func(names ...string) {
		for _, name := range names {
			seen[name] = struct{}{}
			if len(seen) > len(nodes) {
				home, communities, present := t.Node(name)
				nodes = append(nodes, Membership{name, home, communities, !present})
			}
		}
	}
	for _, home := range homes {
		note(home.Node)
	}
	for i := range t.last.step.Changes {
		note(t.last.step.Changes[i].Added...)
		note(t.last.step.Changes[i].Removed...)
	}
	return nodes
}

// Step returns what [Tracker.Step] did. Its slices must not be modified.
func (r Result) Step() Step { return r.step }

// Tracker returns the one that made the step, which may have gone on.
func (r Result) Tracker() *Tracker { return r.tracker }

// Settings returns those with which the step was made.
func (r Result) Settings() config.Tracking { return r.settings }

// Erases reports whether the step had a RemoveNode, even of a node with no edge left.
// Whoever keeps earlier steps should then forget that node in time.
func (r Result) Erases() bool { return r.erases }

// AppendRecord appends the step's record, for [Tracker.Redo].
func (r Result) AppendRecord(dst []byte) []byte { return append(dst, r.record...) }

// Census returns the step's. Its slices must not be modified.
func (r Result) Census() Census { return r.census }

// Nodes yields once each node that the step added, removed, or gave another home or
// other communities. Their slices must not be modified.
func (r Result) Nodes() iter.Seq[Membership] { return slices.Values(r.nodes) }
