package cdep

import "github.com/shoal/shoal/incremental/internal/flat"

// Compress returns the compressed graph, and the node of it that holds each node of g.
func Compress(g *flat.Graph) (*flat.Graph, []int32) {
	c := compress(g)
	return c.Graph, c.holder
}
