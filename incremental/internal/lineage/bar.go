package lineage

import (
	"maps"
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/internal/base/wire"
)

// Bar says which groups are strong enough to be communities. A group must reach it to get
// an id, and must hold to keep one. All that reach it hold.
type Bar interface {
	Reaches(cover.Group) bool
	Holds(cover.Group) bool
}

// SetBar makes the following steps ask b, besides counting members.
func (l *Lineage) SetBar(b Bar) { l.bar = b }

// fit reports whether a group may go on as a community.
func (l *Lineage) fit(group cover.Group) bool {
	return l.cover.Size(group) >= l.minSize && (l.bar == nil || l.bar.Holds(group))
}

// strong reports whether a group may begin as one.
func (l *Lineage) strong(group cover.Group) bool {
	return l.cover.Size(group) >= l.minSize && (l.bar == nil || l.bar.Reaches(group))
}

// Crossed reports whether a group must gain or lose an id. The next step's Diff must then
// list it, even if its members are the same.
func (l *Lineage) Crossed(group cover.Group) bool {
	if l.ID(group) == 0 {
		return l.strong(group)
	}
	return !l.fit(group)
}

// dormant has the ids of the communities that died of weakness while their groups went on.
// Such a group takes its id back when it is strong again, however its members have turned
// over meanwhile. The two maps are each other's inverse.
type dormant struct {
	ids    map[cover.Group]ID
	groups map[ID]cover.Group

	changed     dense.Set
	lastChanged []cover.Group
}

func newDormant() dormant { return dormant{ids: map[cover.Group]ID{}, groups: map[ID]cover.Group{}} }

// set gives a group a dormant id or, with zero, takes its id away.
func (d *dormant) set(group cover.Group, id ID) {
	old := d.ids[group]
	if old == id {
		return
	}
	delete(d.groups, old)
	delete(d.ids, group)
	if id != 0 {
		d.ids[group], d.groups[id] = id, group
	}
	d.changed.Add(group)
}

// lasts reports whether a group is large enough, and has kept half of its members.
func (l *Lineage) lasts(group cover.Group, joined, left int) bool {
	after := l.cover.Size(group)
	return after >= l.minSize && left <= after-joined
}

// wake gives the dormant ids to those of their groups that are strong again, and forgets
// the ids of groups that have broken up.
func (l *Lineage) wake() {
	if len(l.dormant.ids) == 0 {
		return
	}
	for _, d := range l.diff.Groups {
		if !l.lasts(d.Group, len(d.Joined), len(d.Left)) {
			l.dormant.set(d.Group, 0)
		}
	}
	for i := range l.matches {
		m := &l.matches[i]
		if id := l.dormant.ids[m.group]; id != 0 && m.strong && m.main == nil && m.parent == nil {
			l.past.revive(id)
			m.newID, m.returned = id, true
		}
	}
}

// noteDormant ends a step, once the ids are given.
func (l *Lineage) noteDormant() {
	d := &l.dormant
	for i := range l.matches {
		switch m := &l.matches[i]; {
		case m.newID != 0 && m.newID != m.oldID:
			d.set(m.group, 0)
			if other, ok := d.groups[m.newID]; ok {
				d.set(other, 0) // its old members have come back without it
			}
		case m.newID == 0 && m.oldID != 0 && m.heir == nil && l.lasts(m.group, len(m.joined), len(m.left)):
			d.set(m.group, m.oldID)
		}
	}
	d.lastChanged = d.changed.Drain(dense.Reuse(d.lastChanged))
}

// SaveDormant writes the dormant ids, or those that the last step changed.
func (l *Lineage) SaveDormant(w *wire.Writer, whole bool) {
	groups := l.dormant.lastChanged
	if whole {
		groups = slices.Sorted(maps.Keys(l.dormant.ids))
	}
	for _, group := range groups {
		w.Index(group)
		w.Uint(l.dormant.ids[group])
	}
}

// LoadDormant reads what SaveDormant wrote.
func (l *Lineage) LoadDormant(r *wire.Reader) {
	for r.More() {
		l.dormant.set(r.Index(l.cover.Span()), r.Uint())
	}
	l.dormant.changed.Clear()
}
