// Package sites keeps one bit for each place where a fill square may stand, and
// clears the places that lie too near a shape. All tests are exact, and a shape
// costs the rows of sites that its edges pass. The grid is never cut into work
// tiles, so it has no seams.
package sites

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// MaxLength bounds sizes, pitches and distances, so that their squares fit.
const MaxLength = 1 << 30

// A Pattern puts the lower left corners of squares at (i*Pitch + j*Stagger,
// j*Pitch) for all integers i and j.
type Pattern struct{ Size, Pitch, Stagger int64 }

// Square returns the square with the given lower left corner.
func (p Pattern) Square(at geom.Point) geom.Box {
	return geom.Box{Min: at, Max: at.Add(geom.Pt(p.Size, p.Size))}
}

// Span returns how many sites fit at most across and up an area.
func (p Pattern) Span(area geom.Box) (columns, rows int64) {
	size := area.Size()
	return max(0, FloorDiv(size.X-p.Size, p.Pitch)+1), max(0, FloorDiv(size.Y-p.Size, p.Pitch)+1)
}

// Up returns the shortest step to a site that many rows higher.
func (p Pattern) Up(rows int64) geom.Point {
	x := p.shift(rows)
	if 2*x > p.Pitch {
		x -= p.Pitch
	}
	return geom.Pt(x, rows*p.Pitch)
}

// shift returns how far row j is moved, from 0 to less than the pitch.
func (p Pattern) shift(j int64) int64 { return mod(mod(j, p.Pitch)*mod(p.Stagger, p.Pitch), p.Pitch) }

// FloorDiv returns a/b rounded down, for a positive b.
func FloorDiv(a, b int64) int64 {
	if a < 0 {
		return ^(^a / b)
	}
	return a / b
}

func mod(a, b int64) int64 { return a - FloorDiv(a, b)*b }

// A Grid is a set of the sites within an area. Site (i,j) is the i-th from the
// left in the j-th row from the bottom.
type Grid struct {
	Pattern
	Columns, Rows int
	bottom        int64   // the y of row 0
	left          []int64 // the x of each row's first site
	words         int     // in a row
	bits          []uint64
}

// New returns all sites whose squares lie within the area.
func New(p Pattern, area geom.Box) *Grid {
	columns, _ := p.Span(area)
	first := -FloorDiv(-area.Min.Y, p.Pitch)
	rows := max(0, FloorDiv(area.Max.Y-p.Size, p.Pitch)-first+1)
	g := &Grid{Pattern: p, Columns: int(columns), Rows: int(rows), bottom: first * p.Pitch, words: int(columns+63) / 64}
	g.left, g.bits = make([]int64, rows), make([]uint64, g.Rows*g.words)
	for j := range g.Rows {
		g.left[j] = area.Min.X + mod(p.shift(first+int64(j))-area.Min.X, p.Pitch)
		from, to := g.between(j, area.Min.X-1, area.Max.X-p.Size+1)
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

// Point returns the lower left corner of a site.
func (g *Grid) Point(i, j int) geom.Point {
	return geom.Pt(g.left[j]+int64(i)*g.Pitch, g.bottom+int64(j)*g.Pitch)
}

// Index returns the site at a point of the pattern, and whether the grid reaches it.
func (g *Grid) Index(p geom.Point) (i, j int, ok bool) {
	row := (p.Y - g.bottom) / g.Pitch
	if row < 0 || row >= int64(g.Rows) {
		return 0, 0, false
	}
	column := (p.X - g.left[row]) / g.Pitch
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
		if word &= mask(w, from, to); word != 0 {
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

// between returns the sites of row j whose x lies strictly between two values.
func (g *Grid) between(j int, low, high int64) (from, to int) {
	return g.strictly(low-g.left[j], high-g.left[j], g.Columns)
}

// rowsBetween returns the rows whose y lies strictly between two values.
func (g *Grid) rowsBetween(low, high int64) (from, to int) {
	return g.strictly(low-g.bottom, high-g.bottom, g.Rows)
}

func (g *Grid) strictly(low, high int64, n int) (from, to int) {
	first := min(max(FloorDiv(low, g.Pitch)+1, 0), int64(n))
	return int(first), int(min(max(FloorDiv(high-1, g.Pitch)+1, first), int64(n)))
}
