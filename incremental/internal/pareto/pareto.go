// Package pareto finds overlapping communities by multi-objective optimization.
//
// NSGA-II evolves partitions toward few edges between communities and many within
// them. No partition can overlap, but different ones put a shared node on
// different sides, so a cover is then picked from the communities of them all.
// After the first step only the groups that a change concerns evolve, from the
// genes that their members had.
package pareto

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/flat"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/method"
)

// Method tracks communities with NSGA-II. Between steps every node that has an edge has
// its genes from the last step that evolved it. A gene may name a node that is no longer a
// neighbor, and is then drawn afresh when it is next needed.
type Method struct {
	method.Env
	// genes holds the population: for each node, its gene in every individual.
	genes [][]graph.Node

	// The groups that the last step found afresh, and their members.
	reopened, members dense.Set
	part              flat.Part
	tally             cover.Tally
}

// New returns the method.
func New(env method.Env) *Method { return &Method{Env: env} }

// Step evolves the part of the graph that has changed.
func (m *Method) Step(number uint64, d *graph.Delta) {
	m.reopen(d)
	defer m.reopened.Drain(nil)
	if len(m.part.Nodes) == 0 {
		return
	}
	inside, degrees := m.part.Copy(m.Graph)
	p := newProblem(inside, degrees, m.Settings.Methods.Pareto)
	rng := rand.New(rand.NewPCG(m.Settings.Seed, number))

	// A tenth of the generations, and the rest by the share of nodes that changed.
	generations := (p.Generations + 9*p.Generations*len(d.Touched)/p.Len() + 9) / 10
	population := p.evolve(m.inherit(p, d, rng), generations, rng, func(done, total int) {
		m.Graph.Meter.Add(p.Population * len(inside.To))
		m.Progress(done, total)
	})
	m.keepGenes(population)
	m.publish(p, p.pick(population))
}

// reopen chooses the part that evolves: the groups of the nodes whose edges have
// changed, and any that draws such a node as strongly as its home does.
func (m *Method) reopen(d *graph.Delta) {
	for _, n := range slices.Concat(d.Touched, d.Vanished) {
		home := m.Cover.LastHome(n)
		m.reopenGroup(home)
		for _, c := range m.Cover.LastGuestOf(n) {
			m.reopenGroup(c)
		}
		m.members.Add(n)
		m.Graph.Count(n)
		toHome, _ := m.Cover.Links(n, home, cover.None)
		for _, l := range m.tally.Node(&m.Cover.Partition, n) {
			if l.Weight >= toHome {
				m.reopenGroup(l.Group)
			}
		}
	}
	for _, n := range d.Vanished {
		m.members.Remove(n)
	}
	m.part.Set(m.Graph, m.members.Drain(nil))

	// A group that lies wholly inside the part could be found a second time.
	inside := map[cover.Group]int{}
	for _, n := range m.part.Nodes {
		for _, c := range m.groupsOf(n) {
			inside[c]++
			if inside[c] == m.Cover.Size(c) {
				m.reopened.Add(c)
			}
		}
	}
}

func (m *Method) reopenGroup(c cover.Group) {
	if c != cover.None && !m.reopened.Has(c) {
		m.reopened.Add(c)
		m.Cover.Members(c).Iterate(func(n graph.Node) bool {
			m.members.Add(n)
			return true
		})
	}
}

// groupsOf returns the groups of n, the home first.
func (m *Method) groupsOf(n graph.Node) []cover.Group {
	if m.Cover.Home(n) == cover.None {
		return nil
	}
	return append([]cover.Group{m.Cover.Home(n)}, m.Cover.GuestOf(n)...)
}

// publish replaces the reopened groups with the picked communities. A node keeps
// its other groups, and if it has any it needs no new one just to be covered.
func (m *Method) publish(p *problem, picked picking) {
	homes := p.homes(picked)
	groups := m.part.Groups(m.Cover, len(picked.sizes), func(u int) int32 {
		if !m.reopened.Has(m.Cover.Home(m.part.Nodes[u])) {
			return -1
		}
		return homes[u]
	})
	for u, n := range m.part.Nodes {
		var all []cover.Group
		kept := slices.DeleteFunc(m.groupsOf(n), m.reopened.Has)
		for _, c := range picked.of[u] {
			if len(kept) == 0 || picked.sizes[c] > 1 {
				all = append(all, groups[c])
			}
		}
		home := groups[homes[u]]
		if len(kept) > 0 {
			all = append(all, kept...)
			home = m.strongest(n, all)
		}
		m.Cover.SetHome(n, home)
		if m.Settings.Overlap {
			m.Cover.SetGuestOf(n, slices.DeleteFunc(all, func(c cover.Group) bool { return c == home }))
		}
	}
}

// strongest returns the one of some groups whose residents n has most weight to.
func (m *Method) strongest(n graph.Node, groups []cover.Group) cover.Group {
	return slices.MaxFunc(groups, func(a, b cover.Group) int {
		toA, toB := m.Cover.Links(n, a, b)
		return cmp.Compare(toA, toB)
	})
}
