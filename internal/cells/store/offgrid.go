package store

import (
	"math"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A frame is one instance of a cell below a magnified or any-angle placement.
type frame struct {
	transform geom.Transform
	affine    affine
	// named is the transform of the nearest cell that is no pattern.
	named geom.Transform
}

// rounder maps points through a frame, and notes what that did to them.
type rounder struct {
	frame
	moved, overflow bool
}

// round takes halves away from zero, as KLayout does.
func (r *rounder) round(whole int64, rest float64) int64 {
	const noise = 1e-6
	if !(math.Abs(rest) <= geom.MaxCoord) {
		r.overflow = true
		return 0
	}
	floor := math.Floor(rest)
	whole += int64(floor)
	rest -= floor
	r.moved = r.moved || rest > noise && rest < 1-noise
	if rest > 0.5 || rest == 0.5 && whole >= 0 {
		whole++
	}
	return whole
}

func (r *rounder) point(p geom.Point) geom.Point {
	x, y := r.affine.apply(p)
	q := geom.Pt(r.round(r.affine.whole.X, x), r.round(r.affine.whole.Y, y))
	if !q.InRange() {
		r.overflow = true
		return geom.Point{}
	}
	return q
}

func (r *rounder) length(n int64) int64 { return r.round(0, float64(n)*r.affine.mag) }

// turnsEnds reports whether s is a square-ended path of no length that the frame
// turns. Such a path always runs along x, so only its outline can follow.
func (r *rounder) turnsEnds(s *layout.Shape) bool {
	if s.Kind != layout.Path || s.Round || geom.Bounds(s.Points) != (geom.Box{}) {
		return false
	}
	turned, _ := s.Oriented(r.transform.Orient)
	return r.transform.Angle != 0 || turned.Kind != layout.Path
}

// shape returns s at a position of the frame's cell, as the top cell sees it.
func (r *rounder) shape(s layout.Shape, at geom.Point) (layout.Shape, geom.Point) {
	points := s.Points
	if s.Kind == layout.Rect || r.turnsEnds(&s) {
		points, _ = outline.Of(&s)
		s.Kind = layout.Polygon
	}
	mapped := make([]geom.Point, len(points))
	for i, p := range points {
		mapped[i] = r.point(at.Add(p))
	}
	if s.Kind == layout.Polygon {
		polygon, at := layout.NewPolygon(s.Layer, mapped)
		polygon.Props = s.Props
		return polygon, at
	}
	at = r.point(at)
	for i := range mapped {
		mapped[i] = mapped[i].Sub(at)
	}
	if points != nil {
		s.Points = mapped
	}
	s.Width = r.length(s.Width)
	s.Begin, s.End = r.length(s.Begin), r.length(s.End)
	s.Radius = r.length(s.Radius)
	if s.Kind == layout.Placement {
		s.Transform = r.transform.After(s.Transform)
	}
	return s, at
}

// walkOffGrid opens a magnified or any-angle placement, one copy at a time.
func (w *walker) walkOffGrid(in instances, e *layout.Element, child *hierarchy.Node) error {
	transform := geom.Transform{Orient: in.orient}.After(e.Transform)
	return in.product(e.At, e.Rep.Oriented(in.orient), geom.Point{}, func(at []geom.Point, rep *layout.Repetition) error {
		for origin := range (&layout.Element{At: at, Rep: rep}).Copies() {
			if !origin.InRange() {
				return faultIn(in.cell, layout.ErrOverflow)
			}
			placed := affineAt(origin, geom.Transform{Orient: in.orient}).after(geom.Point{}, e.Transform)
			if err := w.walkFrame(child, frame{transform, placed, geom.Transform{Orient: in.named}}); err != nil {
				return err
			}
		}
		return nil
	})
}

func (w *walker) walkFrame(cell *hierarchy.Node, f frame) error {
	if !cell.Dissolves() {
		f.named = f.transform
	}
	return w.Elements(cell, func(e *layout.Element) error {
		if w.keep != nil && !w.keep(e) {
			return nil
		}
		w.framed = intmath.Add(w.framed, e.Count())
		if err := w.options.Limits.CheckCopies(uint64(w.framed)); err != nil {
			return faultIn(cell, err)
		}
		child := w.opened(e)
		if child != nil && len(e.Props) > 0 {
			w.options.Warnings.AddElement(lostPlacementProps, cell.Name, e)
		}
		for at := range e.Copies() {
			var err error
			if child == nil {
				err = w.emitRounded(cell, f, e, at)
			} else {
				err = w.walkFrame(child, frame{f.transform.After(e.Transform), f.affine.after(at, e.Transform), f.named})
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func (w *walker) emitRounded(cell *hierarchy.Node, f frame, e *layout.Element, at geom.Point) error {
	r := rounder{frame: f}
	shape, at := r.shape(e.Shape, at)
	if r.overflow {
		return faultIn(cell, layout.ErrOverflow)
	}
	if !w.carry(&shape, f.named, cell, e) {
		return nil
	}
	rounded := &layout.Element{Shape: shape, At: []geom.Point{at}}
	if r.moved {
		w.options.Warnings.AddElement("shapes under magnified or any-angle placements are rounded to the grid", w.top.Name, rounded)
	}
	return w.emitChecked(cell, rounded)
}
