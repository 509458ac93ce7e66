// Package census keeps the figures that are told of groups and of the whole graph:
// strength, inner edges and leaders, entropy and modularity.
//
// It counts in the graph's own weights, whatever weights a method plays by. Every
// sum is a whole number, so it equals a recount however many steps have gone by,
// and nothing needs to be stored.
package census

import (
	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// Census follows a graph and its cover, a step at a time.
//
// It has its own copy of the homes, so that it can take a step apart: first the
// edges change under the old homes, and then the nodes move one by one. After each
// of those, every sum and every tie is exact for the copy as it then stands. The
// totals hold the share of each group that is not in open.
type Census struct {
	g     *graph.Graph
	cover *cover.Cover

	groups []group
	nodes  []node
	visits visits
	totals totals

	read      int  // edges, in the open step
	counted   bool // the sums are those of the last step
	recounted bool
	open      dense.Set
	changed   []cover.Group
	batch     []uint32
}

// Sums describes the residents of a group.
type Sums struct {
	// Volume is the sum of their tempered degrees, and Inner is twice the tempered
	// weight of the Edges among them.
	Volume, Inner, Edges int64
	Residents            uint32
}

type group struct {
	Sums
	plainVolume, plainInner int64
	ranking                 *ranking // nil unless it is large, and was asked for its leaders
}

// New returns a census that counts everything at its first step. So it serves a
// graph and a cover that have been loaded or renumbered as well as empty ones.
func New(g *graph.Graph, c *cover.Cover) *Census { return &Census{g: g, cover: c} }

// FollowEdges takes in the first half of a step. It does not read the cover, so a method
// can change that meanwhile. Its work is counted with that of the second half.
func (c *Census) FollowEdges(d *graph.Delta) {
	c.recounted = !c.counted || d.Rescaled || d.Retempered
	if !c.recounted {
		c.nodes = dense.Extend(c.nodes, c.g.Span())
		c.reweigh(d)
		c.read += len(d.Edges)
	}
}

// FollowNodes takes in the second half, once the cover has committed it.
func (c *Census) FollowNodes(diff *cover.Diff) {
	if c.recounted {
		c.Recount()
		return
	}
	c.groups = dense.Extend(c.groups, c.cover.Span())
	c.regroup(diff)
	c.close()
}

// close brings the totals up to date with the groups that have changed.
func (c *Census) close() {
	c.changed = c.open.Drain(dense.Reuse(c.changed))
	for _, group := range c.changed {
		c.totals.add(&c.groups[group])
	}
	c.g.Meter.Add(c.read)
	c.read = 0
}

// Sums returns the sums of a group.
func (c *Census) Sums(group cover.Group) Sums { return c.groups[group].Sums }

// Changed returns the groups whose sums or leaders the last step may have changed.
// If all is set, everything was counted afresh, and they are all that have members.
func (c *Census) Changed() (groups []cover.Group, all bool) { return c.changed, c.recounted }

// edit returns a group for changing.
func (c *Census) edit(group cover.Group) *group {
	g := &c.groups[group]
	if !c.open.Has(group) {
		c.open.Add(group)
		c.totals.remove(g)
	}
	return g
}

// batchSize is how many edges have their ends and groups prefetched together.
const batchSize = 64

func (c *Census) reweigh(d *graph.Delta) {
	for i, e := range d.Edges {
		if i%batchSize == 0 {
			c.batch = c.batch[:0]
			for _, e := range d.Edges[i:min(i+batchSize, len(d.Edges))] {
				c.batch = append(c.batch, e.U, e.V)
			}
			c.prefetch()
		}
		plain, tempered := e.After-e.Before, d.Tempered[i].After-d.Tempered[i].Before
		a, b := c.nodes[e.U].home.group, c.nodes[e.V].home.group
		for _, home := range [2]cover.Group{a, b} {
			if home != cover.None {
				g := c.edit(home)
				g.plainVolume += plain
				g.Volume += tempered
			}
		}
		if a == b && a != cover.None {
			c.groups[a].link(plain, tempered, min(e.After, 1)-min(e.Before, 1))
		}
		c.addToTie(e.U, b, plain)
		c.addToTie(e.V, a, plain)
	}
}

// prefetch starts to load the nodes in the batch and their homes, and uses it up.
func (c *Census) prefetch() {
	dense.Prefetch(c.nodes, c.batch)
	for i, n := range c.batch {
		c.batch[i] = c.nodes[n].home.group
	}
	dense.Prefetch(c.groups, c.batch)
}

// link adds edges among the residents.
func (g *group) link(plain, tempered, edges int64) {
	g.plainInner += 2 * plain
	g.Inner += 2 * tempered
	g.Edges += edges
}

func (c *Census) regroup(diff *cover.Diff) {
	c.batch = dense.Reuse(c.batch)
	for _, d := range diff.Nodes {
		c.batch = append(c.batch, d.Node)
	}
	c.prefetch()
	for _, d := range diff.Nodes {
		c.dropVisits(d.Node, c.cover.GuestOf(d.Node))
		if home := c.cover.Home(d.Node); home != c.nodes[d.Node].home.group {
			c.move(d.Node, home)
		}
	}
	// Only now do the cover's residents agree with the copy.
	for _, d := range diff.Nodes {
		c.addVisits(d.Node)
	}
}

func (c *Census) move(n graph.Node, to cover.Group) {
	from, view := c.nodes[n].home.group, c.g.Tempered()
	if from != cover.None {
		c.settle(n, from, -1)
		c.unrank(c.nodes[n].home)
	}
	c.read += c.g.EdgesAt(n)
	var weight int64
	for _, e := range c.g.Edges(n) {
		other, w := &c.nodes[e.To], c.g.Weight(e)
		switch other.home.group {
		case cover.None:
			continue
		case from:
			c.groups[from].link(-w, -view.Weight(n, e), -1)
		case to:
			c.edit(to).link(w, view.Weight(n, e), 1)
			weight += w
		default:
			if other.hosts&(bit(from)|bit(to)) == 0 {
				continue
			}
		}
		c.addToTie(e.To, from, -w)
		c.addToTie(e.To, to, w)
	}
	c.nodes[n].home = tie{group: to, weight: weight}
	if to != cover.None {
		c.settle(n, to, 1)
		c.rank(n, &c.nodes[n].home)
	}
}

// settle counts n among the residents of a group or, with a sign of -1, no longer.
func (c *Census) settle(n graph.Node, home cover.Group, sign int64) {
	g := c.edit(home)
	g.plainVolume += sign * c.g.Degree(n)
	g.Volume += sign * c.g.Tempered().Degree(n)
	g.Residents += uint32(sign)
}

// Recount counts everything afresh.
func (c *Census) Recount() {
	*c = Census{g: c.g, cover: c.cover, counted: true, recounted: true, read: 2 * c.g.EdgeCount()}
	c.groups, c.nodes = dense.Extend(c.groups, c.cover.Span()), dense.Extend(c.nodes, c.g.Span())
	view := c.g.Tempered()
	for n := range graph.Node(len(c.nodes)) {
		home := c.cover.Home(n)
		if home == cover.None {
			continue
		}
		c.settle(n, home, 1)
		t := tie{group: home}
		for _, e := range c.g.Edges(n) {
			if c.cover.Home(e.To) != home {
				continue
			}
			t.weight += c.g.Weight(e)
			if n < e.To {
				c.groups[home].link(c.g.Weight(e), view.Weight(n, e), 1)
			}
		}
		c.nodes[n].home = t
		c.addVisits(n)
	}
	c.close()
}
