package incremental

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/shoal/shoal/incremental/internal/graph"
)

// Lookups see the last whole step. Staged events do not show.

// refresh readies the cover of a tracker that has made no step since it was read.
func (t *Tracker) refresh() {
	if t.cover.Stale() {
		t.writing.Lock()
		defer t.writing.Unlock()
		t.cover.Refresh()
	}
}

// Communities yields the id and the size of every community, in order of id.
func (t *Tracker) Communities() iter.Seq2[uint64, int] {
	return func(yield func(uint64, int) bool) {
		t.refresh()
		groups := t.lineage.Groups()
		for _, id := range slices.Sorted(maps.Keys(groups)) {
			if !yield(id, t.cover.Size(groups[id])) {
				return
			}
		}
	}
}

// Members yields the members of a community in no promised order, or none if no
// live community has the id.
func (t *Tracker) Members(id uint64) iter.Seq[string] {
	return func(yield func(string) bool) {
		t.refresh()
		if group, ok := t.lineage.Groups()[id]; ok {
			t.cover.Members(group).Iterate(func(n graph.Node) bool { return yield(t.graph.Name(n)) })
		}
	}
}

// Node returns a node's home, which is 0 if its group is too small or too weak to report,
// and all of its communities in order of id. ok is false if the node has no edge.
func (t *Tracker) Node(name string) (home uint64, communities []uint64, ok bool) {
	n, ok := t.graph.Lookup(name)
	if !ok {
		return 0, nil, false
	}
	t.refresh()
	if home = t.lineage.ID(t.cover.Home(n)); home != 0 {
		communities = append(communities, home)
	}
	for _, group := range t.cover.GuestOf(n) {
		if id := t.lineage.ID(group); id != 0 {
			communities = append(communities, id)
		}
	}
	slices.Sort(communities)
	return home, communities, true
}

// Nodes yields every node once, in an order that the events decide.
func (t *Tracker) Nodes() iter.Seq[string] {
	return func(yield func(string) bool) {
		for n := range graph.Node(t.graph.Span()) {
			if t.graph.EdgesAt(n) > 0 && !yield(t.graph.Name(n)) {
				return
			}
		}
	}
}

// Edges yields an add for each edge, in an order that the events decide. Its weight is
// what the edge counts as under the rule for repeats, and it has no time.
func (t *Tracker) Edges() iter.Seq[Event] {
	return func(yield func(Event) bool) {
		g := t.graph
		var edges []graph.Edge
		for n := range graph.Node(g.Span()) {
			edges = slices.DeleteFunc(append(edges[:0], g.Edges(n)...), func(e graph.Edge) bool {
				return g.Directed && e.Incoming() || !g.Directed && e.To < n
			})
			slices.SortFunc(edges, func(a, b graph.Edge) int { return cmp.Compare(a.To, b.To) })
			for _, e := range edges {
				if !yield(Event{Src: g.Name(n), Dst: g.Name(e.To), Weight: shortest(g.UserWeight(g.Weight(e)))}) {
					return
				}
			}
		}
	}
}

// Neighbors yields each neighbour of a node once, in no promised order, with the
// weight of the edges between the two in both directions.
func (t *Tracker) Neighbors(name string) iter.Seq2[string, float64] {
	return func(yield func(string, float64) bool) {
		g := t.graph
		n, ok := g.Lookup(name)
		if !ok {
			return
		}
		for _, e := range g.Edges(n) {
			weight := g.Weight(e)
			if g.Directed {
				both := g.Between(n, e.To)
				if both > weight && e.Incoming() {
					continue // its opposite stands for the two
				}
				weight = both
			}
			if !yield(g.Name(e.To), g.UserWeight(weight)) {
				return
			}
		}
	}
}

// Degree is the total weight of a node's edges.
func (t *Tracker) Degree(name string) float64 {
	if n, ok := t.graph.Lookup(name); ok {
		return t.graph.UserWeight(t.graph.Degree(n))
	}
	return 0
}
