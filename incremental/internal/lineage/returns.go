package lineage

import (
	"cmp"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/graph"
)

const (
	// comparableSize is how many times the size of the other a set may have, for the two
	// to pass for the same community, or for the smaller to pay for a walk over the larger.
	comparableSize = 3
	// minCore is more members than could meet again as one tight circle within a topic.
	minCore = 20
)

// bid is what a later set offers for the id of an ended community.
type bid struct {
	match  *match
	id     ID
	shared int // members that the two have in common
	// score is shared times their Jaccard similarity, so that a community wins over
	// a larger one that it was part of.
	score float64
}

// findReturns gives ended ids to the unmatched sets that resemble them most. It
// walks only sets whose members the step lists anyway, or ones of comparable size.
func (l *Lineage) findReturns() {
	if len(l.past.ended) == 0 {
		return
	}
	var bids []bid
	for i := range l.matches {
		if m := &l.matches[i]; m.strong && m.main == nil && !m.returned {
			l.countShared(m)
			bids = l.appendBids(bids, m)
			if m.parent != nil {
				m.original = l.shared[m.parent.oldID]
			}
		}
	}
	l.settle(bids)
	for i := range l.matches {
		if m := &l.matches[i]; !m.returned && 2*m.original > m.after {
			l.reclaim(m)
		}
	}
}

// countShared fills l.shared with how many of m's members count for each community.
func (l *Lineage) countShared(m *match) {
	if len(l.shared) > 1<<8 {
		l.shared = map[ID]int{} // clear would keep its size, and walk it
	}
	clear(l.shared)
	l.g.Meter.Add(m.after)
	l.cover.Members(m.group).Iterate(func(n graph.Node) bool {
		for id := range l.past.communitiesOf(l.g.Name(n)) {
			l.shared[id]++
		}
		return true
	})
}

// appendBids appends the bids that l.shared supports.
//
// A community that died may have drained away, so its size says nothing: a set
// with no parent need only consist mostly of its members.
func (l *Lineage) appendBids(bids []bid, m *match) []bid {
	for id, shared := range l.shared {
		e, ended := l.past.ended[id]
		switch {
		case !ended:
		case e.merged == 0:
			if m.parent == nil && 2*shared > m.after {
				bids = append(bids, bid{m, id, shared, float64(shared) / 2}) // as if half alike
			}
		case l.resembles(m.after, shared, e):
			similarity := float64(shared) / float64(m.after+e.merged-shared)
			bids = append(bids, bid{m, id, shared, float64(shared) * similarity})
		}
	}
	return bids
}

// resembles reports whether a set is a merged community, by the members that they
// share. Those live on among others, where any few of them can form a group, so the
// set is also held against all of them who remain in the graph.
//
// A large community has a loose rim, and is judged by its core. On sx-mathoverflow
// a topic that comes out after months shares 15% to 50% of its members with
// its old self, and at most 6% with another topic.
func (l *Lineage) resembles(size, shared int, e end) bool {
	larger := max(size, e.merged)
	switch {
	case larger > comparableSize*min(size, e.merged):
		return false
	case shared >= minCore:
		remaining := l.remaining(e)
		return 8*shared >= larger && 3*shared > remaining && 2*size > remaining
	case shared > 2:
		return 3*shared >= larger && 2*shared > l.remaining(e)
	}
	return 2*shared > larger
}

// remaining counts the members of a merged community that are in the graph.
func (l *Lineage) remaining(e end) (count int) {
	l.g.Meter.Add(e.merged)
	for _, t := range l.past.members(e) {
		if _, ok := l.g.Lookup(t.node); ok {
			count++
		}
	}
	return count
}

// settle gives the ids to the bids, best first.
func (l *Lineage) settle(bids []bid) {
	slices.SortStableFunc(bids, func(a, b bid) int { return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.id, b.id)) })
	for _, c := range bids {
		m, merged := c.match, l.past.ended[c.id].merged > 0
		if m.returned || !l.past.revive(c.id) {
			continue
		}
		m.newID, m.returned = c.id, true
		// Newcomers can outnumber the old members, who still came out of somewhere.
		if merged && 2*m.sourceFlow > c.shared && m.source.heir != nil {
			m.parent = m.source
		}
	}
}

// reclaim is for a piece that consists of its parent's original members. If the
// main piece is a community that the parent once took in, it is that one which has
// come out: it returns, and the parent's id goes to the piece.
func (l *Lineage) reclaim(piece *match) {
	parent := piece.parent
	main := parent.heir
	if !main.strong || main.main != parent || main.parent != parent || main.merged > 0 || main.after > comparableSize*piece.after {
		return
	}
	l.countShared(main)
	if l.shared[parent.oldID] >= piece.original {
		return
	}
	l.settle(l.appendBids(nil, main))
	if main.returned {
		parent.heir, piece.main, main.main = piece, parent, nil
	}
}

// remember leaves the traces of a step. Besides the members of communities that
// ended, it notes those who left a live one for no other. Without those, a group
// that drains away in the evening would be known by its last three members only.
func (l *Lineage) remember(at int64) {
	if l.past.span == 0 {
		return
	}
	for _, d := range l.diff.Nodes {
		if slices.ContainsFunc(d.After, func(group cover.Group) bool { return l.ids[group] != 0 }) {
			continue
		}
		for _, group := range d.Before {
			if id := l.oldID(group); id != 0 {
				if _, lives := l.groups[id]; lives { // all members of one that ended are traced below
					l.past.push(l.g.Name(d.Node), id, at)
				}
				break
			}
		}
	}
	// The original members of a survivor, for reclaim.
	for i := range l.matches {
		if m := &l.matches[i]; m.main != nil && m.main.before <= comparableSize*m.merged {
			l.trace(roaring.And(l.earlier(m.main), l.cover.Members(m.group)).ToArray(), m.newID, at)
		}
	}
	for _, c := range l.changes {
		switch {
		case c.After > 0:
		case c.Merged:
			l.past.push("", c.ID, at)
			l.trace(c.Removed, c.ID, at)
		default:
			l.trace(c.Removed, c.ID, at)
			l.past.push("", c.ID, at)
		}
	}
}

func (l *Lineage) trace(nodes []graph.Node, id ID, at int64) {
	for _, n := range nodes {
		l.past.push(l.g.Name(n), id, at)
	}
}
