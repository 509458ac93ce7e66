package game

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
	wear []wear // by group
	// The graph's volume is in every group's payoff, so groups that nothing touches
	// still go stale. They are revisited in turn, as that volume changes.
	credit float64 // the share of the graph's volume that is owed a revisit
	cursor cover.Group

	due, worn dense.Set
	reviews   []cover.Group
	courting  []bool        // for each review
	reworn    []cover.Group // the groups whose wear the last step changed
}

// wear is how much of a group's volume has changed since its last review, as shares.
type wear struct {
	gross, net float32
	burst      float32 // the part of gross that is from the open step
}

// wearOut notes that a group's volume has just changed by some weight.
func (g *Game) wearOut(c cover.Group, by int64) {
	g.wear = dense.Extend(g.wear, g.p.Span())
	g.worn.Add(c)
	w, volume := &g.wear[c], g.p.Sums(c).Volume
	if volume == 0 {
		*w = wear{}
		return
	}
	share := float32(float64(by) / float64(volume)) // rounded once, so that the unit cannot show
	w.gross, w.burst, w.net = w.gross+max(share, -share), w.burst+max(share, -share), w.net+share
	if w.burst >= burstLimit || max(w.net, -w.net) >= driftLimit || w.gross >= wearLimit {
		g.due.Add(c)
	}
}

// review looks for splits, and then for merges, among the groups that are due.
func (g *Game) review(d *graph.Delta) {
	g.wear = dense.Extend(g.wear, g.p.Span())
	g.revisit(d)
	g.reviews = g.due.Drain(dense.Reuse(g.reviews))
	g.courting = dense.Extend(dense.Reuse(g.courting), len(g.reviews))
	g.splitWhere(len(g.reviews), 4, func(worker, i int) [][]graph.Node {
		pieces := g.reviewers[worker].pieces(g, g.reviews[i], g.scratch)
		g.reviewers[worker].noteMembers(g, g.reviews[i])
		// Most groups have no partner. That is cheapest to learn now, with their edges at hand.
		g.courting[i] = pieces != nil || g.partner(&g.workers[worker].Tally, g.reviews[i]) != cover.None
		return pieces
	})
	for i, c := range g.reviews {
		if g.courting[i] {
			g.suitors.Add(c)
		}
	}
	g.settle()
	for g.mergeSuitors() {
		g.settle()
	}
	// What a node gains anywhere depends on the group's sums, which have moved on
	// since most of its members were last asked.
	for _, r := range g.reviewers {
		for _, n := range r.concerned {
			g.queue.Add(n)
		}
		r.concerned = dense.Reuse(r.concerned)
	}
	for _, c := range g.reviews {
		g.wear[c] = wear{}
		g.worn.Add(c)
	}
}

func (g *Game) revisit(d *graph.Delta) {
	volume, growth := float64(g.g.Volume()), 0.0
	if volume == 0 {
		g.credit = 0 // nothing is left to be stale, and no share of it is a number
		return
	}
	for _, e := range d.Edges {
		growth += 2 * float64(e.After-e.Before)
	}
	g.credit = min(1, g.credit+math.Abs(growth)/volume)
	for range g.p.Span() {
		if int(g.cursor) >= g.p.Span() {
			g.cursor = 0
		}
		cost := float64(g.p.Sums(g.cursor).Volume) / volume
		if cost > g.credit {
			return
		}
		if cost > 0 {
			g.due.Add(g.cursor)
		}
		g.credit, g.cursor = g.credit-cost, g.cursor+1
	}
}

// closeSchedule ends a step. Groups that fell due after the review fall due again
// when they are next touched, so a step never leaves work for an unrelated one.
func (g *Game) closeSchedule() {
	g.reviews = g.due.Drain(dense.Reuse(g.reviews))
	g.reviews = g.suitors.Drain(g.reviews[:0])
	g.reworn = g.worn.Drain(dense.Reuse(g.reworn))
	for _, c := range g.reworn {
		g.wear[c].burst = 0
	}
}
