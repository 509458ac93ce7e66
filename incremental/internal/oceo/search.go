package oceo

import (
	"cmp"

	"github.com/shoal/shoal/incremental/internal/graph"
)

// settle lets some nodes play, and then the neighbors of those that move, until
// none can do better.
//
// It comes before the search, so that the vote has an equilibrium to defend, and
// after it, because the vote rejects many moves that are plainly right: a node that
// joins its group costs every member a little, and only its neighbors gain.
func (m *Method) settle(nodes []graph.Node) {
	m.fillPool(nodes)
	for iteration := 0; iteration < m.Iterations && m.pool.Len() > 0; iteration++ {
		m.iterate(0)
	}
	m.pool.clear()
}

// search is Algorithm 1. In it a node also takes a worse group, if that pays more
// than the threshold, which shakes D out of poor equilibria. It leaves D at P, the
// last structure that a vote accepted.
//
// Only the given nodes make such detours, and only a few each. Otherwise they would
// spread from neighbor to neighbor over the whole graph, and never end.
func (m *Method) search(nodes []graph.Node) {
	m.detours = make(map[graph.Node]int, len(nodes))
	for _, n := range nodes {
		m.detours[n] = m.Detours
	}
	m.fillPool(nodes)
	for iteration, stalled := 0, 0; iteration < m.Iterations && stalled < m.Patience && m.pool.Len() > 0; iteration++ {
		entrants := 0
		if stalled >= m.Stall {
			entrants = m.Tournament
		}
		m.iterate(entrants)
		stalled++
		if m.ballot.ascends() {
			m.ballot.reset()
			stalled = 0
		}
	}
	m.pool.clear()
	m.ballot.undo()
	m.detours = nil
}

// iterate gives a turn to pairs from the pool: the worst ones, or with entrants
// the winners of tournaments.
func (m *Method) iterate(entrants int) {
	nodes := m.Graph.NodeCount()
	picks := cmp.Or(m.Picks, max(1, nodes*nodes/(2*m.Graph.EdgeCount()))) // Eq. 13
	for _, p := range m.pool.pick(picks, entrants) {
		m.play(p.node, p.group)
		m.turns++
	}
	m.updatePool()
	m.Progress(m.turns, m.turns+m.pool.Len())
}

func (m *Method) fillPool(nodes []graph.Node) {
	for _, n := range nodes {
		m.woken.Add(n)
	}
	m.updatePool()
}

// updatePool re-sorts the pairs whose payoff has changed, and admits those of the
// woken nodes. A pair that has had its turn stays out until it is woken.
func (m *Method) updatePool() {
	for _, c := range m.resized.Drain(nil) {
		m.Graph.Meter.Add(len(m.d.groups[c].members))
		for _, n := range m.d.groups[c].members {
			m.pool.update(n, c)
		}
	}
	for _, n := range m.woken.Drain(nil) {
		m.pool.admit(n)
		m.pooled.Add(n)
	}
}
