// Package density measures covered area in the fixed dissection: square tiles,
// and windows of r by r tiles that lie a tile apart. Areas are whole square
// units. They are exact for fill and for Manhattan shapes; slanted edges are
// rounded once in each tile.
package density

import (
	"image"
	"iter"

	"github.com/oasispipe/oasispipe/pkg/fill/internal/sites"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Frame is rows of squares of one Side, Step apart. They are numbered in scan
// order, and overlap if they are windows.
type Frame struct {
	Origin        geom.Point
	Step, Side    int64
	Columns, Rows int
}

// Windows returns the windows that lie wholly inside an area, from its lower
// left corner. The dissection divides the side.
func Windows(area geom.Box, side, dissection int64) Frame {
	step, size := side/dissection, area.Size()
	count := func(length int64) int { return int(max(length/step-dissection+1, 0)) }
	return Frame{area.Min, step, side, count(size.X), count(size.Y)}
}

// Dissection returns the number of tiles along a square's side.
func (f Frame) Dissection() int { return int(f.Side / f.Step) }

// Tiles returns the tiles that the squares are made of.
func (f Frame) Tiles() Frame {
	more := f.Dissection() - 1
	return Frame{f.Origin, f.Step, f.Step, f.Columns + more, f.Rows + more}
}

// Len returns the number of squares.
func (f Frame) Len() int { return f.Columns * f.Rows }

// Full returns the area of a square.
func (f Frame) Full() int64 { return f.Side * f.Side }

// Box returns the k-th square.
func (f Frame) Box(k int) geom.Box {
	corner := f.Origin.Add(geom.Pt(int64(k%f.Columns), int64(k/f.Columns)).Mul(f.Step))
	return geom.Box{Min: corner, Max: corner.Add(geom.Pt(f.Side, f.Side))}
}

// Bounds returns the box around all squares.
func (f Frame) Bounds() geom.Box { return f.Box(0).Union(f.Box(f.Len() - 1)) }

// Over returns the columns and rows of the squares that overlap a box.
func (f Frame) Over(b geom.Box) image.Rectangle {
	span := func(low, high int64, n int) (int, int) {
		first := min(max(sites.FloorDiv(low-f.Side, f.Step)+1, 0), int64(n))
		return int(first), int(min(max(sites.FloorDiv(high-1, f.Step)+1, first), int64(n)))
	}
	var r image.Rectangle
	r.Min.X, r.Max.X = span(b.Min.X-f.Origin.X, b.Max.X-f.Origin.X, f.Columns)
	r.Min.Y, r.Max.Y = span(b.Min.Y-f.Origin.Y, b.Max.Y-f.Origin.Y, f.Rows)
	return r
}

// Overlaps yields each square that overlaps a box, with the area that they share.
func (f Frame) Overlaps(b geom.Box) iter.Seq2[int, int64] {
	return func(yield func(int, int64) bool) {
		r, low, high := f.Over(b), b.Min.Sub(f.Origin), b.Max.Sub(f.Origin)
		for row := r.Min.Y; row < r.Max.Y; row++ {
			height := f.overlap(row, low.Y, high.Y)
			for column := r.Min.X; column < r.Max.X; column++ {
				if !yield(row*f.Columns+column, height*f.overlap(column, low.X, high.X)) {
					return
				}
			}
		}
	}
}

func (f Frame) overlap(k int, low, high int64) int64 {
	start := int64(k) * f.Step
	return min(high, start+f.Side) - max(low, start)
}

// A Share is the area that something covers in one square of a frame.
type Share struct {
	Square int
	Area   int64
}

// AppendShares appends what an array covers in each square that it overlaps.
func (f Frame) AppendShares(to []Share, p sites.Pattern, a sites.Array) []Share {
	r, at := f.Over(p.Bounds(a)), a.At.Sub(f.Origin)
	var small [32]int64
	widths := small[:0]
	for column := r.Min.X; column < r.Max.X && a.Up.X == 0; column++ {
		widths = append(widths, f.teeth(column, at.X, a.N, p.Pitch, p.Size))
	}
	for row := r.Min.Y; row < r.Max.Y; row++ {
		height := int64(1)
		if a.Up.X == 0 {
			height = f.teeth(row, at.Y, a.M, max(a.Up.Y, p.Pitch), p.Size)
		} else {
			widths = f.appendSkewed(widths[:0], r, row, p, a)
		}
		for k, width := range widths {
			if area := width * height; area > 0 {
				to = append(to, Share{row*f.Columns + r.Min.X + k, area})
			}
		}
	}
	return to
}

// appendSkewed appends the areas of a skewed array in one row of squares.
func (f Frame) appendSkewed(to []int64, r image.Rectangle, row int, p sites.Pattern, a sites.Array) []int64 {
	to = append(to, make([]int64, r.Dx())...)
	at := a.At.Sub(f.Origin)
	for m := max(sites.FloorDiv(int64(row)*f.Step-p.Size-at.Y, a.Up.Y)+1, 0); m < a.M; m++ {
		start := at.Add(a.Up.Mul(m))
		height := f.overlap(row, start.Y, start.Y+p.Size)
		if height <= 0 {
			break
		}
		for k := range to {
			to[k] += height * f.teeth(r.Min.X+k, start.X, a.N, p.Pitch, p.Size)
		}
	}
	return to
}

// teeth returns how much of the k-th column or row lies under n teeth of a comb.
func (f Frame) teeth(k int, start, n, pitch, size int64) int64 {
	before := func(x int64) int64 {
		x = min(max(x, 0), n*pitch)
		return x/pitch*size + min(x%pitch, size)
	}
	low := int64(k)*f.Step - start
	return before(low+f.Side) - before(low)
}

// AddSites adds the area of a set of sites to that of each square.
func (f Frame) AddSites(areas []int64, g *sites.Grid) {
	var shares []Share
	for j := range g.Rows {
		for from, to := range g.Runs(j, 0, g.Columns) {
			shares = f.AppendShares(shares[:0], g.Pattern, sites.Array{At: g.Point(from, j), N: int64(to - from), M: 1})
			for _, s := range shares {
				areas[s.Square] += s.Area
			}
		}
	}
}

// Sum returns the area in each window, given that in each tile.
func (f Frame) Sum(tiles []int64) []int64 {
	windows := make([]int64, f.Len())
	NewSummer[int64](f).Gather(windows, tiles)
	return windows
}

// A Summer sums between tiles and windows, in time linear in the tiles.
type Summer[T int64 | float64] struct {
	windows, tiles Frame
	// table has the sum of all values below and to the left. Integers may wrap
	// in it, and their differences are still right.
	table []T
}

// NewSummer returns a Summer for the windows.
func NewSummer[T int64 | float64](windows Frame) Summer[T] {
	tiles := windows.Tiles()
	return Summer[T]{windows, tiles, make([]T, (tiles.Columns+1)*(tiles.Rows+1))}
}

// Gather gives each window the sum of its tiles.
func (s Summer[T]) Gather(windows, tiles []T) { s.sum(windows, s.windows, tiles, s.tiles, 0) }

// Scatter gives each tile the sum of the windows that hold it.
func (s Summer[T]) Scatter(tiles, windows []T) {
	s.sum(tiles, s.tiles, windows, s.windows, s.windows.Dissection()-1)
}

func (s Summer[T]) sum(dst []T, to Frame, src []T, from Frame, back int) {
	stride, r := s.tiles.Columns+1, s.windows.Dissection()
	for row := range from.Rows {
		var run T
		below, here := s.table[row*stride+1:], s.table[(row+1)*stride+1:]
		for column, v := range src[row*from.Columns:][:from.Columns] {
			run += v
			here[column] = below[column] + run
		}
	}
	for row := range to.Rows {
		low, high := s.table[max(row-back, 0)*stride:], s.table[min(row-back+r, from.Rows)*stride:]
		for column := range to.Columns {
			left, right := max(column-back, 0), min(column-back+r, from.Columns)
			dst[row*to.Columns+column] = high[right] - high[left] - low[right] + low[left]
		}
	}
}
