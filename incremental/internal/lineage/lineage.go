// Package lineage turns a method's groups into communities with stable ids, and
// names what each step did to them.
//
// It looks only at who was in which group before and after the step, so a method
// may number its groups as it likes. Its work follows the nodes that moved.
package lineage

import (
	"cmp"
	"slices"
	"time"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// ID is a community's id. Zero is no community.
type ID = uint64

// Change is what a step did to one community.
type Change struct {
	ID             ID
	Before, After  int // sizes
	Added, Removed []graph.Node
	// From and To are sorted. Merged is set if any of those links is a merge.
	From, To []ID
	Merged   bool
	Returned bool
}

// Lineage knows which group is which community.
type Lineage struct {
	g       *graph.Graph
	cover   *cover.Cover
	minSize int

	ids    []ID // by group
	groups map[ID]cover.Group
	lastID ID
	past   past

	// About the last step.
	diff    *cover.Diff
	parties []party
	partyOf []int32 // by group: its place in parties, counted from 1
	inDoubt dense.Set
	flows   []dense.Keyed[struct{}]
	sorter  dense.Sorter[struct{}]
	changes []Change
}

// New returns the lineage of an empty cover. A dead community can return for as
// long as remember.
func New(g *graph.Graph, c *cover.Cover, minSize int, remember time.Duration) *Lineage {
	return &Lineage{g: g, cover: c, minSize: minSize, groups: map[ID]cover.Group{}, past: newPast(remember)}
}

// Count is the number of communities.
func (l *Lineage) Count() int { return len(l.groups) }

// ID returns the id of a group, or zero if it is too small to report.
func (l *Lineage) ID(group cover.Group) ID {
	if int(group) >= len(l.ids) {
		return 0
	}
	return l.ids[group]
}

// Groups maps each live id to its group. The caller must not change it.
func (l *Lineage) Groups() map[ID]cover.Group { return l.groups }

// Step names the changes of a step that ended at the given Unix nanosecond. They
// are in order of id, and hold until the next step.
func (l *Lineage) Step(diff *cover.Diff, at int64) []Change {
	l.past.beginStep(at, l.g.Span())
	l.gather(diff)
	l.match()
	l.giveIDs()
	l.describe()
	l.rememberLeavers(at)
	slices.SortFunc(l.changes, func(a, b Change) int { return cmp.Compare(a.ID, b.ID) })
	return l.changes
}

// giveIDs gives each group the id that it inherited, or that of the dead
// community that it brings back, or a new one.
func (l *Lineage) giveIDs() {
	var strangers []*party
	for i := range l.parties {
		switch p := &l.parties[i]; {
		case p.after < l.minSize:
		case p.main != nil:
			p.newID = p.main.oldID
		case p.parent == nil && len(l.past.dead) > 0:
			strangers = append(strangers, p)
		}
	}
	l.findReturns(strangers)
	for i := range l.parties {
		if p := &l.parties[i]; p.after >= l.minSize && p.newID == 0 {
			l.lastID++
			p.newID = l.lastID
		}
	}
	for i := range l.parties {
		if p := &l.parties[i]; p.oldID != p.newID {
			l.assign(p.group, p.newID)
		}
	}
}

func (l *Lineage) assign(group cover.Group, id ID) {
	// The old id may have gone to another group already.
	if old := l.ids[group]; l.groups[old] == group {
		delete(l.groups, old)
	}
	if l.ids[group] = id; id != 0 {
		l.groups[id] = group
	}
}

// findReturns gives a dead id to the group that has most of its old members,
// among those that consist mostly of them.
func (l *Lineage) findReturns(strangers []*party) {
	type claim struct {
		party   *party
		id      ID
		members int
	}
	var claims []claim
	counts := map[ID]int{}
	for _, p := range strangers {
		clear(counts)
		l.cover.Members(p.group).Iterate(func(n graph.Node) bool {
			counts[l.past.deadCommunityOf(l.g.Name(n))]++
			return true
		})
		for id, count := range counts {
			if id != 0 && 2*count > p.after {
				claims = append(claims, claim{p, id, count})
			}
		}
	}
	slices.SortStableFunc(claims, func(a, b claim) int { return cmp.Compare(b.members, a.members) })
	for _, c := range claims {
		if l.past.revive(c.id) {
			c.party.newID, c.party.returned = c.id, true
		}
	}
}

// rememberLeavers notes the communities that died with their last members, and
// the members that left a live one for no other. Without those, a group that
// drains away in the evening would be known by its last three members only.
func (l *Lineage) rememberLeavers(at int64) {
	if l.past.span == 0 {
		return
	}
	for _, d := range l.diff.Nodes {
		if slices.ContainsFunc(d.After, func(group cover.Group) bool { return l.ids[group] != 0 }) {
			continue
		}
		for _, group := range d.Before {
			if id := l.oldID(group); id != 0 {
				l.past.push(trace{l.g.Name(d.Node), id, at})
				break
			}
		}
	}
	for _, c := range l.changes {
		if c.After == 0 && len(c.To) == 0 {
			for _, n := range c.Removed {
				l.past.push(trace{l.g.Name(n), c.ID, at})
			}
			l.past.push(trace{"", c.ID, at})
		}
	}
}
