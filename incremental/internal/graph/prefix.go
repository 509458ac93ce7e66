package graph

import (
	"slices"
	"strings"
)

// RemovePrefix stages taking back the adds on a node's edges whose ids start with prefix.
func (g *Graph) RemovePrefix(name, prefix string) {
	s := g.open()
	if n, ok := g.names.find(name); ok {
		s.pushRemoval(op{src: n, kind: opRemovePrefix}, strings.Clone(prefix))
	} else {
		s.absent++
	}
}

// removalsByPrefix returns a removal by id for each add that e takes back. Those are
// applied and recorded in its place, so any release can redo the step. It walks the adds
// on the node's edges, which spares every graph an index of its ids in order.
func (g *Graph) removalsByPrefix(e event) (removals []event) {
	l := &g.ledger
	for _, edge := range g.Edges(e.src) {
		pair := g.pair(e.src, edge.To)
		if edge.Incoming() {
			pair = g.pair(edge.To, e.src)
		}
		for i := l.newestOf(pair); i != none; i = l.older(i) {
			if l.named.Has(i) && strings.HasPrefix(l.ids[i], e.id) && (!e.dated || !l.adds[i].after(e.at)) {
				removals = append(removals, event{op: op{kind: opRemoveByID}, id: l.ids[i]})
			}
		}
	}
	// The order of a node's edges differs after a restart, and must not reach the record.
	slices.SortFunc(removals, func(a, b event) int { return strings.Compare(a.id, b.id) })
	return removals
}
