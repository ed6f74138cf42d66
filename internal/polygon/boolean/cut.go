package boolean

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// noCut is the height of a cut that was not made.
const noCut = math.MaxInt64

// A seam is a grid line between tiles. It crosses edges only at grid points, so
// cutting there rounds nothing.
type seam struct {
	at       int64
	vertical bool
}

// across returns the coordinate of p that the seam's position is measured in.
func (s seam) across(p geom.Point) int64 {
	if s.vertical {
		return p.X
	}
	return p.Y
}

// onto returns the point of the seam that is nearest to p.
func (s seam) onto(p geom.Point) geom.Point {
	if s.vertical {
		return geom.Pt(s.at, p.Y)
	}
	return geom.Pt(p.X, s.at)
}

// barriers yields boxes whose inside no seam may cross: those of an item's odd
// edges, or with a clearance, those of all slanted edges and what lies near.
func (it *item) barriers(clearance int64) iter.Seq[geom.Box] {
	return func(yield func(geom.Box) bool) {
		if !it.slanted() {
			return
		}
		margin := geom.Box{}.Grown(clearance).Add(it.shift())
		for _, ring := range it.figure.rings {
			from := ring[len(ring)-1]
			for _, to := range ring {
				d := to.Sub(from)
				isDiagonal := intmath.Abs(d.X) == intmath.Abs(d.Y)
				bars := d.X != 0 && d.Y != 0 && (clearance > 0 || !isDiagonal)
				if bars && !yield(geom.Bounds([]geom.Point{from, to}).Sweep(margin)) {
					return
				}
				from = to
			}
		}
	}
}

// freeHeight returns the highest place for a seam through a cluster, to which
// items may yet be added from the given height upwards.
func freeHeight(cluster []item, height, clearance int64) int64 {
	height -= clearance
	type heights struct{ low, high int64 }
	var barred []heights
	for i := range cluster {
		for box := range cluster[i].barriers(clearance) {
			// The edges of a curve join up, which leaves little to sort.
			if n := len(barred) - 1; n >= 0 && box.Min.Y < barred[n].high && barred[n].low < box.Max.Y {
				barred[n] = heights{min(barred[n].low, box.Min.Y), max(barred[n].high, box.Max.Y)}
			} else if box.Min.Y < height {
				barred = append(barred, heights{box.Min.Y, box.Max.Y})
			}
		}
	}
	slices.SortFunc(barred, func(a, b heights) int { return cmp.Compare(b.high, a.high) })
	for _, b := range barred {
		if b.high > height {
			height = min(height, b.low)
		}
	}
	return height
}

// split returns the parts of items before and after a seam.
func (w *worker) split(items []item, s seam) (before, after []item) {
	before = make([]item, 0, len(items))
	for i := range items {
		before, after = w.appendSplit(before, after, &items[i], s)
	}
	return before, after
}

func (w *worker) appendSplit(before, after []item, it *item, s seam) (_, _ []item) {
	switch {
	case s.across(it.box.Max) <= s.at:
		return append(before, *it), after
	case s.across(it.box.Min) >= s.at:
		return before, append(after, *it)
	case it.figure == nil:
		first, second := *it, *it
		first.box.Max = s.onto(it.box.Max)
		second.box.Min = s.onto(it.box.Min)
		return append(before, first), append(after, second)
	case it.slanted():
		return w.appendSide(before, it, s, -1), w.appendSide(after, it, s, 1)
	}
	for _, box := range it.appendBoxes(nil) {
		before, after = w.appendSplit(before, after, &box, s)
	}
	return before, after
}

// appendSide appends the part of a slanted item before a seam if side is -1, or
// after it if side is 1.
func (w *worker) appendSide(items []item, it *item, s seam, side int64) []item {
	towards := geom.Pt(0, side)
	if s.vertical {
		towards = geom.Pt(side, 0)
	}
	shift := it.shift()
	rings := decompose.Beyond(it.figure.rings, s.onto(shift).Sub(shift), towards)
	for _, ring := range rings {
		for i := range ring {
			ring[i] = ring[i].Add(shift)
		}
	}
	if rings == nil {
		return items
	}
	if manhattan(rings) {
		w.scanRings(rings...)
		if !w.manhattan.tangled {
			return w.appendSlabs(items, it.operand)
		}
	}
	part := newItem(rings, nil, false)
	part.operand = it.operand
	return append(items, part)
}
