package conflict

import (
	"math"

	"github.com/oasispipe/oasispipe/internal/polygon/vector"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A turnedBox is a rectangle at any angle. Such boxes only rule out what is
// surely apart, so their rounding decides no conflict.
type turnedBox struct {
	centre vector.Vector
	along  vector.Vector // of length 1
	// length and width are halves.
	length, width float64
}

// fitTurnedBox returns the box around features that runs along the slanted edge
// whose own box wastes the most.
func fitTurnedBox(features []feature) *turnedBox {
	var along vector.Vector
	var most int64
	for i := range features {
		f := &features[i]
		if waste := min(f.Size().X, f.Size().Y); f.slope != 0 && waste > most {
			p, q := f.ends()
			along = vector.Of(q.Sub(p))
			most = waste
		}
	}
	along = along.Unit()
	across := along.Right()
	low := vector.Vector{X: math.Inf(1), Y: math.Inf(1)}
	high := low.Times(-1)
	add := func(p geom.Point) {
		u, v := along.Dot(vector.Of(p)), across.Dot(vector.Of(p))
		low = vector.Vector{X: min(low.X, u), Y: min(low.Y, v)}
		high = vector.Vector{X: max(high.X, u), Y: max(high.Y, v)}
	}
	for i := range features {
		f := &features[i]
		if f.slope >= 0 {
			add(f.Min)
			add(f.Max)
		}
		if f.slope <= 0 {
			add(geom.Pt(f.Min.X, f.Max.Y))
			add(geom.Pt(f.Max.X, f.Min.Y))
		}
	}
	u, v := (low.X+high.X)/2, (low.Y+high.Y)/2
	centre := along.Times(u).Plus(across.Times(v))
	return &turnedBox{centre: centre, along: along, length: (high.X - low.X) / 2, width: (high.Y - low.Y) / 2}
}

// tightest returns the branch's turned box, or else its upright one.
func (b *branch) tightest() turnedBox {
	if b.turned != nil {
		return *b.turned
	}
	doubled := vector.Of(b.box.Min.Add(b.box.Max))
	size := vector.Of(b.box.Size())
	return turnedBox{centre: doubled.Times(0.5), along: vector.Vector{X: 1}, length: size.X / 2, width: size.Y / 2}
}

// reach returns how far the box extends from its centre in a direction.
func (t *turnedBox) reach(direction vector.Vector) float64 {
	return t.length*math.Abs(direction.Dot(t.along)) + t.width*math.Abs(direction.Dot(t.along.Right()))
}

func (t *turnedBox) magnitude() float64 {
	return math.Abs(t.centre.X) + math.Abs(t.centre.Y) + t.length + t.width
}

// branchesApart reports whether a gap of more than the distance runs along a
// side of either branch's box.
func (r Rule) branchesApart(first, second *branch) bool {
	a, b := first.tightest(), second.tightest()
	least := float64(r.Distance) + 1
	if r.Square {
		least *= math.Sqrt2
	}
	least += vector.RelativeError * (a.magnitude() + b.magnitude())
	between := b.centre.Minus(a.centre)
	for _, direction := range [...]vector.Vector{a.along.Right(), b.along.Right(), a.along, b.along} {
		if math.Abs(direction.Dot(between))-a.reach(direction)-b.reach(direction) > least {
			return true
		}
	}
	return false
}
