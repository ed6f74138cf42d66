package sites

import (
	"iter"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// An Array is M rows of N neighbouring sites. The first row starts at At, and
// each other one a step of Up further, which always leads upwards.
type Array struct {
	At   geom.Point
	N, M int64
	Up   geom.Point
}

// Count returns the number of sites.
func (a Array) Count() int64 { return a.N * a.M }

// Part returns n columns from the i-th and m rows from the j-th, which may lie
// outside a.
func (p Pattern) Part(a Array, i, j, n, m int64) Array {
	return Array{a.At.Add(geom.Pt(i*p.Pitch.X, 0)).Add(a.Up.Mul(j)), n, m, a.Up}
}

// Bounds returns the box around an array's rectangles.
func (p Pattern) Bounds(a Array) geom.Box {
	return p.Box(a.At).Sweep(geom.Box{Max: geom.Pt((a.N-1)*p.Pitch.X, 0)}).Sweep(geom.Bounds([]geom.Point{{}, a.Up.Mul(a.M - 1)}))
}

// HasArray reports whether all sites of an array are in the set.
func (g *Grid) HasArray(a Array) bool {
	for m := range a.M {
		i, j, ok := g.Index(a.At.Add(a.Up.Mul(m)))
		if end := i + int(a.N); !ok || end > g.Columns || g.Next(j, i, end, false) < end {
			return false
		}
	}
	return true
}

// SetArray puts an array of the grid's sites into the set, or takes it out.
func (g *Grid) SetArray(a Array, in bool) {
	for m := range a.M {
		i, j, _ := g.Index(a.At.Add(a.Up.Mul(m)))
		g.Set(j, i, i+int(a.N), in)
	}
}

// RunsIn yields each unbroken row of the sites whose lower left corners lie in a
// box, without its right and top edge.
func (g *Grid) RunsIn(b geom.Box) iter.Seq[Array] {
	return func(yield func(Array) bool) {
		first, end := g.rowsBetween(b.Min.Y-1, b.Max.Y)
		for j := first; j < end; j++ {
			left, right := g.between(j, b.Min.X-1, b.Max.X)
			for from, to := range g.Runs(j, left, right) {
				if !yield(Array{At: g.Point(from, j), N: int64(to - from), M: 1}) {
					return
				}
			}
		}
	}
}

// Corners yields a site at each end of a run that does not go on from the same
// end of a run in the row below. An array has two such corners.
func (g *Grid) Corners() iter.Seq[geom.Point] {
	return func(yield func(geom.Point) bool) {
		has := func(i, j int) bool { return j >= 0 && i >= 0 && i < g.Columns && g.Has(i, j) }
		for j := range g.Rows {
			for from, to := range g.Runs(j, 0, g.Columns) {
				if (!has(from, j-1) || has(from-1, j-1)) && !yield(g.Point(from, j)) {
					return
				}
				if (!has(to-1, j-1) || has(to, j-1)) && !yield(g.Point(to-1, j)) {
					return
				}
			}
		}
	}
}

// Thinned returns the sites in every so many columns and rows, from a first, on a
// grid of their own. The area is the one that g was made for.
func (g *Grid) Thinned(area geom.Box, every, first geom.Point) *Grid {
	if every == geom.Pt(1, 1) {
		return g
	}
	p := g.Pattern
	p.Origin = p.Origin.Add(geom.Pt(first.X*p.Pitch.X+first.Y*p.Stagger, first.Y*p.Pitch.Y))
	p.Pitch = geom.Pt(every.X*p.Pitch.X, every.Y*p.Pitch.Y)
	p.Stagger *= every.Y
	thin := New(p, area)
	for i, j := range thin.All() {
		column, row, _ := g.Index(thin.Point(i, j))
		thin.Set(j, i, i+1, g.Has(column, row))
	}
	return thin
}
