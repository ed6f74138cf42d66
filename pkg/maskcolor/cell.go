package maskcolor

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/batch"
	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/maskcolor/internal/conflict"
	"github.com/oasispipe/oasispipe/pkg/maskcolor/internal/tricolor"
)

// maxCopies is the default limit on the shapes of one cell. It is lower than
// in other stages, because all their polygons are in memory at once.
const maxCopies = 1e8

// maxVertices is what GDSII can hold, for the pieces of a polygon with holes.
const maxVertices = 8190

// colourCell writes the masks of a cell with all that it places.
func (s *stage) colourCell(dst layout.Sink, cell *hierarchy.Node) (err error) {
	limits := s.Limits
	limits.Copies = cmp.Or(limits.Copies, maxCopies)
	layers := boolean.NewLayers(boolean.Options{Memory: s.Memory, Limits: limits})
	defer func() { err = errors.Join(err, layers.Close()) }()
	var copies int64
	keep := func(e *layout.Element) bool { return e.Kind == layout.Placement || s.selects(e) }
	err = s.stored.Flatten(cell, keep, func(e *layout.Element) error {
		copies = intmath.Add(copies, e.Count())
		if err := limits.CheckCopies(uint64(copies)); err != nil {
			return &layout.InputError{Offset: -1, Cell: cell.Name, Layer: &e.Layer, Err: err}
		}
		if e.Kind == layout.Path || e.Kind == layout.Circle {
			if _, exact := outline.Of(&e.Shape); !exact {
				s.Warnings.AddElement("circles, and paths whose outline leaves the grid, are rounded to it on the masks", cell.Name, e)
			}
		}
		joined := *e
		joined.Layer.Type = 0
		return layers.Add(&joined)
	})
	if err != nil {
		return err
	}
	for _, layer := range layers.List() {
		if err := s.colourLayer(dst, cell.Name, layers, layer); err != nil {
			return err
		}
	}
	return nil
}

// A polygon has its left edge at hand for sorting.
type polygon struct {
	boolean.Polygon
	left int64
}

func (s *stage) colourLayer(dst layout.Sink, cell string, layers *boolean.Layers, layer layout.Layer) error {
	var polygons []polygon
	rounding, err := layers.Merge(layer, func(p boolean.Polygon) error {
		polygons = append(polygons, polygon{p, geom.Bounds(p.Outer).Min.X})
		return nil
	})
	if err != nil {
		return err
	}
	if rounding.Count > 0 {
		s.Warnings.Add("edges cross between grid points; the masks have the nearest ones", rounding.Count,
			func() string { return fmt.Sprintf("cell %.200q, layer %d, at %v", cell, layer.Number, rounding.First) })
	}
	slices.SortStableFunc(polygons, func(a, b polygon) int { return cmp.Compare(a.left, b.left) })
	pairs, err := conflicts(polygons, s.rule)
	if err != nil {
		return &layout.InputError{Offset: -1, Cell: cell, Err: err}
	}
	datatypes := [...]uint64{tricolor.A: s.Datatypes[0], tricolor.B: s.Datatypes[1], tricolor.C: s.Datatypes[2], tricolor.EBeam: s.Datatypes[3]}
	sink := batch.Sink{Dst: dst}
	for i, mask := range s.report.colour(len(polygons), pairs, s.States) {
		layer.Type = datatypes[mask]
		if err := writePolygon(&sink, cell, layer, polygons[i].Polygon); err != nil {
			return err
		}
	}
	return sink.Flush()
}

func conflicts(polygons []polygon, rule conflict.Rule) ([]tricolor.Edge, error) {
	features := 0
	for _, p := range polygons {
		features += len(p.Outer)
	}
	var set conflict.Set
	set.Grow(features)
	for i, p := range polygons {
		for _, ring := range p.Rings() {
			set.AddOutline(int32(i), ring)
		}
	}
	return set.AppendPairs(nil, rule)
}

// writePolygon cuts a polygon with holes into abutting pieces, since no format has holes.
func writePolygon(dst layout.Sink, cell string, layer layout.Layer, p boolean.Polygon) error {
	pieces, sound := [][]geom.Point{p.Outer}, true
	if len(p.Holes) > 0 {
		pieces, sound = decompose.New(p.Rings()...).Split(maxVertices)
	}
	if !sound {
		return &layout.InputError{Offset: -1, Cell: cell, Layer: &layer,
			Err: fmt.Errorf("the merged polygon at %v crosses itself, which is a bug", p.Outer[0])}
	}
	for _, piece := range pieces {
		shape, at := layout.NewPolygon(layer, piece)
		e := &layout.Element{Shape: shape, At: []geom.Point{at}}
		if err := e.Validate(); err != nil {
			return &layout.InputError{Offset: -1, Cell: cell, Layer: &layer, Err: err}
		}
		if err := dst.Write(e); err != nil {
			return err
		}
	}
	return nil
}
