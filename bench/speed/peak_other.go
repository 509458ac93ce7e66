//go:build !linux

package main

import (
	"math"
	"os"
)

// watchPeak knows a process's peak resident memory on Linux only.
func watchPeak() func(*os.ProcessState) float64 {
	return func(*os.ProcessState) float64 { return math.NaN() }
}
