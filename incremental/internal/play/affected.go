package play

import (
	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// A node with more than HubEdges edges is not played at every touch. It is played
// about hubPlays times while all of its ties change once.
const (
	HubEdges = 256
	hubPlays = 32
)

// Notice takes in a step of the graph. New nodes start alone.
func (e *Engine) Notice(d *graph.Delta) {
	for _, n := range d.Appeared {
		e.Move(n, e.NewGroup(), 0, 0)
		e.arrive(n)
		e.dropLead(n)
	}
	e.NoticeEdges(e.View().Changes(d))
	for _, n := range d.Vanished {
		e.moved.Add(n)
		e.deserted.Add(e.cover.LastHome(n))
	}
	for c, ok := e.deserted.Pop(); ok; c, ok = e.deserted.Pop() {
		e.dismissGuestsIfEmpty(c)
	}
}

// NoticeEdges queues the ends that each changed edge may move. A stronger tie within
// a group, or a weaker one between groups, only confirms its ends where they are.
func (e *Engine) NoticeEdges(edges []graph.EdgeChange) {
	e.g.Meter.Add(len(edges))
	e.churn = dense.Extend(e.churn, e.Span())
	for i, edge := range edges {
		if i%graph.PrefetchSize == 0 {
			e.prefetchEnds(edges[i:min(i+graph.PrefetchSize, len(edges))])
		}
		a, b, by := e.Home(edge.U), e.Home(edge.V), edge.After-edge.Before
		inner := a == b || a == cover.None || b == cover.None
		for _, end := range [2][2]graph.Node{{edge.U, edge.V}, {edge.V, edge.U}} {
			n, home := end[0], e.Home(end[0])
			if home == cover.None {
				continue
			}
			e.addChurn(home, by, 1)
			if inner && edge.After == 0 {
				e.loosen(n, end[1])
				e.regrouped.Add(home)
			}
			// Nor can a stronger tie at home make a node a guest anywhere.
			if !inner || by < 0 || e.overlap && e.cover.IsGuest(n) {
				e.wake(n, end[1], max(by, -by), inner == (by < 0), inner || by < 0)
			}
		}
	}
}

func (e *Engine) prefetchEnds(edges []graph.EdgeChange) {
	var room [2 * graph.PrefetchSize]uint32
	ends := room[:0]
	for _, edge := range edges {
		ends = append(ends, edge.U, edge.V)
	}
	if e.overlap {
		e.cover.PrefetchGuests(ends)
	}
	dense.Prefetch(e.lead, ends)
	for i, n := range ends {
		ends[i] = e.Home(n)
	}
	dense.Prefetch(e.churn, ends)
}

// wake notes that n's tie to a neighbour has changed by some weight. The change is indirect
// if it strengthens no group but n's home.
//
// Playing a hub costs its degree, and no lead is large enough to pay for that. So it has
// none, and is woken at random, with a chance that follows the share of its degree at stake.
func (e *Engine) wake(n, neighbour graph.Node, weight int64, mayMove, indirect bool) {
	switch {
	case !mayMove && !e.overlap:
		return
	case e.lead[n] > 0:
		e.reduceLead(n, weight, indirect)
		if e.lead[n] > 0 {
			return
		}
	case e.g.EdgesAt(n) > HubEdges:
		sample := float64(mix(e.salt, dense.Pair(n, neighbour))>>11) / (1 << 53)
		if sample >= hubPlays*(float64(weight)/float64(e.View().Degree(n))) {
			return
		}
	}
	e.queue.Add(n)
}

// move makes a move in the tracked cover, and notes all that may follow from it.
func (e *Engine) move(m Move) {
	n, from, view := m.Node, e.Home(m.Node), e.View()
	e.Move(n, m.To, m.ToOld, m.ToNew)
	e.moved.Add(n)
	e.dropLead(n)
	e.addChurn(from, -view.Degree(n), e.g.EdgesAt(n))
	e.addChurn(m.To, view.Degree(n), e.g.EdgesAt(n))
	if e.overlap {
		e.queue.Add(n) // its old home may now host it
	}
	for _, edge := range view.Edges(n) {
		home := e.Home(edge.To)
		if home == from {
			e.loosen(edge.To, n)
		}
		e.wake(edge.To, n, view.Weight(n, edge), home != m.To, home == m.To)
	}
	e.arrive(n)
	if m.ToOld > 0 {
		e.regrouped.Add(from)
	}
	e.dismissGuestsIfEmpty(from)
}

// dismissGuestsIfEmpty makes sure that no guest outlasts a group's last resident,
// not even a hub that nothing has woken.
func (e *Engine) dismissGuestsIfEmpty(c cover.Group) {
	if !e.overlap || e.Sums(c).Size > 0 {
		return
	}
	if members := e.cover.Members(c); members != nil {
		e.g.Meter.Add(e.cover.Size(c))
		members.Iterate(func(n graph.Node) bool {
			e.queue.Add(n)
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
