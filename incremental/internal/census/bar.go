package census

import (
	"math"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/potential"
)

// Bar knows which groups have a given strength, and which have half of it.
//
// Strength moves with the graph's totals, so a group can cross either line while nothing
// touches it. To find those without looking at all, Bar adds up how far the totals have
// drifted, and keeps for each group the drift up to which it cannot have crossed. A step's
// drift is about the share of the graph that it changed, so that many of the groups fall
// due. The answers are always those of a recount, and nothing needs to be stored.
type Bar struct {
	census     *Census
	half, full float64 // in nats

	totals   potential.Evidence // as of the last step; zero before the first
	drift    float64
	safe     dense.Heap[float64] // by group
	reach    dense.Set
	hold     dense.Set
	regraded []cover.Group
}

// NewBar returns a bar at so many bits.
func NewBar(c *Census, bits float64) *Bar {
	// Strength is told to two decimals, and a figure that shows as the bar meets it.
	nats := func(bits float64) float64 { return (math.Ceil(100*bits*(1-1e-12)) - 0.5) / 100 * math.Ln2 }
	return &Bar{census: c, half: nats(bits / 2), full: nats(bits)}
}

// Reaches reports whether a group has the full strength.
func (b *Bar) Reaches(group cover.Group) bool { return b.reach.Has(group) }

// Holds reports whether a group has half of it.
func (b *Bar) Holds(group cover.Group) bool { return b.hold.Has(group) }

// Follow takes in a step, after the census has. It returns the groups that may have
// crossed a line, which hold until the next call.
func (b *Bar) Follow() []cover.Group {
	g, before := b.census.g, b.totals
	b.totals = potential.Evidence{Volume: g.Tempered().Volume(), Unit: g.Tempered().Unit(), Nodes: g.NodeCount(), Resolution: 1}
	changed, all := b.census.Changed()
	b.regraded = dense.Reuse(b.regraded)
	if all || before.Volume == 0 || b.totals.Volume == 0 {
		for group := range cover.Group(len(b.census.groups)) {
			b.regraded = append(b.regraded, group)
		}
	} else {
		b.regraded = append(b.regraded, changed...)
		b.takeDue(distance(before, b.totals))
	}
	g.Meter.Add(len(b.regraded))
	for _, group := range b.regraded {
		b.grade(group)
	}
	return b.regraded
}

// distance is the most by which the logarithm of any total differs.
func distance(a, b potential.Evidence) float64 {
	apart := func(x, y float64) float64 { return math.Abs(math.Log(x / y)) }
	return max(apart(float64(a.Volume), float64(b.Volume)), apart(a.Unit, b.Unit), apart(float64(a.Nodes), float64(b.Nodes)))
}

func (b *Bar) takeDue(drift float64) {
	if drift == 0 {
		return
	}
	b.drift = math.Nextafter(b.drift+drift, math.Inf(1))
	for group, until, ok := b.safe.Least(); ok && until <= b.drift; group, until, ok = b.safe.Least() {
		b.safe.Remove(group)
		b.regraded = append(b.regraded, group)
	}
}

// maxDrift is the drift within which no total changes by more than a factor of 2.
const maxDrift = 0.5

// grade compares a group with both lines, and notes how long that will hold.
//
// Worth is U*A - n ln(N/n), where A rises by at most in/2 for each unit of ln V. So within a
// drift d it moves by no more than d * (2*U*A + U*in + n).
func (b *Bar) grade(group cover.Group) {
	s := b.census.Sums(group)
	b.reach.Remove(group)
	b.hold.Remove(group)
	if s.Residents == 0 {
		b.safe.Remove(group)
		return
	}
	worth := b.totals.Worth(s.Residents, s.Volume, s.Inner)
	if worth >= b.full {
		b.reach.Add(group)
	}
	if worth >= b.half {
		b.hold.Add(group)
	}
	rate := b.totals.Surprise(s.Inner, s.Volume, s.Volume) + b.totals.Unit*float64(s.Inner) + float64(s.Residents)
	b.safe.Set(group, b.drift+min(maxDrift, min(math.Abs(worth-b.full), math.Abs(worth-b.half))/rate))
}
