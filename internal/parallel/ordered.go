package parallel

import (
	"context"
	"runtime"
	"sync"
)

// Workers returns how many goroutines the functions here keep busy.
func Workers() int { return min(runtime.GOMAXPROCS(0), maxWorkers) }

// An Ordered runs jobs on all cores while more arrive, and hands over their
// results in the order of the jobs. One goroutine calls its methods, and take
// runs on that one.
type Ordered[Result any] struct {
	ctx     context.Context
	take    func(Result) error
	slots   chan struct{}
	ahead   int
	pending []chan Result
	running sync.WaitGroup
	err     error
}

// NewOrdered returns an Ordered that holds at most ahead results which take has
// not seen. Call Wait or Stop at the end.
func NewOrdered[Result any](ctx context.Context, ahead int, take func(Result) error) *Ordered[Result] {
	return &Ordered[Result]{ctx: ctx, take: take, slots: make(chan struct{}, Workers()), ahead: max(ahead, 1)}
}

// Go starts a job as soon as there is room. It returns the first error of take
// or of the context, and starts nothing after that.
func (o *Ordered[Result]) Go(job func() Result) error {
	o.takeUntil(o.ahead - 1)
	if o.err != nil {
		return o.err
	}
	o.slots <- struct{}{}
	result := make(chan Result, 1)
	o.pending = append(o.pending, result)
	o.running.Go(func() {
		result <- job()
		<-o.slots
	})
	return nil
}

// Wait hands over the remaining results. More jobs may follow.
func (o *Ordered[Result]) Wait() error {
	o.takeUntil(0)
	o.Stop()
	return o.err
}

// Stop waits for the jobs that are running, and drops their results.
func (o *Ordered[Result]) Stop() {
	o.running.Wait()
	o.pending = nil
}

// takeUntil hands over the results that are ready, and waits until at most so many are left.
func (o *Ordered[Result]) takeUntil(left int) {
	for o.err == nil {
		o.err = o.ctx.Err()
		if o.err != nil || len(o.pending) == 0 {
			return
		}
		if finished := len(o.pending[0]) > 0; !finished && len(o.pending) <= left {
			return
		}
		result := <-o.pending[0]
		o.pending = o.pending[1:]
		o.err = o.take(result)
	}
}
