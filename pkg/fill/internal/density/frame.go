// Package density measures covered area in windows, and in the tiles that their
// edges cut the area into. Areas are whole square units. They are exact for fill
// and for Manhattan shapes; slanted edges are rounded once in each tile.
package density

import (
	"image"
	"iter"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/sites"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Frame is rows of boxes that cover an area. They are numbered in scan order,
// and overlap if they are windows.
type Frame struct {
	X, Y          Axis
	Columns, Rows int
	step          int64
	// tiles is nil where the boxes do not overlap.
	tiles *Frame
}

func newFrame(x, y Axis, step int64) Frame {
	return Frame{X: x, Y: y, Columns: len(x.Starts), Rows: len(y.Starts), step: step}
}

// Windows returns windows a step apart from the lower left corner of an area.
// The last column and row lie against its far edges. All have one size, which
// is cut to the area's. The step is no longer than the side.
func Windows(area geom.Box, side, step int64) Frame {
	f := newFrame(stepped(area.Min.X, area.Max.X, side, step), stepped(area.Min.Y, area.Max.Y, side, step), step)
	f.tiles = new(newFrame(f.X.tiles(), f.Y.tiles(), step))
	return f
}

// Cut returns square tiles from the lower left corner of an area, cut to its far edges.
func Cut(area geom.Box, side int64) Frame {
	return newFrame(cut(area.Min.X, area.Max.X, side), cut(area.Min.Y, area.Max.Y, side), side)
}

// Tiles returns the tiles that the boxes are made of.
func (f Frame) Tiles() Frame {
	if f.tiles == nil {
		return f
	}
	return *f.tiles
}

// Depth returns how many windows lie over a point far from the edges.
func (f Frame) Depth() float64 {
	size := f.Box(0).Size()
	return max(float64(size.X)/float64(f.step), 1) * max(float64(size.Y)/float64(f.step), 1)
}

// Len returns the number of boxes.
func (f Frame) Len() int { return f.Columns * f.Rows }

// Area returns that of the k-th box.
func (f Frame) Area(k int) int64 { return f.X.length(k%f.Columns) * f.Y.length(k/f.Columns) }

// Full returns the area of a window, or of a whole tile.
func (f Frame) Full() int64 { return f.Area(0) }

// Box returns the k-th box.
func (f Frame) Box(k int) geom.Box {
	column := k % f.Columns
	row := k / f.Columns
	return geom.Box{Min: geom.Pt(f.X.Starts[column], f.Y.Starts[row]), Max: geom.Pt(f.X.Ends[column], f.Y.Ends[row])}
}

// over returns the columns and rows of the boxes that overlap another.
func (f Frame) over(b geom.Box) (r image.Rectangle) {
	r.Min.X, r.Max.X = f.X.Over(b.Min.X, b.Max.X)
	r.Min.Y, r.Max.Y = f.Y.Over(b.Min.Y, b.Max.Y)
	return r
}

// Overlaps yields each box that overlaps b, with the area that they share.
func (f Frame) Overlaps(b geom.Box) iter.Seq2[int, int64] {
	return func(yield func(int, int64) bool) {
		r := f.over(b)
		for row := r.Min.Y; row < r.Max.Y; row++ {
			height := f.Y.overlap(row, b.Min.Y, b.Max.Y)
			for column := r.Min.X; column < r.Max.X; column++ {
				if !yield(row*f.Columns+column, height*f.X.overlap(column, b.Min.X, b.Max.X)) {
					return
				}
			}
		}
	}
}

// A Share is the area that something covers in one box of a frame.
type Share struct {
	Square int
	Area   int64
}

// AppendShares appends what an array covers in each box that it overlaps.
func (f Frame) AppendShares(to []Share, p sites.Pattern, a sites.Array) []Share {
	r := f.over(p.Bounds(a))
	var small [32]int64
	widths := small[:0]
	for column := r.Min.X; column < r.Max.X && a.Up.X == 0; column++ {
		widths = append(widths, f.X.teeth(column, a.At.X, a.N, p.Pitch.X, p.Size.X))
	}
	for row := r.Min.Y; row < r.Max.Y; row++ {
		height := int64(1)
		if a.Up.X == 0 {
			height = f.Y.teeth(row, a.At.Y, a.M, max(a.Up.Y, p.Pitch.Y), p.Size.Y)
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

// appendSkewed appends the areas of a skewed array in one row of boxes.
func (f Frame) appendSkewed(to []int64, r image.Rectangle, row int, p sites.Pattern, a sites.Array) []int64 {
	to = append(to, make([]int64, r.Dx())...)
	first := intmath.FloorDiv(f.Y.Starts[row]-p.Size.Y-a.At.Y, a.Up.Y) + 1
	for m := max(first, 0); m < a.M; m++ {
		start := a.At.Add(a.Up.Mul(m))
		height := f.Y.overlap(row, start.Y, start.Y+p.Size.Y)
		if height <= 0 {
			break
		}
		for k := range to {
			to[k] += height * f.X.teeth(r.Min.X+k, start.X, a.N, p.Pitch.X, p.Size.X)
		}
	}
	return to
}

// AddSites adds the area of a set of sites to that of each box.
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
