package fracture

import (
	"cmp"
	"errors"
	"math/big"

	"github.com/oasispipe/oasispipe/internal/cells/batch"
	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	lostProps   = "properties of shapes are lost in merging"
	lostNoArea  = "shapes without area vanish in merging"
	mergedShard = "a shard is merged without the others, so shots of different shards may overlap"
	notMerged   = "circles and paths whose outline leaves the grid are not merged; --snap rounds them"
)

// leavesGrid reports whether merging must leave a drawn shape out.
func (s *stage) leavesGrid(e *layout.Element) bool {
	if s.Snap || e.Kind != layout.Circle && e.Kind != layout.Path {
		return false
	}
	_, exact := outline.Of(&e.Shape)
	return !exact
}

func (s *stage) mergeCell(cell *hierarchy.Node) (err error) {
	layers := boolean.NewLayers(boolean.Options{Memory: s.Memory, Limits: s.Limits, Context: s.ctx})
	defer func() { err = errors.Join(err, layers.Close()) }()
	err = s.walk(cell, func(e *layout.Element) error {
		if s.leavesGrid(e) && !s.toShots {
			s.Warnings.AddElement(notMerged, s.cell, e)
		}
		if !e.Kind.HasArea() || s.leavesGrid(e) {
			return s.route(e)
		}
		if err := s.ctx.Err(); err != nil {
			return err
		}
		s.countMerged(e)
		return layers.Add(e)
	})
	for _, layer := range layers.List() {
		if err == nil {
			err = s.mergeLayer(layers, layer)
		}
	}
	var place *layout.InputError
	var limit *layout.LimitError
	if errors.As(err, &place) {
		place.Cell = cmp.Or(place.Cell, cell.Name)
	} else if errors.As(err, &limit) {
		err = &layout.InputError{Offset: -1, Cell: cell.Name, Err: err}
	}
	return err
}

// countMerged notes the area that goes into merging, and what it loses there.
func (s *stage) countMerged(e *layout.Element) {
	points, exact := outline.Of(&e.Shape)
	l := s.ledger(e.Layer)
	area := decompose.DoubleArea(points)
	if !exact {
		l.outlineError = max(l.outlineError, outline.Deviation(&e.Shape))
		s.Warnings.AddElement(snapped, s.cell, e)
	}
	if area.Sign() == 0 && len(decompose.New(points)) == 0 {
		s.Warnings.AddElement(lostNoArea, s.cell, e)
	} else if len(e.Props) > 0 {
		s.Warnings.AddElement(lostProps, s.cell, e)
	}
	l.doubleIn.Add(&l.doubleIn, area.Mul(area.Abs(area), big.NewInt(e.Count())))
}

// mergeLayer queues the merged polygons of a layer, equal ones together.
func (s *stage) mergeLayer(layers *boolean.Layers, layer layout.Layer) error {
	var window batch.Batch
	empty := func() error {
		for _, e := range window.Take() {
			if err := s.queueShape(e, true); err != nil {
				return err
			}
		}
		return nil
	}
	var points []geom.Point
	rounding, err := layers.Pieces(layer, boolean.WholeVertices, func(p boolean.Polygon, _ bool) error {
		box, isRect := p.Box()
		if !box.Size().InRange() {
			return &layout.InputError{Offset: -1, Layer: &layer, Err: layout.ErrOverflow}
		}
		origin := p.Outer[0]
		shape := layout.Shape{Kind: layout.Rect, Layer: layer, Size: box.Size()}
		if !isRect {
			points = appendBridged(points[:0], p.Rings())
			for i := range points {
				points[i] = points[i].Sub(origin)
			}
			shape = layout.Shape{Kind: layout.Polygon, Layer: layer, Points: points}
		}
		window.Add(&shape, origin)
		if window.Full() {
			return empty()
		}
		return nil
	})
	if err != nil {
		return err
	}
	if rounding.Count > 0 {
		s.ledger(layer).add(&Counts{RoundedPoints: 1}, rounding.Count)
		s.warnAt(roundedPoints, rounding.Count, s.cell, layer, rounding.First)
	}
	return empty()
}
