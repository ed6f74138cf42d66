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
	for i, a := range ring {
		b := ring[(i+1)%len(ring)]
		sign := int64(-1)
		if a.X == b.X {
			continue
		}
		if a.X > b.X {
			a, b, sign = b, a, 1
		}
		first, end := m.tiles.X.Over(a.X, b.X)
		for column := first; column < end; column++ {
			m.addPiece(column, a, b, sign)
		}
	}
}

// addPiece measures what lies in one column of an edge that runs from a right to b.
func (m *Meter) addPiece(column int, a, b geom.Point, sign int64) {
	f := m.tiles
	x0, x1 := max(a.X, f.X.Starts[column]), min(b.X, f.X.Ends[column])
	width := sign * (x1 - x0)
	row := f.Y.after(min(a.Y, b.Y))
	if a.Y != b.Y {
		// Heights count from a, which keeps them within a float's digits.
		height := func(x int64) float64 { return float64(float64(x-a.X)*float64(b.Y-a.Y)) / float64(b.X-a.X) }
		low, high := min(height(x0), height(x1)), max(height(x0), height(x1))
		row = f.Y.after(a.Y + int64(math.Floor(low)))
		for k := row; k < f.Rows && float64(f.Y.Starts[k]-a.Y) < high; k++ {
			base := float64(f.Y.Starts[k] - a.Y)
			mean := meanHeight(low-base, high-base, float64(f.Y.length(k)))
			m.slanted[k*f.Columns+column] += float64(float64(width) * mean)
		}
	} else if row < f.Rows {
		m.area[row*f.Columns+column] += width * max(a.Y-f.Y.Starts[row], 0)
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
	areas := make([]int64, f.Len())
	widths := make([]int64, f.Columns)
	for k := f.Len() - 1; k >= 0; k-- {
		widths[k%f.Columns] += m.width[k]
		areas[k] = m.area[k] + widths[k%f.Columns]*f.Y.length(k/f.Columns) + int64(math.Round(m.slanted[k]))
	}
	return areas
}
