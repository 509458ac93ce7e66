package graphfile

import "slices"

// intersect returns the times that three joined lists have in common, and how many
// steps it took that found none. It leaps over the spells that end before another
// list goes on, so an edge does not pay for all the spells of a busy node.
func intersect(a, b, c []spell) (common []spell, idle int) {
	for len(a) > 0 && len(b) > 0 && len(c) > 0 {
		at := max(a[0].Start.At, b[0].Start.At, c[0].Start.At)
		a, b, c = leap(a, at), leap(b, at), leap(c, at)
		ab, inTwo := overlap(a[0], b[0])
		if s, inAll := overlap(ab, c[0]); inTwo && inAll {
			common = append(common, s)
		} else {
			idle++
		}
		switch {
		case inTwo && ab.End.At >= c[0].End.At:
			c = c[1:]
		case a[0].End.At < b[0].End.At:
			a = a[1:]
		default:
			b = b[1:]
		}
	}
	return common, idle
}

// leap drops the spells of a joined list that come before the last one to start
// before at. All of those have ended by then.
func leap(spells []spell, at float64) []spell {
	if len(spells) < 2 || spells[1].Start.At >= at {
		return spells
	}
	i, _ := slices.BinarySearchFunc(spells, spell{Start: moment{At: at}}, byStart)
	return spells[i-1:]
}

// overlap returns the time that two spells have in common, if there is any.
func overlap(a, b spell) (spell, bool) {
	if b == always {
		return a, true
	} else if a == always {
		return b, true
	}
	s := spell{a.Start, a.End, a.Stamp || b.Stamp}
	if b.Start.At > s.Start.At {
		s.Start = b.Start
	}
	if b.End.At < s.End.At {
		s.End = b.End
	}
	// Two stretches that only touch have nothing in common, but a moment may lie at a bound.
	return s, s.Start.At < s.End.At || s.Start.At == s.End.At && (a.isMoment() || b.isMoment())
}
