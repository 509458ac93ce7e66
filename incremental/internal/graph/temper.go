package graph

import (
	"math"
	"sync"

	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/fastlog"
	"github.com/shoal/shoal/internal/base/wire"
)

// tempering turns weights into evidence. An edge that is a thousand times as heavy
// as the rest is not a thousand observations, so a weight w counts as
//
//	u = ln(1 + 2w/g), kept between minTempered and maxTempered
//
// where g is the geometric mean of the weights. Since a new g changes every u, it
// is held still until the true mean is far off.
//
// Weights that count separate observations need less tempering, and w/g is then raised to
// the power countPower first.
type tempering struct {
	table   *temperedByRatio
	anchor  int64   // ln g, in units of 1/logScale
	inverse float32 // 1/g

	// logs is the sum of ln w over all edges. It is a whole number, so it equals a
	// recount however many steps have gone by.
	logs int64
	// returned counts the pairs of nodes with an edge in each direction.
	returned int
}

const (
	// The bounds keep enormous weights from drowning all others: one of them by itself,
	// or many by raising g.
	minTempered = 1.0 / 16
	maxTempered = 2.5
	// A tempered weight is u times temperedScale. Cubes of such numbers can be
	// summed over 20 billion edges.
	temperedScale = 256

	countPower = 1.5

	logScale = 1 << 16
	// maxOffset is how far ln g may lie from the true mean: g is within a third.
	maxOffset = logScale * 3 / 10

	// ratioShift leaves of a float32 its exponent and five bits, or steps of 3%.
	ratioShift = 18
)

// temperedByRatio has u for each such step of w/g.
type temperedByRatio [1 << (31 - ratioShift)]uint16

// Each table is made when a graph first needs it.
var (
	forWeights = sync.OnceValue(func() *temperedByRatio { return newTable(1) })
	forCounts  = sync.OnceValue(func() *temperedByRatio { return newTable(countPower) })
)

func newTable(power float64) *temperedByRatio {
	table := new(temperedByRatio)
	for i := range table {
		ratio := float64(math.Float32frombits(min(uint32(i)<<ratioShift, math.Float32bits(math.MaxFloat32))))
		table[i] = uint16(math.Round(temperedScale * min(max(math.Log1p(2*math.Pow(ratio, power)), minTempered), maxTempered)))
	}
	return table
}

// weigh rounds w/g to the nearest step, so equal weights of any size fare alike.
func (t *tempering) weigh(weight float32) int64 {
	step := (math.Float32bits(weight*t.inverse) + 1<<(ratioShift-1)) >> ratioShift
	return int64(t.table[step%uint32(len(t.table))])
}

func logWeight(weight float32) int64 {
	if weight == 0 || weight == 1 {
		return 0
	}
	return int64(math.Round(fastlog.Ln(float64(weight)) * logScale))
}

// weighOrZero is weigh for an edge that may be absent.
func (t *tempering) weighOrZero(weight float32) int64 {
	if weight == 0 {
		return 0
	}
	return t.weigh(weight)
}

// temper brings the tempered view up to date with the step's net effect.
func (g *Graph) temper() {
	t, d := &g.tempering, &g.delta
	for _, entry := range d.journal {
		t.logs += logWeight(entry.Value.after) - logWeight(entry.Value.before)
	}
	if d.Cold {
		g.countTies()
	}
	mean := t.logs / int64(max(1, g.edgeCount))
	d.Retempered = d.Cold || g.edgeCount > 0 && max(mean-t.anchor, t.anchor-mean) > maxOffset
	if d.Retempered {
		t.setAnchor(mean)
	}
	d.Tempered = dense.Reuse(d.Tempered)
	for _, entry := range d.journal {
		u, v := dense.Unpair(entry.Key)
		d.Tempered = append(d.Tempered, EdgeChange{u, v, t.weighOrZero(entry.Value.before), t.weighOrZero(entry.Value.after)})
	}
	if d.Retempered {
		g.tempered.recount()
		return
	}
	g.tempered.apply(d.Tempered)
}

func (t *tempering) setAnchor(anchor int64) {
	t.anchor, t.inverse = anchor, float32(math.Exp(-float64(anchor)/logScale))
}

// countTies counts afresh the sums that do not depend on g.
func (g *Graph) countTies() {
	t := &g.tempering
	t.logs, t.returned = 0, 0
	for n := range Node(len(g.nodes)) {
		for _, e := range g.nodes[n].edges() {
			if n > e.To {
				continue
			}
			t.logs += logWeight(max(e.weight, -e.weight))
			if e.Incoming() && g.weight(n, e.To) != 0 {
				t.returned++
			}
		}
	}
}

// startTempering tempers a graph that was loaded, by its true mean.
func (g *Graph) startTempering() {
	g.countTies()
	g.tempering.setAnchor(g.tempering.logs / int64(max(1, g.edgeCount)))
	g.tempered.recount()
}

// SaveTempering writes g, which depends on the graph's past.
func (g *Graph) SaveTempering(w *wire.Writer) { w.Int(g.tempering.anchor) }

// LoadTempering reads what SaveTempering wrote, after the graph was read.
func (g *Graph) LoadTempering(r *wire.Reader) {
	anchor := r.Int()
	if math.Abs(float64(anchor)) > math.Log(maxWeight)*logScale+1 {
		r.Fail()
	}
	if r.Err() == nil && anchor != g.tempering.anchor {
		g.tempering.setAnchor(anchor)
		g.tempered.recount()
	}
}
