// Package cdep is the method of Zhao, Liang and Wang, "A community detection
// algorithm based on graph compression for large-scale social networks".
//
// It folds nodes of degree 1 and 2 into their neighbors, picks as seeds the nodes
// that have many edges and took in many others, grows a community from each seed,
// and unfolds. It starts from nothing in every step, and never overlaps.
package cdep

import (
	"math"
	"slices"

	"github.com/shoal/shoal/incremental/internal/flat"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/method"
	"github.com/shoal/shoal/incremental/internal/parallel"
)

// Method tracks communities with CDEP.
type Method struct {
	method.Env
	part flat.Part
}

// New returns the method.
func New(env method.Env) *Method { return &Method{Env: env} }

// Step finds the communities of the whole graph.
func (m *Method) Step(uint64, *graph.Delta) {
	nodes := flat.AllNodes(m.Graph)
	if len(nodes) == 0 {
		return
	}
	m.part.Set(m.Graph, nodes)
	whole, _ := m.part.Copy(m.Graph)
	tried := 0
	labels := detect(whole, m.Settings.Methods.CDEP.Knees, func(done, total int) {
		m.Graph.Meter.Add((done - tried) * len(whole.To))
		tried = done
		m.Progress(done, total)
	})
	groups := m.part.Groups(m.Cover, int(slices.Max(labels))+1, func(u int) int32 { return labels[u] })
	for u, n := range nodes {
		m.Cover.SetHome(n, groups[labels[u]])
	}
}

// detect labels each node with its community. It runs the paper's four steps for
// up to the given number of knees, and keeps the result of highest modularity.
func detect(whole *flat.Graph, knees int, progress func(done, total int)) (best []int32) {
	c := compress(whole)
	similar := similarities(c.Graph)
	r := rank(whole, c, similar)
	counts := r.knees(knees)

	type result struct {
		labels     []int32
		modularity float64
	}
	most, done := math.Inf(-1), 0
	for batch := range slices.Chunk(counts, parallel.Workers()) {
		results := make([]result, len(batch))
		parallel.For(len(batch), len(batch), 1, func(_, i, _ int) {
			labels := c.propagate(expand(similar, r.seeds(similar, batch[i]), r.nodes))
			results[i] = result{labels, modularity(whole, labels)}
		})
		for _, found := range results {
			if found.modularity > most {
				best, most = found.labels, found.modularity
			}
		}
		done += len(batch)
		progress(done, len(counts))
	}
	return best
}

// modularity is Eq. 11.
func modularity(g *flat.Graph, labels []int32) float64 {
	volumes := make([]float64, slices.Max(labels)+1)
	var inner, total, squares float64
	for u, label := range labels {
		for arc := g.Start[u]; arc < g.Start[u+1]; arc++ {
			volumes[label] += g.Weight[arc]
			if labels[g.To[arc]] == label {
				inner += g.Weight[arc]
			}
		}
	}
	for _, v := range volumes {
		total += v
		squares += v * v
	}
	return inner/total - squares/(total*total)
}
