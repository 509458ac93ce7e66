package synth

import (
	"math"
	"math/rand/v2"
)

// powerLaw has a density proportional to x^-exponent from low to high.
type powerLaw struct{ low, high, exponent float64 }

// powerLawWithMean finds the lower bound by bisection.
func powerLawWithMean(mean, high, exponent float64) powerLaw {
	below, above := 1.0, high
	for range 50 {
		if mid := (below + above) / 2; (powerLaw{mid, high, exponent}).mean() < mean {
			below = mid
		} else {
			above = mid
		}
	}
	return powerLaw{above, high, exponent}
}

func (p powerLaw) mean() float64 {
	if p.high-p.low < 1e-6 {
		return p.high
	}
	// The integral of x^(k-1) from low to high.
	integral := func(k float64) float64 {
		if math.Abs(k) < 1e-9 {
			return math.Log(p.high / p.low)
		}
		return (math.Pow(p.high, k) - math.Pow(p.low, k)) / k
	}
	return integral(2-p.exponent) / integral(1-p.exponent)
}

// draw inverts the distribution function.
func (p powerLaw) draw(r *rand.Rand) float64 {
	k, u := 1-p.exponent, r.Float64()
	x := p.low * math.Pow(p.high/p.low, u)
	if math.Abs(k) >= 1e-9 {
		x = math.Pow((1-u)*math.Pow(p.low, k)+u*math.Pow(p.high, k), 1/k)
	}
	return min(max(x, p.low), p.high)
}

// zipf draws a rank below n, where rank k has a chance of about (k+1)^-exponent.
func zipf(r *rand.Rand, n int, exponent float64) int {
	return min(int(powerLaw{1, float64(n + 1), exponent}.draw(r)), n) - 1
}
