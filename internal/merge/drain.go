package merge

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

func (d *drain) run(q *queue) error {
	const batchItems, mostAhead = 16 << 10, 4
	var c clusterer
	var batch []item
	for last := false; !last && d.err == nil; {
		if batch, d.err = q.pop(batch[:0], max(batchItems, 2*len(c.front))); d.err != nil {
			break
		}
		next := q.height()
		clusters := c.take(batch, next)
		last = next == math.MaxInt64
		// A large cluster's polygons go out as they come, so it cannot run ahead.
		if large := slices.ContainsFunc(clusters, func(c []item) bool { return len(c) > manyShapes }); large || last {
			d.wait(0)
			d.take(d.merge(clusters, &result{flush: d.flush}))
			continue
		}
		done := make(chan *result, 1)
		go func() { done <- d.merge(clusters, &result{}) }()
		d.running = append(d.running, done)
		d.wait(min(runtime.GOMAXPROCS(0), mostAhead))
	}
	d.wait(0)
	return d.err
}

func (d *drain) merge(clusters [][]item, out *result) *result {
	w := workers.Get().(*worker)
	defer workers.Put(w)
	w.run(d.op, clusters, out)
	return out
}

// wait takes results until no more than some batches are running.
func (d *drain) wait(most int) {
	for ; len(d.running) > most; d.running = d.running[1:] {
		d.take(<-d.running[0])
	}
}

func (d *drain) take(out *result) {
	d.rounding.Add(out.rounding)
	d.flush(out.polygons)
}

func (d *drain) flush(polygons []Polygon) bool {
	for i := 0; i < len(polygons) && d.err == nil; i++ {
		d.err = d.emit(polygons[i])
	}
	return d.err == nil
}
