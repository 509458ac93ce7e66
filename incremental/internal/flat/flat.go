// Package flat holds a frozen copy of a graph, or of a part of one, for the
// methods that read every edge many times. Nodes are numbered without gaps and
// neighbors are sorted, so floating-point sums over them do not depend on the
// order in which the edges arrived.
package flat

import "slices"

// Graph is an undirected graph in compressed rows. Each edge is two arcs.
type Graph struct {
	// The arcs of node u are those from Start[u] up to Start[u+1].
	Start []int
	// To and Weight are indexed by arc.
	To     []int32
	Weight []float64
}

// Len returns the number of nodes.
func (g *Graph) Len() int { return len(g.Start) - 1 }

// Neighbors returns the neighbors of u in rising order.
func (g *Graph) Neighbors(u int32) []int32 { return g.To[g.Start[u]:g.Start[u+1]] }

// Arc returns the arc from u to v, if there is one.
func (g *Graph) Arc(u, v int32) (arc int, ok bool) {
	i, ok := slices.BinarySearch(g.Neighbors(u), v)
	return g.Start[u] + i, ok
}

// Strengths returns the total weight of each node's arcs.
func (g *Graph) Strengths() []float64 {
	strengths := make([]float64, g.Len())
	for u := range strengths {
		for _, w := range g.Weight[g.Start[u]:g.Start[u+1]] {
			strengths[u] += w
		}
	}
	return strengths
}

// Common returns, for each arc, the sum of worth over the neighbors that its
// ends have in common. An edge costs the smaller degree of its ends, so hubs
// are cheap.
func (g *Graph) Common(worth func(int32) float64) []float64 {
	common := make([]float64, len(g.To))
	marked := make([]float64, g.Len())
	for u := range int32(g.Len()) {
		around := g.Neighbors(u)
		for _, v := range around {
			marked[v] = worth(v)
		}
		for i, v := range around {
			theirs := g.Neighbors(v)
			if len(theirs) > len(around) || len(theirs) == len(around) && v > u {
				continue
			}
			var sum float64
			for _, x := range theirs {
				sum += marked[x]
			}
			back, _ := g.Arc(v, u)
			common[g.Start[u]+i], common[back] = sum, sum
		}
		for _, v := range around {
			marked[v] = 0
		}
	}
	return common
}
