package graph

import (
	"math"

	"github.com/shoal/shoal/incremental/internal/fastlog"
)

// Floating-point running sums drift: add 1e12 to 1e-9, take it away, and the
// small part is lost. So weights are counted in whole units, where the unit is a
// power of two that keeps the volume between these bounds. Leaving them, which
// takes a 500-fold change in volume, costs one pass over the graph.
const (
	minVolume    = 1 << 42
	targetVolume = 1 << 52
	maxVolume    = 1 << 61
)

// Weights are stored as float32, to keep an Edge in 8 bytes. Those beyond this
// range count as its nearest end.
const (
	minWeight = 1e-37
	maxWeight = 1e37
)

func clampWeight(w float64) float32 { return float32(min(max(w, minWeight), maxWeight)) }

// units converts a user's weight. The cap matters only for a weight that was
// removed in the step that changed the unit.
func (g *Graph) units(weight float32) int64 {
	if weight == 0 {
		return 0
	}
	return max(1, int64(min(float64(weight)*g.scale, maxVolume)))
}

// UserWeight converts units back to the weight that events gave.
func (g *Graph) UserWeight(units int64) float64 { return float64(units) / g.scale }

func (g *Graph) unitFits(growth float64) bool {
	volume := float64(g.volume) + growth*g.scale
	return minVolume <= volume && volume <= maxVolume
}

// chooseUnit brings the volume near its target. It measures the volume in a
// coarse unit first, because a floating-point sum would depend on edge order.
func (g *Graph) chooseUnit() {
	var heaviest float32
	for i := range g.nodes {
		for _, e := range g.nodes[i].edges() {
			if e.weight > heaviest {
				heaviest = e.weight
			}
		}
	}
	_, exponent := math.Frexp(float64(heaviest))
	g.scale = math.Ldexp(1, 28-exponent)
	var volume int64
	for i := range g.nodes {
		volume += g.total(g.nodes[i].edges())
	}
	_, exponent = math.Frexp(float64(volume) / targetVolume)
	g.scale = math.Ldexp(g.scale, -exponent)
}

func (g *Graph) total(edges []Edge) (sum int64) {
	for _, e := range edges {
		sum += g.Weight(e)
	}
	return sum
}

// recount derives degrees and totals from the edges.
func (g *Graph) recount() {
	g.Meter.Add(len(g.nodes) + 2*g.edgeCount)
	g.volume, g.degreeTerms = 0, 0
	for i := range g.nodes {
		d := g.total(g.nodes[i].edges())
		g.nodes[i].degree = d
		g.volume += d
		g.degreeTerms += EntropyTerm(d, d)
	}
}

// EntropyScale is what an EntropyTerm has been divided by. No logarithm of a
// volume reaches it, so sums of terms stay below the graph's volume.
const EntropyScale = 64

// EntropyTerm is weight x log2(volume), as a whole number so that running sums
// of such terms are exact.
func EntropyTerm(weight, volume int64) int64 {
	if weight == 0 {
		return 0
	}
	return int64(float64(weight) * fastlog.Ln(float64(volume)) * (math.Log2E / EntropyScale))
}

// DegreeTerms is the sum of EntropyTerm(d, d) over the degrees d of all nodes.
func (g *Graph) DegreeTerms() int64 { return g.degreeTerms }
