//go:build unix

package incremental_test

import (
	"fmt"
	"runtime"
	"syscall"
	"testing"
	"time"
)

func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	succeed(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkShapes has each shape come and go at two sizes, and fails if ten times the size
// takes over 15 times the CPU time. It runs on one core, so that no time goes into waiting.
// A miss is measured again, up to twice, and each size then counts with its best time.
func BenchmarkShapes(b *testing.B) {
	const large, rounds, target = 200_000, 3, 15
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for _, shape := range allShapes() {
		for _, pace := range []pace{fromNothing, atOnce, gradually, trickle} {
			b.Run(fmt.Sprint(shape, "/", pace.name), func(b *testing.B) {
				runtime.GOMAXPROCS(1)
				// The small size runs ten times over, so both are measured for about as long.
				measure := func(edges int) time.Duration {
					steps := shape.stream(1, edges, pace)
					runtime.GC()
					began := cpuTime(b)
					for range large / edges {
						tracker := benchTracker(b)
						for _, events := range steps {
							timedStep(b, tracker, events)
						}
					}
					return (cpuTime(b) - began) / time.Duration(large/edges)
				}
				for b.Loop() {
					small, big := measure(large/10), measure(large)
					for round := 1; round < rounds && big > target*small; round++ {
						small, big = min(small, measure(large/10)), min(big, measure(large))
					}
					ratio := float64(big) / float64(small)
					b.ReportMetric(big.Seconds(), "cpu-s")
					b.ReportMetric(ratio, "times")
					if ratio > target {
						b.Errorf("%v for %d edges is %.1f times as much as for a tenth of them", big, large, ratio)
					}
				}
			})
		}
	}
}
