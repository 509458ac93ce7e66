package incremental

import (
	"cmp"
	"slices"

	"github.com/shoal/shoal/incremental/internal/graph"
)

// Tie is a node's edges to the residents of one community.
type Tie struct {
	// Community is 0 for the neighbours whose groups are too small or too weak to report.
	Community uint64
	// Edges counts both directions of a directed graph, and Weight is their sum.
	Edges  int
	Weight float64
}

// Ties returns a node's edges by the homes of its neighbours: heaviest first, and by
// id where equal. A node that has no edge has none.
func (t *Tracker) Ties(name string) []Tie {
	n, ok := t.graph.Lookup(name)
	if !ok {
		return nil
	}
	t.refresh()
	// Whole units make the sums independent of the order of the edges.
	type sum struct {
		edges int
		units int64
	}
	sums := map[uint64]sum{}
	for _, e := range t.graph.Edges(n) {
		id := t.lineage.ID(t.cover.Home(e.To))
		sums[id] = sum{sums[id].edges + 1, sums[id].units + t.graph.Weight(e)}
	}
	ties := make([]Tie, 0, len(sums))
	for id, s := range sums {
		ties = append(ties, Tie{id, s.edges, shortest(t.graph.UserWeight(s.units))})
	}
	slices.SortFunc(ties, func(a, b Tie) int {
		return cmp.Or(cmp.Compare(b.Weight, a.Weight), cmp.Compare(a.Community, b.Community))
	})
	return ties
}

// Ranking copies what is needed to order a community's members as its leaders are
// ordered. The function that it returns does the sorting, and may run while the
// tracker goes on. It is nil if no living community has the id, or if the members
// have more than maxEdges edges between them, counted at each end.
func (t *Tracker) Ranking(id uint64, maxEdges int) func() []string {
	t.refresh()
	group, alive := t.lineage.Groups()[id]
	if !alive {
		return nil
	}
	nodes := t.cover.Members(group).ToArray()
	if !t.edgesFit(nodes, maxEdges) {
		return nil
	}
	type member struct {
		name   string
		weight int64
	}
	members := make([]member, len(nodes))
	for i, n := range nodes {
		members[i].name = t.graph.Name(n)
		for _, e := range t.graph.Edges(n) {
			if t.cover.Home(e.To) == group {
				members[i].weight += t.graph.Weight(e)
			}
		}
	}
	return func() []string {
		slices.SortFunc(members, func(a, b member) int {
			if a.weight != b.weight {
				return cmp.Compare(b.weight, a.weight)
			}
			return cmp.Compare(a.name, b.name)
		})
		names := make([]string, len(members))
		for i, m := range members {
			names[i] = m.name
		}
		return names
	}
}

func (t *Tracker) edgesFit(nodes []graph.Node, room int) bool {
	for _, n := range nodes {
		room -= t.graph.EdgesAt(n)
		if room < 0 {
			return false
		}
	}
	return true
}
