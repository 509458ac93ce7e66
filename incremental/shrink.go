package incremental

import (
	"fmt"

	"github.com/shoal/shoal/incremental/internal/graph"
)

// The parts keep arrays and tables as large as the graph has ever been, and some
// passes walk all node numbers. So when most of the graph has gone, the parts are
// built anew from what is left. That costs less than the removals that led to it.
const (
	shrinkFactor = 4
	// Below these, what could be won is a few megabytes and a millisecond.
	minFreeNumbers = 1 << 13
	minPeak        = 1 << 15
	// A node takes about as much memory as this many edges or remembered members.
	nodeSize = 8
)

// size is roughly the memory that the state needs, in edges.
func (t *Tracker) size() int {
	size := sizeOf(t.graph) + t.lineage.Remembered()
	if t.actions != nil {
		size += sizeOf(t.ledger) + t.actions.Size()
	}
	return size
}

func sizeOf(g *graph.Graph) int { return nodeSize*g.NodeCount() + g.EdgeCount() + g.AddCount() }

// sparse reports whether the nodes of a graph should be renumbered. Methods break ties by
// number, so it depends only on stored state, and never on restarts.
func (t *Tracker) sparse(g *graph.Graph) bool {
	free := g.Span() - g.NodeCount()
	return free >= minFreeNumbers && g.Span() > shrinkFactor*g.NodeCount() && nodeSize*free > t.size()
}

// shrink ends a step. Unless it renumbers, it changes no more than a restart would.
func (t *Tracker) shrink() {
	size, renumber := t.size(), t.sparse(t.graph) || t.sparse(t.ledger)
	t.peak = max(t.peak, size)
	if !renumber && (t.peak < minPeak || t.peak < shrinkFactor*size) {
		return
	}
	t.last.homes = t.Homes()
	if renumber {
		t.renumber()
	} else {
		t.last.record = t.AppendRecord(nil)
	}
	if err := t.rebuild(t.settings); err != nil {
		panic(fmt.Errorf("reading the state that was just written: %w", err))
	}
	// The step's Result is still to be taken.
	t.cover.Refresh()
	t.census.Recount()
}

// renumber closes the gaps among the numbers of nodes and of groups, and keeps their
// order. It leaves the parts fit only to be saved.
func (t *Tracker) renumber() {
	// Those who left may return within Remember. Without times that would be for ever.
	if !t.end.IsZero() {
		t.lineage.KeepRoom()
	}
	t.lineage.Renumber(t.cover.Renumber(t.graph.Renumber()))
	if t.actions != nil {
		t.ledger.Renumber()
	}
	t.method = nil // its state goes by the old numbers
	t.last.whole = true
}
