package sites

import (
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// MaxLength bounds sizes, pitches and distances, so that their squares fit.
const MaxLength = 1 << 30

// A Pattern puts the lower left corners of rectangles at Origin plus
// (i*Pitch.X + j*Stagger, j*Pitch.Y), for all integers i and j.
type Pattern struct {
	Size, Pitch, Origin geom.Point
	Stagger             int64
}

// Box returns the rectangle with the given lower left corner.
func (p Pattern) Box(at geom.Point) geom.Box {
	return geom.Box{Min: at, Max: at.Add(p.Size)}
}

// Reduced returns the same sites with a stagger and an origin under the pitch.
// A pattern without a pitch stays as it is.
func (p Pattern) Reduced() Pattern {
	if min(p.Pitch.X, p.Pitch.Y) <= 0 {
		return p
	}
	x := intmath.Mod(p.Origin.X, p.Pitch.X) - p.shift(intmath.FloorDiv(p.Origin.Y, p.Pitch.Y))
	p.Origin = geom.Pt(intmath.Mod(x, p.Pitch.X), intmath.Mod(p.Origin.Y, p.Pitch.Y))
	p.Stagger = intmath.Mod(p.Stagger, p.Pitch.X)
	return p
}

// Area returns that of one rectangle.
func (p Pattern) Area() int64 { return p.Size.X * p.Size.Y }

// Inset returns the lower left corner of a rectangle in the middle of a site,
// from that of the site.
func (p Pattern) Inset(size geom.Point) geom.Point {
	return geom.Pt((p.Size.X-size.X)/2, (p.Size.Y-size.Y)/2)
}

// Gap returns the distance between neighbours in the direction where it is less.
func (p Pattern) Gap() int64 { return min(p.Pitch.X-p.Size.X, p.Pitch.Y-p.Size.Y) }

// Span returns how many sites fit at most across and up an area.
func (p Pattern) Span(area geom.Box) (columns, rows int64) {
	room := area.Size().Sub(p.Size)
	columns = intmath.FloorDiv(room.X, p.Pitch.X) + 1
	rows = intmath.FloorDiv(room.Y, p.Pitch.Y) + 1
	return max(columns, 0), max(rows, 0)
}

// Up returns the shortest step to a site that many rows higher.
func (p Pattern) Up(rows int64) geom.Point {
	x := p.shift(rows)
	if 2*x > p.Pitch.X {
		x -= p.Pitch.X
	}
	return geom.Pt(x, rows*p.Pitch.Y)
}

// Period returns after how many rows the stagger comes full circle.
func (p Pattern) Period() int64 { return p.Pitch.X / intmath.GCD(p.Stagger, p.Pitch.X) }

// shift returns how far row j is moved, from 0 to less than the pitch.
func (p Pattern) shift(j int64) int64 {
	pitch := p.Pitch.X
	_, rest := intmath.MulDiv(intmath.Mod(j, pitch), intmath.Mod(p.Stagger, pitch), pitch)
	return rest
}
