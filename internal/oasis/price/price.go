// Package price estimates what records cost in an OASIS file after deflate, in
// bits. The stages that choose between encodings all ask here, and its tests
// hold it to the real writer. It computes in integers, so that every machine
// makes the same choices.
package price

import (
	"math/bits"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/deflate"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// Record is a record's ID, info byte and position, among records like it.
	Record = 44
	// Cell is a pattern cell without content: its CELL record, name and offset.
	Cell = 80
	// Placement is what a placement has beyond Record.
	Placement = 12
)

// Shape returns what the first record of a shape has beyond Record. Further
// records of it take its fields from the modal variables.
func Shape(s *layout.Shape) int {
	const perByte = 6
	var bytes int
	switch s.Kind {
	case layout.Placement:
		return Placement + properties(s.Props)
	case layout.Text:
		bytes = 2
	case layout.Rect:
		bytes = length(s.Size.X) + length(s.Size.Y)
	default:
		bytes = 2 + len(s.Text) + length(s.Width+s.Radius) - 1
	}
	for i := 1; i < len(s.Points); i++ {
		step := s.Points[i].Sub(s.Points[i-1])
		if step.X != 0 && step.Y != 0 {
			bytes += length(4*step.X) + length(2*step.Y)
		} else {
			bytes += length(2 * (step.X + step.Y))
		}
	}
	return perByte*bytes + properties(s.Props)
}

// properties is a part of every record of a shape, but cheap when repeated.
func properties(props []layout.Property) int { return 20 * len(props) }

// length returns the bytes of a number's magnitude.
func length(v int64) int { return (bits.Len64(intmath.Magnitude(v)|1) + 6) / 7 }

// Repetition returns what a record has for its repetition.
func Repetition(r *layout.Repetition) int {
	if r == nil {
		return 0
	}
	var with, without Sheet
	with.Add(geom.Point{}, r)
	without.Add(geom.Point{}, nil)
	return with.Bits() - without.Bits()
}

// Log2 returns 256 times the binary logarithm of n, within 1.
func Log2(n int64) int64 {
	whole := bits.Len64(uint64(n)|1) - 1
	mantissa := uint64(n) << (63 - whole) >> 32 // 1.31 fixed point
	log := int64(whole)
	for range 8 {
		mantissa = mantissa * mantissa >> 31
		carry := mantissa >> 32
		log = log<<1 | int64(carry)
		mantissa >>= carry
	}
	return log
}

// Raw returns what a cell of that price really costs. One of a few records has
// too little for deflate to work on, but its first record lies at (0,0).
func Raw(bits int) int { return bits + min(bits/8, 200) - Record/2 }

// Curved reports whether a shape has a long outline at any angle. Such outlines
// repeat arcs of their own and of each other, so ask Outlines for their price.
func Curved(s *layout.Shape) bool { return len(s.Points) > 16 && !geom.Manhattan(s.Points) }

// Outlines returns what the points of shapes cost when they are in one cell.
func Outlines(shapes ...*layout.Shape) int {
	var s Sheet
	for _, shape := range shapes {
		s.steps(shape.Points, newGrid(1), false)
	}
	return deflate.Estimate(s.code)
}
