package game

import (
	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// notice queues the ends that each changed edge may move. A stronger tie within a
// group, or a weaker one between groups, only confirms its ends where they are.
func (g *Game) notice(d *graph.Delta) {
	for _, n := range d.Appeared {
		g.p.Move(n, g.p.NewGroup(), 0, 0)
	}
	g.wear = dense.Extend(g.wear, g.p.Span())
	for i, e := range d.Edges {
		if i%graph.PrefetchSize == 0 {
			g.prefetchEnds(d.Edges[i:min(i+graph.PrefetchSize, len(d.Edges))])
		}
		a, b, by := g.p.Home(e.U), g.p.Home(e.V), e.After-e.Before
		inner := a == b || a == cover.None || b == cover.None
		for _, end := range [2][2]graph.Node{{e.U, e.V}, {e.V, e.U}} {
			n, home := end[0], g.p.Home(end[0])
			if home == cover.None {
				continue
			}
			g.wearOut(home, by)
			if inner && e.After == 0 {
				g.loose.Add(n)
			}
			// Nor can a stronger tie at home make a node a guest anywhere.
			if !inner || by < 0 || g.overlap && len(g.cover.GuestOf(n)) > 0 {
				g.wake(n, end[1], max(by, -by), inner == (by < 0))
			}
		}
	}
	for _, n := range d.Vanished {
		g.moved.Add(n)
		g.dismissGuestsIfEmpty(g.cover.LastHome(n))
	}
}

func (g *Game) prefetchEnds(edges []graph.EdgeChange) {
	var room [2 * graph.PrefetchSize]uint32
	ends := room[:0]
	for _, e := range edges {
		ends = append(ends, e.U, e.V)
	}
	if g.overlap {
		g.cover.PrefetchGuests(ends)
	}
	for i, n := range ends {
		ends[i] = g.p.Home(n)
	}
	dense.Prefetch(g.wear, ends)
}

// wake notes that n's tie to a neighbour has changed by some weight.
//
// Playing a hub costs its degree, and one edge in a million will not move it. So
// it is woken by lot, with a chance that follows the share of its degree at stake.
func (g *Game) wake(n, neighbour graph.Node, weight int64, mayMove bool) {
	if len(g.g.Edges(n)) > hubEdges {
		lot := float64(mix(g.salt, dense.Pair(n, neighbour))>>11) / (1 << 53)
		if lot >= hubLots*(float64(weight)/float64(g.g.Degree(n))) {
			return
		}
	}
	if mayMove || g.overlap {
		g.queue.Add(n)
	}
}

// move makes a move in the tracked cover, and notes all that may follow from it.
func (g *Game) move(n graph.Node, to cover.Group, toOld, toNew int64) {
	from := g.p.Home(n)
	g.p.Move(n, to, toOld, toNew)
	g.moved.Add(n)
	g.wearOut(from, -g.g.Degree(n))
	g.wearOut(to, g.g.Degree(n))
	if g.overlap {
		g.queue.Add(n) // its old home may now host it
	}
	for _, e := range g.g.Edges(n) {
		home := g.p.Home(e.To)
		if home == from {
			g.loose.Add(e.To)
		}
		g.wake(e.To, n, g.g.Weight(e), home != to)
	}
	g.dismissGuestsIfEmpty(from)
}

// dismissGuestsIfEmpty makes sure that no guest outlasts a group's last resident,
// not even a hub that no lot has woken.
func (g *Game) dismissGuestsIfEmpty(c cover.Group) {
	if !g.overlap || g.p.Sums(c).Size > 0 {
		return
	}
	if members := g.cover.Members(c); members != nil {
		members.Iterate(func(n graph.Node) bool {
			g.queue.Add(n)
			return true
		})
	}
}

// mix is the finaliser of SplitMix64 over two numbers.
func mix(a, b uint64) uint64 {
	z := a + (b+1)*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
