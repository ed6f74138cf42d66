// Package geom has the integer geometry that all stages share: points, boxes,
// the eight rotations and mirrors, and polygon outlines. Every predicate is
// exact for coordinates within MaxCoord.
package geom

import (
	"cmp"
	"fmt"
	"math/bits"

	"github.com/oasispipe/oasispipe/internal/intmath"
)

// MaxCoord bounds every coordinate of a layout in both directions. It leaves
// room to add up to seven coordinates without overflow.
const MaxCoord = 1 << 60

// A Point is a position or a step in database units. Y points up.
type Point struct{ X, Y int64 }

// Pt is short for Point{x, y}.
func Pt(x, y int64) Point { return Point{x, y} }

// Add returns p+q.
func (p Point) Add(q Point) Point { return Point{p.X + q.X, p.Y + q.Y} }

// Sub returns p-q.
func (p Point) Sub(q Point) Point { return Point{p.X - q.X, p.Y - q.Y} }

// Mul returns p times k. The caller knows that the product fits.
func (p Point) Mul(k int64) Point { return Point{p.X * k, p.Y * k} }

// MulChecked returns p times k, and whether that lies within MaxCoord.
func (p Point) MulChecked(k int64) (Point, bool) {
	fits := func(v int64) bool {
		hi, lo := bits.Mul64(intmath.Magnitude(v), intmath.Magnitude(k))
		return hi == 0 && lo <= MaxCoord
	}
	return p.Mul(k), fits(p.X) && fits(p.Y)
}

// InRange reports whether both coordinates lie within MaxCoord.
func (p Point) InRange() bool {
	return intmath.Magnitude(p.X) <= MaxCoord && intmath.Magnitude(p.Y) <= MaxCoord
}

// Compare orders points in rows: by Y, then by X.
func (p Point) Compare(q Point) int {
	if p.Y != q.Y {
		return cmp.Compare(p.Y, q.Y)
	}
	return cmp.Compare(p.X, q.X)
}

func (p Point) String() string { return fmt.Sprintf("(%d,%d)", p.X, p.Y) }

// Turn returns the sign of the cross product of u and v: 1 if v points to the
// left of u, -1 if to the right, and 0 if they are parallel.
func Turn(u, v Point) int {
	aHi, aLo := intmath.Product(u.X, v.Y)
	bHi, bLo := intmath.Product(u.Y, v.X)
	if aHi != bHi {
		return cmp.Compare(aHi, bHi)
	}
	return cmp.Compare(aLo, bLo)
}
