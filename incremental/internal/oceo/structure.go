package oceo

import (
	"cmp"
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/potential"
)

// structure is the paper's D: who is in which group, with the sums that payoffs
// need. Unlike the cover it knows no homes: every member counts in full. A node is among
// a group's members exactly if it has a membership of it, a group's volume is the sum of
// its members' degrees, and each link is the weight from the node to the other members.
// Between steps D has the memberships of the cover, and can be derived from that.
type structure struct {
	g           *graph.Graph
	reach       float64        // 2m over the resolution
	memberships [][]membership // by node, in order of group
	degrees     []int64        // by node, as counted in the volumes
	groups      []group
}

// membership is a node's side of being in a group.
type membership struct {
	group cover.Group
	slot  int32 // the pair's index in the pool, counted from 1, or 0
	link  int64 // L, the node's weight to the other members
}

type group struct {
	volume  int64        // d(c)
	members []graph.Node // sorted
}

// membership returns that of n in c, or nil. It holds until n joins or leaves a group.
func (d *structure) membership(n graph.Node, c cover.Group) *membership {
	for i := range d.memberships[n] {
		if s := &d.memberships[n][i]; s.group == c {
			return s
		}
	}
	return nil
}

// payoff is Eq. 6.
func (d *structure) payoff(n graph.Node, s membership) float64 {
	return potential.Share(s.link, d.degrees[n], d.groups[s.group].volume, d.reach)
}

// total is Eq. 7.
func (d *structure) total(n graph.Node) (sum float64) {
	for _, s := range d.memberships[n] {
		sum += d.payoff(n, s)
	}
	return sum
}

func (d *structure) join(n graph.Node, c cover.Group) {
	s, g := membership{group: c, link: d.relink(n, c, +1)}, &d.groups[c]
	i, _ := slices.BinarySearchFunc(d.memberships[n], c, func(s membership, c cover.Group) int { return cmp.Compare(s.group, c) })
	d.memberships[n] = slices.Insert(d.memberships[n], i, s)
	i, _ = slices.BinarySearch(g.members, n)
	g.members, g.volume = slices.Insert(g.members, i, n), g.volume+d.degrees[n]
}

func (d *structure) leave(n graph.Node, c cover.Group) {
	d.relink(n, c, -1)
	d.memberships[n] = slices.DeleteFunc(d.memberships[n], func(s membership) bool { return s.group == c })
	g := &d.groups[c]
	i, _ := slices.BinarySearch(g.members, n)
	g.members, g.volume = slices.Delete(g.members, i, i+1), g.volume-d.degrees[n]
	if len(g.members) == 0 {
		g.members = nil
	}
}

// relink adds n's edges, times sign, to the links of its neighbors in c, and returns
// the weight of those edges.
func (d *structure) relink(n graph.Node, c cover.Group, sign int64) (link int64) {
	d.g.Count(n)
	for _, e := range d.g.Edges(n) {
		if s := d.membership(e.To, c); s != nil {
			w := d.g.Weight(e)
			s.link += sign * w
			link += w
		}
	}
	return link
}

// follow takes in a step of the graph. Nodes that appeared get no membership.
func (d *structure) follow(c *cover.Cover, delta *graph.Delta) {
	if d.memberships == nil || delta.Rescaled {
		d.derive(c)
		return
	}
	d.memberships, d.degrees = dense.Extend(d.memberships, d.g.Span()), dense.Extend(d.degrees, d.g.Span())
	for _, e := range delta.Edges {
		for _, s := range d.memberships[e.U] {
			if other := d.membership(e.V, s.group); other != nil {
				other.link += e.After - e.Before
				d.membership(e.U, s.group).link += e.After - e.Before
			}
		}
	}
	for _, n := range delta.Touched {
		for _, s := range d.memberships[n] {
			d.groups[s.group].volume += d.g.Degree(n) - d.degrees[n]
		}
		d.degrees[n] = d.g.Degree(n)
	}
	for _, n := range delta.Vanished {
		for len(d.memberships[n]) > 0 {
			d.leave(n, d.memberships[n][0].group)
		}
	}
}

func (d *structure) derive(c *cover.Cover) {
	d.memberships, d.degrees, d.groups = make([][]membership, d.g.Span()), make([]int64, d.g.Span()), make([]group, c.Span())
	for n := range graph.Node(d.g.Span()) {
		d.degrees[n] = d.g.Degree(n)
		if home := c.Home(n); home != cover.None {
			d.join(n, home)
		}
		for _, host := range c.GuestOf(n) {
			d.join(n, host)
		}
	}
}
