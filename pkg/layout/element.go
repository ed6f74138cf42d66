package layout

import (
	"errors"
	"fmt"
	"iter"
	"math"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// An Element is one shape, text or placement with all its positions. There is
// a copy at every position of At, moved by every offset of Rep.
type Element struct {
	Shape
	// At is never empty. A writer makes one record or element of each entry.
	At []geom.Point
	// Rep is nil for a single copy at each position.
	Rep *Repetition
	// Piece marks a polygon or rectangle that was cut to be monotone.
	Piece Axis
	// SymbolBits is 8, 16 or 32 for a rectangle that has a Symbol, else 0.
	SymbolBits uint8
	// Sample, if not nil, is a shorter way to state At. It is ignored if it no
	// longer unfolds to At.
	Sample *Sample
}

// An Axis is the direction in which a scan line moves.
type Axis uint8

// The axes. Every line across the axis meets a monotone piece in one stretch.
const (
	AxisX Axis = iota + 1
	AxisY
)

// Symbol returns a rectangle's width and height side by side in SymbolBits
// bits, and whether they fit.
func (e *Element) Symbol() (uint32, bool) {
	half := e.SymbolBits / 2
	if e.Kind != Rect || half != 4 && half != 8 && half != 16 || uint64(e.Size.X|e.Size.Y)>>half != 0 {
		return 0, false
	}
	return uint32(e.Size.X)<<half | uint32(e.Size.Y), true
}

// Count returns the number of copies, or math.MaxInt64 if there are more.
func (e *Element) Count() int64 { return intmath.Mul(int64(len(e.At)), e.Rep.Count()) }

// Copies yields the position of every copy. Check Count against a limit first.
func (e *Element) Copies() iter.Seq[geom.Point] {
	return func(yield func(geom.Point) bool) {
		for _, at := range e.At {
			for offset := range e.Rep.All() {
				if !yield(at.Add(offset)) {
					return
				}
			}
		}
	}
}

// Extent returns the box of Shape.Bounds around all copies.
func (e *Element) Extent() geom.Box {
	return e.Bounds().Sweep(geom.Bounds(e.At)).Sweep(e.Rep.Bounds())
}

// ErrOverflow says that a coordinate, size or offset lies beyond geom.MaxCoord.
// It is an UnsupportedError: OASIS allows such numbers, and no limit can be raised for them.
var ErrOverflow error = UnsupportedError("coordinate overflow: a position, size or step lies beyond 2^60")

// Validate reports what is wrong with an element. Readers deliver valid
// elements only, and stages rely on that.
func (e *Element) Validate() error {
	if err := e.validateShape(); err != nil {
		return err
	}
	if err := e.Rep.validate(); err != nil {
		return err
	}
	switch {
	case len(e.At) == 0:
		return fmt.Errorf("%v without a position", e.Kind)
	case e.Piece > AxisY:
		return fmt.Errorf("unknown axis %d of a piece", e.Piece)
	case e.Kind == VendorElement && (e.Rep != nil || geom.Bounds(e.At) != geom.Box{}):
		return errors.New("an xelement cannot have a position or a repetition")
	case !geom.Bounds(e.At).InRange() || !e.Extent().InRange():
		return ErrOverflow
	}
	return nil
}

func (s *Shape) validateShape() error {
	switch {
	case s.Kind < Rect || s.Kind > VendorElement:
		return fmt.Errorf("unknown shape %v", s.Kind)
	case s.Size.X < 0 || s.Size.Y < 0 || s.Width < 0 || s.Radius < 0:
		return fmt.Errorf("%v with a negative size", s.Kind)
	case !s.Size.InRange() || !geom.Pt(s.Width, s.Radius).InRange() ||
		!geom.Pt(s.Begin, s.End).InRange() || !geom.Bounds(s.Points).InRange():
		return ErrOverflow
	case s.Round && (s.Begin != 0 || s.End != 0):
		return errors.New("a path cannot have both round ends and extensions")
	}
	if s.Kind == Polygon || s.Kind == Path || s.Kind == Node {
		if len(s.Points) == 0 || s.Points[0] != (geom.Point{}) {
			return fmt.Errorf("%v whose points do not start at (0,0)", s.Kind)
		}
	}
	if err := validateProps(s.Props); err != nil {
		return err
	}
	if err := validateTransform(s.Style.Transform); err != nil {
		return err
	}
	return validateTransform(s.Transform)
}

func validateTransform(t geom.Transform) error {
	switch {
	case t.OnGrid() && t.Orient < 2*geom.Mirror:
	case !(t.Mag >= 0) || math.IsInf(t.Mag, 0):
		return fmt.Errorf("magnification %v is not a positive number", t.Mag)
	case math.IsNaN(t.Angle) || math.IsInf(t.Angle, 0):
		return fmt.Errorf("angle %v is not a number", t.Angle)
	case t != geom.NewTransform(t.Orient.Mirrored(), t.Degrees(), t.Scale()):
		return errors.New("transform is not in its standard form")
	}
	return nil
}
