package flat

import (
	"cmp"
	"maps"
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// Part is a set of nodes of a live, undirected graph, numbered in their order. The field local
// is the inverse of Nodes, and zero for all other nodes. So a Part can be used again, and
// then costs only what it holds.
type Part struct {
	// Nodes are rising. Node u of the copy is Nodes[u] of the live graph.
	Nodes []graph.Node
	local []int32 // by live node, counted from 1
}

// AllNodes returns the nodes of g that have an edge, rising.
func AllNodes(g *graph.Graph) []graph.Node {
	nodes := make([]graph.Node, 0, g.NodeCount())
	for n := range graph.Node(g.Span()) {
		if g.Degree(n) > 0 {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// Set makes p hold the given nodes of g, which must be rising.
func (p *Part) Set(g *graph.Graph, nodes []graph.Node) {
	for _, n := range p.Nodes {
		p.local[n] = 0
	}
	p.Nodes, p.local = nodes, dense.Extend(p.local, g.Span())
	for u, n := range nodes {
		p.local[n] = int32(u + 1)
	}
}

// Local returns the number that a live node has in the copy, or -1.
func (p *Part) Local(n graph.Node) int32 { return p.local[n] - 1 }

// Copy returns the edges within the part, and its nodes' degrees in the whole of
// g. The unit of both is the mean weight of an edge, so a graph whose weights are
// all the same is an unweighted one.
func (p *Part) Copy(g *graph.Graph) (inside *Graph, degrees []float64) {
	unit := float64(g.Volume()) / float64(2*g.EdgeCount())
	inside, degrees = &Graph{Start: make([]int, 1, len(p.Nodes)+1)}, make([]float64, len(p.Nodes))
	g.Count(p.Nodes...)
	var edges []graph.Edge
	for u, n := range p.Nodes {
		edges = append(edges[:0], g.Edges(n)...)
		slices.SortFunc(edges, func(a, b graph.Edge) int { return cmp.Compare(a.To, b.To) })
		for _, e := range edges {
			if v := p.Local(e.To); v >= 0 {
				inside.To = append(inside.To, v)
				inside.Weight = append(inside.Weight, float64(g.Weight(e))/unit)
			}
		}
		inside.Start = append(inside.Start, len(inside.To))
		degrees[u] = float64(g.Degree(n)) / unit
	}
	return inside, degrees
}

// Groups gives a group of c to each of count communities that were found afresh.
// Where it can, it hands on a group to the community that got most of its
// residents, so that only real moves are stored and matched. Heir returns the
// community that node u takes its home to, or -1.
func (p *Part) Groups(c *cover.Cover, count int, heir func(u int) int32) []cover.Group {
	votes := map[uint64]int{}
	for u, n := range p.Nodes {
		if to := heir(u); to >= 0 && c.Home(n) != cover.None {
			votes[dense.Pair(uint32(to), c.Home(n))]++
		}
	}
	groups := make([]cover.Group, count)
	taken := map[cover.Group]bool{}
	for _, key := range slices.SortedFunc(maps.Keys(votes), func(a, b uint64) int {
		return cmp.Or(cmp.Compare(votes[b], votes[a]), cmp.Compare(a, b))
	}) {
		if to, home := dense.Unpair(key); groups[to] == cover.None && !taken[home] {
			groups[to], taken[home] = home, true
		}
	}
	for i := range groups {
		if groups[i] == cover.None {
			groups[i] = c.NewGroup()
		}
	}
	return groups
}
