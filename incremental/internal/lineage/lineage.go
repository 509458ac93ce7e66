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
	Group          cover.Group // None if it has ended
	Before, After  int         // sizes
	Added, Removed []graph.Node
	// From and To are sorted. Merged is set if any of those links is a merge.
	From, To []ID
	Merged   bool
	Returned bool
}

// Lineage knows which group is which community.
//
// Between steps a group has an id if it is strong, and none unless it is fit (see bar.go).
// With no bar, both mean that it has minSize members. Ids and groups are each other's
// inverse. Every id up to lastID is in one of three states: live, and so in groups; ended,
// and so in past or dormant, from where one group can take it back; or forgotten for good.
// Only ids, lastID, past and dormant are stored. All else describes the last step, and no
// later step depends on it.
type Lineage struct {
	g       *graph.Graph
	cover   *cover.Cover
	minSize int
	bar     Bar // nil if size alone decides

	ids     []ID // by group
	groups  map[ID]cover.Group
	lastID  ID
	past    past
	dormant dormant
	// formerSpan is the graph's at its largest, if it has been renumbered since.
	formerSpan int

	// About the last step.
	diff    *cover.Diff
	matches []match
	matchOf []int32 // by group: its position in matches, counted from 1
	inDoubt dense.Set
	flows   []dense.Keyed[struct{}]
	sorter  dense.Sorter[struct{}]
	changes []Change
	shared  map[ID]int // scratch of bids
}

// New returns the lineage of an empty cover. A community that has died or merged
// can return for as long as remember.
func New(g *graph.Graph, c *cover.Cover, minSize int, remember time.Duration) *Lineage {
	return &Lineage{g: g, cover: c, minSize: minSize, groups: map[ID]cover.Group{}, past: newPast(remember), dormant: newDormant(), shared: map[ID]int{}}
}

// Count is the number of communities.
func (l *Lineage) Count() int { return len(l.groups) }

// ID returns the id of a group, or zero if it is not reported.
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
	l.past.beginStep(at, max(l.g.Span(), l.formerSpan))
	l.g.Meter.Add(len(diff.Nodes) + len(diff.Groups))
	l.gather(diff)
	l.findHeirs()
	l.wake()
	l.findReturns()
	l.giveIDs()
	l.noteDormant()
	l.describe()
	l.remember(at)
	slices.SortFunc(l.changes, func(a, b Change) int { return cmp.Compare(a.ID, b.ID) })
	return l.changes
}

// giveIDs gives each group the id that it inherited, or that of the ended
// community that it brings back, or a new one.
func (l *Lineage) giveIDs() {
	for i := range l.matches {
		switch m := &l.matches[i]; {
		case m.returned:
		case m.main != nil:
			m.newID = m.main.oldID
		case m.strong:
			l.lastID++
			m.newID = l.lastID
		}
	}
	for i := range l.matches {
		if m := &l.matches[i]; m.oldID != m.newID {
			l.assign(m.group, m.newID)
		}
	}
}

func (l *Lineage) assign(group cover.Group, id ID) {
	// The old id may have gone to another group already.
	if old := l.ids[group]; l.groups[old] == group {
		delete(l.groups, old)
	}
	l.ids[group] = id
	if id != 0 {
		l.groups[id] = group
	}
}
