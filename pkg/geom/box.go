package geom

import "math"

// A Box is an axis-parallel rectangle, edges included. The zero Box is the
// single point (0,0); a box with Min beyond Max is empty.
type Box struct{ Min, Max Point }

// EmptyBox returns the box that holds no point, from which unions start.
func EmptyBox() Box {
	return Box{Point{math.MaxInt64, math.MaxInt64}, Point{math.MinInt64, math.MinInt64}}
}

// Bounds returns the smallest box around the points.
func Bounds(points []Point) Box {
	b := EmptyBox()
	for _, p := range points {
		b = b.Union(Box{p, p})
	}
	return b
}

// Empty reports whether b holds no point.
func (b Box) Empty() bool { return b.Min.X > b.Max.X || b.Min.Y > b.Max.Y }

// Size returns the width and height of a box that is not empty.
func (b Box) Size() Point { return b.Max.Sub(b.Min) }

// Union returns the smallest box around b and c.
func (b Box) Union(c Box) Box {
	return Box{
		Point{min(b.Min.X, c.Min.X), min(b.Min.Y, c.Min.Y)},
		Point{max(b.Max.X, c.Max.X), max(b.Max.Y, c.Max.Y)},
	}
}

// Intersect returns the points that b and c share.
func (b Box) Intersect(c Box) Box {
	shared := Box{
		Point{max(b.Min.X, c.Min.X), max(b.Min.Y, c.Min.Y)},
		Point{min(b.Max.X, c.Max.X), min(b.Max.Y, c.Max.Y)},
	}
	if shared.Empty() {
		return EmptyBox()
	}
	return shared
}

// Add returns b moved by p.
func (b Box) Add(p Point) Box { return b.Sweep(Box{p, p}) }

// Sweep returns the box around all copies of b moved by a point of c.
func (b Box) Sweep(c Box) Box {
	if b.Empty() || c.Empty() {
		return EmptyBox()
	}
	return Box{b.Min.Add(c.Min), b.Max.Add(c.Max)}
}

// InRange reports whether b is empty or lies within MaxCoord.
func (b Box) InRange() bool { return b.Empty() || b.Min.InRange() && b.Max.InRange() }

func (b Box) String() string {
	if b.Empty() {
		return "empty"
	}
	return b.Min.String() + "-" + b.Max.String()
}
