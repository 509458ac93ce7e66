package evidence

import (
	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/fastlog"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/play"
	"github.com/shoal/shoal/incremental/internal/potential"
)

// payoff is the sum of the groups' worth, which every move raises.
type payoff struct {
	potential.Evidence
	// leadPerNat turns what a node gains by staying into its lead. No edge is worth more
	// than ln N to any group.
	leadPerNat float64
}

func newPayoff(view *graph.View, resolution float64, population int) payoff {
	nodes := population * view.Graph().NodeCount()
	f := payoff{Evidence: potential.Evidence{Volume: int64(population) * view.Volume(), Unit: view.Unit(), Nodes: nodes, Resolution: resolution}}
	// The smallest groups, whose edges are about N times as likely as by chance, are
	// those that a few heavy edges can fake.
	f.Offset, f.Slope = view.Tail(fastlog.Ln(float64(nodes)))
	f.leadPerNat = 1 / (play.IndirectDivisor * f.Unit * fastlog.Ln(float64(nodes)))
	return f
}

func (f *payoff) worth(s cover.Sums) float64 { return f.Worth(s.Size, s.Volume, s.Inner) }

func (f *payoff) total(b *play.Board) (sum float64) {
	for c := range cover.Group(b.Span()) {
		sum += f.worth(b.Sums(c))
	}
	return sum
}

// with returns the sums of two groups, with a link between them, as one.
func with(a, b cover.Sums, link int64) cover.Sums {
	return cover.Sums{Size: a.Size + b.Size, Volume: a.Volume + b.Volume, Inner: a.Inner + b.Inner + 2*link}
}

// without returns what is left of a group when a part with a link to the rest leaves.
func without(whole, part cover.Sums, link int64) cover.Sums {
	return cover.Sums{Size: whole.Size - part.Size, Volume: whole.Volume - part.Volume, Inner: whole.Inner - part.Inner - 2*link}
}

func single(degree int64) cover.Sums { return cover.Sums{Size: 1, Volume: degree} }

// joining is how much more a group is worth with a part that has a link to it.
func (f *payoff) joining(s, part cover.Sums, link int64) float64 {
	return f.worth(with(s, part, link)) - f.worth(s)
}

// staying is how much less a group would be worth without such a part.
func (f *payoff) staying(s, part cover.Sums, link int64) float64 {
	return f.worth(s) - f.worth(without(s, part, link))
}

// Choose picks the neighbouring group that n adds most worth to. No node leaves to be
// alone, since one that explains no edge is cheaper to name in any group.
func (f *payoff) Choose(b *play.Board, n graph.Node, links []cover.Link) play.Move {
	m, home := play.Move{Node: n}, b.Home(n)
	if len(links) == 0 || len(links) == 1 && links[0].Group == home && links[0].Edges < 4 {
		return m
	}
	for _, l := range links {
		if l.Group == home {
			m.ToOld = l.Weight
		}
	}
	b.PrefetchSums(links)
	node, hub := single(b.View().Degree(n)), b.View().Graph().EdgesAt(n) > play.HubEdges
	best, rival := f.toBeat(b, b.Sums(home), node, m.ToOld), 0.0
	for _, l := range links {
		if l.Group == home {
			continue
		}
		s := b.Sums(l.Group)
		if above := f.JoiningAbove(s, node, l.Weight); above < best {
			rival = max(rival, above)
			continue
		}
		gain := f.joining(s, node, l.Weight)
		rival = max(rival, gain)
		if l.Edges == 1 && f.dense(s) || hub && hubLoyalty*l.Weight < m.ToOld {
			continue
		}
		if gain >= best && m.ToOld > 0 && b.Penalised(n) == l.Group {
			gain = f.joining(s, node, max(0, l.Weight-int64(play.ReturnPenalty*float64(node.Volume))))
		}
		if gain > best || gain == best && l.Group < m.To {
			m.To, m.ToNew, best = l.Group, l.Weight, gain
		}
	}
	if m.To == cover.None {
		m.Lead = int64((best - rival) * f.leadPerNat)
	}
	return m
}

// Gains reports whether a move adds the margin to the sum of worth.
func (f *payoff) Gains(b *play.Board, m play.Move) bool {
	node := single(b.View().Degree(m.Node))
	return f.joining(b.Sums(m.To), node, m.ToNew) > f.toBeat(b, b.Sums(b.Home(m.Node)), node, m.ToOld)
}

// toBeat is what a node must add to another group to move there. One that is alone
// has nothing to be loyal to.
func (f *payoff) toBeat(b *play.Board, home, node cover.Sums, link int64) float64 {
	if home.Size == 1 {
		return f.worth(home)
	}
	return f.staying(home, node, link) + b.Margin
}

// Partner returns the neighbour whose merger with c adds most worth, or None.
func (f *payoff) Partner(b *play.Board, t *cover.Tally, c cover.Group) (best cover.Group) {
	own, bestGain := b.Sums(c), 0.0
	alone := f.worth(own)
	for _, l := range t.Group(b.Partition, c) {
		other := b.Sums(l.Group)
		if l.Group == c || f.tight(own) && f.tight(other) || l.Edges == 1 && (f.dense(own) || f.dense(other)) {
			continue
		}
		if own.Volume < other.Volume && f.JoiningAbove(other, own, l.Weight)-alone < bestGain {
			continue
		}
		gain := f.joining(other, own, l.Weight) - alone
		if gain >= bestGain {
			gain -= f.mergeMargin(b, own, other)
		}
		if gain > bestGain || gain == bestGain && l.Group < best {
			best, bestGain = l.Group, gain
		}
	}
	return best
}

// mergeMargin is what a merge must gain. It spares the smaller group only as far as
// that is real: the chance groups of a graph that is still filling must not last.
func (f *payoff) mergeMargin(b *play.Board, smaller, other cover.Sums) float64 {
	if other.Size < smaller.Size {
		smaller = other
	}
	return max(0, b.Margin/moveMargin*mergeMargin*float64(smaller.Size)+min(0, f.worth(smaller)))
}
