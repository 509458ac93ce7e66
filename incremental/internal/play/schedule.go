package play

import (
	"math"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// schedule decides when a group is reviewed. A review costs a few times the group's
// volume, and is due when a fixed share of that volume has changed, so its cost
// follows the change.
type schedule struct {
	churn []churn // by group
	// The graph's volume is in every group's payoff, so groups that nothing touches
	// still go stale. They are revisited in turn, as that volume changes.
	credit float64 // the share of the graph's volume that is owed a revisit
	cursor cover.Group

	due, churned dense.Set
	lastChurned  []cover.Group // the groups whose churn the last step changed

	reviews  []cover.Group
	mayMerge []bool         // for each review
	reviewed [][]graph.Node // by worker: the members of the groups that it reviewed
}

// churn is how much of a group's volume has changed since its last review, as shares.
type churn struct {
	gross, net float32
	burst      float32 // the part of gross that is from the open step
}

// heaviest is the number of average nodes that one changed edge counts for, at most. A
// review takes time for each node and edge, however light. Without this bound, a few heavy
// edges could have a large group of light ones reviewed in every step.
const heaviest = 8

// shareOf returns a change in the volume of some nodes as a share of it.
func shareOf(by float64, edges int, volume int64, nodes int) float64 {
	limit := float64(heaviest*edges) / float64(nodes)
	return min(max(by/float64(volume), -limit), limit)
}

// ScheduleAll makes every group due.
func (e *Engine) ScheduleAll() {
	for c := cover.Group(1); int(c) < e.Span(); c++ {
		e.due.Add(c)
	}
}

// addChurn notes that a group's volume has just changed by some weight, in so many edges.
func (e *Engine) addChurn(c cover.Group, by int64, edges int) {
	e.churn = dense.Extend(e.churn, e.Span())
	e.churned.Add(c)
	w, s := &e.churn[c], e.Sums(c)
	if s.Volume == 0 {
		*w = churn{}
		return
	}
	// Rounding the weights to float32 first would make the share depend on their unit.
	share := float32(shareOf(float64(by), edges, s.Volume, int(s.Size)))
	w.gross, w.burst, w.net = w.gross+max(share, -share), w.burst+max(share, -share), w.net+share
	if t := &e.tuning; w.burst >= t.Burst || max(w.net, -w.net) >= t.Drift || w.gross >= t.SteadyChurn {
		e.due.Add(c)
	}
}

// scheduleUnsteady makes the changed groups due that cannot wait as long as steady ones.
func (e *Engine) scheduleUnsteady() {
	e.reviews = e.churned.AppendTo(dense.Reuse(e.reviews))
	for _, c := range e.reviews {
		if e.churn[c].gross >= e.tuning.Churn && !e.policy.Steady(e.Sums(c)) {
			e.due.Add(c)
		}
	}
}

func (e *Engine) revisit(d *graph.Delta) {
	volume, growth := float64(e.View().Volume()), 0.0
	if volume == 0 {
		e.credit = 0 // nothing is left to be stale, and no share of it is a number
		return
	}
	for _, edge := range e.View().Changes(d) {
		growth += 2 * float64(edge.After-edge.Before)
	}
	e.credit = min(1, e.credit+shareOf(math.Abs(growth), 2*len(d.Edges), e.View().Volume(), e.g.NodeCount()))
	for range e.Span() {
		if int(e.cursor) >= e.Span() {
			e.cursor = 0
		}
		cost := float64(e.Sums(e.cursor).Volume) / volume
		if cost > e.credit {
			return
		}
		if cost > 0 {
			e.due.Add(e.cursor)
		}
		e.credit, e.cursor = e.credit-cost, e.cursor+1
	}
}

// closeSchedule ends a step. Groups that fell due after the review fall due again
// when they are next touched, so a step never leaves work for an unrelated one.
//
// A large group that fell due by a burst after the review owes that to the review itself, as
// when its pieces did not hold. Another would do the same again, so it starts afresh.
func (e *Engine) closeSchedule() {
	e.due.Clear()
	e.candidates.Clear()
	e.lastChurned = e.churned.Drain(dense.Reuse(e.lastChurned))
	for _, c := range e.lastChurned {
		if e.churn[c].burst >= e.tuning.Burst && e.Sums(c).Size >= largeGroup {
			e.churn[c] = churn{}
		}
		e.churn[c].burst = 0
	}
}
