package lineage

import (
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// match is a group that a step concerns. It stands for two sets: the community
// that had its number before the step, and the one that has it after.
//
// Once heirs are found, m.main is nil or an earlier set whose heir is m. So each
// earlier id goes to at most one later set, and an earlier set whose heir has
// another main has merged. A later set with no main is unmatched: if it is strong it
// returns, or splits from its parent, or is born. A parent always has an heir, so a community
// that dies has no links.
type match struct {
	group         cover.Group
	joined, left  []graph.Node
	before, after int
	oldID, newID  ID
	fit, strong   bool // of the later set

	// Of the earlier set: where most of it went, and how many that were.
	heir     *match
	heirFlow int
	to       []ID

	// Of the later set: whose id it keeps, who gave it the most members, and who
	// gave it enough to be named as its origin.
	main, source, parent *match
	sourceFlow           int
	from                 []ID
	merged               int // the earlier members of those that merged into it
	original             int // its members that were last seen in its parent
	returned             bool
}

// gather finds the matches, and the flows between them: one entry for each node
// that was in one community and is now, newly or instead, in another.
func (l *Lineage) gather(diff *cover.Diff) {
	for i := range l.matches {
		l.matchOf[l.matches[i].group] = 0
	}
	clear(l.matches)
	l.diff, l.matches, l.flows = diff, dense.Reuse(l.matches), dense.Reuse(l.flows)
	if cap(l.matches) > 1<<14 {
		l.matches = nil
	}
	l.ids, l.matchOf = dense.Extend(l.ids, l.cover.Span()), dense.Extend(l.matchOf, l.cover.Span())

	l.matches = slices.Grow(l.matches, len(diff.Groups))
	for _, d := range diff.Groups {
		l.enter(d)
	}
	// Flows between two communities that plainly go on decide nothing.
	for i := range l.matches {
		if m := &l.matches[i]; !m.goesOn() {
			l.inDoubt.Add(m.group)
		}
	}
	for _, d := range diff.Nodes {
		if slices.ContainsFunc(d.Before, l.inDoubt.Has) || slices.ContainsFunc(d.After, l.inDoubt.Has) {
			l.addFlows(d)
		}
	}
	for i := range l.matches {
		l.inDoubt.Remove(l.matches[i].group)
	}
	l.sorter.Sort(l.flows)
}

// goesOn reports whether a community has kept its group and half of its members.
func (m *match) goesOn() bool {
	return m.oldID != 0 && m.fit && 2*len(m.left) <= m.before
}

func (l *Lineage) addFlows(d cover.NodeDiff) {
	for _, a := range d.Before {
		if l.ids[a] == 0 {
			continue
		}
		stayed := slices.Contains(d.After, a)
		for _, b := range d.After {
			if (!stayed || !slices.Contains(d.Before, b)) && l.fit(b) {
				l.enter(cover.GroupDiff{Group: a})
				l.enter(cover.GroupDiff{Group: b})
				l.flows = append(l.flows, dense.Keyed[struct{}]{Key: dense.Pair(a, b)})
			}
		}
	}
}

func (l *Lineage) enter(d cover.GroupDiff) {
	if l.matchOf[d.Group] != 0 {
		return
	}
	after, fit := l.cover.Size(d.Group), l.fit(d.Group)
	if id := l.ids[d.Group]; id != 0 || fit {
		l.matches = append(l.matches, match{
			group: d.Group, joined: d.Joined, left: d.Left, oldID: id,
			before: after - len(d.Joined) + len(d.Left), after: after, fit: fit, strong: l.strong(d.Group),
		})
		l.matchOf[d.Group] = int32(len(l.matches))
	}
}

func (l *Lineage) matchFor(group cover.Group) *match {
	if at := l.matchOf[group]; at != 0 {
		return &l.matches[at-1]
	}
	return nil
}

// oldID is the id that a group had before the last step.
func (l *Lineage) oldID(group cover.Group) ID {
	if m := l.matchFor(group); m != nil {
		return m.oldID
	}
	return l.ids[group]
}

// findHeirs decides who continues whom. An earlier community's heir is the later one
// that took most of its members, provided that they are half of either. Of those
// with one heir the largest keeps its id, and the others have merged into it.
func (l *Lineage) findHeirs() {
	for i := range l.matches {
		if m := &l.matches[i]; m.oldID != 0 && m.fit {
			offer(m, m, m.before-len(m.left))
			if m.goesOn() {
				// Many of them may also be guests elsewhere; that is no move.
				m.heirFlow = m.before
			}
		}
	}
	for flows := l.flows; len(flows) > 0; {
		count := 1
		for count < len(flows) && flows[count].Key == flows[0].Key {
			count++
		}
		a, b := dense.Unpair(flows[0].Key)
		offer(l.matchFor(a), l.matchFor(b), count)
		flows = flows[count:]
	}
	for i := range l.matches {
		m := &l.matches[i]
		if 2*m.sourceFlow > m.after {
			m.parent = m.source
		}
		if m.heir == nil {
			continue
		}
		if rival := m.heir.main; rival == nil || m.before > rival.before || m.before == rival.before && m.oldID < rival.oldID {
			m.heir.main = m
		}
	}
	for i := range l.matches {
		if m := &l.matches[i]; m.hasMerged() {
			m.heir.merged += m.before
		}
	}
}

// hasMerged reports whether the earlier set went into one that has another's id.
func (m *match) hasMerged() bool { return m.heir != nil && m.heir.main != m }

func offer(earlier, later *match, flow int) {
	// A group that is too weak to begin as a community does not become one by swallowing one.
	enough := later.after
	if later.strong || later.goesOn() {
		enough = min(earlier.before, later.after)
	}
	if flow > earlier.heirFlow && 2*flow >= enough {
		earlier.heir, earlier.heirFlow = later, flow
	}
	if flow > later.sourceFlow {
		later.source, later.sourceFlow = earlier, flow
	}
}
