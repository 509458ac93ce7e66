package graph

import (
	"cmp"
	"slices"

	"github.com/shoal/shoal/incremental/internal/dense"
)

// View is the graph under one way of weighing its edges: plain, as events gave
// them; tempered (see temper.go); or tempered, with the edges of some nodes
// discounted. Whichever it is, a weight is a whole number above zero that is the
// same from both ends, a degree is the sum of a node's weights, and the volume is
// the sum of the degrees.
type View struct {
	g *Graph
	// tempering is nil in a plain view, whose sums are the graph's own.
	tempering *tempering
	degrees   []int64 // nil while nothing is discounted
	volume    int64
	spread    spread

	discounts  []uint8 // by node; nil while none is discounted
	discounted int     // how many of those are not zero
	changes    []EdgeChange
}

// FullDiscount leaves an edge the least weight that there is. Smaller discounts
// take away their share of it.
const FullDiscount = 8

// Plain returns the view that has the events' own weights.
func (g *Graph) Plain() *View { return &g.plain }

// Tempered returns the view in which a few heavy edges do not outweigh the rest.
func (g *Graph) Tempered() *View { return &g.tempered }

// Discountable returns a new view that starts as the tempered one. Its owner must
// call Follow after each step.
func (g *Graph) Discountable() *View {
	v := &View{g: g, tempering: &g.tempering}
	v.recount()
	return v
}

// Graph returns the graph that v is a view of.
func (v *View) Graph() *Graph { return v.g }

// Edges returns the edges of n in no particular order.
func (v *View) Edges(n Node) []Edge { return v.g.nodes[n].edges() }

// Weight is the weight of one of n's edges.
func (v *View) Weight(n Node, e Edge) int64 {
	if v.tempering == nil {
		return v.g.Weight(e)
	}
	return v.temperedWeight(n, e)
}

func (v *View) temperedWeight(n Node, e Edge) int64 {
	return v.discount(n, e.To, v.tempering.weigh(e.weight))
}

// Weigh puts the weights of some of n's edges into a slice of their length. It is
// Weight with the choice between views made once.
func (v *View) Weigh(weights []int64, n Node, edges []Edge) {
	weights = weights[:len(edges)]
	switch {
	case v.tempering == nil:
		for i, e := range edges {
			weights[i] = v.g.Weight(e)
		}
	case v.discounted == 0:
		for i, e := range edges {
			weights[i] = v.tempering.weigh(e.weight)
		}
	default:
		for i, e := range edges {
			weights[i] = v.temperedWeight(n, e)
		}
	}
}

func (v *View) discount(a, b Node, weight int64) int64 {
	if v.discounted == 0 || weight == 0 {
		return weight
	}
	return max(1, weight*int64(FullDiscount-max(v.discounts[a], v.discounts[b]))/FullDiscount)
}

// Degree is the total weight of n's edges, in both directions.
func (v *View) Degree(n Node) int64 {
	switch {
	case v.tempering == nil:
		return v.g.nodes[n].degree
	case v.discounted == 0:
		return v.g.nodes[n].tempered
	}
	return v.degrees[n]
}

// Volume is the sum of all degrees.
func (v *View) Volume() int64 {
	if v.tempering == nil {
		return v.g.volume
	}
	return v.volume
}

// Follow brings v up to date with the last step. It reports whether sums of its
// weights must be counted afresh.
func (v *View) Follow(d *Delta) (afresh bool) {
	switch {
	case v.tempering == nil:
		return d.Rescaled
	case v == &v.g.tempered:
		return d.Retempered
	case d.Retempered:
		v.recount()
	default:
		v.grow()
		v.apply(v.Changes(d))
	}
	return d.Retempered
}

// Changes returns the edges that the last step changed, with their weights in v.
// They hold until the next call to v.
func (v *View) Changes(d *Delta) []EdgeChange {
	switch {
	case v.tempering == nil:
		return d.Edges
	case v.discounted == 0:
		return d.Tempered
	}
	v.changes = dense.Reuse(v.changes)
	for _, c := range d.Tempered {
		v.changes = append(v.changes, EdgeChange{c.U, c.V, v.discount(c.U, c.V, c.Before), v.discount(c.U, c.V, c.After)})
	}
	return v.changes
}

// SetDiscount gives n a discount, and returns what that does to its edges. An edge
// takes the greater discount of its two ends.
func (v *View) SetDiscount(n Node, discount uint8) []EdgeChange {
	v.changes = dense.Reuse(v.changes)
	if v.discounted == 0 && discount == 0 || v.discounted > 0 && v.discounts[n] == discount {
		return nil
	}
	for _, e := range v.Edges(n) {
		v.changes = append(v.changes, EdgeChange{U: n, V: e.To, Before: v.Weight(n, e)})
	}
	v.g.Count(n)
	if v.discounted == 0 {
		v.g.Meter.Add(v.g.Span())
		v.discounts, v.degrees = make([]uint8, v.g.Span()), make([]int64, v.g.Span())
		for i := range v.degrees {
			v.degrees[i] = v.g.nodes[i].tempered
		}
	}
	v.discounted += int(min(discount, 1)) - int(min(v.discounts[n], 1))
	v.discounts[n] = discount
	for i, e := range v.Edges(n) {
		v.changes[i].After = v.Weight(n, e)
	}
	// Callers add up shares of these, which would be rounded differently in another order.
	slices.SortFunc(v.changes, func(a, b EdgeChange) int {
		return cmp.Or(cmp.Compare(a.V, b.V), cmp.Compare(a.Before, b.Before), cmp.Compare(a.After, b.After))
	})
	v.apply(v.changes)
	if v.discounted == 0 {
		v.discounts, v.degrees = nil, nil
	}
	return v.changes
}

// shares reports whether v has no sums of its own to count.
func (v *View) shares() bool { return v.discounted == 0 && v != &v.g.tempered }

func (v *View) grow() {
	if v.discounted > 0 {
		v.discounts, v.degrees = dense.Extend(v.discounts, v.g.Span()), dense.Extend(v.degrees, v.g.Span())
	}
}

// degree returns where a view that has sums of its own keeps the degree of n.
func (v *View) degree(n Node) *int64 {
	if v.discounted == 0 {
		return &v.g.nodes[n].tempered
	}
	return &v.degrees[n]
}

func (v *View) apply(changes []EdgeChange) {
	if v.shares() {
		v.volume, v.spread = v.g.tempered.volume, v.g.tempered.spread
		return
	}
	for _, c := range changes {
		*v.degree(c.U) += c.After - c.Before
		*v.degree(c.V) += c.After - c.Before
		v.volume += 2 * (c.After - c.Before)
		v.spread.count(c.Before, -1)
		v.spread.count(c.After, 1)
	}
}

func (v *View) recount() {
	v.grow()
	if v.shares() {
		v.apply(nil)
		return
	}
	v.g.Meter.Add(v.g.Span() + 2*v.g.edgeCount)
	v.volume, v.spread = 0, spread{}
	for n := range Node(v.g.Span()) {
		var degree int64
		for _, e := range v.Edges(n) {
			u := v.temperedWeight(n, e)
			degree += u
			if n < e.To {
				v.spread.count(u, 1)
			}
		}
		*v.degree(n) = degree
		v.volume += degree
	}
}
