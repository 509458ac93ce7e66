package actions

import (
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/ranked"
	"github.com/shoal/shoal/internal/base/wire"
)

// chains ties those who act on the same objects.
//
// To tie all of an object's actors to each other would cost the square of their number, and
// would count one action as many observations. So its actors are put in the order of a hash,
// and each is tied to the next. An action adds two ties and removes one. Two actors who share
// an object of k actors are tied by it with a chance of 2/k, and ties between the same two
// add up. The ties depend on the live actions alone, whatever their order.
//
// A chain is a sample, and in a small table chance would decide the result. There, all pairs
// are tied instead, each by the 2/k that it could expect.
type chains struct {
	*Stage
	seed   uint64
	links  ranked.List[link]
	sums   sums
	actors int
	small  bool

	changed dense.Set // objects, in a small table
	objects []graph.Node
	members []link
}

// A table is small up to leastLarge actors. One that was small stays so up to mostSmall,
// so that the ties do not change their rule with every actor who comes or goes.
const (
	leastLarge = 32
	mostSmall  = 48
)

// link is an action in the chain of its object.
type link struct {
	place  uint64 // the object, and then the hash
	actor  graph.Node
	weight float32
}

func (l link) Less(other link) bool {
	return l.place < other.place || l.place == other.place && l.actor < other.actor
}

func (l link) object() graph.Node { return graph.Node(l.place >> 32) }

func newChains(s *Stage, seed uint64) *chains {
	return &chains{Stage: s, seed: seed, sums: sums{Stage: s}, small: true}
}

func (c *chains) newLink(actor, object graph.Node, weight float32) link {
	hash := dense.Hash(dense.Hash(c.hash(object)+c.seed) ^ c.hash(actor))
	return link{dense.Pair(object, uint32(hash>>32)), actor, weight}
}

func (c *chains) follow(d *graph.Delta, afresh bool) {
	wasSmall := c.small
	c.actors += c.countActors(d.Appeared) - c.countActors(d.Vanished)
	c.small = c.actors <= leastLarge || wasSmall && c.actors <= mostSmall
	switch {
	case d.Cold:
		c.linkAll()
		c.tieAll()
	case afresh || c.small != wasSmall:
		c.relink(false)
		c.tieAll()
	case c.small:
		for change := range c.Actions.WeightChanges {
			c.changed.Add(change.V)
		}
		c.objects = c.changed.Drain(dense.Reuse(c.objects))
		c.tieObjects(c.objects, -1)
		c.relink(false)
		c.tieObjects(c.objects, 1)
	default:
		c.relink(true)
	}
	c.sums.flush()
}

func (c *chains) countActors(nodes []graph.Node) (count int) {
	for _, n := range nodes {
		if c.isActor(n) {
			count++
		}
	}
	return count
}

// linkAll fills empty chains from the live actions.
func (c *chains) linkAll() {
	for object := range graph.Node(c.Actions.Span()) {
		for _, e := range c.Actions.Edges(object) {
			if !e.Incoming() {
				break // it is an actor
			}
			l := c.newLink(e.To, object, e.UserWeight())
			c.links.Insert(c.links.Rank(l), l)
		}
	}
	c.ties.Meter.Add(c.links.Len())
}

// relink brings the chains up to date with a step, and if asked their ties too.
func (c *chains) relink(tie bool) {
	for change := range c.Actions.WeightChanges {
		l := c.newLink(change.U, change.V, change.Before)
		rank := c.links.Rank(l)
		if change.Before > 0 {
			c.links.Delete(rank)
		}
		if tie {
			before, after := c.links.At(rank-1), c.links.At(rank)
			c.tieBetween(before, &l, after, -1)
			l.weight = change.After
			c.tieBetween(before, &l, after, 1)
		}
		if l.weight = change.After; l.weight > 0 {
			c.links.Insert(rank, l)
		}
		c.ties.Meter.Add(1)
	}
}

// tieBetween adds the ties that a link makes between two others, or with a sign of -1 takes
// them back. A link of no weight is not there.
func (c *chains) tieBetween(before, l, after *link, sign float32) {
	if l.weight > 0 {
		c.tiePair(before, l, sign)
		c.tiePair(l, after, sign)
		c.tiePair(before, after, -sign)
	}
}

// tiePair adds a share of the lighter of two actions to their actors' tie, if both are
// there and have one object.
func (c *chains) tiePair(a, b *link, share float32) {
	if a != nil && b != nil && a.object() == b.object() {
		c.sums.add(pairOf(a.actor, b.actor), share*min(a.weight, b.weight))
	}
}

func (c *chains) tieAll() {
	c.sums.clear()
	c.objects = dense.Reuse(c.objects)
	for n := range graph.Node(c.Actions.Span()) {
		if edges := c.Actions.Edges(n); len(edges) > 1 && edges[0].Incoming() {
			c.objects = append(c.objects, n)
		}
	}
	c.tieObjects(c.objects, 1)
}

// tieObjects adds all ties that some objects make, or with a sign of -1 takes them back.
func (c *chains) tieObjects(objects []graph.Node, sign float32) {
	for _, object := range objects {
		c.members = dense.Reuse(c.members)
		for l := range c.links.Range(c.links.Rank(link{place: dense.Pair(object, 0)}), c.links.Rank(link{place: dense.Pair(object+1, 0)})) {
			c.members = append(c.members, *l)
		}
		c.ties.Meter.Add(len(c.members))
		for i := 1; i < len(c.members); i++ {
			if !c.small {
				c.tiePair(&c.members[i-1], &c.members[i], sign)
				continue
			}
			for k := range i {
				c.tiePair(&c.members[k], &c.members[i], sign*2/float32(len(c.members)))
			}
		}
	}
}

func (c *chains) save(w *wire.Writer) { w.Bool(c.small) }

func (c *chains) load(r *wire.Reader) {
	c.small = r.Bool()
	for n := range graph.Node(c.Actions.Span()) {
		if c.Actions.EdgesAt(n) > 0 && c.isActor(n) {
			c.actors++
		}
	}
	if c.small && c.actors > mostSmall {
		r.Fail()
		return
	}
	c.linkAll()
	c.tieAll()
	c.sums.flush()
}

func (c *chains) size() int { return c.links.Len() / 2 }
