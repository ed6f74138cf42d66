package density

import (
	"math"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Meter adds up the area of rings in each tile. An edge counts for the area
// between itself and the bottom of the frame, with the sign of its direction, so
// the rings must be merged, counter-clockwise, and clockwise around holes.
type Meter struct {
	tiles Frame
	// area is what edges cut off in the tiles that they pass, and slanted the
	// same for slanted edges.
	area    []int64
	slanted []float64
	// width is the length of edges over the tile, and over none higher.
	width []int64
}

// NewMeter returns a Meter for tiles.
func NewMeter(tiles Frame) *Meter {
	n := tiles.Len()
	return &Meter{tiles, make([]int64, n), make([]float64, n), make([]int64, n)}
}

// Add measures a closed ring.
func (m *Meter) Add(ring []geom.Point) {
	f := m.tiles
	for i, p := range ring {
		a, b, sign := p.Sub(f.Origin), ring[(i+1)%len(ring)].Sub(f.Origin), int64(-1)
		if a.X > b.X {
			a, b, sign = b, a, 1
		}
		for column := max(a.X, 0) / f.Step; a.X < b.X && column < int64(f.Columns) && column*f.Step < b.X; column++ {
			m.addPiece(int(column), a, b, sign)
		}
	}
}

// addPiece measures what lies in one column of an edge that runs from a right to b.
func (m *Meter) addPiece(column int, a, b geom.Point, sign int64) {
	f := m.tiles
	x0, x1 := max(a.X, int64(column)*f.Step), min(b.X, int64(column+1)*f.Step)
	width, top := sign*(x1-x0), int64(f.Rows)*f.Step
	var row int
	if a.Y == b.Y {
		y := min(max(a.Y, 0), top)
		if row = int(y / f.Step); row < f.Rows {
			m.area[row*f.Columns+column] += width * (y % f.Step)
		}
	} else {
		y := func(x int64) float64 {
			return float64(a.Y) + float64(float64(x-a.X)*float64(b.Y-a.Y))/float64(b.X-a.X)
		}
		low, high, step := min(y(x0), y(x1)), max(y(x0), y(x1)), float64(f.Step)
		row = int(min(max(low, 0), float64(top)) / step)
		for k := row; k < f.Rows && float64(k)*step < high; k++ {
			base := float64(float64(k) * step)
			m.slanted[k*f.Columns+column] += float64(float64(width) * meanHeight(low-base, high-base, step))
		}
	}
	if row > 0 {
		m.width[(row-1)*f.Columns+column] += width
	}
}

// meanHeight returns the mean of a height that runs evenly from low to high,
// when it is held between 0 and top.
func meanHeight(low, high, top float64) float64 {
	from, to := min(max(low, 0), top), min(max(high, 0), top)
	if low == high {
		return from
	}
	above := max(high, top) - max(low, top)
	return (float64((to-from)*(to+from)/2) + float64(above*top)) / (high - low)
}

// Areas returns the area in each tile.
func (m *Meter) Areas() []int64 {
	f := m.tiles
	areas, widths := make([]int64, f.Len()), make([]int64, f.Columns)
	for k := f.Len() - 1; k >= 0; k-- {
		widths[k%f.Columns] += m.width[k]
		areas[k] = m.area[k] + widths[k%f.Columns]*f.Step + int64(math.Round(m.slanted[k]))
	}
	return areas
}
