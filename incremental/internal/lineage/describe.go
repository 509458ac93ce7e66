package lineage

import (
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// describe writes a Change for each id whose members or links changed.
func (l *Lineage) describe() {
	for i := range l.parties {
		p := &l.parties[i]
		if p.heir != nil && p.heir.main != p {
			p.to, p.heir.from = append(p.to, p.heir.newID), append(p.heir.from, p.oldID)
		}
		if p.main == nil && p.parent != nil {
			p.parent.to, p.from = append(p.parent.to, p.newID), append(p.from, p.parent.oldID)
		}
	}
	clear(l.changes)
	if l.changes = l.changes[:0]; cap(l.changes) > 1<<14 {
		l.changes = nil
	}
	l.changes = slices.Grow(l.changes, len(l.parties))
	for i := range l.parties {
		p := &l.parties[i]
		if p.oldID != 0 && (p.heir == nil || p.heir.main != p) {
			l.add(Change{ID: p.oldID, Before: p.before, Removed: l.earlier(p).ToArray(), To: p.to, Merged: p.heir != nil})
		}
		if p.newID != 0 {
			l.add(l.living(p))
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

func (l *Lineage) living(p *party) Change {
	c := Change{ID: p.newID, After: p.after, From: p.from, Returned: p.returned}
	now := l.cover.Members(p.group)
	if p.main == nil {
		if c.Added = p.joined; p.before > 0 {
			c.Added = now.ToArray()
		}
		return c
	}
	c.Before, c.To, c.Merged = p.main.before, p.main.to, len(p.from) > 0
	if p.main == p {
		c.Added, c.Removed = p.joined, p.left
	} else {
		was := l.earlier(p.main)
		c.Added, c.Removed = roaring.AndNot(now, was).ToArray(), roaring.AndNot(was, now).ToArray()
	}
	return c
}

// earlier returns the members that a party's group had before the step.
func (l *Lineage) earlier(p *party) *roaring.Bitmap {
	members := roaring.BitmapOf(p.left...)
	if p.after > len(p.joined) {
		members.Or(l.cover.Members(p.group))
		for _, n := range p.joined {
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
	for i := range l.parties {
		p := &l.parties[i]
		if p.oldID == p.newID || p.after == len(p.joined) {
			continue
		}
		l.cover.Members(p.group).Iterate(func(n graph.Node) bool {
			if l.cover.Home(n) == p.group && !l.diff.Has(n) {
				f(n, p.newID)
			}
			return true
		})
	}
}
