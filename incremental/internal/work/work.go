// Package work counts what each phase of a step reads, and lets a caller give a step up.
//
// The unit is one edge. A walk over members or other lists counts each entry as an edge.
// Counts depend on the order of edges and on what is cached, so they may differ after a
// restart, and no result may depend on them.
package work

import (
	"context"
	"sync/atomic"
)

// The phases of a step, in the order in which they first come.
const (
	Events  = "events"  // apply the events to the graph
	Ties    = "ties"    // turn actions into ties
	Moves   = "moves"   // move nodes; all that the papers' methods do counts here
	Search  = "search"  // look for dense groups around new edges
	Reviews = "reviews" // split and merge groups, or cluster the whole graph
	Cuts    = "cuts"    // cut the groups that have come apart
	Changes = "changes" // give ids, and count and name what changed
)

// Meter counts the work of the open phase. Add may be called on several cores at once.
type Meter struct {
	// Report, if set, hears of each phase as it ends.
	Report func(phase string, edges int)

	root     *Meter
	branches []*Meter
	life     context.Context // nil while the work cannot be given up
	givenUp  atomic.Bool

	_    [64]byte // keeps the cores that only read the fields above from losing their cache line
	read atomic.Int64
	_    [64]byte
}

// NewMeter returns one with nothing counted.
func NewMeter() *Meter {
	m := new(Meter)
	m.root = m
	return m
}

// Branch returns a meter whose counts go into m's. A worker that counts often has its
// own, since two cores that add to one number wait for each other.
func (m *Meter) Branch() *Meter {
	branch := &Meter{root: m}
	m.branches = append(m.branches, branch)
	return branch
}

// Add counts some edges. Within [Meter.Run], it does not return once the context has ended.
func (m *Meter) Add(edges int) {
	m.read.Add(int64(edges))
	if life := m.root.life; life != nil && life.Err() != nil {
		m.root.givenUp.Store(true)
		panic("the step was given up")
	}
}

// End reports all that was counted since the last call as the work of a phase.
func (m *Meter) End(phase string) {
	edges := m.read.Swap(0)
	for _, branch := range m.branches {
		edges += branch.read.Swap(0)
	}
	if m.Report != nil {
		m.Report(phase, int(edges))
	}
}

// Run calls f. If ctx ends meanwhile, f is broken off where it next counts work, and Run
// returns the error of ctx. It unwinds f by a panic, so no loop needs a way out of its own.
func (m *Meter) Run(ctx context.Context, f func()) (err error) {
	if ctx.Done() != nil {
		m.life = ctx
	}
	defer func() {
		m.life = nil
		if m.givenUp.Swap(false) {
			_ = recover()
			err = ctx.Err()
		}
	}()
	f()
	return nil
}
