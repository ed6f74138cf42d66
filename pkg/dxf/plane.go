package dxf

import (
	"math"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A vec is a point or a step of the drawing. The conversions around products
// forbid fused multiply-add, which only some machines have.
type vec struct{ x, y float64 }

func (a vec) add(b vec) vec                { return vec{a.x + b.x, a.y + b.y} }
func (a vec) sub(b vec) vec                { return vec{a.x - b.x, a.y - b.y} }
func (a vec) mul(k float64) vec            { return vec{float64(a.x * k), float64(a.y * k)} }
func (a vec) dot(b vec) float64            { return float64(a.x*b.x) + float64(a.y*b.y) }
func (a vec) cross(b vec) float64          { return float64(a.x*b.y) - float64(a.y*b.x) }
func (a vec) length() float64              { return math.Hypot(a.x, a.y) }
func (a vec) left() vec                    { return vec{-a.y, a.x} }
func (a vec) unit() vec                    { return vec{a.x / a.length(), a.y / a.length()} }
func (a vec) angle() float64               { return math.Atan2(a.y, a.x) }
func (a vec) towards(b vec, t float64) vec { return a.add(b.sub(a).mul(t)) }

func vecOf(p geom.Point) vec { return vec{float64(p.X), float64(p.Y)} }

func direction(angle float64) vec {
	sin, cos := math.Sincos(angle)
	return vec{cos, sin}
}

func radians(degrees float64) float64 { return float64(degrees * (math.Pi / 180)) }

// An affine maps p to origin + p.x*ex + p.y*ey.
type affine struct{ ex, ey, origin vec }

func scaling(x, y float64) affine { return affine{ex: vec{x, 0}, ey: vec{0, y}} }

func translation(by vec) affine { return affine{vec{1, 0}, vec{0, 1}, by} }

// rotation is exact for quarter turns.
func rotation(degrees float64) affine {
	x, y := geom.NewTransform(false, degrees, 1).Apply(geom.Pt(1, 0))
	return affine{ex: vec{x, y}, ey: vec{-y, x}}
}

func (m affine) step(p vec) vec  { return m.ex.mul(p.x).add(m.ey.mul(p.y)) }
func (m affine) apply(p vec) vec { return m.step(p).add(m.origin) }

func (m affine) after(first affine) affine {
	return affine{m.step(first.ex), m.step(first.ey), m.apply(first.origin)}
}

// stretch returns the most by which m lengthens a step.
func (m affine) stretch() float64 {
	return (m.ex.add(m.ey.left()).length() + m.ex.sub(m.ey.left()).length()) / 2
}

// keepsAngles reports whether m stretches alike in all directions.
func (m affine) keepsAngles() bool {
	const slack = 1e-12
	return min(m.ex.add(m.ey.left()).length(), m.ex.sub(m.ey.left()).length()) <= slack*m.stretch()
}

// factor splits the linear part into what a placement can do, and the scale and
// shear that are left for its cell. Both are rounded, so that equal ones compare equal.
func (m affine) factor() (placed geom.Transform, rest affine) {
	along := m.ex.unit()
	height := along.cross(m.ey)
	degrees := math.Mod(math.Round(m.ex.angle()*(180/math.Pi)*1e9)/1e9+360, 360)
	degrees = math.Round(degrees*1e9) / 1e9
	rest.ex.x = tidy(m.ex.length())
	rest.ey.y = tidy(math.Abs(height))
	if shear := along.dot(m.ey); math.Abs(shear) > 1e-12*math.Abs(height) {
		rest.ey.x = tidy(shear)
	}
	return geom.NewTransform(height < 0, degrees, 1), rest
}

// tidy drops the last bits of a number, in which the order of operations shows.
func tidy(v float64) float64 {
	scale := math.Pow(10, 13-math.Ceil(math.Log10(math.Abs(v))))
	return math.Round(v*scale) / scale
}

// nearest returns the grid point nearest to p, and whether that is in range. Noise
// in the last bits does not decide a tie.
func nearest(p vec) (geom.Point, bool) {
	const most = geom.MaxCoord / 4
	round := func(v float64) int64 { return int64(math.Round(math.Round(v*1024) / 1024)) }
	if !(math.Abs(p.x) <= most && math.Abs(p.y) <= most) {
		return geom.Point{}, false
	}
	return geom.Pt(round(p.x), round(p.y)), true
}

// moved reports whether rounding has changed a point by more than noise.
func moved(exact vec, rounded geom.Point) bool {
	const noise = 0.01
	return exact.sub(vecOf(rounded)).length() > noise
}
