package play

import (
	"cmp"
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/parallel"
)

// Review looks for splits, and then for merges, among the groups that are due.
func (e *Engine) Review(d *graph.Delta) {
	e.churn = dense.Extend(e.churn, e.Span())
	e.scheduleUnsteady()
	e.revisit(d)
	e.reviews = e.due.Drain(dense.Reuse(e.reviews))
	e.mayMerge = dense.Extend(dense.Reuse(e.mayMerge), len(e.reviews))
	e.splitWhere(len(e.reviews), 4, func(worker, i int) [][]graph.Node {
		c := e.reviews[i]
		pieces := e.policy.Pieces(worker, c)
		e.reviewed[worker] = e.appendMembers(e.reviewed[worker], c)
		// Most groups have no partner. That is cheapest to learn now, with their edges at hand.
		e.mayMerge[i] = pieces != nil || e.policy.Partner(&e.Board, e.Tally(worker), c) != cover.None
		return pieces
	})
	for i, c := range e.reviews {
		if e.mayMerge[i] {
			e.candidates.Add(c)
		}
	}
	e.settleAndMerge()
	// What a node gains anywhere depends on the group's sums, which have moved on
	// since most of its members were last asked.
	for worker, nodes := range e.reviewed {
		e.g.Meter.Add(len(nodes))
		for _, n := range nodes {
			e.queue.Add(n)
		}
		e.reviewed[worker] = dense.Reuse(nodes)
	}
	for _, c := range e.reviews {
		e.churn[c] = churn{}
		e.churned.Add(c)
	}
}

// SplitChanged asks, on all cores, for the parts of each group that the step has
// changed so far. If there are any, all but the largest leave.
func (e *Engine) SplitChanged(d *graph.Delta, parts func(cover.Group) [][]graph.Node) {
	e.reviews = e.churned.AppendTo(dense.Reuse(e.reviews))
	if d.Cold {
		e.reviews = e.reviews[:0]
		for c := range cover.Group(e.Span()) {
			e.reviews = append(e.reviews, c)
		}
	}
	e.splitWhere(len(e.reviews), 64, func(_, i int) [][]graph.Node { return allButLargest(parts(e.reviews[i])) })
}

func allButLargest(pieces [][]graph.Node) [][]graph.Node {
	if len(pieces) == 0 {
		return nil
	}
	slices.SortFunc(pieces, largestFirst)
	return pieces[1:]
}

func (e *Engine) appendMembers(nodes []graph.Node, c cover.Group) []graph.Node {
	if !e.overlap {
		return e.AppendResidents(nodes, c)
	}
	// Residents that came in this step have been played since.
	if members := e.cover.Members(c); members != nil {
		members.Iterate(func(n graph.Node) bool {
			nodes = append(nodes, n)
			return true
		})
	}
	return nodes
}

// Reviewer is a board on which the residents of one group can be clustered afresh,
// with the whole graph's degrees and volume. Each worker needs its own.
type Reviewer struct {
	*Board
	sub       graph.Subgraph
	residents []graph.Node
}

// NewReviewer returns one with an empty board.
func (e *Engine) NewReviewer() *Reviewer {
	r := &Reviewer{Board: NewBoard(parallel.Workers())}
	r.sub.Meter, r.shuffle = e.g.Meter.Branch(), e.shuffle
	return r
}

// largeGroup is the size from which a review thinks on all cores. Smaller ones are
// many, and each gets one core.
const largeGroup = 1024

// Take puts the residents of c on the board, each alone. It reports false if they are
// too few to split, since a piece of one is a node move.
func (r *Reviewer) Take(e *Engine, c cover.Group) bool {
	if e.Sums(c).Size < 4 {
		return false
	}
	r.residents = e.AppendResidents(dense.Reuse(r.residents), c)
	e.g.Prefetch(r.residents)
	slices.Sort(r.residents)
	// Reviewers share the scratch, but no two have the same residents.
	for i, n := range r.residents {
		e.scratch[n] = uint32(i)
	}
	r.sub.Induce(e.View(), r.residents, func(n graph.Node) int {
		if e.Home(n) != c {
			return -1
		}
		return int(e.scratch[n])
	})
	for _, n := range r.residents {
		e.scratch[n] = 0
	}
	r.Singletons(r.sub.Plain())
	r.workers = r.workers[:1]
	if len(r.residents) >= largeGroup {
		r.workers = r.workers[:cap(r.workers)]
	}
	return true
}

// Whole reports whether all residents are in one group on the board.
func (r *Reviewer) Whole() bool { return int(r.Sums(r.Home(0)).Size) == len(r.residents) }

// Leavers returns all groups on the board but the largest, each sorted.
func (r *Reviewer) Leavers() [][]graph.Node {
	var pieces [][]graph.Node
	for c := range cover.Group(r.Span()) {
		var nodes []graph.Node
		for i := range r.Residents(c) {
			nodes = append(nodes, r.residents[i])
		}
		if len(nodes) > 0 {
			slices.Sort(nodes)
			pieces = append(pieces, nodes)
		}
	}
	return allButLargest(pieces)
}

// largestFirst orders sorted pieces by size, and then by their lowest node.
func largestFirst(a, b []graph.Node) int {
	return cmp.Or(cmp.Compare(len(b), len(a)), cmp.Compare(a[0], b[0]))
}
