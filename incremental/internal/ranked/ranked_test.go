package ranked

import (
	"math/rand/v2"
	"slices"
	"testing"
)

type number int

func (n number) Less(other number) bool { return n < other }

func TestAListAgreesWithASortedSlice(t *testing.T) {
	// Items come at random or in order, and go at random or from the front.
	for seed := range uint64(4) {
		rng := rand.New(rand.NewPCG(seed, 0))
		var list List[number]
		var want []number
		for round := range 40_000 {
			growing := round/10_000%2 == 0
			if x := number(rng.IntN(1e6)); growing == (rng.IntN(10) > 0) {
				if seed%2 == 0 {
					x = number(round)
				}
				rank, _ := slices.BinarySearch(want, x)
				if got := list.Rank(x); got != rank {
					t.Fatalf("seed %d: %d has rank %d, want %d", seed, x, got, rank)
				}
				list.Insert(rank, x)
				want = slices.Insert(want, rank, x)
			} else if len(want) > 0 {
				rank := rng.IntN(len(want)) * int(seed/2)
				if got := *list.At(rank); got != want[rank] {
					t.Fatalf("seed %d: rank %d has %d, want %d", seed, rank, got, want[rank])
				}
				list.Delete(rank)
				want = slices.Delete(want, rank, rank+1)
			}
			if round%500 == 0 {
				var got []number
				for x := range list.Range(len(want)/3, list.Len()) {
					got = append(got, *x)
				}
				if !slices.Equal(got, want[len(want)/3:]) || list.At(-1) != nil || list.At(len(want)) != nil {
					t.Fatalf("seed %d, round %d: the list differs", seed, round)
				}
			}
		}
	}
}
