// Package oceo is the extremal optimization game of Havvaei and Deo, "A
// Game-Theoretic Approach for Detection of Overlapping Communities in Dynamic
// Complex Networks".
//
// A node's payoff in a group is its share of modularity. The worst-off pairs of
// node and group get a turn to join or leave, and the result is kept whenever more
// nodes gain from it than lose. After the first step the pool of pairs starts from
// the ends of the changed edges.
package oceo

import (
	"cmp"
	"math/rand/v2"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/method"
)

// Method tracks communities with OCEO.
type Method struct {
	method.Env
	config.OCEO
	d      structure
	pool   pool
	ballot ballot
	tally  tally

	woken   dense.Set // nodes whose pairs enter the pool after this iteration
	resized dense.Set // groups whose volume this iteration has changed
	// What the whole step has changed.
	nodes, groups dense.Set
}

// New returns the method.
func New(env method.Env) *Method {
	m := &Method{Env: env, OCEO: env.Settings.Methods.OCEO, d: structure{g: env.Graph}}
	m.pool.d, m.ballot.d = &m.d, &m.d
	if !env.Settings.Overlap {
		m.Memberships = 1
	}
	return m
}

// Step plays the game where the graph has changed.
func (m *Method) Step(number uint64, d *graph.Delta) {
	m.d.reach = float64(m.Graph.Volume()) / cmp.Or(m.Settings.Resolution, 1)
	m.d.follow(m.Cover, d)
	for _, n := range d.Appeared {
		m.join(n, m.newGroup())
	}
	for _, n := range d.Touched {
		m.woken.Add(n)
		m.nodes.Add(n)
	}
	for _, n := range d.Vanished {
		m.groups.Add(m.Cover.LastHome(n))
		for _, c := range m.Cover.LastGuestOf(n) {
			m.groups.Add(c)
		}
	}
	m.pool.rng = rand.New(rand.NewPCG(m.Settings.Seed, number))
	m.search()
	m.mergeOverlapping()
	m.publish()
}

// search is Algorithm 1. It leaves the structure at P, the last one that a vote
// accepted.
func (m *Method) search() {
	nodes := m.Graph.NodeCount()
	picks := cmp.Or(m.Picks, max(1, nodes*nodes/max(1, 2*m.Graph.EdgeCount()))) // Eq. 13
	m.updatePool()
	played := 0
	for iteration, stalled := 0, 0; iteration < m.Iterations && stalled < m.Patience && m.pool.Len() > 0; iteration++ {
		entrants := 0
		if stalled >= m.Stall {
			entrants = m.Tournament
		}
		for _, p := range m.pool.pick(picks, entrants) {
			m.play(p.node, p.group)
			played++
		}
		m.updatePool()
		// P starts each step as singletons (section III.F), which any D ascends.
		if stalled++; iteration == 0 || m.ballot.ascends() {
			m.ballot.reset()
			stalled = 0
		}
		m.Progress(played, played+m.pool.Len())
	}
	m.pool.clear()
	m.ballot.undo()
}

// updatePool admits the pairs of the woken nodes, and re-sorts the pairs whose
// payoff has changed.
func (m *Method) updatePool() {
	for _, c := range m.resized.Drain(nil) {
		for _, n := range m.d.groups[c].members {
			m.pool.update(n, c)
		}
	}
	for _, n := range m.woken.Drain(nil) {
		m.pool.admit(n)
	}
}

func (m *Method) newGroup() cover.Group {
	c := m.Cover.NewGroup()
	m.d.groups = dense.Extend(m.d.groups, m.Cover.Span())
	return c
}

func (m *Method) join(n graph.Node, c cover.Group) {
	m.d.join(n, c)
	m.nodes.Add(n)
	m.groups.Add(c)
}

func (m *Method) leave(n graph.Node, c cover.Group) {
	m.d.leave(n, c)
	m.nodes.Add(n)
	m.groups.Add(c)
}

// publish writes the changed nodes to the cover. A node's home is the group that
// pays it most, and on a tie the one that it had.
func (m *Method) publish() {
	var guestOf []cover.Group
	for _, n := range m.nodes.Drain(nil) {
		seats := m.d.seats[n]
		home := seats[0]
		for _, s := range seats[1:] {
			if order := cmp.Compare(m.d.payoff(n, s), m.d.payoff(n, home)); order > 0 || order == 0 && s.group == m.Cover.Home(n) {
				home = s
			}
		}
		guestOf = guestOf[:0]
		for _, s := range seats {
			if s != home {
				guestOf = append(guestOf, s.group)
			}
		}
		m.Cover.SetHome(n, home.group)
		m.Cover.SetGuestOf(n, guestOf)
	}
}
