// Package parallel spreads independent jobs over the cores.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// maxWorkers bounds the scratch memory of a machine with many cores.
const maxWorkers = 8

// Each calls job(scratch, i) for every i below n, in any order, and waits. Each
// worker has a scratch value of its own, which must not affect the results.
func Each[Scratch any](n int, job func(scratch *Scratch, i int)) {
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0), maxWorkers) {
		workers.Go(func() {
			var scratch Scratch
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				job(&scratch, i)
			}
		})
	}
	workers.Wait()
}
