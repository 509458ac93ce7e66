package graph

import (
	"math"
	"slices"

	"github.com/shoal/shoal/incremental/internal/dense"
)

// Subgraph is a reusable copy of some nodes and the edges among them. Its plain
// view has the weights, the degrees and the volume of the view that it came from.
// Its owner gives it a Meter.
type Subgraph struct {
	Graph
	edges []Edge
}

// Induce makes s the subgraph of v on members. A member's number in s is its
// position in members, which local must give, or -1 for other nodes.
func (s *Subgraph) Induce(v *View, members []Node, local func(Node) int) {
	s.plain.g, s.scale, s.volume, s.nodeCount = &s.Graph, v.g.scale, v.Volume(), len(members)
	if v.tempering != nil {
		s.scale = 1
	}
	s.nodes, s.edges = dense.Reuse(s.nodes), dense.Reuse(s.edges)
	room := 0
	for _, n := range members {
		room += v.g.EdgesAt(n)
	}
	s.Meter.Add(room)
	s.nodes, s.edges = slices.Grow(s.nodes, len(members)), slices.Grow(s.edges, room)
	for _, n := range members {
		start := len(s.edges)
		for _, e := range v.Edges(n) {
			i := local(e.To)
			if i < 0 {
				continue
			}
			if v.tempering != nil {
				e.weight = float32(math.Copysign(float64(v.temperedWeight(n, e)), float64(e.weight)))
			}
			s.edges = append(s.edges, Edge{Node(i), e.weight})
		}
		s.nodes = append(s.nodes, node{degree: v.Degree(n)})
		s.nodes[len(s.nodes)-1].setEdges(s.edges[start:])
	}
}
