package cdep

import (
	"slices"

	"github.com/shoal/shoal/incremental/internal/flat"
)

// compressed is what section 3.1 leaves of a graph.
type compressed struct {
	*flat.Graph
	// original maps its nodes to those of the whole graph.
	original []int32
	// holder maps each node of the whole graph to the node that includes it.
	holder []int32
}

// folder is the state of Algorithm 1. A node of degree 2 is folded only if its
// neighbors are joined, so no edge is ever created and the rows stay in place.
type folder struct {
	*flat.Graph
	weight []float64
	degree []int32
	into   []int32 // a node that is still there points to itself
	folded []int32 // in the order of folding
	d1, d2 []int32 // queues of the nodes that reached degree 1 and 2
}

// compress folds nodes of degree 1 and 2 into their neighbors until only
// bridges are left of them.
func compress(g *flat.Graph) compressed {
	n := int32(g.Len())
	f := folder{Graph: g, weight: slices.Clone(g.Weight), degree: make([]int32, n), into: make([]int32, n)}
	for u := range n {
		f.into[u] = u
		f.setDegree(u, int32(len(g.Neighbors(u))))
	}
	for len(f.d1)+len(f.d2) > 0 {
		for ; len(f.d1) > 0; f.d1 = f.d1[1:] {
			f.foldLeaf(f.d1[0])
		}
		for ; len(f.d2) > 0; f.d2 = f.d2[1:] {
			f.foldCorner(f.d2[0])
		}
	}
	return f.rest()
}

func (f *folder) setDegree(u, degree int32) {
	f.degree[u] = degree
	switch degree {
	case 1:
		f.d1 = append(f.d1, u)
	case 2:
		f.d2 = append(f.d2, u)
	}
}

// nextArc returns the first arc from the given one on that leads to a node that
// is still there.
func (f *folder) nextArc(arc int) int {
	for v := f.To[arc]; f.into[v] != v; v = f.To[arc] {
		arc++
	}
	return arc
}

func (f *folder) fold(u, into int32) {
	f.into[u], f.degree[u] = into, 0
	f.folded = append(f.folded, u)
}

func (f *folder) foldLeaf(u int32) {
	if f.degree[u] != 1 {
		return
	}
	v := f.To[f.nextArc(f.Start[u])]
	f.fold(u, v)
	f.setDegree(v, f.degree[v]-1)
}

// foldCorner folds the corner u of a triangle into its neighbor of higher
// degree, and strengthens the opposite side by Eq. 1:
//
//	W'(j,k) = W(j,k) + W(u,j) W(u,k) / 2
func (f *folder) foldCorner(u int32) {
	if f.degree[u] != 2 {
		return
	}
	a := f.nextArc(f.Start[u])
	b := f.nextArc(a + 1)
	j, k := f.To[a], f.To[b]
	side, joined := f.Arc(j, k)
	if !joined {
		return
	}
	back, _ := f.Arc(k, j)
	f.weight[side] += f.weight[a] * f.weight[b] / 2
	f.weight[back] = f.weight[side]
	if f.degree[k] > f.degree[j] {
		j, k = k, j
	}
	f.fold(u, j)
	f.setDegree(j, f.degree[j]-1)
	f.setDegree(k, f.degree[k]-1)
}

// rest numbers the nodes that are still there and copies the edges among them.
func (f *folder) rest() compressed {
	c := compressed{Graph: &flat.Graph{Start: []int{0}}, holder: make([]int32, f.Len())}
	for u, into := range f.into {
		if into == int32(u) {
			c.holder[u] = int32(len(c.original))
			c.original = append(c.original, into)
		}
	}
	for _, u := range slices.Backward(f.folded) {
		c.holder[u] = c.holder[f.into[u]]
	}
	for _, u := range c.original {
		for arc := f.Start[u]; arc < f.Start[u+1]; arc++ {
			if v := f.To[arc]; f.into[v] == v {
				c.To = append(c.To, c.holder[v])
				c.Weight = append(c.Weight, f.weight[arc])
			}
		}
		c.Start = append(c.Start, len(c.To))
	}
	return c
}

// propagate gives each node of the whole graph the label of the node that
// includes it (Algorithm 4).
func (c compressed) propagate(labels []int32) []int32 {
	whole := make([]int32, len(c.holder))
	for u, holder := range c.holder {
		whole[u] = labels[holder]
	}
	return whole
}
