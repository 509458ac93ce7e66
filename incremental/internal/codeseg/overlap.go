package codeseg

import (
	"cmp"
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/parallel"
)

// overlap is Algorithm 2, for the nodes whose links have changed. It reads only
// homes, so every node can decide at once.
func (m *Method) overlap(d *graph.Delta) {
	nodes := m.unsettled.Drain(nil)
	m.setBars(nodes)
	hosts := make([][]cover.Group, len(nodes))
	parallel.For(len(m.tallies), len(nodes), grain, func(worker, from, to int) {
		m.Graph.Count(nodes[from:to]...)
		for i := from; i < to; i++ {
			hosts[i] = m.hosts(m.tallies[worker], nodes[i])
		}
	})
	for i, n := range nodes {
		if before := m.Cover.GuestOf(n); !slices.Equal(before, hosts[i]) {
			m.regroup(before...)
			m.regroup(hosts[i]...)
			m.Cover.SetGuestOf(n, hosts[i])
		}
	}
	for _, n := range d.Vanished {
		m.regroup(m.Cover.LastHome(n))
		m.regroup(m.Cover.LastGuestOf(n)...)
	}
	for _, c := range m.regrouped.Drain(nil) {
		if c != cover.None {
			m.dissolveIfTwin(c)
		}
	}
	m.regrouped.Drain(nil) // dissolving a twin changes no other group's members
}

func (m *Method) regroup(groups ...cover.Group) {
	for _, c := range groups {
		m.regrouped.Add(c)
	}
}

// setBars computes the bar of every other group that the nodes have a link to.
func (m *Method) setBars(nodes []graph.Node) {
	for _, n := range nodes {
		for _, e := range m.Graph.Edges(n) {
			if c := m.Cover.Home(e.To); c != m.Cover.Home(n) {
				m.asked.Add(c)
			}
		}
	}
	groups := m.asked.Drain(nil)
	m.bars = dense.Extend(m.bars, m.Cover.Span())
	parallel.For(len(m.tallies), len(groups), grain, func(_, from, to int) {
		for _, c := range groups[from:to] {
			m.bars[c] = m.bar(c)
		}
	})
}

// bar is Eq. 14: γ times the mean entropy that a resident of c saves by being there.
func (m *Method) bar(c cover.Group) float64 {
	s := m.volumes.sums(c)
	var sum int64 // a whole number, since residents come in no fixed order
	for n := range m.Cover.Residents(c) {
		link, _ := m.Cover.Links(n, c, cover.None)
		sum += int64(m.f.Staying(s, link, m.volumes.degree(n)) / graph.EntropyScale)
	}
	return m.OverlapFactor * float64(sum) * graph.EntropyScale / float64(s.Size)
}

// maxHosts is the most groups that a node is a guest in. The paper sets no limit, but a hub
// can have a claim to thousands, and a change in its groups costs the square of their number.
const maxHosts = 256

// hosts returns, sorted, the groups in which a copy of n would save entropy (Eq. 8),
// and more than their bar.
func (m *Method) hosts(t *cover.Tally, n graph.Node) (groups []cover.Group) {
	gain := func(l cover.Link) float64 { return m.f.Joining(m.volumes.sums(l.Group), l.Weight, m.volumes.degree(n)) }
	links := slices.DeleteFunc(t.Node(&m.Cover.Partition, n), func(l cover.Link) bool {
		return l.Group == m.Cover.Home(n) || gain(l) <= max(m.bars[l.Group], 0)
	})
	if len(links) > maxHosts {
		slices.SortFunc(links, func(a, b cover.Link) int { return cmp.Or(cmp.Compare(gain(b), gain(a)), cmp.Compare(a.Group, b.Group)) })
		links = links[:maxHosts]
	}
	for _, l := range links {
		groups = append(groups, l.Group)
	}
	slices.Sort(groups)
	return groups
}

// dissolveIfTwin ends group c if another has the same members, as happens when the
// game cuts a clique and overlap joins it up again. The other one keeps them all.
func (m *Method) dissolveIfTwin(c cover.Group) {
	twin, members := m.twin(c)
	for _, n := range members {
		drop := c
		if m.Cover.Home(n) == c {
			drop = twin
			toOld, toNew := m.Cover.Links(n, c, twin)
			m.setHome(n, move{twin, toOld, toNew})
		}
		m.Cover.SetGuestOf(n, slices.DeleteFunc(slices.Clone(m.Cover.GuestOf(n)), func(g cover.Group) bool { return g == drop }))
	}
}

// twin returns a group with the same members as c, and those members.
func (m *Method) twin(c cover.Group) (cover.Group, []graph.Node) {
	for n := range m.Cover.Residents(c) {
		for _, other := range m.Cover.GuestOf(n) {
			if !m.hostsAll(other, c) || !m.hostsAll(c, other) {
				continue
			}
			if members := m.members(c); slices.Equal(members, m.members(other)) {
				return other, members
			}
		}
		break // a twin hosts every resident, so asking one is enough
	}
	return cover.None, nil
}

func (m *Method) hostsAll(host, c cover.Group) bool {
	for n := range m.Cover.Residents(c) {
		if !slices.Contains(m.Cover.GuestOf(n), host) {
			return false
		}
	}
	return true
}

// members returns the residents and guests of c, sorted. Every guest is next to a
// resident.
func (m *Method) members(c cover.Group) (members []graph.Node) {
	for n := range m.Cover.Residents(c) {
		m.Graph.Count(n)
		members = append(members, n)
		for _, e := range m.Graph.Edges(n) {
			if slices.Contains(m.Cover.GuestOf(e.To), c) {
				members = append(members, e.To)
			}
		}
	}
	slices.Sort(members)
	return slices.Compact(members)
}
