package cdep

import "github.com/shoal/shoal/incremental/internal/flat"

// Labels of nodes that have no community yet.
const (
	unreached = -1
	reached   = -2
)

// similarities returns g with each arc weighted by its term of Eq. 9: its own
// weight, plus the inverse strength of every neighbor that its ends share. The
// similarity of a node and a community is the sum over the arcs between them.
func similarities(g *flat.Graph) *flat.Graph {
	strengths := g.Strengths()
	terms := g.Common(func(v int32) float64 { return 1 / strengths[v] })
	for arc, w := range g.Weight {
		terms[arc] += w
	}
	return &flat.Graph{Start: g.Start, To: g.To, Weight: terms}
}

// expansion is the state of Algorithm 3. Communities are numbered in the order
// of their seeds.
type expansion struct {
	*flat.Graph
	labels []int32
	sums   []float64 // by community; zero between calls of closest
}

// expand grows the seeds into a partition. A component without a seed gets its
// best-ranked node as one.
func expand(similar *flat.Graph, seeds, ranked []int32) []int32 {
	e := expansion{Graph: similar, labels: make([]int32, similar.Len())}
	for u := range e.labels {
		e.labels[u] = unreached
	}
	e.grow(seeds)
	for i, u := range ranked {
		if e.labels[u] == unreached {
			e.grow(ranked[i : i+1])
		}
	}
	return e.labels
}

// grow labels one ring of nodes around the seeds after another. All nodes of a
// ring choose before any of them is labelled.
func (e *expansion) grow(seeds []int32) {
	for _, u := range seeds {
		e.labels[u] = int32(len(e.sums))
		e.sums = append(e.sums, 0)
	}
	for ring := e.around(seeds); len(ring) > 0; ring = e.around(ring) {
		choices := make([]int32, len(ring))
		for i, u := range ring {
			choices[i] = e.closest(u)
		}
		for i, u := range ring {
			e.labels[u] = choices[i]
		}
	}
}

func (e *expansion) around(ring []int32) (next []int32) {
	for _, u := range ring {
		for _, v := range e.Neighbors(u) {
			if e.labels[v] == unreached {
				e.labels[v] = reached
				next = append(next, v)
			}
		}
	}
	return next
}

// closest returns the community most similar to u. A tie goes to the better seed.
func (e *expansion) closest(u int32) int32 {
	for i, v := range e.Neighbors(u) {
		if c := e.labels[v]; c >= 0 {
			e.sums[c] += e.Weight[e.Start[u]+i]
		}
	}
	best, most := int32(unreached), -1.0
	for _, v := range e.Neighbors(u) {
		c := e.labels[v]
		if c < 0 {
			continue
		}
		if sum := e.sums[c]; sum > most || sum == most && c < best {
			best, most = c, sum
		}
		e.sums[c] = 0
	}
	return best
}
