package graph

import (
	"slices"

	"github.com/shoal/shoal/incremental/internal/dense"
)

// Apply ends the open step: it applies the staged events in order, and then
// takes back the adds that have ended, or are from before cutoff.
// The Delta holds until the next step opens.
func (g *Graph) Apply(cutoff int64) *Delta {
	s, d := g.open(), &g.delta
	d.reset(g.edgeCount == 0)
	d.SelfLoops, d.Absent = s.selfLoops, s.absent
	s.applied, s.cutoff = true, cutoff
	g.ledger.noting, g.ledger.changes = g.NoteAdds, dense.Reuse(g.ledger.changes)

	g.numberNewNodes()
	if !d.Cold || !g.loadInBulk() {
		g.applyInOrder()
	}
	if g.Expiring {
		d.Expired = g.expire(cutoff)
	}
	if s.timed {
		d.Expired += g.takeBackEnded(s.until)
	}
	g.refreshTimeline()
	g.Meter.Add(s.size() + d.Expired + len(d.journal))
	g.finishDelta()
	return d
}

// Delta returns that of the last step.
func (g *Graph) Delta() *Delta { return &g.delta }

func (g *Graph) applyInOrder() {
	rest, position, replacements := g.stage.details, 0, map[int][]event{}
	var pairs [PrefetchSize]uint64
	for _, block := range g.stage.ops {
		for ops := range slices.Chunk(block, PrefetchSize) {
			for i, o := range ops {
				pairs[i] = g.pair(o.src, o.dst)
			}
			if len(g.nodes) > 0 {
				g.prefetchPairs(pairs[:len(ops)])
			}
			for _, o := range ops {
				if events, replaced := g.applyEvent(rest.next(o, g.Expiring)); replaced {
					replacements[position] = events
				}
				position++
			}
		}
	}
	if len(replacements) > 0 {
		g.restage(replacements)
	}
}

// applyEvent applies an event, or else the replacement that it returns.
func (g *Graph) applyEvent(e event) (replacement []event, replaced bool) {
	switch {
	case e.kind == opRemovePrefix:
		replacement, replaced = g.removalsByPrefix(e), true
	case e.dated:
		replacement, replaced = g.replacement(e)
	case e.kind.adds() && g.Expiring && e.at < g.ledger.latest && !g.stage.redone:
		replacement, replaced = g.lateAdd(e)
	}
	found := len(replacement) > 0
	if replaced {
		for _, e := range replacement {
			g.applyPlain(e)
		}
	} else {
		found = g.applyPlain(e)
	}
	if !found && !e.implied && !e.kind.adds() {
		g.delta.Absent++
	}
	return replacement, replaced
}

// applyPlain reports false for the removal of something absent.
func (g *Graph) applyPlain(e event) bool {
	switch e.kind {
	case opRemove:
		return g.removeEdge(e.src, e.dst)
	case opRemoveByID:
		return g.takeBack(e.id)
	case opRemoveNode:
		return g.removeNode(e.src)
	default:
		g.add(e.op, e.at, e.end, e.id)
		return true
	}
}

func (g *Graph) removeEdge(u, v Node) bool {
	g.ledger.forget(g.pair(u, v))
	return g.set(u, v, 0) != 0
}

func (g *Graph) removeNode(n Node) bool {
	count := g.EdgesAt(n)
	for i := count - 1; i >= 0; i-- {
		if e := g.nodes[n].edges()[i]; e.Incoming() {
			g.removeEdge(e.To, n)
		} else {
			g.removeEdge(n, e.To)
		}
	}
	return count > 0
}

func (g *Graph) numberNewNodes() {
	byIndex, ascending := g.names.number()
	g.stage.numbered = ascending
	if len(ascending) == 0 {
		return
	}
	g.nodes = dense.Extend(g.nodes, len(g.names.byNode))
	for _, block := range g.stage.ops {
		for i := range block {
			o := &block[i]
			if o.src&pending != 0 {
				o.src = byIndex[o.src&^pending]
			}
			if o.dst&pending != 0 {
				o.dst = byIndex[o.dst&^pending]
			}
		}
	}
}
