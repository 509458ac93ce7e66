package cover

import (
	"cmp"
	"iter"
	"slices"

	"github.com/shoal/shoal/incremental/internal/graph"
)

// Replace gives every node the groups that it has in another cover of the same graph.
func (c *Cover) Replace(other *Cover) {
	renamed := c.counterparts(other)
	rename := func(group Group) Group {
		if renamed[group] == None {
			renamed[group] = c.NewGroup()
		}
		return renamed[group]
	}
	var guestOf []Group
	for n := range graph.Node(c.g.Span()) {
		if other.Home(n) == None {
			continue
		}
		c.SetHome(n, rename(other.Home(n)))
		guestOf = guestOf[:0]
		for _, group := range other.GuestOf(n) {
			guestOf = append(guestOf, rename(group))
		}
		c.SetGuestOf(n, guestOf)
	}
}

// counterparts returns, for each group of other, the group of c with which it shares
// most of the residents of both, or None. Keeping that number keeps what has not
// changed out of the Diff, where guests would make it look like a merge.
func (c *Cover) counterparts(other *Cover) []Group {
	found, shared := make([]Group, other.Span()), make([]uint32, c.Span())
	for group := None + 1; int(group) < other.Span(); group++ {
		for n := range other.Residents(group) {
			home := c.Home(n)
			shared[home]++
			if home != None && 2*shared[home] > max(c.Sums(home).Size, other.Sums(group).Size) {
				found[group] = home
			}
		}
		for n := range other.Residents(group) {
			shared[c.Home(n)] = 0
		}
	}
	return found
}

// List adds to the last Commit's Diff an empty entry for each of some groups, unless it
// has one or the group has no members.
func (c *Cover) List(d *Diff, groups iter.Seq[Group]) {
	listed := d.Groups
	byGroup := func(a, b GroupDiff) int { return cmp.Compare(a.Group, b.Group) }
	for group := range groups {
		if _, found := slices.BinarySearchFunc(listed, GroupDiff{Group: group}, byGroup); !found && c.Size(group) > 0 {
			d.Groups = append(d.Groups, GroupDiff{Group: group})
		}
	}
	if len(d.Groups) > len(listed) {
		slices.SortFunc(d.Groups, byGroup)
		d.Groups = slices.CompactFunc(d.Groups, func(a, b GroupDiff) bool { return a.Group == b.Group })
	}
}

// Groups yields every group number.
func (c *Cover) Groups(yield func(Group) bool) {
	for group := range Group(c.Span()) {
		if !yield(group) {
			return
		}
	}
}
