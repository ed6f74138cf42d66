// Package parallel spreads independent jobs over the cores.
package parallel

import (
	"sync"
	"sync/atomic"
)

// maxWorkers bounds the scratch memory of a machine with many cores.
const maxWorkers = 8

// Each calls job(scratch, i) for every i below n, in any order, and waits. Each
// worker has a scratch value of its own, which must not affect the results.
func Each[Scratch any](n int, job func(scratch *Scratch, i int)) {
	new(Pool[Scratch]).Each(n, job)
}

// A Pool keeps the workers' scratch values from one Each to the next. The zero
// value is ready.
type Pool[Scratch any] struct{ scratch [maxWorkers]*Scratch }

// Each is like the function of that name.
func (p *Pool[Scratch]) Each(n int, job func(scratch *Scratch, i int)) {
	var next atomic.Int64
	work := func(worker int) {
		if p.scratch[worker] == nil {
			p.scratch[worker] = new(Scratch)
		}
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			job(p.scratch[worker], i)
		}
	}
	var others sync.WaitGroup
	for worker := 1; worker < min(n, Workers()); worker++ {
		others.Go(func() { work(worker) })
	}
	work(0)
	others.Wait()
}
