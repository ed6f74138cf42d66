// Package sites keeps one bit for each place where a fill shape may stand, and
// clears the places that lie too near a shape. All tests are exact, and a shape
// costs the rows of sites that its edges pass. The grid is never cut into work
// tiles, so it has no seams.
package sites

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Grid is a set of the sites within an area. Site (i,j) is the i-th from the
// left in the j-th row from the bottom.
type Grid struct {
	Pattern
	Columns, Rows int
	corner        geom.Point // the first site of row j is left[j] to the right of it, and j rows up
	left          []int64
	words         int // in a row
	bits          []uint64
}

// New returns all sites whose rectangles lie within the area.
func New(p Pattern, area geom.Box) *Grid {
	columns, _ := p.Span(area)
	first := intmath.CeilDiv(area.Min.Y-p.Origin.Y, p.Pitch.Y)
	last := intmath.FloorDiv(area.Max.Y-p.Size.Y-p.Origin.Y, p.Pitch.Y)
	g := &Grid{
		Pattern: p, Columns: int(columns), Rows: int(max(last-first+1, 0)),
		corner: geom.Pt(0, p.Origin.Y+first*p.Pitch.Y), words: int(columns+63) / 64,
	}
	g.left = make([]int64, g.Rows)
	g.bits = make([]uint64, g.Rows*g.words)
	for j := range g.Rows {
		g.left[j] = area.Min.X + intmath.Mod(p.Origin.X+p.shift(first+int64(j))-area.Min.X, p.Pitch.X)
		from, to := g.between(j, area.Min.X-1, area.Max.X-p.Size.X+1)
		g.Set(j, from, to, true)
	}
	return g
}

// Clone returns a copy.
func (g *Grid) Clone() *Grid {
	c := *g
	c.bits = slices.Clone(g.bits)
	return &c
}

// Empty returns the same grid without any site in the set.
func (g *Grid) Empty() *Grid {
	c := *g
	c.bits = make([]uint64, len(g.bits))
	return &c
}

// Centred returns the same set, not a copy, with a rectangle of another size in
// the middle of each site.
func (g *Grid) Centred(size geom.Point) *Grid {
	by := g.Inset(size)
	c := *g
	c.Size = size
	c.Origin = g.Origin.Add(by)
	c.corner = g.corner.Add(by)
	return &c
}

// Point returns the lower left corner of a site.
func (g *Grid) Point(i, j int) geom.Point {
	return g.corner.Add(geom.Pt(g.left[j]+int64(i)*g.Pitch.X, int64(j)*g.Pitch.Y))
}

// Index returns the site at a point of the pattern, and whether the grid reaches it.
func (g *Grid) Index(p geom.Point) (i, j int, ok bool) {
	row := (p.Y - g.corner.Y) / g.Pitch.Y
	if row < 0 || row >= int64(g.Rows) {
		return 0, 0, false
	}
	column := (p.X - g.corner.X - g.left[row]) / g.Pitch.X
	return int(column), int(row), column >= 0 && column < int64(g.Columns)
}

// Has reports whether a site of the grid is in the set.
func (g *Grid) Has(i, j int) bool { return g.bits[j*g.words+i>>6]>>(i&63)&1 != 0 }

// mask returns the bits of word w that belong to the sites from..to-1.
func mask(w, from, to int) uint64 {
	return ^uint64(0) << max(from-w<<6, 0) &^ (^uint64(0) << (to - w<<6))
}

// Set puts the sites from..to-1 of row j into the set, or takes them out.
func (g *Grid) Set(j, from, to int, in bool) {
	for w := from >> 6; w<<6 < to; w++ {
		if in {
			g.bits[j*g.words+w] |= mask(w, from, to)
		} else {
			g.bits[j*g.words+w] &^= mask(w, from, to)
		}
	}
}

// Next returns the first of the sites from..to-1 of row j that is in the set,
// or that is not. It returns to if there is none.
func (g *Grid) Next(j, from, to int, in bool) int {
	for w := from >> 6; w<<6 < to; w++ {
		word := g.bits[j*g.words+w]
		if !in {
			word = ^word
		}
		word &= mask(w, from, to)
		if word != 0 {
			return w<<6 + bits.TrailingZeros64(word)
		}
	}
	return to
}

// Runs yields the start and end of each unbroken run among the sites
// from..to-1 of row j.
func (g *Grid) Runs(j, from, to int) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for start := g.Next(j, from, to, true); start < to; {
			end := g.Next(j, start, to, false)
			if !yield(start, end) {
				return
			}
			start = g.Next(j, end, to, true)
		}
	}
}

// All yields the sites of the set in scan order.
func (g *Grid) All() iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for j := range g.Rows {
			for i := g.Next(j, 0, g.Columns, true); i < g.Columns; i = g.Next(j, i+1, g.Columns, true) {
				if !yield(i, j) {
					return
				}
			}
		}
	}
}

// Count returns the size of the set.
func (g *Grid) Count() (n int64) {
	for _, word := range g.bits {
		n += int64(bits.OnesCount64(word))
	}
	return n
}

// Keep takes out the sites that are not in another set on the same grid.
func (g *Grid) Keep(other *Grid) {
	for w, word := range other.bits {
		g.bits[w] &= word
	}
}

// Drop takes out the sites that are in another set on the same grid.
func (g *Grid) Drop(other *Grid) {
	for w, word := range other.bits {
		g.bits[w] &^= word
	}
}

// bottom returns the y of row j.
func (g *Grid) bottom(j int) int64 { return g.corner.Y + int64(j)*g.Pitch.Y }

// between returns the sites of row j whose x lies strictly between two values.
func (g *Grid) between(j int, low, high int64) (from, to int) {
	left := g.corner.X + g.left[j]
	return strictly(low-left, high-left, g.Pitch.X, g.Columns)
}

// rowsBetween returns the rows whose y lies strictly between two values.
func (g *Grid) rowsBetween(low, high int64) (from, to int) {
	return strictly(low-g.corner.Y, high-g.corner.Y, g.Pitch.Y, g.Rows)
}

// strictly returns those of the first n multiples of a pitch that lie strictly
// between two values.
func strictly(low, high, pitch int64, n int) (from, to int) {
	first := min(max(intmath.FloorDiv(low, pitch)+1, 0), int64(n))
	end := min(max(intmath.CeilDiv(high, pitch), first), int64(n))
	return int(first), int(end)
}
