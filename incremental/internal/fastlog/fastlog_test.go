package fastlog

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestLnAgreesWithMathLog(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for range 200_000 {
		x := math.Exp(rng.NormFloat64() * float64(rng.IntN(40)))
		if got, want := Ln(x), math.Log(x); math.Abs(got-want) > 1e-15*max(1, math.Abs(want)) {
			t.Fatalf("Ln(%v) = %v, want %v", x, got, want)
		}
	}
}
