package graph

import (
	"slices"

	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/internal/base/cut"
)

// An event that comes late spares the adds from after its time. Records hold no times for
// removals, and any release must be able to redo them. So an event that spares
// something is replaced by plain events that have its effect. Those are what is
// applied and what is recorded, and a redo cannot differ.

// DateRemovals gives a time to the removals that are staged from now on in this step.
// With cut.Never, as at first, they spare nothing. Only a graph that expires knows
// the times of its adds.
func (g *Graph) DateRemovals(at int64) {
	s := g.open()
	s.dated, s.date = g.Expiring && at != cut.Never, at
}

// replacement returns the events that stand for a dated removal, if it spares an add.
func (g *Graph) replacement(e event) (events []event, spares bool) {
	switch e.kind {
	case opRemoveByID:
		i, ok := g.ledger.byID[e.id]
		return nil, ok && g.ledger.adds[i].after(e.at)
	case opRemove:
		return g.appendRemoval(nil, g.pair(e.src, e.dst), e.at)
	default:
		g.Count(e.src)
		for _, edge := range g.nodes[e.src].edges() {
			pair := g.pair(e.src, edge.To)
			if edge.Incoming() {
				pair = g.pair(edge.To, e.src)
			}
			var some bool
			events, some = g.appendRemoval(events, pair, e.at)
			spares = spares || some
		}
		return events, spares
	}
}

// appendRemoval appends the events that leave an edge with only its adds from after
// a time: none if that is all of them, else its removal and those adds again.
func (g *Graph) appendRemoval(events []event, pair uint64, at int64) (_ []event, spares bool) {
	l, start, removes := &g.ledger, len(events), false
	u, v := dense.Unpair(pair)
	for i := l.newestOf(pair); i != none; i = l.older(i) {
		if l.adds[i].after(at) {
			events = append(events, l.again(i))
		} else {
			removes = true
		}
	}
	spares = len(events) > start
	if !removes {
		return events[:start], spares
	}
	events = append(events, event{op: op{src: u, dst: v, kind: opRemove}})
	slices.Reverse(events[start:])
	return events, spares
}

// maxOvertaken is how many later adds of its edge a late one goes behind, at most. That
// bounds its cost, and only matters once all of those have been taken back.
const maxOvertaken = 64

// lateAdd returns the events that stand for an add, if it would replace a later one. If that
// has its id, it is dropped. Under Latest, the later adds of its edge follow it again, and so
// still give the weight.
func (g *Graph) lateAdd(e event) (events []event, spares bool) {
	l := &g.ledger
	if i, ok := l.byID[e.id]; ok && l.adds[i].after(e.at) {
		return nil, true
	}
	if g.Repeats != Latest {
		return nil, false
	}
	for i := l.newestOf(g.pair(e.src, e.dst)); l.adds[i].after(e.at) && len(events) < maxOvertaken; i = l.older(i) {
		events = append(events, l.again(i))
	}
	if len(events) == 0 {
		return nil, false
	}
	events = append(events, e)
	slices.Reverse(events)
	return events, true
}

// again returns an event that makes a live add once more.
func (l *ledger) again(i uint32) event {
	u, v := dense.Unpair(l.adds[i].pair)
	e := event{op{src: u, dst: v, weight: clampWeight(l.weight(i)), kind: opAdd, ending: l.endOf(i) != cut.Never}, l.adds[i].at, l.endOf(i), l.ids[i]}
	if l.named.Has(i) {
		e.kind = opAddWithID
	}
	return e
}

// after reports whether an add has a time, and that is after at.
func (a add) after(at int64) bool { return at < a.at && a.at != cut.Never }

// restage puts into the stage the replacements of its events, which go by position.
func (g *Graph) restage(replacements map[int][]event) {
	s := &g.stage
	ops, rest, position := s.ops, s.details, 0
	s.ops, s.details = nil, details{}
	for _, block := range ops {
		for _, o := range block {
			e := rest.next(o, g.Expiring)
			events, replaced := replacements[position]
			if !replaced {
				events = []event{e}
			}
			for _, e := range events {
				s.push(e, g.Expiring)
			}
			position++
		}
	}
}
