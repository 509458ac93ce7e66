package evidence

import "github.com/shoal/shoal/incremental/internal/graph"

// A tiny graph holds too little evidence for any group, so game plays it. The two payoffs
// can disagree about a graph near that border, and its groups must not come and go with a
// few nodes. So a graph stays tiny while it has gained only a little, or only visitors,
// which are nodes with one edge.

// isTiny reports whether game is to play this step.
func (m *Method) isTiny(d *graph.Delta) bool {
	nodes := m.g.NodeCount()
	switch {
	case m.population > 1:
		return false
	case !m.tiny && !d.Cold:
		return nodes <= tinyNodes
	case d.Cold, nodes <= tinyStart, nodes > tinyWithVisitors:
		return nodes <= tinyStart
	}
	visitors := len(m.visitors())
	regulars, newcomers := nodes-visitors, len(d.Appeared)-visitors
	// There are groups worth keeping if the regulars are well tied, and most were there before.
	return regulars <= tinyRegulars && float64(2*(m.g.TieCount()-visitors)) >= teamTies*float64(regulars) && 2*newcomers < regulars
}

func (m *Method) visitors() (nodes []graph.Node) {
	for n := range graph.Node(m.g.Span()) {
		if edges := m.g.Edges(n); len(edges) == 1 || len(edges) == 2 && edges[0].To == edges[1].To {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// tinyView returns the weights by which game plays. Where visitors have taken the graph
// past the border, their edges count for next to nothing. They then follow their hosts,
// and cannot draw them out of their groups.
func (m *Method) tinyView() *graph.View {
	if m.g.NodeCount() <= tinyStart {
		return m.g.Plain()
	}
	view := m.g.Discountable()
	for _, n := range m.visitors() {
		view.SetDiscount(n, graph.FullDiscount)
	}
	return view
}
