package edit

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const roundedPoints = "points that fall between those of the grid are moved to the nearest one"

func origin() []geom.Point { return make([]geom.Point, 1) }

// A rounder takes points and lengths to the grid, and keeps count.
type rounder struct {
	rounded  int64
	overflow bool
}

// A projection maps points and lengths of a layout. It rounds halves upwards, so
// that it rounds alike wherever the grid falls alike.
type projection interface {
	point(r *rounder, p geom.Point) geom.Point
	length(r *rounder, v int64) int64
}

// reshape returns one copy of a shape, with its position. It rounds each point where
// it lies, so that shapes which abutted still do.
func reshape(by projection, r *rounder, shape layout.Shape, at geom.Point) (layout.Shape, geom.Point) {
	if shape.Kind == layout.Rect || shape.Kind == layout.Polygon {
		points, _ := outline.Of(&shape)
		for i, p := range points {
			points[i] = by.point(r, p.Add(at))
		}
		moved, first := layout.NewPolygon(shape.Layer, points)
		moved.Props = shape.Props
		return moved, first
	}
	var first geom.Point
	if shape.Kind != layout.VendorElement {
		first = by.point(r, at)
	}
	shape.Points = slices.Clone(shape.Points)
	for i := 1; i < len(shape.Points); i++ {
		shape.Points[i] = by.point(r, shape.Points[i].Add(at)).Sub(first)
	}
	for _, length := range []*int64{&shape.Width, &shape.Begin, &shape.End, &shape.Radius, &shape.Style.Width} {
		*length = by.length(r, *length)
	}
	return shape, first
}

// count notes the rounding of some copies of an element.
func (s *step) count(cell string, e *layout.Element, r rounder, copies int64) error {
	if r.overflow {
		return layout.ErrOverflow
	}
	if r.rounded > 0 {
		s.warnOf(roundedPoints, intmath.Mul(r.rounded, copies), cell, e)
		s.report.RoundedPoints = intmath.Add(s.report.RoundedPoints, intmath.Mul(r.rounded, copies))
	}
	return nil
}

// warnOf warns of n cases at an element.
func (s *step) warnOf(what string, n int64, cell string, e *layout.Element) {
	s.Warnings.AddElement(what, cell, &layout.Element{Shape: e.Shape, At: e.At[:1], Rep: &layout.Repetition{N: n, M: 1}})
}

// write writes an element that this package has made.
func write(dst layout.Sink, e *layout.Element) error {
	if err := e.Validate(); err != nil {
		return err
	}
	return dst.Write(e)
}

// A frame is the projection of a placement.
type frame struct {
	geom.Transform
	shift geom.Point
}

func (r *rounder) float(v float64) int64 {
	const noise = 1e-6
	whole := math.Floor(v + 0.5 + noise)
	if math.Abs(whole-v) > noise {
		r.rounded++
	}
	if !(math.Abs(whole) <= geom.MaxCoord) {
		r.overflow = true
		return 0
	}
	return int64(whole)
}

func (f frame) point(r *rounder, p geom.Point) geom.Point {
	before := r.rounded
	x, y := f.Apply(p)
	p = geom.Pt(r.float(x), r.float(y))
	r.rounded = min(r.rounded, before+1)
	return p.Add(f.shift)
}

func (f frame) length(r *rounder, v int64) int64 {
	if f.Mag == 0 {
		return v
	}
	return r.float(float64(float64(v) * f.Mag))
}

// carry writes an element of a cell as it appears in a frame.
func (s *step) carry(dst layout.Sink, cell string, e *layout.Element, f frame, turnsTexts bool) error {
	shape := e.Shape
	switch {
	case e.Kind == layout.VendorElement:
		return dst.Write(e)
	case e.Kind == layout.VendorGeometry && f.Transform != geom.Transform{}:
		s.Warnings.AddElement("XGEOMETRY records are moved but cannot be turned or scaled", cell, e)
	case e.Kind == layout.Text && turnsTexts:
		shape.Style.Transform = f.After(shape.Style.Transform)
	}
	if f.OnGrid() {
		turned, shift := shape.Oriented(f.Orient)
		at := make([]geom.Point, len(e.At))
		for i, p := range e.At {
			at[i] = f.Orient.Apply(p).Add(shift).Add(f.shift)
		}
		return write(dst, &layout.Element{Shape: turned, At: at, Rep: e.Rep.Oriented(f.Orient)})
	}
	if e.Kind == layout.Placement {
		shape.Transform = f.After(shape.Transform)
	}
	if err := s.Limits.CheckCopies(uint64(e.Count())); err != nil {
		return err
	}
	for at := range e.Copies() {
		var r rounder
		moved, first := reshape(f, &r, shape, at)
		if err := s.count(cell, e, r, 1); err != nil {
			return err
		}
		if err := write(dst, &layout.Element{Shape: moved, At: []geom.Point{first}}); err != nil {
			return err
		}
	}
	return nil
}
