// Package vector is the plane geometry that leaves the grid: directions and
// offsets in floating point, which come out alike on all processors, and an exact
// test of the distance from a line. Each operation takes constant time.
package vector

import (
	"math"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// Noise is what floating point may be off by in a length of ordinary size.
const Noise = 1e-10

// A Vector is a direction or an offset. The conversions in its methods forbid
// fused multiply-add, which only some processors have.
type Vector struct{ X, Y float64 }

// Of returns the vector from the origin to p.
func Of(p geom.Point) Vector { return Vector{float64(p.X), float64(p.Y)} }

// Plus returns v+w.
func (v Vector) Plus(w Vector) Vector { return Vector{v.X + w.X, v.Y + w.Y} }

// Minus returns v-w.
func (v Vector) Minus(w Vector) Vector { return Vector{v.X - w.X, v.Y - w.Y} }

// Times returns k times v.
func (v Vector) Times(k float64) Vector { return Vector{float64(v.X * k), float64(v.Y * k)} }

// Dot returns the dot product.
func (v Vector) Dot(w Vector) float64 { return float64(v.X*w.X) + float64(v.Y*w.Y) }

// Cross returns the cross product, which is positive if w points to the left of v.
func (v Vector) Cross(w Vector) float64 { return float64(v.X*w.Y) - float64(v.Y*w.X) }

// Length returns the Euclidean length.
func (v Vector) Length() float64 { return math.Sqrt(v.Dot(v)) }

// Unit returns the vector of length 1 that points as v does, which must not be zero.
func (v Vector) Unit() Vector {
	length := v.Length()
	return Vector{v.X / length, v.Y / length}
}

// Right returns v turned clockwise by a quarter.
func (v Vector) Right() Vector { return Vector{v.Y, -v.X} }

// Round takes halves away from zero, which treats all orientations alike.
func (v Vector) Round() Vector { return Vector{math.Round(v.X), math.Round(v.Y)} }

// Point returns a vector of whole numbers as a point.
func (v Vector) Point() geom.Point { return geom.Pt(int64(v.X), int64(v.Y)) }
