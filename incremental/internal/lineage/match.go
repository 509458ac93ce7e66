package lineage

import (
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// party is a group that a step concerns. It stands for two sets: the community
// that had its number before the step, and the one that has it after.
type party struct {
	group         cover.Group
	joined, left  []graph.Node
	before, after int
	oldID, newID  ID

	// Of the earlier set: where most of it went, and how many that were.
	heir     *party
	heirFlow int
	to       []ID

	// Of the later set: whose id it keeps, or else who gave most of its members.
	main, parent *party
	parentFlow   int
	from         []ID
	returned     bool
}

// gather finds the parties, and the flows between them: one entry for each node
// that was in one community and is now, newly or instead, in another.
func (l *Lineage) gather(diff *cover.Diff) {
	for i := range l.parties {
		l.partyOf[l.parties[i].group] = 0
	}
	clear(l.parties)
	l.diff, l.parties, l.flows = diff, dense.Reuse(l.parties), dense.Reuse(l.flows)
	if cap(l.parties) > 1<<14 {
		l.parties = nil
	}
	l.ids, l.partyOf = dense.Extend(l.ids, l.cover.Span()), dense.Extend(l.partyOf, l.cover.Span())

	l.parties = slices.Grow(l.parties, len(diff.Groups))
	for _, d := range diff.Groups {
		l.enter(d)
	}
	// Flows between two communities that plainly go on decide nothing.
	for i := range l.parties {
		if p := &l.parties[i]; !l.goesOn(p) {
			l.inDoubt.Add(p.group)
		}
	}
	for _, d := range diff.Nodes {
		if slices.ContainsFunc(d.Before, l.inDoubt.Has) || slices.ContainsFunc(d.After, l.inDoubt.Has) {
			l.addFlows(d)
		}
	}
	for i := range l.parties {
		l.inDoubt.Remove(l.parties[i].group)
	}
	l.sorter.Sort(l.flows)
}

// goesOn reports whether a community has kept its group and half of its members.
func (l *Lineage) goesOn(p *party) bool {
	return p.oldID != 0 && p.after >= l.minSize && 2*len(p.left) <= p.before
}

func (l *Lineage) addFlows(d cover.NodeDiff) {
	for _, a := range d.Before {
		if l.ids[a] == 0 {
			continue
		}
		stayed := slices.Contains(d.After, a)
		for _, b := range d.After {
			if (!stayed || !slices.Contains(d.Before, b)) && l.cover.Size(b) >= l.minSize {
				l.enter(cover.GroupDiff{Group: a})
				l.enter(cover.GroupDiff{Group: b})
				l.flows = append(l.flows, dense.Keyed[struct{}]{Key: dense.Pair(a, b)})
			}
		}
	}
}

func (l *Lineage) enter(d cover.GroupDiff) {
	if l.partyOf[d.Group] != 0 {
		return
	}
	after := l.cover.Size(d.Group)
	if id := l.ids[d.Group]; id != 0 || after >= l.minSize {
		l.parties = append(l.parties, party{
			group: d.Group, joined: d.Joined, left: d.Left, oldID: id,
			before: after - len(d.Joined) + len(d.Left), after: after,
		})
		l.partyOf[d.Group] = int32(len(l.parties))
	}
}

func (l *Lineage) party(group cover.Group) *party {
	if at := l.partyOf[group]; at != 0 {
		return &l.parties[at-1]
	}
	return nil
}

// oldID is the id that a group had before the last step.
func (l *Lineage) oldID(group cover.Group) ID {
	if p := l.party(group); p != nil {
		return p.oldID
	}
	return l.ids[group]
}

// match decides who continues whom. An earlier community's heir is the later one
// that took most of its members, provided that they are half of either. Of those
// with one heir the largest keeps its id, and the others have merged into it.
func (l *Lineage) match() {
	for i := range l.parties {
		if p := &l.parties[i]; p.oldID != 0 && p.after >= l.minSize {
			if offer(p, p, p.before-len(p.left)); l.goesOn(p) {
				// Many of them may also be guests elsewhere; that is no move.
				p.heirFlow = p.before
			}
		}
	}
	for flows := l.flows; len(flows) > 0; {
		count := 1
		for count < len(flows) && flows[count].Key == flows[0].Key {
			count++
		}
		a, b := dense.Unpair(flows[0].Key)
		offer(l.party(a), l.party(b), count)
		flows = flows[count:]
	}
	for i := range l.parties {
		p := &l.parties[i]
		if p.heir == nil {
			continue
		}
		if rival := p.heir.main; rival == nil || p.before > rival.before || p.before == rival.before && p.oldID < rival.oldID {
			p.heir.main = p
		}
	}
}

func offer(earlier, later *party, flow int) {
	if flow > earlier.heirFlow && 2*flow >= min(earlier.before, later.after) {
		earlier.heir, earlier.heirFlow = later, flow
	}
	if flow > later.parentFlow && 2*flow > later.after {
		later.parent, later.parentFlow = earlier, flow
	}
}
