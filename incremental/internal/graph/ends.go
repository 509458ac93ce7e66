package graph

import "github.com/shoal/shoal/internal/base/cut"

// An add may have an end, at which it is taken back. The end is held with the add and
// not as an event to come. So it moves no clock, is stored wherever the add is, and
// goes with it if the add is removed, replaced or expired first.

// setEnd gives an end to an add that has none.
func (l *ledger) setEnd(i uint32, at int64) {
	if at != cut.Never {
		l.ends.Set(i, at)
	}
}

// endOf returns the end of an add, or cut.Never.
func (l *ledger) endOf(i uint32) int64 {
	if at, ok := l.ends.Key(i); ok {
		return at
	}
	return cut.Never
}

// EndBefore makes the open step take back the adds whose end is before a time. A
// step's record does not hold that time, so Redo needs this call too.
func (g *Graph) EndBefore(at int64) {
	s := g.open()
	s.timed, s.until = true, at
}

// NextEnd returns the earliest end of a live add, or cut.Never.
func (g *Graph) NextEnd() int64 {
	if _, at, ok := g.ledger.ends.Least(); ok {
		return at
	}
	return cut.Never
}

func (g *Graph) takeBackEnded(until int64) (ended int) {
	for ; g.NextEnd() < until; ended++ {
		i, _, _ := g.ledger.ends.Least()
		g.reweigh(g.ledger.drop(i))
	}
	return ended
}

// WritesEnds reports whether Save, or else SaveStep, would write an end.
func (g *Graph) WritesEnds(whole bool) bool {
	if whole {
		return g.NextEnd() != cut.Never
	}
	return len(g.stage.ends) > 0
}
