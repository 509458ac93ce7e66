// Package rounding gives entropy and modularity one form wherever they are published.
package rounding

import "math"

// Figure keeps six decimals; weights are not stored to many more. JSON has no NaN
// or infinity, and -0 would make equal results differ in their bytes.
func Figure(x float64) float64 {
	x = math.Round(x*1e6) / 1e6
	if x == 0 || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0
	}
	return x
}
