package actions

import (
	"slices"

	"github.com/shoal/shoal/internal/base/cut"
	"github.com/shoal/shoal/internal/base/wire"
)

// What was decided for each act is stored in the order of the moments, and a meeting as the
// distance between two ranks. That takes about a byte each, and holds when nodes are renumbered.

// save writes, for each moment, whether it is part of a burst, and the earlier ones that it meets.
func (m *meetings) save(w *wire.Writer) {
	w.Count(m.moments.Len())
	ranks, rank := map[act]int{}, 0 // of the present object's moments that have meetings
	var gaps []int
	var object uint32
	for x := range m.moments.Range(0, m.moments.Len()) {
		if x.object != object && len(ranks) > 0 {
			ranks = map[act]int{} // clear would keep its size, and walk it
		}
		object, gaps = x.object, gaps[:0]
		for _, p := range m.tally.partners[x.act] {
			if earlier, ok := ranks[act{x.object, p.actor, p.at}]; ok {
				gaps = append(gaps, rank-earlier)
			}
			ranks[x.act] = rank
		}
		slices.Sort(gaps)
		count := 2 * len(gaps)
		if x.burst {
			count++
		}
		w.Count(count)
		for _, gap := range gaps {
			w.Count(gap)
		}
		rank++
	}
}

func (m *meetings) load(r *wire.Reader) {
	m.listAll()
	if r.Uint() != uint64(m.moments.Len()) {
		r.Fail()
	}
	for rank := 0; rank < m.moments.Len() && r.Err() == nil; rank++ {
		x, count := m.moments.At(rank), r.Index(2*rank+2)
		x.burst = count%2 == 1
		for range count / 2 {
			other := m.moments.At(rank - int(r.Index(rank+1)))
			if other.object != x.object || other.actor == x.actor {
				r.Fail()
				return
			}
			m.tally.meet(x.act, other.act)
		}
	}
	m.tally.changed = nil
}

// listAll fills the empty list of moments from the live actions.
func (m *meetings) listAll() {
	for ends, adds := range m.Actions.LiveAdds() {
		for _, add := range adds {
			if add.At == cut.Never {
				continue
			}
			x := m.newMoment(act{ends[1], ends[0], add.At})
			rank := m.moments.Rank(x)
			if live := m.moments.At(rank); live == nil || live.act != x.act {
				m.moments.Insert(rank, x)
			}
			m.moments.At(rank).adds++
		}
	}
}
