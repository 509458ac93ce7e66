package lineage

import (
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// describe writes a Change for each id whose members or links changed.
func (l *Lineage) describe() {
	for i := range l.matches {
		m := &l.matches[i]
		if m.hasMerged() {
			m.to, m.heir.from = append(m.to, m.heir.newID), append(m.heir.from, m.oldID)
		}
		if m.main == nil && m.parent != nil && m.newID != 0 {
			m.parent.to, m.from = append(m.parent.to, m.newID), append(m.from, m.parent.oldID)
		}
	}
	clear(l.changes)
	l.changes = l.changes[:0]
	if cap(l.changes) > 1<<14 {
		l.changes = nil
	}
	l.changes = slices.Grow(l.changes, len(l.matches))
	for i := range l.matches {
		m := &l.matches[i]
		if m.oldID != 0 && (m.heir == nil || m.heir.main != m) {
			l.add(Change{ID: m.oldID, Before: m.before, Removed: l.earlier(m).ToArray(), To: m.to, Merged: m.heir != nil})
		}
		if m.newID != 0 {
			l.add(l.living(m))
		}
	}
}

func (l *Lineage) add(c Change) {
	if len(c.Added)+len(c.Removed)+len(c.From)+len(c.To) > 0 {
		slices.Sort(c.From)
		slices.Sort(c.To)
		l.changes = append(l.changes, c)
	}
}

func (l *Lineage) living(m *match) Change {
	c := Change{ID: m.newID, Group: m.group, After: m.after, From: m.from, Returned: m.returned}
	now := l.cover.Members(m.group)
	if m.main == nil {
		c.Added = m.joined
		if m.before > 0 {
			c.Added = now.ToArray()
		}
		return c
	}
	c.Before, c.To, c.Merged = m.main.before, m.main.to, len(m.from) > 0
	if m.main == m {
		c.Added, c.Removed = m.joined, m.left
	} else {
		was := l.earlier(m.main)
		c.Added, c.Removed = roaring.AndNot(now, was).ToArray(), roaring.AndNot(was, now).ToArray()
	}
	return c
}

// earlier returns the members that a match's group had before the step.
func (l *Lineage) earlier(m *match) *roaring.Bitmap {
	l.g.Meter.Add(m.before)
	members := roaring.BitmapOf(m.left...)
	if m.after > len(m.joined) {
		members.Or(l.cover.Members(m.group))
		for _, n := range m.joined {
			members.Remove(n)
		}
	}
	return members
}

// Rehomed calls f for each node that the last step added, removed or gave a home
// with another id.
func (l *Lineage) Rehomed(f func(n graph.Node, home ID)) {
	if l.diff == nil {
		return
	}
	for _, d := range l.diff.Nodes {
		home := l.cover.Home(d.Node)
		if len(d.Before) == 0 || home == cover.None || l.oldID(d.Before[0]) != l.ids[home] {
			f(d.Node, l.ids[home])
		}
	}
	for i := range l.matches {
		m := &l.matches[i]
		if m.oldID == m.newID || m.after == len(m.joined) {
			continue
		}
		l.cover.Members(m.group).Iterate(func(n graph.Node) bool {
			if l.cover.Home(n) == m.group && !l.diff.Has(n) {
				f(n, m.newID)
			}
			return true
		})
	}
}
