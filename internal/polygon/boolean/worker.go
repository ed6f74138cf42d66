package boolean

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A figure is a shape made ready for the scan line, once for all its copies. No
// point has a negative winding, so figures never cancel each other.
type figure struct {
	rings   [][]geom.Point // none for a rectangle
	box     geom.Box
	operand uint8
	// clean says that the rings are a Polygon's, the outer one first.
	clean    bool
	rounding Rounding // that it took to make the rings
}

// rectangles are the figures of all rectangles, by operand.
var rectangles = [2]*figure{{clean: true}, {clean: true, operand: 1}}

// An item is one copy of a figure.
type item struct {
	box geom.Box
	*figure
}

func (it item) shift() geom.Point { return it.box.Min.Sub(it.figure.box.Min) }

func corners(b geom.Box) [4]geom.Point {
	return [4]geom.Point{b.Min, {X: b.Max.X, Y: b.Min.Y}, b.Max, {X: b.Min.X, Y: b.Max.Y}}
}

// A worker merges clusters, one at a time.
type worker struct {
	sweep sweep
	memo  memo
}

var workers = sync.Pool{New: func() any { return new(worker) }}

// figure returns the figure of an outline, or nil if it covers nothing.
func (w *worker) figure(outline []geom.Point, operand uint8) *figure {
	if len(outline) < 3 {
		return nil
	}
	ring := geom.Normalize(slices.Clone(outline))
	f := &figure{rings: [][]geom.Point{ring}, box: geom.Bounds(ring), operand: operand}
	if f.clean = convex(ring); f.clean {
		return f
	}
	s := &w.sweep
	s.reset(Or)
	s.add(ring, geom.Point{}, 0)
	s.advance(math.MaxInt64)
	if len(s.offGrid) > 0 && !s.backwards {
		return f // Its crossings can wait, and may turn out to be hidden.
	}
	var out result
	w.finish(&out)
	if len(out.polygons) == 0 && out.rounding.Count == 0 {
		return nil
	}
	f.rings, f.clean, f.rounding = make([][]geom.Point, 0, 1), len(out.polygons) == 1, out.rounding
	for _, p := range out.polygons {
		f.rings = append(f.rings, p.Rings()...)
	}
	return f
}

// convex reports whether a normalised ring turns left only, and once round.
func convex(ring []geom.Point) bool {
	if len(ring) < 3 {
		return false
	}
	lows, before, at := 0, ring[len(ring)-2], ring[len(ring)-1]
	for _, after := range ring {
		if geom.Turn(at.Sub(before), after.Sub(at)) <= 0 {
			return false
		}
		if at.Compare(before) < 0 && at.Compare(after) < 0 {
			lows++
		}
		before, at = at, after
	}
	return lows == 1
}

// A result is what some clusters come to.
type result struct {
	polygons []Polygon
	rounding Rounding
	room     []geom.Point // for copied rings
}

// run merges each cluster. It reorders their items.
func (w *worker) run(op Op, clusters [][]item) *result {
	out := &result{polygons: make([]Polygon, 0, len(clusters))}
	for _, cluster := range clusters {
		var present winding
		for _, it := range cluster {
			present[it.operand] = 1
		}
		switch {
		case !op.holds(present) && present != winding{1, 1}:
		case len(cluster) > 1 || !cluster[0].clean:
			w.merge(op, cluster, out)
		case cluster[0].rings == nil:
			ring := corners(cluster[0].box)
			out.addMoved(ring[:], nil, geom.Point{})
		default:
			out.addMoved(cluster[0].rings[0], cluster[0].rings[1:], cluster[0].shift())
		}
	}
	return out
}

func (w *worker) merge(op Op, cluster []item, out *result) {
	entry, hash := w.memo.find(cluster)
	if entry == nil || entry.hash != hash {
		if entry != nil {
			*entry = memoEntry{hash: hash}
		}
		w.scan(op, cluster, out)
		return
	}
	shift, known := entry.matches(op, cluster)
	if !known {
		*entry, shift = memoEntry{hash: hash, op: op, items: slices.Clone(cluster)}, geom.Point{}
		w.scan(op, cluster, &entry.result)
	}
	if entry.rounding.Count > 0 {
		out.rounding.Add(Rounding{entry.rounding.Count, entry.rounding.First.Add(shift)})
	}
	for _, p := range entry.polygons {
		out.addMoved(p.Outer, p.Holes, shift)
	}
}

func (r *result) addMoved(outer []geom.Point, holes [][]geom.Point, shift geom.Point) {
	p := Polygon{Outer: r.moved(outer, shift)}
	for _, hole := range holes {
		p.Holes = append(p.Holes, r.moved(hole, shift))
	}
	r.polygons = append(r.polygons, p)
}

func (r *result) moved(ring []geom.Point, shift geom.Point) []geom.Point {
	if len(ring) > len(r.room) {
		r.room = make([]geom.Point, max(len(ring), min(4*cap(r.polygons), 1024)))
	}
	kept := r.room[:len(ring):len(ring)]
	r.room = r.room[len(ring):]
	for i, p := range ring {
		kept[i] = p.Add(shift)
	}
	return kept
}

// scan runs the scan line over a cluster.
func (w *worker) scan(op Op, cluster []item, out *result) {
	w.sweep.reset(op)
	if len(cluster) > stride/4 {
		sortByHeight(cluster)
		w.feed(cluster)
	} else {
		for _, it := range cluster {
			w.add(it)
		}
	}
	w.sweep.advance(math.MaxInt64)
	w.finish(out)
}

func sortByHeight(items []item) {
	slices.SortFunc(items, func(a, b item) int { return cmp.Compare(a.box.Min.Y, b.box.Min.Y) })
}

// stride is about how many vertices are sorted at a time.
const stride = 8 << 10

// feed adds items that are sorted by height, and moves the scan line after them.
func (w *worker) feed(items []item) {
	for _, it := range items {
		if s := &w.sweep; len(s.pending) > s.full {
			s.advance(it.box.Min.Y)
		}
		w.add(it)
	}
}

func (w *worker) add(it item) {
	if it.rings == nil {
		ring := corners(it.box)
		w.sweep.add(ring[:], geom.Point{}, it.operand)
	}
	for _, ring := range it.rings {
		w.sweep.add(ring, it.shift(), it.operand)
	}
}

// finish adds the polygons that the scan line found to out.
func (w *worker) finish(out *result) {
	// Snapped rings do not cross, so one more pass leaves all on the grid.
	if s := &w.sweep; len(s.offGrid) > 0 {
		rings, rounding := s.snap()
		out.rounding.Add(rounding)
		s.reset(Or)
		for _, ring := range rings {
			s.add(ring, geom.Point{}, 0)
		}
		s.advance(math.MaxInt64)
	}
	out.polygons = w.sweep.polygons(out.polygons)
}
