package geom

import "math"

// An Orient is one of the eight rotations and mirrors that keep the grid:
// a mirror about the x axis if the Mirror bit is set, then as many quarter
// turns counter-clockwise as the two low bits say.
type Orient uint8

// Mirror is the Orient that negates y, and the bit that says so in the others.
const Mirror Orient = 4

// Mirrored reports whether o changes the direction of an outline.
func (o Orient) Mirrored() bool { return o&Mirror != 0 }

// Turns returns the number of quarter turns, 0 to 3.
func (o Orient) Turns() int { return int(o & 3) }

// Apply maps a point.
func (o Orient) Apply(p Point) Point {
	if o.Mirrored() {
		p.Y = -p.Y
	}
	if o&1 != 0 {
		p = Point{-p.Y, p.X}
	}
	if o&2 != 0 {
		p = Point{-p.X, -p.Y}
	}
	return p
}

// ApplyBox maps a box.
func (o Orient) ApplyBox(b Box) Box {
	if b.Empty() {
		return b
	}
	p, q := o.Apply(b.Min), o.Apply(b.Max)
	return Box{p, p}.Union(Box{q, q})
}

// After returns the Orient that applies first, then o.
func (o Orient) After(first Orient) Orient {
	turns := o + first
	if o.Mirrored() {
		turns = o - first
	}
	return (o^first)&Mirror | turns&3
}

// Inverse returns the Orient that undoes o.
func (o Orient) Inverse() Orient {
	if o.Mirrored() {
		return o
	}
	return -o & 3
}

// A Transform is what a placement does to its cell before moving it: mirror,
// rotate, magnify. The zero value changes nothing. Make others with
// NewTransform or from an Orient alone, so that equal transforms compare equal.
type Transform struct {
	Orient Orient
	// Angle is the rotation in degrees if that is no multiple of 90, and
	// otherwise 0. When it is set, Orient has no turns.
	Angle float64
	// Mag is the magnification, with 0 standing for 1.
	Mag float64
}

// NewTransform returns the transform that mirrors about the x axis if asked,
// rotates counter-clockwise by degrees, and magnifies.
func NewTransform(mirror bool, degrees, mag float64) Transform {
	var t Transform
	if mirror {
		t.Orient = Mirror
	}
	if math.Mod(degrees, 90) == 0 {
		t.Orient |= Orient(int(math.Mod(degrees, 360)/90) & 3)
	} else {
		t.Angle = degrees
	}
	if mag != 1 {
		t.Mag = mag
	}
	return t
}

// OnGrid reports whether t is just its Orient, and so needs no rounding.
func (t Transform) OnGrid() bool { return t.Angle == 0 && t.Mag == 0 }

// Degrees returns the whole rotation.
func (t Transform) Degrees() float64 { return t.Angle + float64(90*t.Orient.Turns()) }

// Scale returns the magnification.
func (t Transform) Scale() float64 {
	if t.Mag == 0 {
		return 1
	}
	return t.Mag
}

// After returns the transform that applies first, then t.
func (t Transform) After(first Transform) Transform {
	if t.OnGrid() && first.OnGrid() {
		return Transform{Orient: t.Orient.After(first.Orient)}
	}
	inner := first.Degrees()
	if t.Orient.Mirrored() {
		inner = -inner
	}
	mirror := t.Orient.Mirrored() != first.Orient.Mirrored()
	return NewTransform(mirror, math.Mod(t.Degrees()+inner, 360), t.Scale()*first.Scale())
}

// Apply maps a point without rounding it.
func (t Transform) Apply(p Point) (x, y float64) {
	p = t.Orient.Apply(p)
	x, y = float64(p.X), float64(p.Y)
	if t.Angle != 0 {
		// The conversions forbid fused multiply-add, which only some machines have.
		sin, cos := math.Sincos(t.Angle * (math.Pi / 180))
		x, y = float64(x*cos)-float64(y*sin), float64(x*sin)+float64(y*cos)
	}
	return float64(x * t.Scale()), float64(y * t.Scale())
}
