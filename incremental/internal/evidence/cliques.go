package evidence

import (
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// Cliques are the one thing that worth does not decide. In a large enough graph any
// single edge is a surprise, so worth would fuse the cliques of a long ring, and hand a
// ring of accounts everyone who follows just one of them.

const (
	// A group is tight if this share of its pairs is tied, and closed if this share of its
	// volume stays within it. A triangle in a ring has 1 and 0.75.
	tightDensity = 0.8
	closedShare  = 0.7
	// A group is dense if a member is tied to half of the others, and to six at least.
	denseDensity = 0.5
	denseDegree  = 6
	// Cliques with more edges at a node than this are worth more apart in any graph.
	maxClique = 32
	// quickLook is how many residents are first asked for just the number of their edges.
	quickLook = 64
)

// tight reports whether a group is nearly a clique, and has few other edges. Two such
// groups do not merge.
func (f *payoff) tight(s cover.Sums) bool {
	n := float64(s.Size)
	return s.Size >= 3 && f.Unit*float64(s.Inner) >= tightDensity*n*(n-1) && closed(s.Inner, s.Volume)
}

func closed(inner, volume int64) bool { return float64(inner) >= closedShare*float64(volume) }

// dense reports whether a group's members are so well tied that it takes in nobody for
// a single edge.
func (f *payoff) dense(s cover.Sums) bool {
	n := float64(s.Size)
	return f.Unit*float64(s.Inner) >= n*max(denseDegree, denseDensity*(n-1))
}

// cliques returns the cliques of a group that consists of nothing else, if each has few
// other edges. That is so if every resident is in exactly one such clique, and so the
// order in which they are asked does not matter: a clique has a member that is in no
// other, and is found when that one is asked, if not before.
//
// Most groups fail at the first resident. A resident for which a group has failed mostly
// still is a misfit next time, and is asked first. That only saves work, and is not stored.
func (m *Method) cliques(c cover.Group) (cliques [][]graph.Node) {
	if s := m.Sums(c); s.Size < 6 || !closed(s.Inner, s.Volume) || m.hasMisfit(c) {
		return nil
	}
	placed := map[graph.Node]bool{}
	for n := range m.Residents(c) {
		if placed[n] {
			continue
		}
		clique := m.onlyClique(n)
		if i := slices.IndexFunc(clique, func(n graph.Node) bool { return placed[n] }); i >= 0 {
			n, clique = clique[i], nil
		}
		if clique == nil {
			m.misfits[c] = n
			return nil
		}
		for _, n := range clique {
			placed[n] = true
		}
		cliques = append(cliques, clique)
	}
	return cliques
}

// hasMisfit is a quick look for a resident that is not in exactly one clique.
func (m *Method) hasMisfit(c cover.Group) bool {
	if n := m.misfits[c]; m.Home(n) == c && !m.mayBeInClique(n) {
		return true
	}
	asked := 0
	for n := range m.Residents(c) {
		if !m.mayBeInClique(n) {
			m.misfits[c] = n
			return true
		}
		asked++
		if asked == quickLook {
			break
		}
	}
	n := m.misfits[c]
	return m.Home(n) == c && m.onlyClique(n) == nil
}

func (m *Method) mayBeInClique(n graph.Node) bool {
	return m.g.EdgesAt(n) >= 2 && m.g.EdgesAt(n) <= maxClique
}

// onlyClique returns the clique that n is in, or nil unless there is exactly one. If n is
// in triangles outside it too, the clique shows only from its other members.
func (m *Method) onlyClique(n graph.Node) (only []graph.Node) {
	if only = m.soundClique(n); only != nil || !m.mayBeInClique(n) {
		return only
	}
	for _, e := range m.g.Edges(n) {
		if m.Home(e.To) != m.Home(n) || slices.Contains(only, e.To) {
			continue
		}
		if clique := m.soundClique(e.To); slices.Contains(clique, n) {
			if only != nil {
				return nil
			}
			only = clique
		}
	}
	return only
}

// soundClique is cliqueOf, except for a triangle with a member that is in other triangles.
// Those tie it to the outside as firmly as it is tied within.
func (m *Method) soundClique(n graph.Node) []graph.Node {
	clique := m.cliqueOf(n)
	if len(clique) == 3 && slices.ContainsFunc(clique, func(member graph.Node) bool { return member != n && m.cliqueOf(member) == nil }) {
		return nil
	}
	return clique
}

// cliqueOf returns n and the residents of its home that it is in a triangle with,
// sorted, if they are a clique with few other edges.
func (m *Method) cliqueOf(n graph.Node) (clique []graph.Node) {
	home, edges := m.Home(n), m.g.Edges(n)
	if len(edges) > maxClique {
		return nil
	}
	// A neighbour's mark is the last one that counted it, so two-way edges count once.
	const unseen, asked = 1, 1 << 31
	marks := m.Scratch()
	mark := func(value uint32) {
		for _, e := range edges {
			if m.Home(e.To) == home {
				marks[e.To] = value
			}
		}
	}
	mark(unseen)
	read := len(edges)
	defer func() {
		mark(0)
		m.g.Meter.Add(read)
	}()

	common, inner, volume := 0, int64(0), m.view.Degree(n)
	for i, e := range edges {
		if m.Home(e.To) != home || marks[e.To]&asked != 0 {
			continue
		}
		if m.g.EdgesAt(e.To) > maxClique {
			return nil
		}
		marks[e.To] |= asked
		read += m.g.EdgesAt(e.To)
		count, weight := 0, int64(0)
		for _, far := range m.g.Edges(e.To) {
			switch {
			case far.To == n:
				weight += 2 * m.view.Weight(e.To, far)
			case m.Home(far.To) == home && marks[far.To] != 0:
				weight += m.view.Weight(e.To, far)
				if stamp := uint32(i + 2); marks[far.To]&^asked != stamp {
					marks[far.To] = marks[far.To]&asked | stamp
					count++
				}
			}
		}
		if count == 0 {
			continue
		}
		if common != 0 && count != common {
			return nil
		}
		common, clique = count, append(clique, e.To)
		inner, volume = inner+weight, volume+m.view.Degree(e.To)
	}
	if len(clique) != common+1 || !closed(inner, volume) {
		return nil
	}
	clique = append(clique, n)
	slices.Sort(clique)
	return clique
}
