package oceo

import (
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
)

// mergeOverlapping is step 6 of section III.B, for the groups that have changed.
// The smaller of two goes into the larger, which has then changed too.
func (m *Method) mergeOverlapping() {
	for c, ok := m.regrouped.Pop(); ok; c, ok = m.regrouped.Pop() {
		into := m.overlapping(c)
		if into == cover.None {
			continue
		}
		if len(m.d.groups[c].members) > len(m.d.groups[into].members) {
			c, into = into, c
		}
		for _, n := range slices.Clone(m.d.groups[c].members) {
			m.leave(n, c)
			if m.d.membership(n, into) == nil {
				m.join(n, into)
			}
		}
		m.regrouped.Add(into)
	}
}

// overlapping returns the group that overlaps c most, if that is enough to merge.
// Groups with the same members merge whatever the setting.
func (m *Method) overlapping(c cover.Group) (best cover.Group) {
	members := m.d.groups[c].members
	m.Graph.Meter.Add(len(members))
	var others []cover.Group
	for _, n := range members {
		for _, s := range m.d.memberships[n] {
			if s.group != c {
				others = append(others, s.group)
			}
		}
	}
	slices.Sort(others)
	most := m.Merge
	for len(others) > 0 {
		other := others[0]
		shared, _ := slices.BinarySearch(others, other+1)
		others = others[shared:]
		size := len(m.d.groups[other].members)
		if shared == size && shared == len(members) {
			return other
		}
		if part := float64(shared) / float64(min(size, len(members))); part > most {
			best, most = other, part
		}
	}
	return best
}
