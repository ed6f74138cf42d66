package fill

import (
	"github.com/oasispipe/oasispipe/internal/cells/batch"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A sketch is the part of a layout that the rules look at, which is quick to
// walk again and again: the hierarchy and the rules' layers, without properties.
// All other drawn shapes of a cell are one rectangle, their box, on NoLayer.
type sketch struct {
	*store.Layout
	// sees reports whether an element matters to any rule.
	sees       func(*layout.Element) bool
	placements batch.Sink
	rest       geom.Box
	// turned says that a cell is placed at an angle, so that boxes are too large.
	turned bool
}

func newSketch(sees func(*layout.Element) bool, options store.Options) *sketch {
	s := &sketch{Layout: store.New(options), sees: sees, rest: geom.EmptyBox()}
	s.placements.Dst = s.Layout
	return s
}

// note takes the next record of the whole layout.
func (s *sketch) note(record layout.Record) error {
	switch r := record.(type) {
	case *layout.Header:
		return s.Write(r)
	case *layout.Cell:
		if err := s.endCell(); err != nil {
			return err
		}
		return s.placements.Write(&layout.Cell{Name: r.Name})
	case *layout.Element:
		return s.noteElement(r)
	}
	return nil
}

func (s *sketch) noteElement(e *layout.Element) error {
	if s.sees(e) {
		s.turned = s.turned || e.Transform.Angle != 0
		bare := layout.Element{Shape: e.Shape, At: e.At, Rep: e.Rep}
		bare.Props = nil
		if e.Kind == layout.Placement {
			return s.placements.Write(&bare)
		}
		return s.Write(&bare)
	}
	if !e.Kind.HasArea() {
		return nil
	}
	box := e.Extent()
	if e.Kind == layout.Path && s.rest.Union(box) != s.rest {
		points, _ := outline.Of(&e.Shape)
		box = geom.Bounds(points).Sweep(geom.Bounds(e.At)).Sweep(e.Rep.Bounds())
	}
	s.rest = s.rest.Union(box)
	return nil
}

// endCell writes the box as its two corners, whose sizes cannot overflow.
func (s *sketch) endCell() error {
	box := s.rest
	s.rest = geom.EmptyBox()
	if box.Empty() {
		return nil
	}
	return s.Write(&layout.Element{Shape: layout.Shape{Kind: layout.Rect, Layer: NoLayer()}, At: []geom.Point{box.Min, box.Max}})
}

func (s *sketch) finish(limits layout.Limits) error {
	if err := s.endCell(); err != nil {
		return err
	}
	if err := s.placements.Flush(); err != nil {
		return err
	}
	return s.Finish(limits)
}
