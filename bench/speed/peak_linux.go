package main

import (
	"math"
	"os"
	"runtime/debug"
	"syscall"
)

// watchPeak prepares for a child process, and returns how to read its peak
// resident memory in bytes.
//
// Linux starts a child's peak at its parent's, and this process has held whole
// graphs. So it gives back what it can, and resets its own peak; see proc(5).
func watchPeak() func(*os.ProcessState) float64 {
	debug.FreeOSMemory()
	if err := os.WriteFile("/proc/self/clear_refs", []byte("5"), 0); err != nil {
		return func(*os.ProcessState) float64 { return math.NaN() }
	}
	return func(state *os.ProcessState) float64 {
		return float64(state.SysUsage().(*syscall.Rusage).Maxrss) * 1024
	}
}
