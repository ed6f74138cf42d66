package store

import (
	"math"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// An affine maps a cell's points into the top cell, without rounding.
//
// At 30 degrees or a magnification of 0.7, many points land on a half, and the
// last bit of the arithmetic decides which way they are rounded. So the
// operations are KLayout's, in its order: flattening here and there then gives
// the same shapes. Each product is converted, which forbids the fused
// multiply-add that only some machines have.
type affine struct {
	cos, sin float64
	mag      float64
	mirrored bool
	// The origin is whole + (x, y). Beyond KLayout's 32-bit coordinates it is
	// kept in whole, so that no precision is lost.
	whole geom.Point
	x, y  float64
}

// affineAt returns the map of a placement.
func affineAt(origin geom.Point, t geom.Transform) affine {
	a := affine{mag: t.Scale(), mirrored: t.Orient.Mirrored()}
	a.cos, a.sin = direction(t.Degrees())
	if max(intmath.Abs(origin.X), intmath.Abs(origin.Y)) > math.MaxInt32 {
		a.whole = origin
	} else {
		a.x, a.y = float64(origin.X), float64(origin.Y)
	}
	return a
}

// direction returns the cosine and sine of an angle. KLayout keeps the quadrant
// and the cosine within it, and takes the sine from that.
func direction(degrees float64) (cos, sin float64) {
	// Below this, a sine from the cosine would move a point a metre away by over 0.01 nm.
	const slightestSine = 1e-5
	turns := int(math.Floor(math.Mod(degrees, 360)/90)) & 3
	cos = 1
	if math.Mod(degrees, 90) != 0 {
		s, c := sincos(math.Mod(degrees, 360) * (math.Pi / 180))
		for range turns { // back into the first quadrant
			c, s = s, -c
		}
		cos = c
		sin = math.Sqrt(1 - float64(cos*cos))
		if sin < slightestSine {
			sin = s
		}
	}
	for range turns {
		cos, sin = -sin, cos
	}
	return cos, sin
}

func (a affine) apply(p geom.Point) (x, y float64) {
	px, py := float64(p.X), float64(p.Y)
	if a.mirrored {
		py = -py
	}
	x = float64(float64(a.cos*px)*a.mag) - float64(float64(a.sin*py)*a.mag)
	y = float64(float64(a.sin*px)*a.mag) + float64(float64(a.cos*py)*a.mag)
	return x + a.x, y + a.y
}

// after returns the map of a cell that is placed in a's cell.
func (a affine) after(origin geom.Point, t geom.Transform) affine {
	cos, sin := direction(t.Degrees())
	if a.mirrored {
		sin = -sin
	}
	inner := affine{
		cos:      float64(a.cos*cos) - float64(a.sin*sin),
		sin:      float64(a.cos*sin) + float64(a.sin*cos),
		mag:      a.mag * t.Scale(),
		mirrored: a.mirrored != t.Orient.Mirrored(),
		whole:    a.whole,
	}
	inner.x, inner.y = a.apply(origin)
	return inner
}
