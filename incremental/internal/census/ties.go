package census

import (
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// tie is one membership of a node: the plain weight of its edges to the residents
// of a group.
type tie struct {
	weight   int64
	group    cover.Group
	position int32 // in the group's ranking, if that has one
}

type node struct {
	home   tie
	visits uint32 // which list has its ties as a guest; 0 if it has none
	// hosts has the bit of each group in that list. Most edges and moves concern
	// none of them, and then the list is not fetched from memory.
	hosts uint32
}

func bit(group cover.Group) uint32 { return 1 << (group % 32) }

// visits holds the ties of guests, so that other nodes need no room for a list.
// List 0 is never used.
type visits struct {
	lists [][]tie
	free  []uint32
}

func (v *visits) newList() uint32 {
	if last := len(v.free) - 1; last >= 0 {
		list := v.free[last]
		v.free = v.free[:last]
		return list
	}
	if len(v.lists) == 0 {
		v.lists = append(v.lists, nil)
	}
	v.lists = append(v.lists, nil)
	return uint32(len(v.lists) - 1)
}

// tie returns the tie of n to a group, or nil if it is no member.
func (c *Census) tie(n graph.Node, group cover.Group) *tie {
	switch node := &c.nodes[n]; {
	case group == cover.None:
	case node.home.group == group:
		return &node.home
	case node.hosts&bit(group) != 0:
		list := c.visits.lists[node.visits]
		for i := range list {
			if list[i].group == group {
				return &list[i]
			}
		}
	}
	return nil
}

func (c *Census) addToTie(n graph.Node, group cover.Group, weight int64) {
	if t := c.tie(n, group); t != nil {
		t.weight += weight
		if r := c.groups[group].ranking; r != nil {
			r.reweigh(t)
		}
	}
}

// dropVisits ends the ties of n as a guest, but for those to some groups.
func (c *Census) dropVisits(n graph.Node, keep []cover.Group) {
	node := &c.nodes[n]
	if node.visits == 0 {
		return
	}
	list := &c.visits.lists[node.visits]
	for i := len(*list) - 1; i >= 0; i-- {
		if t := (*list)[i]; !slices.Contains(keep, t.group) {
			c.edit(t.group)
			c.unrank(t)
			*list = slices.Delete(*list, i, i+1)
		}
	}
	node.hosts = 0
	for _, t := range *list {
		node.hosts |= bit(t.group)
	}
	if len(keep) == 0 {
		c.visits.free, node.visits = append(c.visits.free, node.visits), 0
	}
}

// addVisits gives n the ties as a guest that the cover has and it lacks.
func (c *Census) addVisits(n graph.Node) {
	node := &c.nodes[n]
	for _, group := range c.cover.GuestOf(n) {
		if c.tie(n, group) != nil {
			continue
		}
		if node.visits == 0 {
			node.visits = c.visits.newList()
		}
		list := &c.visits.lists[node.visits]
		*list = append(*list, tie{group: group, weight: c.weigh(n, group)})
		node.hosts |= bit(group)
		c.edit(group)
		c.rank(n, &(*list)[len(*list)-1])
	}
}

// lookupCost is about how many edges can be scanned in the time that one is looked up.
const lookupCost = 32

// weigh counts a tie from its cheaper side, since a hub can be a guest of many a
// small group.
func (c *Census) weigh(n graph.Node, group cover.Group) (weight int64) {
	edges, lookups := c.g.Edges(n), lookupCost*int(c.cover.Sums(group).Size)
	c.read += min(lookups, len(edges))
	if lookups < len(edges) {
		for resident := range c.cover.Residents(group) {
			weight += c.g.Between(n, resident)
		}
		return weight
	}
	for _, e := range edges {
		if c.cover.Home(e.To) == group {
			weight += c.g.Weight(e)
		}
	}
	return weight
}
