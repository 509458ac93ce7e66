package game

import (
	"math"

	"github.com/shoal/shoal/incremental/internal/cover"
)

// payoff is the potential that the game raises,
//
//	F = sum over groups of  in * ln(1 + V / (r * v))
//
// for a graph of volume V and resolution r, where a group has volume v and inner
// weight in. With ln(V / v) in its place, raising F is lowering two-dimensional
// structural entropy, which is CoDeSEG's game. The added 1 hardly matters to small
// groups, and keeps a group that is most of the graph from being cut for its size.
type payoff struct {
	reach float64 // V / r
}

// rate is what one unit of inner weight earns in a group of volume v.
func (f payoff) rate(v int64) float64 { return math.Log(1 + f.reach/float64(v)) }

// worth is a group's term of F.
func (f payoff) worth(inner, volume int64) float64 {
	if inner == 0 {
		return 0
	}
	return float64(inner) * f.rate(volume)
}

// joining is what F gains if a lone node joins a group to which it has a link.
func (f payoff) joining(s cover.Sums, link, degree int64) float64 {
	return f.worth(s.Inner+2*link, s.Volume+degree) - f.worth(s.Inner, s.Volume)
}

// staying is what F would lose if a resident with a link to the rest left.
func (f payoff) staying(s cover.Sums, link, degree int64) float64 {
	return f.worth(s.Inner, s.Volume) - f.worth(s.Inner-2*link, s.Volume-degree)
}

// merging is what F gains if two groups with a link between them become one.
func (f payoff) merging(a, b cover.Sums, link int64) float64 {
	return f.worth(a.Inner+b.Inner+2*link, a.Volume+b.Volume) - (f.worth(a.Inner, a.Volume) + f.worth(b.Inner, b.Volume))
}

// meanStaying is about the mean of staying over a group's residents: their links
// add up to in, their degrees to v, and the rate falls by 1/v * V/(V + r v) for
// each unit of volume.
func (f payoff) meanStaying(s cover.Sums) float64 {
	crowding := f.reach / (f.reach + float64(s.Volume))
	return float64(s.Inner) * (2*f.rate(s.Volume) - crowding) / float64(s.Size)
}
