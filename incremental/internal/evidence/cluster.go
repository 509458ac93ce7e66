package evidence

import (
	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/game"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/parallel"
	"github.com/shoal/shoal/incremental/internal/play"
)

// clusterer finds communities from nothing. Each worker has its own.
type clusterer struct {
	mover
	pooler
	levels []*level
	parts  []uint32      // by group of the board
	groups []cover.Group // by part of the first level
}

// cluster groups the nodes of a board of singletons. Worth cannot start from single
// nodes, as no pair pays for its labels, so it starts from circles. Then nodes move,
// and whole groups, level by level as in Louvain, and both again on the way back.
func (c *clusterer) cluster(b *play.Board) {
	game.FindCircles(b)
	b.Rules, b.Margin = c.payoff, freshMargin
	b.SettleAll()
	c.improve(b)
}

// improve moves the groups on a board, and then its nodes.
func (c *clusterer) improve(b *play.Board) {
	c.moveGroups(b)
	b.SettleAll()
}

func (c *clusterer) moveGroups(b *play.Board) {
	c.meter = b.View().Graph().Meter
	c.firstLevel(b)
	top := 0
	for ; ; top++ {
		l := c.level(top)
		l.assign(c.payoff, func(part uint32) uint32 { return part })
		if !c.settle(l) {
			break
		}
		c.coarsen(l, c.level(top+1))
	}
	c.pool(&c.mover, c.level(top))
	for ; top > 0; top-- {
		above, l := c.level(top), c.level(top-1)
		l.assign(c.payoff, func(part uint32) uint32 { return above.group[l.above[part]] })
		c.settle(l)
	}
	// Each group takes the number of the part that began it.
	l := c.level(0)
	b.Regroup(
		func(old cover.Group) cover.Group { return c.groups[l.group[c.parts[old]]] },
		func(group cover.Group) int64 { return l.sums[c.parts[group]].Inner },
	)
}

func (c *clusterer) level(i int) *level {
	if i == len(c.levels) {
		c.levels = append(c.levels, new(level))
	}
	return c.levels[i]
}

// firstLevel makes the groups on the board the parts of the first level.
func (c *clusterer) firstLevel(b *play.Board) {
	c.parts, c.groups = dense.Extend(dense.Reuse(c.parts), b.Span()), dense.Reuse(c.groups)
	for group := range cover.Group(b.Span()) {
		if b.Sums(group).Size > 0 {
			c.parts[group], c.groups = uint32(len(c.groups)), append(c.groups, group)
		}
	}
	l := c.level(0)
	l.reset()
	l.parts, l.ties = dense.Extend(l.parts, len(c.groups)), dense.Extend(l.ties, len(c.groups))
	l.blocks = dense.Extend(l.blocks, b.Workers())
	parallel.For(b.Workers(), len(c.groups), 64, func(worker, from, to int) {
		block := l.blocks[worker]
		for part := from; part < to; part++ {
			group := c.groups[part]
			links := b.Tally(worker).Group(b.Partition, group)
			block.begin(len(links))
			for _, link := range links {
				if link.Group != group {
					block.add(c.parts[link.Group], link.Weight)
				}
			}
			l.parts[part], l.ties[part] = b.Sums(group), block.last()
		}
		l.blocks[worker] = block
	})
}

// reviewer asks whether a tracked group should split.
type reviewer struct {
	*play.Reviewer
	clusterer
}

func (m *Method) newReviewer() *reviewer {
	return &reviewer{m.NewReviewer(), clusterer{mover: mover{payoff: &m.payoff, margin: splitMargin, toll: groupMargin}}}
}

// Pieces clusters the residents of c afresh, and returns the parts that should leave.
func (m *Method) Pieces(worker int, c cover.Group) [][]graph.Node {
	r := m.reviewers[worker]
	if !r.Take(m.Engine, c) {
		return nil
	}
	r.cluster(r.Board)
	if r.Whole() {
		return nil
	}
	return r.Leavers()
}
