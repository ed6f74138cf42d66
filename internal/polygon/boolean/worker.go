package boolean

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A worker has the scan lines, and merges one cluster at a time.
type worker struct {
	manhattan manhattanScan
	sweep     sweep
	memo      memo
	// capacity bounds a sweep while a tile is merged.
	capacity capacity
}

var workers = sync.Pool{New: func() any { return new(worker) }}

func borrowWorker() *worker { return workers.Get().(*worker) }

func (w *worker) release() {
	w.capacity = 0
	workers.Put(w)
}

// A task says what to make of clusters.
type task struct {
	op Op
	// loose asks for items, which may overlap and abut, in place of polygons.
	loose bool
	// clearance is the distance that cuts keep from slanted edges. If it is 0,
	// they may cross those at 45 degrees.
	clearance int64
}

// A result is what some clusters come to.
type result struct {
	polygons []Polygon
	items    []item
	rounding Rounding
	weight   int
	spare    []geom.Point // for copied rings

	// rest are the clusters for which there was no room. Unless cut is noCut, the
	// first is the part of a cluster above that height.
	rest [][]item
	cut  int64
	// err says that a cluster or its result is past the worker's capacity.
	err error
}

// run merges clusters until the result has more than room vertices. It reorders
// their items.
func (w *worker) run(t task, clusters [][]item, room int) *result {
	out := &result{cut: noCut}
	if !t.loose && len(clusters) > 1 {
		out.polygons = make([]Polygon, 0, len(clusters))
	}
	for i, cluster := range clusters {
		if out.weight > room {
			out.rest = clusters[i:]
			break
		}
		out.cut = w.merge(t, cluster, room, out)
		if out.err != nil {
			break
		}
		if out.cut != noCut {
			_, clusters[i] = w.split(cluster, seam{at: out.cut})
			out.rest = clusters[i:]
			break
		}
	}
	return out
}

// merge adds a cluster's result to out, as far up as the height that it returns.
func (w *worker) merge(t task, cluster []item, room int, out *result) (cut int64) {
	if len(cluster) == 0 {
		return noCut
	}
	var present winding
	for i := range cluster {
		present[cluster[i].operand] = 1
	}
	if present == (winding{1, 1}) {
		return w.recall(t, cluster, room, out)
	}
	switch first := &cluster[0]; {
	case !t.op.holds(present):
	case t.loose:
		out.items = append(out.items, cluster...)
	case len(cluster) == 1 && first.figure == nil:
		ring := first.box.Corners()
		out.addMoved(ring[:], nil, geom.Point{})
	case len(cluster) == 1 && first.figure.clean:
		out.addMoved(first.figure.rings[0], first.figure.rings[1:], first.shift())
	default:
		return w.recall(t, cluster, room, out)
	}
	return noCut
}

func (r *result) addMoved(outer []geom.Point, holes [][]geom.Point, shift geom.Point) {
	p := Polygon{Outer: r.moved(outer, shift)}
	for _, hole := range holes {
		p.Holes = append(p.Holes, r.moved(hole, shift))
	}
	r.polygons = append(r.polygons, p)
}

func (r *result) moved(ring []geom.Point, shift geom.Point) []geom.Point {
	if len(ring) > len(r.spare) {
		r.spare = make([]geom.Point, max(len(ring), min(4*cap(r.polygons), 1024)))
	}
	kept := r.spare[:len(ring):len(ring)]
	r.spare = r.spare[len(ring):]
	for i, p := range ring {
		kept[i] = p.Add(shift)
	}
	r.weight += len(ring)
	return kept
}

// scan is merge without shortcuts.
func (w *worker) scan(t task, cluster []item, room int, out *result) (cut int64) {
	if slices.ContainsFunc(cluster, func(it item) bool { return it.slanted() }) {
		return w.scanSlanted(t, cluster, room, out)
	}
	m := &w.manhattan
	m.reset()
	for i := range cluster {
		m.addItem(&cluster[i])
	}
	cut = m.run(t.op, room)
	out.weight += 2 * len(m.boundary.list)
	if t.loose {
		out.items = w.appendSlabs(out.items, 0)
	} else {
		out.polygons = m.boundary.polygons(out.polygons)
	}
	return cut
}

// appendSlabs appends the area that the Manhattan scan has found, as boxes.
func (w *worker) appendSlabs(items []item, operand uint8) []item {
	slabs := w.manhattan.boundary.cutSlabs()
	items = slices.Grow(items, len(slabs))
	for i := range slabs {
		items = append(items, item{box: slabs[i].Box, operand: operand})
	}
	return items
}

// fewItems is the size of a cluster up to which hidden crossings cost little.
const fewItems = 256

func (w *worker) scanSlanted(t task, cluster []item, room int, out *result) (cut int64) {
	if len(cluster) > fewItems {
		cluster = w.compact(cluster)
	}
	cut, out.err = w.sweepLower(t, cluster, room)
	if out.err != nil {
		return noCut
	}
	s := &w.sweep
	out.weight += len(s.nodes)
	var rounding Rounding
	if t.loose {
		var polygons []Polygon
		polygons, rounding = s.finish(nil)
		for _, p := range polygons {
			out.items = w.appendPolygon(out.items, p)
		}
	} else {
		out.polygons, rounding = s.finish(out.polygons)
	}
	out.rounding.Add(rounding)
	return cut
}

// sweepLower runs the sweep over a cluster. If the result has more than room
// vertices and a seam is free, it leaves out all above that, and returns its height.
func (w *worker) sweepLower(t task, cluster []item, room int) (cut int64, err error) {
	s := &w.sweep
	held := slantedBytes(cluster)
	spare := w.capacity.bytes() - held
	at := cluster[0].box.Min
	cut = noCut
	if reached := w.sweepItems(t.op, cluster, room, spare); reached != noCut && s.bytes() <= spare {
		cut = freeHeight(cluster, reached, t.clearance)
		lower, _ := w.split(cluster, seam{at: cut})
		// A cut that gains little would have to be made too often.
		if s.nodesBelow(cut) < room/4 {
			cut, lower = noCut, cluster
		}
		w.sweepItems(t.op, lower, math.MaxInt, spare)
	}
	return cut, w.capacity.check(held+s.bytes()+s.finishingBytes(), at)
}

// stride is about how many vertices are sorted at a time.
const stride = 8 << 10

// sweepItems runs the sweep over items. If the result gets more than room
// vertices, it gives up and returns the height that it has reached. It also gives
// up once it needs more than the spare bytes.
func (w *worker) sweepItems(op Op, items []item, room int, spare int64) (reached int64) {
	s := &w.sweep
	s.reset(op)
	s.room = int(min(int64(room), spare/cornerBytes))
	many := len(items) > stride/4
	if many {
		sortByHeight(items)
	}
	for i := range items {
		if many && len(s.pending) > s.full {
			s.advance(items[i].box.Min.Y)
		}
		if s.overflow != noCut || s.bytes() > spare {
			return s.overflow
		}
		s.addItem(&items[i])
	}
	s.room = int(min(int64(room), (spare-pendingBytes*int64(s.mostPending))/cornerBytes))
	s.advance(math.MaxInt64)
	return s.overflow
}

func sortByHeight(items []item) {
	slices.SortFunc(items, func(a, b item) int { return cmp.Compare(a.box.Min.Y, b.box.Min.Y) })
}

// compact returns items that cover the same, and are fewer if they lay in heaps.
// It merges each operand's Manhattan items, and drops copies of the others that
// coincide.
func (w *worker) compact(items []item) []item {
	var kept []item
	type place struct {
		box     geom.Box
		operand uint8
	}
	seen := map[place]*figure{}
	for _, it := range items {
		if !it.slanted() {
			continue
		}
		first := seen[place{it.box, it.operand}]
		if first == nil {
			seen[place{it.box, it.operand}] = it.figure
		}
		if first == nil || !first.congruent(it.figure) {
			kept = append(kept, it)
		}
	}
	for operand := range uint8(2) {
		m := &w.manhattan
		m.reset()
		for i := range items {
			if it := &items[i]; it.operand == operand && !it.slanted() {
				m.addItem(it)
			}
		}
		// Slabs are up to half as many as vertices, and have four each.
		if m.run(Or, len(m.events)/2) == noCut {
			kept = w.appendSlabs(kept, operand)
			continue
		}
		for _, it := range items {
			if it.operand == operand && !it.slanted() {
				kept = append(kept, it)
			}
		}
	}
	return kept
}

// congruent reports whether g is f, moved.
func (f *figure) congruent(g *figure) bool {
	shift := g.box.Min.Sub(f.box.Min)
	return slices.EqualFunc(f.rings, g.rings, func(a, b []geom.Point) bool {
		return slices.EqualFunc(a, b, func(p, q geom.Point) bool { return p.Add(shift) == q })
	})
}
