// Package graph holds the live graph: node names and numbers, weighted
// adjacency, and the adds that keep each edge alive.
//
// Events are staged, then applied together as a step, which yields its net
// effect as a Delta.
//
// Weights are handed out as integers in a unit that follows the graph's volume
// (see units.go). Sums of them are exact, so they never drift, and they do not
// depend on the order of a node's edges. That order is arbitrary: it differs
// after a restart, and no result may depend on it.
package graph

import (
	"math"

	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/work"
)

// Node is a node's number. Numbers are dense: the lowest free one is given to
// the next new node.
type Node = uint32

// Edge is an edge as one of its ends sees it. In a directed graph a node sees
// the edges in both directions, so a neighbour can appear twice.
type Edge struct {
	To     Node
	weight float32 // negative if the edge points at the node that holds it
}

// Incoming reports whether a directed edge runs from To to the node that holds it.
func (e Edge) Incoming() bool { return e.weight < 0 }

// Repeats says how the live adds of one edge make its weight.
type Repeats uint8

// The ways to count repeats.
const (
	Latest Repeats = iota // the last one applied
	Sum                   // their sum
	Log                   // log2(1 + their sum)
)

// Options fix what events mean.
type Options struct {
	Directed bool
	Repeats  Repeats
	// Expiring is set if Apply is given cut-off times.
	Expiring bool
	// Counts is set if a weight is a number of separate observations.
	Counts bool
	// NoteAdds is set if the caller wants AddChanges.
	NoteAdds bool
}

// Graph is a weighted graph without self-loops. A node exists while it has an
// edge. Reads may run concurrently with each other, but not with a write.
type Graph struct {
	Options
	// Meter counts the work of all who read the graph in a step.
	Meter *work.Meter

	nodes []node
	hubs  map[Node]*dense.Table[dense.Narrow] // see adjacency.go

	nodeCount, edgeCount int
	scale                float64 // units per unit of the user's weight
	volume               int64
	degreeTerms          int64 // the sum of EntropyTerm(d, d) over all degrees

	tempering       tempering
	plain, tempered View

	names  names
	ledger ledger
	stage  stage
	delta  Delta
}

// New returns an empty graph.
func New(o Options) *Graph {
	g := &Graph{Options: o, Meter: work.NewMeter(), hubs: map[Node]*dense.Table[dense.Narrow]{}, scale: 1, ledger: newLedger()}
	g.plain, g.tempered = View{g: g}, View{g: g, tempering: &g.tempering}
	if o.Counts {
		g.tempering.table = forCounts()
	} else {
		g.tempering.table = forWeights()
	}
	g.tempering.setAnchor(0)
	return g
}

// Span is one more than the highest node number. Numbers below it may be free.
func (g *Graph) Span() int { return len(g.nodes) }

// NodeCount is the number of nodes.
func (g *Graph) NodeCount() int { return g.nodeCount }

// EdgeCount is the number of edges.
func (g *Graph) EdgeCount() int { return g.edgeCount }

// TieCount is the number of pairs of nodes with an edge, in either direction.
func (g *Graph) TieCount() int { return g.edgeCount - g.tempering.returned }

// Volume is the sum of all degrees. It is below 2^62.
func (g *Graph) Volume() int64 { return g.volume }

// Edges returns the edges of n in no particular order, or none if n is free.
func (g *Graph) Edges(n Node) []Edge { return g.nodes[n].edges() }

// EdgesAt is the number of n's edges.
func (g *Graph) EdgesAt(n Node) int { return int(g.nodes[n].count) }

// Count tells the Meter that the edges of some nodes are read.
func (g *Graph) Count(nodes ...Node) {
	edges := 0
	for _, n := range nodes {
		edges += g.EdgesAt(n)
	}
	g.Meter.Add(edges)
}

// Degree is the total weight of n's edges, in both directions.
func (g *Graph) Degree(n Node) int64 { return g.nodes[n].degree }

// Weight is the weight of e in units, at least 1.
func (g *Graph) Weight(e Edge) int64 {
	return max(1, int64(math.Abs(float64(e.weight))*g.scale))
}

// Between is the weight of the edges between u and v, in both directions.
func (g *Graph) Between(u, v Node) int64 {
	w := g.units(g.weight(u, v))
	if g.Directed {
		w += g.units(g.weight(v, u))
	}
	return w
}

// Name returns the name of a node, also of one that the last step removed.
func (g *Graph) Name(n Node) string { return g.names.byNode[n] }

// Lookup returns the number of the node with a name.
func (g *Graph) Lookup(name string) (Node, bool) {
	n, ok := g.names.find(name)
	return n, ok && n&pending == 0 && g.EdgesAt(n) > 0
}
