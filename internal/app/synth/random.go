package synth

// Random returns the given number of edges, drawn evenly from all pairs of nodes,
// or all pairs if there are no more than that. Such a graph has no communities.
func Random(nodes, edges int, seed uint64) []Edge {
	r := newRand(seed, 0)
	edges = min(edges, nodes*(nodes-1)/2)
	drawn, seen := make([]Edge, 0, edges), make(map[Edge]bool, edges)
	for len(drawn) < edges {
		if e := newEdge(r.Int32N(int32(nodes)), r.Int32N(int32(nodes))); e.U != e.V && !seen[e] {
			seen[e] = true
			drawn = append(drawn, e)
		}
	}
	return drawn
}

// Rewire returns a random graph in which each node has the degree that it has in
// the given one, but for the few edges that fit nowhere.
func Rewire(edges []Edge, seed uint64) []Edge {
	var last int32
	for _, e := range edges {
		last = max(last, e.U, e.V)
	}
	degrees := make([]int32, last+1)
	for _, e := range edges {
		degrees[e.U]++
		degrees[e.V]++
	}
	r := newRand(seed, 0)
	rewired := make([]Edge, 0, len(edges))
	wire(r, degrees, func(_, _ int32) bool { return true }, func(u, v int32) bool {
		rewired = append(rewired, Edge{u, v})
		return true
	})
	shuffle(r, rewired)
	return rewired
}

// RandomActions draws the actor and the object of each action independently, both by
// Zipf's law with the given exponent. Such actions have no communities.
func RandomActions(actors, objects, count int, exponent float64, seed uint64) []Action {
	r, actions := newRand(seed, 0), make([]Action, count)
	for i := range actions {
		actions[i] = Action{Actor: int32(zipf(r, actors, exponent)), Object: post("anyone", zipf(r, objects, exponent))}
	}
	return actions
}
