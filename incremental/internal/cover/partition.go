package cover

import (
	"iter"

	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// Group is a method's own number for a set of nodes. Numbers are dense and are
// used again. They mean nothing to subscribers: lineage gives the stable ids.
type Group = uint32

// None is the home of free node numbers, and of new nodes until they are placed.
const None Group = 0

// Sums describes the nodes whose home is one group.
type Sums struct {
	// Volume is the sum of their degrees, and Inner is twice the weight of the
	// edges among them. So the cut is Volume - Inner.
	Volume, Inner int64
	// Size is their number.
	Size  uint32
	first graph.Node
}

// Partition gives each node one home, and keeps each group's Sums exact.
type Partition struct {
	g      *graph.Graph
	view   *graph.View // the weights that the sums are in
	home   []Group
	ring   []neighbours // each group's residents form a circular list
	groups []Sums
	free   dense.Set

	// What has changed since a Cover last committed.
	moved, changed dense.Set
}

type neighbours struct{ previous, next graph.Node }

// Reset makes p a partition of g, by its plain weights, in which no node is placed.
func (p *Partition) Reset(g *graph.Graph) {
	p.g, p.view = g, g.Plain()
	p.home = dense.Extend(dense.Reuse(p.home), g.Span())
	p.ring = dense.Extend(dense.Reuse(p.ring), g.Span())
	p.groups = append(dense.Reuse(p.groups), Sums{})
	p.free.Clear()
	p.moved.Clear()
	p.changed.Clear()
}

// Singletons makes p the partition with each node n alone in group n+1.
func (p *Partition) Singletons(view *graph.View) {
	g := view.Graph()
	p.Reset(g)
	p.view = view
	p.groups = dense.Extend(p.groups, g.Span()+1)
	for n := range graph.Node(g.Span()) {
		if d := view.Degree(n); d > 0 {
			p.home[n], p.ring[n], p.groups[n+1] = n+1, neighbours{n, n}, Sums{Volume: d, Size: 1, first: n}
		}
	}
}

// View returns the weights that the sums are in.
func (p *Partition) View() *graph.View { return p.view }

// SetView counts the sums afresh in another view of the graph, which p then keeps up
// to date.
func (p *Partition) SetView(view *graph.View) {
	p.view = view
	p.recount()
}

// Home returns the home of n.
func (p *Partition) Home(n graph.Node) Group { return p.home[n] }

// Sums returns the sums of a group other than None.
func (p *Partition) Sums(c Group) Sums { return p.groups[c] }

// Span is one more than the highest group number.
func (p *Partition) Span() int { return len(p.groups) }

// NewGroup returns the lowest number that is not in use. A group that empties
// stays in use until the step ends.
func (p *Partition) NewGroup() Group {
	c, ok := p.free.Pop()
	if !ok {
		c = Group(len(p.groups))
		p.groups = append(p.groups, Sums{})
	}
	p.changed.Add(c)
	return c
}

// Residents yields the nodes whose home is c, in no particular order. The loop
// must not move them.
func (p *Partition) Residents(c Group) iter.Seq[graph.Node] {
	return func(yield func(graph.Node) bool) {
		n := p.groups[c].first
		for range p.groups[c].Size {
			if !yield(n) {
				return
			}
			n = p.ring[n].next
		}
	}
}

// AppendResidents appends the residents of c, in no particular order.
func (p *Partition) AppendResidents(dst []graph.Node, c Group) []graph.Node {
	for n := range p.Residents(c) {
		dst = append(dst, n)
	}
	return dst
}

// PrefetchSums starts to load the sums of linked groups. The result means nothing.
//
//go:noinline
func (p *Partition) PrefetchSums(links []Link) (sum int64) {
	for _, l := range links {
		sum += p.groups[l.Group].Volume
	}
	return sum
}

// Links returns the weight of n's edges to the residents of a and of b.
func (p *Partition) Links(n graph.Node, a, b Group) (toA, toB int64) {
	p.g.Count(n)
	var weights [32]int64
	for edges := p.g.Edges(n); len(edges) > 0; {
		part := edges[:min(len(edges), len(weights))]
		edges = edges[len(part):]
		p.view.Weigh(weights[:], n, part)
		for i, e := range part {
			// Written so that it compiles to conditional moves.
			home, withA, withB := p.home[e.To], toA+weights[i], toB+weights[i]
			if home == a {
				toA = withA
			}
			if home == b {
				toB = withB
			}
		}
	}
	return toA, toB
}

// SetHome moves n to a group.
func (p *Partition) SetHome(n graph.Node, to Group) {
	if from := p.home[n]; from != to {
		toOld, toNew := p.Links(n, from, to)
		p.Move(n, to, toOld, toNew)
	}
}

// Move is SetHome for a caller that already knows the weight of n's edges to
// its old home and to its new one, which must differ.
func (p *Partition) Move(n graph.Node, to Group, toOld, toNew int64) {
	d := p.view.Degree(n)
	if from := p.home[n]; from != None {
		s, r := &p.groups[from], p.ring[n]
		s.Volume, s.Inner, s.Size, s.first = s.Volume-d, s.Inner-2*toOld, s.Size-1, r.next
		p.ring[r.previous].next, p.ring[r.next].previous = r.next, r.previous
		p.changed.Add(from)
	}
	if to != None {
		s := &p.groups[to]
		if s.Size == 0 {
			s.first, p.ring[n] = n, neighbours{n, n}
		} else {
			last := p.ring[s.first].previous
			p.ring[n] = neighbours{last, s.first}
			p.ring[last].next, p.ring[s.first].previous = n, n
		}
		s.Volume, s.Inner, s.Size = s.Volume+d, s.Inner+2*toNew, s.Size+1
		p.changed.Add(to)
	}
	p.home[n] = to
	p.moved.Add(n)
}

// follow brings the sums up to date with a step of the graph.
func (p *Partition) follow(d *graph.Delta) {
	p.home = dense.Extend(p.home, p.g.Span())
	p.ring = dense.Extend(p.ring, p.g.Span())
	if p.view.Follow(d) {
		p.recount()
	} else {
		p.Reweigh(p.view.Changes(d))
	}
	for _, n := range d.Vanished {
		p.Move(n, None, 0, 0)
	}
}

// Reweigh brings the sums up to date with edges that have changed in the view.
func (p *Partition) Reweigh(edges []graph.EdgeChange) {
	for _, e := range edges {
		a, b, by := p.home[e.U], p.home[e.V], e.After-e.Before
		p.groups[a].Volume += by
		p.groups[b].Volume += by
		if a == b {
			p.groups[a].Inner += 2 * by
		}
		p.changed.Add(a)
		p.changed.Add(b)
	}
	p.groups[None] = Sums{}
}

func (p *Partition) recount() {
	for c := range p.groups {
		p.groups[c].Volume, p.groups[c].Inner = 0, 0
		p.changed.Add(Group(c))
	}
	for n, c := range p.home {
		if c != None {
			inner, _ := p.Links(graph.Node(n), c, None)
			p.groups[c].Volume += p.view.Degree(graph.Node(n))
			p.groups[c].Inner += inner
		}
	}
}

// Adopt places the nodes of p, none of which has a home, as another partition of
// the same graph does. Groups are numbered in order of their lowest node.
func (p *Partition) Adopt(other *Partition) {
	renamed := make([]Group, other.Span())
	for n, c := range other.home {
		if c == None {
			continue
		}
		if renamed[c] == None {
			renamed[c] = p.NewGroup()
			p.groups[renamed[c]].Inner = other.groups[c].Inner
		}
		p.Move(graph.Node(n), renamed[c], 0, 0)
	}
}

// Regroup moves the residents of every group to the group that to names for it. The caller
// knows the inner weight of each group that results.
func (p *Partition) Regroup(to func(Group) Group, inner func(Group) int64) {
	clear(p.groups)
	for n, c := range p.home {
		if c != None {
			p.home[n] = None
			p.Move(graph.Node(n), to(c), 0, 0)
		}
	}
	for c := range p.groups {
		if s := &p.groups[c]; s.Size > 0 {
			s.Inner = inner(Group(c))
		}
	}
}
