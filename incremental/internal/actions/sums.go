package actions

import (
	"math/big"

	"github.com/shoal/shoal/incremental/internal/dense"
)

// sums adds up the weights of ties exactly, so that a tie that has gained and lost shares
// weighs what a recount would give, and one that has lost all of them is gone.
//
// The graph of ties rounds a weight to a float32, which holds most sums as they are. Only
// the others need room here.
type sums struct {
	*Stage
	rounded map[uint64]*big.Float // by pair

	// The shares that the open step has added or taken back, by pair.
	shares  []dense.Keyed[float32]
	sorter  dense.Sorter[float32]
	cleared bool // the step starts from no ties
}

// exactBits spans every bit that a sum of float32 can have.
const exactBits = 384

func (s *sums) add(pair uint64, share float32) {
	s.shares = append(s.shares, dense.Keyed[float32]{Key: pair, Value: share})
}

func (s *sums) clear() {
	s.clearTies()
	s.rounded, s.cleared = nil, true
}

// flush sets the ties that the open step has changed.
func (s *sums) flush() {
	s.sorter.Sort(s.shares)
	for rest := s.shares; len(rest) > 0; {
		count := 1
		for count < len(rest) && rest[count].Key == rest[0].Key {
			count++
		}
		s.addUp(rest[0].Key, rest[:count])
		rest = rest[count:]
	}
	s.shares, s.cleared = dense.Reuse(s.shares), false
}

func (s *sums) addUp(pair uint64, shares []dense.Keyed[float32]) {
	change, exact := 0.0, true
	for _, share := range shares {
		change, exact = plus(change, float64(share.Value), exact)
	}
	if exact && change == 0 {
		return
	}
	sum, before := s.rounded[pair], 0.0
	if sum == nil {
		if !s.cleared {
			before = float64(s.tie(pair))
		}
		if after, exact := plus(before, change, exact); exact && fits(after) {
			s.setTie(pair, after)
			return
		}
		sum = new(big.Float).SetPrec(exactBits).SetFloat64(before)
	}
	for _, share := range shares {
		sum.Add(sum, big.NewFloat(float64(share.Value)))
	}
	after, accuracy := sum.Float64()
	s.setTie(pair, after)
	switch {
	case accuracy == big.Exact && fits(after):
		delete(s.rounded, pair)
	case s.rounded == nil:
		s.rounded = map[uint64]*big.Float{pair: sum}
	default:
		s.rounded[pair] = sum
	}
}

// plus returns a sum, and whether it is still exact.
func plus(a, b float64, exact bool) (float64, bool) {
	sum := a + b
	return sum, exact && sum-a == b && sum-b == a
}

// fits reports whether a graph holds a weight as it is.
func fits(weight float64) bool {
	return weight == 0 || float64(float32(weight)) == weight && weight > 1e-36 && weight < 1e36
}
