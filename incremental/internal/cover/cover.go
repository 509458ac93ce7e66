// Package cover holds who belongs to which group. Every node has one home, and
// may be a guest in other groups; a group's members are its residents and its
// guests. A method edits the Cover during a step, and Commit then says what
// changed.
package cover

import (
	"iter"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// Cover is a Partition with guests, and with each group's members as a bitmap.
type Cover struct {
	Partition
	guestOf []list // by node, each sorted
	lists   lists

	// As of the last Commit. A node that has not changed has one list for both.
	lastHome    []Group
	lastGuestOf []list
	records     []groupRecord

	diff  Diff
	stale bool // only the nodes' groups as of the last Commit are loaded
}

type groupRecord struct {
	members *roaring.Bitmap // nil if there are none
	size    int
}

// New returns the cover of an empty graph.
func New(g *graph.Graph) *Cover {
	c := new(Cover)
	c.Reset(g)
	return c
}

// Follow starts a step: it takes in what changed in the graph. Nodes that
// appeared have no home yet, and those that vanished have left all groups.
func (c *Cover) Follow(d *graph.Delta) {
	c.growNodes()
	c.follow(d)
	for _, n := range d.Vanished {
		c.SetGuestOf(n, nil)
	}
}

func (c *Cover) growNodes() {
	c.guestOf = dense.Extend(c.guestOf, c.g.Span())
	c.lastHome = dense.Extend(c.lastHome, c.g.Span())
	c.lastGuestOf = dense.Extend(c.lastGuestOf, c.g.Span())
}

// GuestOf returns the groups in which n is a guest, sorted. They hold until they are
// next set, and the caller must not change them.
func (c *Cover) GuestOf(n graph.Node) []Group { return c.lists.get(c.guestOf[n]) }

// IsGuest reports whether n is a guest anywhere.
func (c *Cover) IsGuest(n graph.Node) bool { return c.guestOf[n] != 0 }

// PrefetchGuests starts to load GuestOf for some nodes. The result means nothing.
//
//go:noinline
func (c *Cover) PrefetchGuests(nodes []graph.Node) (sum Group) {
	if len(c.lists.all) > 0 {
		for _, n := range nodes {
			sum += c.lists.all[c.guestOf[n]]
		}
	}
	return sum
}

// SetGuestOf makes n a guest in exactly the given groups, which it sorts and
// copies. When the step ends they must not include n's home.
func (c *Cover) SetGuestOf(n graph.Node, groups []Group) {
	slices.Sort(groups)
	if slices.Equal(groups, c.GuestOf(n)) {
		return
	}
	old := c.guestOf[n]
	c.guestOf[n] = c.lists.add(groups)
	if old != c.lastGuestOf[n] {
		c.lists.release(old)
	}
	c.moved.Add(n)
}

// All yields every group in order of number, with its sorted members. It needs no
// Commit, and walks all nodes.
func (c *Cover) All() iter.Seq2[Group, []graph.Node] {
	return func(yield func(Group, []graph.Node) bool) {
		each := func(visit func(Group, graph.Node)) {
			for n, home := range c.home {
				visit(home, graph.Node(n))
				for _, group := range c.GuestOf(graph.Node(n)) {
					visit(group, graph.Node(n))
				}
			}
		}
		ends := make([]int, c.Span()+1)
		each(func(group Group, _ graph.Node) { ends[group+1]++ })
		for group := range c.Span() {
			ends[group+1] += ends[group]
		}
		members := make([]graph.Node, ends[c.Span()])
		each(func(group Group, n graph.Node) {
			members[ends[group]] = n
			ends[group]++
		})
		for group := 1; group < c.Span(); group++ {
			if !yield(Group(group), members[ends[group-1]:ends[group]]) {
				return
			}
		}
	}
}

// Members returns the members that a group had at the last Commit, or nil. The
// caller must not change them.
func (c *Cover) Members(group Group) *roaring.Bitmap {
	if int(group) >= len(c.records) {
		return nil
	}
	return c.records[group].members
}

// Size is the number of members that a group had at the last Commit.
func (c *Cover) Size(group Group) int {
	if int(group) >= len(c.records) {
		return 0
	}
	return c.records[group].size
}

// LastHome returns the home that n had at the last Commit.
func (c *Cover) LastHome(n graph.Node) Group { return c.lastHome[n] }

// LastGuestOf returns the groups in which n was a guest at the last Commit. The
// caller must not change them.
func (c *Cover) LastGuestOf(n graph.Node) []Group { return c.lists.get(c.lastGuestOf[n]) }
