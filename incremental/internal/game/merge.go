package game

import (
	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/play"
)

// Partner returns the neighbour whose merger with c raises F most, if the members
// vote for it, and otherwise None.
func (f *payoff) Partner(b *play.Board, t *cover.Tally, c cover.Group) cover.Group {
	own := b.Sums(c)
	var best cover.Link
	var bestGain float64
	for _, l := range t.Group(b.Partition, c) {
		other := b.Sums(l.Group)
		// Only the ends of the edges between the two can vote in favour.
		hopeful := f.carries(min(l.Edges, own.Size)+min(l.Edges, other.Size), own.Size+other.Size)
		if l.Group == c || !hopeful && !fragment(own, other, l.Weight) {
			continue
		}
		gain := f.merging(own, other, l.Weight) - mergeShare*b.Margin*float64(min(own.Volume, other.Volume))
		if gain > bestGain || gain == bestGain && l.Group < best.Group {
			best, bestGain = l, gain
		}
	}
	if best.Group == cover.None {
		return cover.None
	}
	other := b.Sums(best.Group)
	joint := f.Rate(own.Volume + other.Volume)
	voters, ayes := own.Size+other.Size, f.votes(b, c, best.Group, joint)
	if fragment(own, other, best.Weight) && f.carries(ayes, own.Size) {
		return best.Group
	}
	if !f.carries(ayes+min(best.Edges, other.Size), voters) || !f.carries(ayes+f.neighbourVotes(b, c, best.Group, joint), voters) {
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

func (f *payoff) carries(ayes, voters uint32) bool { return float64(ayes) > f.quorum*float64(voters) }

// votes counts the residents of c that would earn more, at the joint rate, if c and
// other were one. A member earns its weight into its group times the group's rate.
//
// This is OCEO's Nash ascendancy. F alone would fuse the cliques of a long ring in
// pairs, on the strength of the two members that the bridge benefits.
func (f *payoff) votes(b *play.Board, c, other cover.Group, joint float64) (ayes uint32) {
	apart := f.Rate(b.Sums(c).Volume)
	for n := range b.Residents(c) {
		if own, across := b.Links(n, c, other); earnsMore(own, across, apart, joint) {
			ayes++
		}
	}
	return ayes
}

func earnsMore(own, across int64, apart, joint float64) bool {
	return float64(own+across)*joint > float64(own)*apart
}

// neighbourVotes counts the same among the residents of other. Only c's neighbours can be
// in favour, so it starts from c's edges. Thousands of groups may ask one hub, whose own
// edges are read only if it would refuse with all of its group's inner weight to itself.
func (f *payoff) neighbourVotes(b *play.Board, c, other cover.Group, joint float64) (ayes uint32) {
	view, across := b.View(), map[graph.Node]int64{}
	for n := range b.Residents(c) {
		view.Graph().Count(n)
		for _, e := range view.Edges(n) {
			if b.Home(e.To) == other {
				across[e.To] += view.Weight(n, e)
			}
		}
	}
	apart := f.Rate(b.Sums(other).Volume)
	for n, weight := range across {
		own := b.Sums(other).Inner / 2
		if !earnsMore(own, weight, apart, joint) {
			own, _ = b.Links(n, other, cover.None)
		}
		if earnsMore(own, weight, apart, joint) {
			ayes++
		}
	}
	return ayes
}
