package cover

import (
	"math"
	"math/bits"

	"github.com/shoal/shoal/incremental/internal/graph"
)

// totals are the sums over all groups that entropy and modularity need. They are
// whole numbers, so they equal a recount however many steps have gone by.
type totals struct {
	inner, terms            int64
	squaresHigh, squaresLow uint64 // the sum of squared volumes, in 128 bits
}

// share is what one group has put into the totals.
type share struct{ volume, inner, term int64 }

func (t *totals) replace(old *share, s Sums) {
	now := share{s.Volume, s.Inner, graph.EntropyTerm(s.Inner, s.Volume)}
	t.inner += now.inner - old.inner
	t.terms += now.term - old.term

	var carry uint64
	high, low := bits.Mul64(uint64(now.volume), uint64(now.volume))
	t.squaresLow, carry = bits.Add64(t.squaresLow, low, 0)
	t.squaresHigh += high + carry
	high, low = bits.Mul64(uint64(old.volume), uint64(old.volume))
	t.squaresLow, carry = bits.Sub64(t.squaresLow, low, 0)
	t.squaresHigh -= high + carry
	*old = now
}

// Entropy is the two-dimensional structural entropy of the homes at the last
// Commit, in bits (Li and Pan, 2016). With V the graph's volume, v and in a
// group's volume and inner weight, and d a degree, it rearranges to
//
//	( (V - sum in) log V + sum in log v - sum d log d ) / V
func (c *Cover) Entropy() float64 {
	volume := c.g.Volume()
	if volume == 0 {
		return 0
	}
	terms := graph.EntropyTerm(volume-c.totals.inner, volume) + c.totals.terms - c.g.DegreeTerms()
	return max(0, float64(terms)*graph.EntropyScale/float64(volume))
}

// Modularity is Newman's modularity of the homes at the last Commit:
//
//	sum in / V - sum v^2 / V^2
func (c *Cover) Modularity() float64 {
	volume := float64(c.g.Volume())
	if volume == 0 {
		return 0
	}
	squares := math.Ldexp(float64(c.totals.squaresHigh), 64) + float64(c.totals.squaresLow)
	return float64(c.totals.inner)/volume - squares/(volume*volume)
}
