package cover

import (
	"cmp"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/parallel"
)

// Diff is what a step changed in the Cover, by node and by group.
type Diff struct {
	Nodes  []NodeDiff  // in order of node
	Groups []GroupDiff // in order of group

	groups, changed []Group
	nodes           []graph.Node
	entries         []dense.Keyed[graph.Node] // the key is twice the group, plus 1 for a node that left
	sorter          dense.Sorter[graph.Node]
}

// NodeDiff has the groups of a node before and after a step, with its home
// first. A node that does not exist has none.
type NodeDiff struct {
	Node          graph.Node
	Before, After []Group
}

// GroupDiff has the members that joined and left a group, sorted.
type GroupDiff struct {
	Group        Group
	Joined, Left []graph.Node
}

// Commit ends a step. The Diff holds until the next one.
func (c *Cover) Commit() *Diff {
	d := &c.diff
	d.Nodes, d.Groups = dense.Reuse(d.Nodes), dense.Reuse(d.Groups)
	d.groups, d.nodes, d.entries = dense.Reuse(d.groups), dense.Reuse(d.nodes), dense.Reuse(d.entries)
	c.records = dense.Extend(c.records, c.Span())

	d.nodes = c.moved.Drain(d.nodes)
	d.Nodes, d.entries = slices.Grow(d.Nodes, len(d.nodes)), slices.Grow(d.entries, len(d.nodes))
	c.PrefetchGuests(d.nodes)
	for _, n := range d.nodes {
		c.diffNode(n)
	}
	compared := 0
	for _, n := range d.Nodes {
		compared += len(n.Before) * len(n.After)
	}
	c.g.Meter.Add(compared)
	c.diffGroups()

	d.changed = c.changed.Drain(dense.Reuse(d.changed))
	dense.Prefetch(c.records, d.changed)
	for _, group := range d.changed {
		if r := &c.records[group]; group != None && r.size == 0 {
			r.members = nil
			c.free.Add(group)
		}
	}
	return d
}

func (c *Cover) diffNode(n graph.Node) {
	d := &c.diff
	before, after := d.list(c.lastHome[n], c.LastGuestOf(n)), d.list(c.home[n], c.GuestOf(n))
	if c.lastGuestOf[n] != c.guestOf[n] {
		c.lists.release(c.lastGuestOf[n])
		c.lastGuestOf[n] = c.guestOf[n]
	}
	if slices.Equal(before, after) {
		return
	}
	c.lastHome[n] = c.home[n]
	d.Nodes = append(d.Nodes, NodeDiff{n, before, after})
	for _, group := range after {
		if !slices.Contains(before, group) {
			d.entries = append(d.entries, dense.Keyed[graph.Node]{Key: 2 * uint64(group), Value: n})
		}
	}
	for _, group := range before {
		if !slices.Contains(after, group) {
			d.entries = append(d.entries, dense.Keyed[graph.Node]{Key: 2*uint64(group) + 1, Value: n})
		}
	}
}

func (d *Diff) list(home Group, guestOf []Group) []Group {
	if home == None {
		return nil
	}
	start := len(d.groups)
	d.groups = append(append(d.groups, home), guestOf...)
	return d.groups[start:]
}

// diffGroups turns the entries into GroupDiffs, and applies them to the bitmaps.
func (c *Cover) diffGroups() {
	d := &c.diff
	d.sorter.Sort(d.entries)
	d.nodes = slices.Grow(d.nodes[:0], len(d.entries))
	rest := d.entries
	take := func(key uint64) []graph.Node {
		start := len(d.nodes)
		for ; len(rest) > 0 && rest[0].Key == key; rest = rest[1:] {
			d.nodes = append(d.nodes, rest[0].Value)
		}
		return d.nodes[start:]
	}
	for len(rest) > 0 {
		key := rest[0].Key &^ 1
		g := GroupDiff{Group(key / 2), take(key), take(key + 1)}
		d.Groups = append(d.Groups, g)
		c.changed.Add(g.Group)
	}
	parallel.For(parallel.Workers(), len(d.Groups), 128, func(_, from, to int) {
		for _, g := range d.Groups[from:to] {
			r := &c.records[g.Group]
			if r.members == nil {
				r.members = roaring.BitmapOf(g.Joined...).Clone() // a clone has no spare room
			} else {
				r.members.AddMany(g.Joined)
			}
			for _, n := range g.Left {
				r.members.Remove(n)
			}
			r.size += len(g.Joined) - len(g.Left)
		}
	})
}

// Has reports whether the groups of n changed.
func (d *Diff) Has(n graph.Node) bool {
	_, found := slices.BinarySearchFunc(d.Nodes, n, func(d NodeDiff, n graph.Node) int { return cmp.Compare(d.Node, n) })
	return found
}
