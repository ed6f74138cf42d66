// Package boolean is the polygon engine: it merges shapes into polygons with
// holes, takes the union, intersection or difference of two areas, and sizes and
// clips them.
//
// Shapes are sorted by their lower edge, on disk beyond a budget, and gathered
// into clusters whose boxes touch. Batches of clusters are merged on all cores. A
// cluster that grows too large is cut into tiles along grid lines that cross
// edges only at grid points, and the polygons of the tiles are stitched again.
//
// A Manhattan cluster goes through a scan line over a bit set, in about
// O(n log n) plus the size of the result. The others go through a Bentley-Ottmann
// sweep in exact integer and rational arithmetic, in O((n+k) log n) for n
// vertices and k crossings. Only the corners of the result that lie between grid
// points are rounded, by snap rounding: crossings that the result hides move
// nothing.
package boolean

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// An Op says which points of two sets of shapes are in the result.
type Op uint8

// The operations.
const (
	Or  Op = iota // in either set
	And           // in both
	Xor           // in one only
	Not           // in the first only

	positive // where the first winds forwards
)

// A Polygon is a connected area. Areas that share only corners are separate
// polygons. Each ring starts at its lowest, then leftmost vertex, has the area
// on its left, and has no vertex in the middle of a straight edge. A ring never
// crosses itself, but touches itself where two gaps meet at a point.
type Polygon struct {
	Outer []geom.Point
	Holes [][]geom.Point
}

// Box returns the box around p, and whether p fills it.
func (p Polygon) Box() (box geom.Box, isRect bool) {
	if o := p.Outer; len(o) == 4 && o[0].Y == o[1].Y && o[1].X == o[2].X && o[2].Y == o[3].Y && o[3].X == o[0].X {
		return geom.Box{Min: o[0], Max: o[2]}, len(p.Holes) == 0
	}
	return geom.Bounds(p.Outer), false
}

// Rings returns the outer ring and then the holes.
func (p Polygon) Rings() [][]geom.Point { return append([][]geom.Point{p.Outer}, p.Holes...) }

// Vertices counts those of all rings.
func (p Polygon) Vertices() int {
	n := len(p.Outer)
	for _, hole := range p.Holes {
		n += len(hole)
	}
	return n
}

// Area returns the area in square units. It is exact up to 2^52.
func (p Polygon) Area() float64 {
	var twice wide
	add := func(ring []geom.Point) {
		for i := 2; i < len(ring); i++ {
			twice = twice.plus(cross(ring[i-1].Sub(ring[0]), ring[i].Sub(ring[0])))
		}
	}
	add(p.Outer)
	for _, hole := range p.Holes {
		add(hole)
	}
	return (math.Ldexp(float64(twice.hi), 64) + float64(twice.lo)) / 2
}

// Rounding counts the corners of a result that lay between grid points. Each
// has moved to the nearest one. Where Count is 0 the result is exact.
type Rounding struct {
	Count int64
	First geom.Point
}

// Add counts the corners of other too.
func (r *Rounding) Add(other Rounding) {
	if r.Count == 0 {
		r.First = other.First
	}
	r.Count = intmath.Add(r.Count, other.Count)
}

// Union returns the area that closed outlines cover. Each covers the points
// around which it winds, in either direction.
func Union(outlines ...[]geom.Point) ([]Polygon, Rounding) { return Combine(Or, outlines, nil) }

// Combine applies an operation to the areas that two sets of outlines cover.
func Combine(op Op, a, b [][]geom.Point) ([]Polygon, Rounding) {
	w := borrowWorker()
	defer w.release()
	var items []item
	var rounding Rounding
	for operand, outlines := range [][][]geom.Point{a, b} {
		for _, points := range outlines {
			parts, own := w.appendOutline(nil, slices.Clone(points))
			items = appendAs(items, parts, uint8(operand))
			rounding.Add(own)
		}
	}
	out := w.run(task{op: op}, [][]item{items}, math.MaxInt)
	rounding.Add(out.rounding)
	return out.polygons, rounding
}

// Wider reports whether a square with sides of more than width units fits into p.
func (p Polygon) Wider(width int64) bool {
	box, isRect := p.Box()
	if size := box.Size(); min(size.X, size.Y) <= width {
		return false
	} else if isRect || width == 0 {
		return true
	}
	// What is left of p once the square is dragged along all its edges.
	w := borrowWorker()
	defer w.release()
	rings := p.Rings()
	if manhattan(rings) {
		w.scanEroded(rings, geom.Box{Min: geom.Pt(-width, -width)}, 0)
		return len(w.manhattan.boundary.list) > 0
	}
	w.sweep.reset(Not)
	w.sweep.room = 0
	for _, ring := range rings {
		w.sweep.add(ring, geom.Point{}, 0)
		for i, from := range ring {
			w.sweep.add(dragSquare(from, ring[(i+1)%len(ring)], width), geom.Point{}, 1)
		}
	}
	w.sweep.advance(math.MaxInt64)
	return len(w.sweep.nodes) > 0
}

// dragSquare returns the area that a square covers while its upper right corner
// moves from p to q.
func dragSquare(p, q geom.Point, side int64) []geom.Point {
	if p.X > q.X {
		p, q = q, p
	}
	left := geom.Pt(-side, 0)
	down := geom.Pt(0, -side)
	both := geom.Pt(-side, -side)
	if p.Y <= q.Y {
		return slices.Compact([]geom.Point{p.Add(both), p.Add(down), q.Add(down), q, q.Add(left), p.Add(left)})
	}
	return slices.Compact([]geom.Point{p.Add(both), q.Add(both), q.Add(down), q, p, p.Add(left)})
}
