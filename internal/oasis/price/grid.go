package price

import (
	"math"
	"math/bits"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Grid is a positive number that divides steps. It divides by multiplying with
// an inverse, since a search asks that of each step many times.
type Grid struct {
	// Pitch is the number: an odd one, shifted left.
	Pitch int64
	shift uint
	// The odd number times inverse is 1, and its multiples times inverse are at most largest.
	inverse, largest uint64
}

func newGrid(pitch int64) Grid {
	shift := uint(bits.TrailingZeros64(uint64(pitch)))
	odd := uint64(pitch) >> shift
	// Each of Newton's steps doubles the three bits that are right at first.
	inverse := odd
	for range 5 {
		inverse *= 2 - odd*inverse
	}
	return Grid{Pitch: pitch, shift: shift, inverse: inverse, largest: math.MaxUint64 / uint64(pitch)}
}

// GridOf returns the coarsest grid of the steps between the points.
func GridOf(points []geom.Point) Grid {
	first := 1
	for first < len(points) && points[first] == points[0] {
		first++
	}
	if first >= len(points) {
		return newGrid(1)
	}
	step := points[first].Sub(points[0])
	g := newGrid(intmath.GCD(step.X, step.Y))
	for _, p := range points[first:] {
		offset := p.Sub(points[0])
		if g.divides(offset.X) && g.divides(offset.Y) {
			continue
		}
		g = newGrid(intmath.GCD(g.Pitch, intmath.GCD(offset.X, offset.Y)))
		if g.Pitch == 1 {
			break
		}
	}
	return g
}

func (g Grid) divides(v int64) bool {
	return bits.RotateLeft64(intmath.Magnitude(v)*g.inverse, -int(g.shift)) <= g.largest
}

// Divide returns a step that lies on the grid in its units.
func (g Grid) Divide(step geom.Point) geom.Point {
	shift := g.shift & 63
	return geom.Pt(step.X>>shift*int64(g.inverse), step.Y>>shift*int64(g.inverse))
}
