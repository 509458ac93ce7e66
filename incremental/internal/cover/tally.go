package cover

import (
	"slices"

	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// Link is what ties some nodes to the residents of one group.
type Link struct {
	Group  Group
	Edges  uint32
	Weight int64
}

// Tally adds up edges by the home of their far end. Its table is as small as the
// count allows, so it stays in the first-level cache whatever the graph's size.
// The zero value is ready; each goroutine needs its own.
type Tally struct {
	links     []Link
	homes     []Group
	weights   [usualSlots / 4]int64
	residents []graph.Node
	slots     []slot
	stamp     uint32 // slots with another stamp are empty
}

type slot struct {
	key      uint64 // stamp and group
	position int    // in links
}

// Node returns the links of n, in no particular order. They hold until the next call.
// The caller counts this work, since doing so for each node would cost too much.
func (t *Tally) Node(p *Partition, n graph.Node) []Link {
	t.reset()
	t.count(p, n)
	return t.links
}

// Group returns the links of all residents of c, the one to c itself included.
func (t *Tally) Group(p *Partition, c Group) []Link {
	t.reset()
	t.residents = p.AppendResidents(dense.Reuse(t.residents), c)
	p.g.Prefetch(t.residents)
	p.g.Count(t.residents...)
	for _, n := range t.residents {
		t.count(p, n)
	}
	return t.links
}

const usualSlots = 1 << 10

func (t *Tally) reset() {
	t.links = t.links[:0]
	t.stamp++
	if t.stamp == 0 || len(t.slots) != usualSlots {
		t.slots, t.stamp = append(t.slots[:0], make([]slot, usualSlots)...), 1
	}
}

func (t *Tally) count(p *Partition, n graph.Node) {
	for edges := p.g.Edges(n); len(edges) > 0; {
		part := edges[:min(len(edges), usualSlots/4)]
		edges = edges[len(part):]
		if 4*len(t.links) > len(t.slots) {
			t.grow()
		}
		// Homes are fetched in a loop of their own. With no branch that waits on
		// them, their cache misses overlap.
		t.homes = slices.Grow(t.homes[:0], len(part))
		homes := t.homes[:len(part)]
		for i, e := range part {
			homes[i] = p.home[e.To]
		}
		weights := t.weights[:len(part)]
		p.view.Weigh(weights, n, part)
		count := len(t.links)
		links := slices.Grow(t.links, len(part))[:count+len(part)]
		for i := range part {
			s, key := t.find(homes[i])
			// Written so that it compiles to conditional moves: whether a group is
			// new is too irregular to predict.
			links[count] = Link{Group: homes[i]}
			position, added := s.position, 0
			if s.key != key {
				position, added = count, 1
			}
			*s, count = slot{key, position}, count+added
			links[position].Edges++
			links[position].Weight += weights[i]
		}
		t.links = links[:count]
	}
}

// find returns the slot that a group has, or else the empty one that it would get.
func (t *Tally) find(c Group) (*slot, uint64) {
	key := dense.Pair(t.stamp, c)
	for i := uint64(c) * 0x9e3779b97f4a7c15 >> 32; ; i++ {
		s := &t.slots[i&uint64(len(t.slots)-1)]
		// Only the same stamp with another group gives a difference of 1 to 2^32-1.
		if (s.key^key)-1 >= 1<<32-1 {
			return s, key
		}
	}
}

func (t *Tally) grow() {
	t.slots = append(t.slots[:0], make([]slot, 4*len(t.slots))...)
	for position, l := range t.links {
		s, key := t.find(l.Group)
		*s = slot{key, position}
	}
}
