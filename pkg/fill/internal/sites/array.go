package sites

import "github.com/oasispipe/oasispipe/pkg/geom"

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
	return Array{a.At.Add(geom.Pt(i*p.Pitch, 0)).Add(a.Up.Mul(j)), n, m, a.Up}
}

// Bounds returns the box around an array's squares.
func (p Pattern) Bounds(a Array) geom.Box {
	return p.Square(a.At).Sweep(geom.Box{Max: geom.Pt((a.N-1)*p.Pitch, 0)}).Sweep(geom.Bounds([]geom.Point{{}, a.Up.Mul(a.M - 1)}))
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
