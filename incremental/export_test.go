package incremental

import (
	"bytes"
	"math/rand/v2"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// Scrambled returns a restored copy of t in which each order that a restart may change is
// a random one: that of a node's edges, and that of a group's residents. It spoils t.
func (t *Tracker) Scrambled(rng *rand.Rand) (*Tracker, error) {
	for _, g := range t.graphs() {
		for n := range graph.Node(g.Span()) {
			edges := g.Edges(n)
			rng.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
		}
	}
	var checkpoint bytes.Buffer
	if err := t.WriteCheckpoint(&checkpoint); err != nil {
		return nil, err
	}
	restored, err := Restore(t.settings, &checkpoint)
	if err != nil {
		return nil, err
	}
	restored.refresh()
	// A node that comes back to its home goes to the end of the residents.
	for _, n := range rng.Perm(restored.graph.Span()) {
		home := restored.cover.Home(graph.Node(n))
		restored.cover.SetHome(graph.Node(n), cover.None)
		restored.cover.SetHome(graph.Node(n), home)
	}
	return restored, nil
}

// Weight returns that of an edge as it is stored. Lookups round it to the graph's unit.
func (t *Tracker) Weight(src, dst string) float64 { return float64(t.graph.WeightBetween(src, dst)) }
