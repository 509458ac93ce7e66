// Package potential has the formulas by which the games value a group.
package potential

import (
	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/fastlog"
)

// Potential is the function that node moves raise,
//
//	F = sum over groups of  in * ln(Offset + Reach / v)
//
// where a group has volume v and inner weight in. With Offset 0 and the graph's
// volume V as Reach, F / V is the two-dimensional structural entropy, in nats,
// that the groups save.
type Potential struct{ Offset, Reach float64 }

// Rate is what one unit of inner weight earns in a group of volume v.
func (f Potential) Rate(v int64) float64 { return fastlog.Ln(f.Offset + f.Reach/float64(v)) }

// Worth is a group's term of F.
func (f Potential) Worth(inner, volume int64) float64 {
	if inner == 0 {
		return 0
	}
	return float64(inner) * f.Rate(volume)
}

// Joining is what F gains if a lone node joins a group to which it has a link.
func (f Potential) Joining(s cover.Sums, link, degree int64) float64 {
	return f.Worth(s.Inner+2*link, s.Volume+degree) - f.Worth(s.Inner, s.Volume)
}

// Staying is what F would lose if a resident with a link to the rest left.
func (f Potential) Staying(s cover.Sums, link, degree int64) float64 {
	return f.Worth(s.Inner, s.Volume) - f.Worth(s.Inner-2*link, s.Volume-degree)
}

// Share is OCEO's payoff (its Eq. 6): the part of a node's degree that links it
// to a group, less the part that chance would give a group of that volume. Reach
// is the graph's volume over the resolution.
func Share(link, degree, volume int64, reach float64) float64 {
	return float64(link)/float64(degree) - float64(volume)/reach
}
