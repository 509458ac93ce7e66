// Package parallel spreads independent work over the cores.
//
// Results must not depend on the number of cores. So a body only reads shared
// state, and writes to the slots of its own indexes or to its worker's scratch.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers is the number of workers that a new method should keep scratch for.
func Workers() int { return runtime.GOMAXPROCS(0) }

// For calls body on ranges of at most grain indexes that together cover 0 to n.
// No two calls with the same worker, a number below workers, run at once.
func For(workers, n, grain int, body func(worker, from, to int)) {
	workers = min(workers, (n+grain-1)/grain)
	if workers <= 1 {
		for from := 0; from < n; from += grain {
			body(0, from, min(from+grain, n))
		}
		return
	}
	// The caller waits for ranges, not for workers: one that gets no core until
	// the work is done holds nobody up.
	var next atomic.Int64
	var ranges sync.WaitGroup
	ranges.Add((n + grain - 1) / grain)
	work := func(worker int) {
		for {
			from := int(next.Add(int64(grain))) - grain
			if from >= n {
				return
			}
			body(worker, from, min(from+grain, n))
			ranges.Done()
		}
	}
	for worker := 1; worker < workers; worker++ {
		go work(worker)
	}
	work(0)
	ranges.Wait()
}
