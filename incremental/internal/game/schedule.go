package game

import (
	"math"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/wire"
)

// schedule decides when a group is reviewed. A review costs a few times the group's
// volume, and is due when a fixed share of that volume has changed, so its cost
// follows the change. This is the only state that the method stores.
type schedule struct {
	wear []float32 // by group: the share of its volume changed since its last review
	// The graph's volume is in every group's payoff, so groups that nothing touches
	// still go stale. They are revisited in turn, as that volume changes.
	credit float64 // the share of the graph's volume that is owed a revisit
	cursor cover.Group

	due     dense.Set
	worn    dense.Set // the groups whose wear this step changed
	saving  []cover.Group
	reviews []cover.Group
}

func (g *Game) beginStep() {
	g.worn.Clear()
	g.suitors.Clear()
	g.due.Clear()
}

func (g *Game) wearOut(c cover.Group, weight int64) {
	g.wear = dense.Extend(g.wear, g.p.Span())
	g.worn.Add(c)
	volume := g.p.Sums(c).Volume
	if volume == 0 {
		g.wear[c] = 0
		return
	}
	if g.wear[c] += float32(weight) / float32(volume); g.wear[c] >= float32(WearLimit) {
		g.due.Add(c)
	}
}

// review looks for splits, and then for merges, among the groups that are due.
func (g *Game) review(d *graph.Delta) {
	g.wear = dense.Extend(g.wear, g.p.Span())
	g.revisit(d)
	g.reviews = g.due.Drain(dense.Reuse(g.reviews))
	g.splitWhere(len(g.reviews), 8, func(worker, i int) [][]graph.Node {
		if g.p.Sums(g.reviews[i]).Size < 4 {
			return nil
		}
		return g.reviewers[worker].pieces(g, g.reviews[i], g.scratch)
	})
	for _, c := range g.reviews {
		g.suitors.Add(c)
	}
	g.settle()
	for g.mergeSuitors() {
		g.settle()
	}
	for _, c := range g.reviews {
		g.wear[c] = 0
		g.worn.Add(c)
		for n := range g.p.Residents(c) {
			g.queue.Add(n)
			g.unsettle(n)
		}
	}
}

func (g *Game) revisit(d *graph.Delta) {
	volume, growth := float64(g.g.Volume()), 0.0
	for _, e := range d.Edges {
		growth += 2 * float64(e.After-e.Before)
	}
	g.credit = min(1, g.credit+Revisit*math.Abs(growth)/volume)
	for range g.p.Span() {
		if int(g.cursor) >= g.p.Span() {
			g.cursor = 0
		}
		cost := float64(g.p.Sums(g.cursor).Volume) / volume
		if cost > g.credit {
			return
		}
		if cost > 0 {
			g.due.Add(g.cursor)
		}
		g.credit, g.cursor = g.credit-cost, g.cursor+1
	}
}

// Format is the version of the stored schedule.
func (*Game) Format() uint64 { return 1 }

// Save writes the schedule, or what the last step changed in it.
func (g *Game) Save(w *wire.Writer, whole bool) {
	w.Float64(g.credit)
	w.Index(g.cursor)
	g.saving = dense.Reuse(g.saving)
	if whole {
		for c, wear := range g.wear {
			if wear != 0 {
				g.saving = append(g.saving, cover.Group(c))
			}
		}
	} else {
		g.saving = g.worn.Drain(g.saving)
		for _, c := range g.saving {
			g.worn.Add(c)
		}
	}
	w.Count(len(g.saving))
	var last cover.Group
	for _, c := range g.saving {
		w.Index(c - last)
		w.Float32(g.wear[c])
		last = c
	}
}

// Load reads what Save wrote.
func (g *Game) Load(r *wire.Reader, _ bool) {
	g.wear = dense.Extend(g.wear, g.p.Span())
	g.credit, g.cursor = r.Float64(), r.Index(len(g.wear)+1)
	var c cover.Group
	for range r.Count() {
		c += r.Index(len(g.wear) - int(c))
		g.wear[c] = r.Float32()
	}
}
