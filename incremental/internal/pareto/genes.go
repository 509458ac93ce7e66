package pareto

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental/internal/flat"
)

// problem is the part of the graph that evolves in one step.
type problem struct {
	*flat.Graph
	config.Pareto
	// degree counts all of a node's edges, those that leave the part too.
	degree []float64
	// damping is degree^-α, the divisor of Eq. 3.1.
	damping []float64
	// odds holds, along each node's arcs, the running sum of Eq. 4.1.
	odds []float64
	// In an unweighted graph links are counted, and their powers looked up.
	unweighted bool
	powers     [64]float64
}

func newProblem(g *flat.Graph, degree []float64, settings config.Pareto) *problem {
	p := &problem{Graph: g, Pareto: settings, degree: degree, damping: make([]float64, len(degree))}
	p.unweighted = !slices.ContainsFunc(g.Weight, func(w float64) bool { return w != 1 })
	for i := 1; i < len(p.powers); i++ {
		p.powers[i] = math.Pow(float64(i), p.Beta)
	}
	p.odds = g.Common(func(int32) float64 { return 1 })
	for u, d := range degree {
		p.damping[u] = math.Pow(d, -p.Alpha)
		odds := p.odds[g.Start[u]:g.Start[u+1]]
		// Eq. 4.1 is 0/0 for a node in no triangle, which goes by weight alone.
		inTriangle := slices.ContainsFunc(odds, func(common float64) bool { return common > 0 })
		var sum float64
		for i, common := range odds {
			w := g.Weight[g.Start[u]+i]
			if inTriangle {
				w *= math.Pow(common, p.Mu)
			}
			sum += w
			odds[i] = sum
		}
	}
	return p
}

// draw picks a gene for u: a neighbor, with odds that rise with the neighbors
// that the two have in common (section 4.2).
func (p *problem) draw(u int32, rng *rand.Rand) int32 {
	odds := p.odds[p.Start[u]:p.Start[u+1]]
	if len(odds) == 0 {
		return u
	}
	i, _ := slices.BinarySearch(odds, (1-rng.Float64())*odds[len(odds)-1])
	return p.Neighbors(u)[i]
}

// individual is a partition in the locus encoding of section 4.1: node u is in
// one community with node genes[u].
type individual struct {
	genes []int32
	// misfit is the share of each node's degree that leaves its community.
	misfit []float32
	objectives
	// front counts from 0, the undominated. Crowding is the room around the
	// individual within its front.
	front    int
	crowding float64
}

func newIndividual(n int) *individual {
	return &individual{genes: make([]int32, n), misfit: make([]float32, n)}
}

// decode labels each node with one node of its community, the same for all.
func decode(genes, labels []int32) {
	const unseen, onPath = -1, -2
	for u := range labels {
		labels[u] = unseen
	}
	// Following genes always ends in a cycle, and a community has exactly one.
	for u := range int32(len(genes)) {
		end := u
		for ; labels[end] == unseen; end = genes[end] {
			labels[end] = onPath
		}
		label := labels[end]
		if label == onPath {
			label = end
		}
		for v := u; labels[v] == onPath; v = genes[v] {
			labels[v] = label
		}
	}
}

// breed makes child from two parents. It is the mother, except for a stretch
// between two points that comes from the father (section 4.3). Then each node
// redraws its gene with a chance in proportion to how badly it was placed in the
// parent that the gene came from (section 4.4).
func (p *problem) breed(child, mother, father *individual, rng *rand.Rand) {
	copy(child.genes, mother.genes)
	copy(child.misfit, mother.misfit)
	if rng.Float64() < p.Crossover {
		i, j := rng.IntN(p.Len()+1), rng.IntN(p.Len()+1)
		i, j = min(i, j), max(i, j)
		copy(child.genes[i:j], father.genes[i:j])
		copy(child.misfit[i:j], father.misfit[i:j])
	}
	for u, misfit := range child.misfit {
		if rng.Float64() < p.Mutation*float64(misfit) {
			child.genes[u] = p.draw(int32(u), rng)
		}
	}
}
