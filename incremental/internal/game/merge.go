package game

import (
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/parallel"
)

// ballot is what a board needs for merges.
type ballot struct {
	suitors dense.Set // the groups that may want to merge
	asking  []cover.Group
	answers []cover.Group
	movers  []graph.Node
}

// mergeSuitors lets each suitor try its best neighbour. Groups that merged are the
// next suitors. It reports whether there are any.
func (b *board) mergeSuitors() (merged bool) {
	b.asking = b.suitors.Drain(dense.Reuse(b.asking))
	b.asking = slices.DeleteFunc(b.asking, func(c cover.Group) bool { return b.p.Sums(c).Size == 0 })
	b.answers = dense.Extend(dense.Reuse(b.answers), len(b.asking))
	parallel.For(len(b.workers), len(b.asking), 32, func(worker, from, to int) {
		for i := from; i < to; i++ {
			b.answers[i] = b.partner(&b.workers[worker].Tally, b.asking[i])
		}
	})
	for i, c := range b.asking {
		other := b.answers[i]
		if other == cover.None || b.p.Sums(c).Size == 0 {
			continue
		}
		if b.suitors.Has(c) || b.suitors.Has(other) || b.p.Sums(other).Size == 0 {
			b.suitors.Add(c) // one of the two has changed since the vote
			continue
		}
		b.suitors.Add(b.merge(c, other))
		merged = true
	}
	return merged
}

// partner returns the neighbour whose merger with c raises F most, if the members
// vote for it, and otherwise None.
func (b *board) partner(t *cover.Tally, c cover.Group) cover.Group {
	own := b.p.Sums(c)
	var best cover.Link
	var bestGain float64
	for _, l := range t.Group(b.p, c) {
		other := b.p.Sums(l.Group)
		// Only the ends of the edges between the two can vote in favour.
		hopeful := b.carries(min(l.Edges, own.Size)+min(l.Edges, other.Size), own.Size+other.Size)
		if l.Group == c || !hopeful && !fragment(own, other, l.Weight) {
			continue
		}
		gain := b.merging(own, other, l.Weight) - mergeShare*b.margin*float64(min(own.Volume, other.Volume))
		if gain > bestGain || gain == bestGain && l.Group < best.Group {
			best, bestGain = l, gain
		}
	}
	if best.Group == cover.None {
		return cover.None
	}
	other := b.p.Sums(best.Group)
	joint := b.Rate(own.Volume + other.Volume)
	voters, ayes := own.Size+other.Size, b.votes(c, best.Group, joint)
	if fragment(own, other, best.Weight) && b.carries(ayes, own.Size) {
		return best.Group
	}
	if !b.carries(ayes+min(best.Edges, other.Size), voters) || !b.carries(ayes+b.votes(best.Group, c, joint), voters) {
		return cover.None
	}
	return best.Group
}

// fragment reports whether a group's residents have more weight into a larger group
// than to each other. It is then no community even in the weak sense, and only its
// own members vote: those of the other could never be won over for so few.
func fragment(own, other cover.Sums, link int64) bool {
	return link > own.Inner && own.Volume <= other.Volume
}

func (b *board) carries(ayes, voters uint32) bool { return float64(ayes) > b.quorum*float64(voters) }

// votes counts the residents of c that would earn more, at the joint rate, if c and
// other were one. A member earns its weight into its group times the group's rate.
//
// This is OCEO's Nash ascendancy. F alone would fuse the cliques of a long ring in
// pairs, on the strength of the two members that the bridge benefits.
func (b *board) votes(c, other cover.Group, joint float64) (ayes uint32) {
	apart := b.Rate(b.p.Sums(c).Volume)
	for n := range b.p.Residents(c) {
		if own, across := b.p.Links(n, c, other); float64(own+across)*joint > float64(own)*apart {
			ayes++
		}
	}
	return ayes
}

// merge moves the smaller of two groups into the larger, and returns that one.
func (b *board) merge(c, other cover.Group) cover.Group {
	if b.p.Sums(c).Volume > b.p.Sums(other).Volume {
		c, other = other, c
	}
	b.movers = b.p.AppendResidents(dense.Reuse(b.movers), c)
	slices.Sort(b.movers)
	for _, n := range b.movers {
		b.transfer(n, other)
	}
	return other
}
