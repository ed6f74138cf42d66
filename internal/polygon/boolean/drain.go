package boolean

import (
	"math"
	"runtime"
	"slices"
)

// A drain merges the items of a queue in batches. While later batches are
// clustered, other goroutines merge earlier ones; emit gets the results in order.
type drain struct {
	op       Op
	emit     func(Polygon) error
	rounding Rounding
	running  []chan *result
	err      error
}

const (
	batchItems = 8 << 10
	// mostOpen bounds the items of clusters that are still growing. It is fixed,
	// so that the order of the result does not depend on the budget.
	mostOpen  = 32 << 10
	mostAhead = 4 // batches
)

func (d *drain) run(q *queue) error {
	var c clusterer
	var batch []item
	for next := q.height(); next < math.MaxInt64 && d.err == nil; {
		if c.held() > mostOpen+4*len(c.front) {
			open := slices.Concat(c.open...)
			c = clusterer{}
			d.wait(0)
			d.stream(q, open)
			break
		}
		if batch, d.err = q.pop(batch[:0], max(batchItems, 2*len(c.front))); d.err != nil {
			break
		}
		next = q.height()
		clusters, done := c.take(batch, next), make(chan *result, 1)
		merge := func() {
			w := workers.Get().(*worker)
			defer workers.Put(w)
			done <- w.run(d.op, clusters)
		}
		if d.running = append(d.running, done); next < math.MaxInt64 {
			go merge()
		} else {
			merge()
		}
		d.wait(min(runtime.GOMAXPROCS(0), mostAhead))
	}
	d.wait(0)
	return d.err
}

// stream puts the open clusters and all later items through one scan line. That
// is for layers in which most shapes touch: it holds only what the line meets.
func (d *drain) stream(q *queue, batch []item) {
	w, ripe := new(worker), 0
	w.sweep.reset(d.op)
	sortByHeight(batch)
	for len(batch) > 0 && d.err == nil {
		w.feed(batch)
		if s := &w.sweep; len(s.nodes) > ripe {
			s.advance(q.height())
			d.take(&result{polygons: s.harvest(nil)})
			ripe = 2*len(s.nodes) + stride
		}
		if d.err == nil {
			batch, d.err = q.pop(batch[:0], batchItems)
		}
	}
	if d.err == nil {
		var out result
		w.sweep.advance(math.MaxInt64)
		w.finish(&out)
		d.take(&out)
	}
}

// wait takes results until no more than some batches are running.
func (d *drain) wait(most int) {
	for ; len(d.running) > most; d.running = d.running[1:] {
		d.take(<-d.running[0])
	}
}

func (d *drain) take(out *result) {
	d.rounding.Add(out.rounding)
	for i := 0; i < len(out.polygons) && d.err == nil; i++ {
		d.err = d.emit(out.polygons[i])
	}
}
