package cover

import (
	"math/bits"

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
	links []Link
	slots []uint32 // places in links, counted from 1
	shift uint8
}

// Node returns the links of n, in no particular order. They hold until the next call.
func (t *Tally) Node(p *Partition, n graph.Node) []Link {
	edges := p.g.Edges(n)
	t.reset(len(edges))
	t.count(p, edges)
	return t.links
}

// Group returns the links of all residents of c, the one to c itself included.
func (t *Tally) Group(p *Partition, c Group) []Link {
	t.reset(32)
	for n := range p.Residents(c) {
		t.count(p, p.g.Edges(n))
	}
	return t.links
}

func (t *Tally) reset(expected int) {
	t.links = t.links[:0]
	t.resize(bits.Len(uint(min(expected, 512))) + 1)
}

func (t *Tally) resize(width int) {
	t.slots, t.shift = append(t.slots[:0], make([]uint32, 1<<width)...), uint8(32-width)
	for i, l := range t.links {
		*t.slot(l.Group) = uint32(i + 1)
	}
}

func (t *Tally) slot(c Group) *uint32 {
	for i := c * 0x9e3779b1 >> (t.shift & 31); ; i = (i + 1) & uint32(len(t.slots)-1) {
		if s := &t.slots[i]; *s == 0 || t.links[*s-1].Group == c {
			return s
		}
	}
}

func (t *Tally) count(p *Partition, edges []graph.Edge) {
	for _, e := range edges {
		c, w := p.home[e.To], p.g.Weight(e)
		s := t.slot(c)
		if *s != 0 {
			l := &t.links[*s-1]
			l.Edges++
			l.Weight += w
			continue
		}
		t.links = append(t.links, Link{c, 1, w})
		if *s = uint32(len(t.links)); 2*len(t.links) > len(t.slots) {
			t.resize(34 - int(t.shift))
		}
	}
}
