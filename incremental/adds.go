package incremental

import (
	"iter"
	"strconv"
	"time"

	"github.com/shoal/shoal/incremental/internal/actions"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/internal/base/cut"
)

// Adds yields the live adds after the last step, as events that give an empty
// tracker with the same settings the same graph, in this order or in order of time.
//
// Under Actions, they are the live actions. Only a tracker with a window or with Within
// keeps times. Where the adds of one edge are out of order under the rule "latest", as an
// earlier release left them, the last takes the latest time, or sorting would change the
// edge's weight.
func (t *Tracker) Adds() iter.Seq[Event] {
	return func(yield func(Event) bool) {
		g := t.ledger
		for edge, adds := range g.LiveAdds() {
			for i, a := range adds {
				if g.Repeats == graph.Latest && i > 0 && i == len(adds)-1 {
					for _, earlier := range adds[:i] {
						if earlier.Weight != a.Weight && earlier.At != cut.Never {
							a.At = max(a.At, earlier.At)
						}
					}
				}
				e := Event{Src: g.Name(edge[0]), Dst: g.Name(edge[1]), Weight: shortest(a.Weight), ID: a.ID}
				if t.actions != nil {
					e.Src, e.Dst = actions.Unmark(e.Src), actions.Unmark(e.Dst)
				}
				if g.Expiring && a.At != cut.Never {
					e.Time = time.Unix(0, a.At).UTC()
				}
				if a.End != cut.Never {
					e.End = time.Unix(0, a.End).UTC()
				}
				if !yield(e) {
					return
				}
			}
		}
	}
}

// shortest returns the weight with the fewest digits that is stored as w: 0.1 rather
// than 0.10000000149011612.
func shortest(w float64) float64 {
	short, err := strconv.ParseFloat(strconv.FormatFloat(w, 'g', -1, 32), 64)
	if err != nil || float32(short) != float32(w) {
		return w
	}
	return short
}
