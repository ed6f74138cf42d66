package conflict

import (
	"math"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// floatError bounds the relative error of a few floating-point operations, with
// room to spare. Floats only rule out what is surely apart, so they never decide
// a conflict differently on another processor.
const floatError = 1e-14

type vector struct{ x, y float64 }

func vectorOf(p geom.Point) vector { return vector{float64(p.X), float64(p.Y)} }

func (v vector) dot(w vector) float64 { return v.x*w.x + v.y*w.y }

func (v vector) across() vector { return vector{-v.y, v.x} }

// A turnedBox is a rectangle at any angle.
type turnedBox struct {
	centre vector
	along  vector // of length 1
	// length and width are halves.
	length, width float64
}

// fitTurnedBox returns the box around features that runs along the slanted edge
// whose own box wastes the most.
func fitTurnedBox(features []feature) *turnedBox {
	var along vector
	var most int64
	for i := range features {
		f := &features[i]
		if waste := min(f.Size().X, f.Size().Y); f.slope != 0 && waste > most {
			p, q := f.ends()
			along = vectorOf(q.Sub(p))
			most = waste
		}
	}
	norm := math.Hypot(along.x, along.y)
	along = vector{along.x / norm, along.y / norm}
	across := along.across()
	low, high := vector{math.Inf(1), math.Inf(1)}, vector{math.Inf(-1), math.Inf(-1)}
	add := func(p geom.Point) {
		u, v := along.dot(vectorOf(p)), across.dot(vectorOf(p))
		low = vector{min(low.x, u), min(low.y, v)}
		high = vector{max(high.x, u), max(high.y, v)}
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
	u, v := (low.x+high.x)/2, (low.y+high.y)/2
	centre := vector{u*along.x + v*across.x, u*along.y + v*across.y}
	return &turnedBox{centre: centre, along: along, length: (high.x - low.x) / 2, width: (high.y - low.y) / 2}
}

// tightest returns the branch's turned box, or else its upright one.
func (b *branch) tightest() turnedBox {
	if b.turned != nil {
		return *b.turned
	}
	doubled, size := vectorOf(b.box.Min.Add(b.box.Max)), vectorOf(b.box.Size())
	return turnedBox{centre: vector{doubled.x / 2, doubled.y / 2}, along: vector{1, 0}, length: size.x / 2, width: size.y / 2}
}

// reach returns how far the box extends from its centre in a direction.
func (t *turnedBox) reach(direction vector) float64 {
	return t.length*math.Abs(direction.dot(t.along)) + t.width*math.Abs(direction.dot(t.along.across()))
}

func (t *turnedBox) magnitude() float64 {
	return math.Abs(t.centre.x) + math.Abs(t.centre.y) + t.length + t.width
}

// branchesApart reports whether a gap of more than the distance runs along a
// side of either branch's box.
func (r Rule) branchesApart(first, second *branch) bool {
	a, b := first.tightest(), second.tightest()
	least := float64(r.Distance) + 1
	if r.Square {
		least *= math.Sqrt2
	}
	least += floatError * (a.magnitude() + b.magnitude())
	between := vector{b.centre.x - a.centre.x, b.centre.y - a.centre.y}
	for _, direction := range [...]vector{a.along.across(), b.along.across(), a.along, b.along} {
		if math.Abs(direction.dot(between))-a.reach(direction)-b.reach(direction) > least {
			return true
		}
	}
	return false
}
