package fracture

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const lostContext = "an editor's metadata is lost in flattening"

// store keeps a record until all cells are known, as merging and fields need.
func (s *stage) store(record layout.Record) error {
	if !s.Merge {
		if taken, err := s.gather(record); taken || err != nil {
			return err
		}
	}
	switch r := record.(type) {
	case *layout.Separator:
		return nil
	case *layout.Note:
		if r.Tag == tagPolygon {
			return nil
		}
		s.hasNotes = true
	case *layout.Element:
		s.unmerged = s.unmerged || s.Merge && s.leavesGrid(r)
	}
	return s.stored.Write(record)
}

// rejoined returns the pieces of a polygon as one element, which flattening cannot part.
func rejoined(pieces []*layout.Element) *layout.Element {
	first := pieces[0]
	rings := make([][]geom.Point, len(pieces))
	for i, e := range pieces {
		points, _ := outline.Of(&e.Shape)
		if decompose.DoubleArea(points).Sign() < 0 {
			slices.Reverse(points)
		}
		rings[i] = moved(points, e.At[0].Sub(first.At[0]))
	}
	shape, at := layout.NewPolygon(first.Layer, appendBridged(nil, rings))
	shape.Props = first.Props
	return &layout.Element{Shape: shape, At: moved(first.At, at), Rep: first.Rep}
}

// appendBridged appends one outline for several rings. It goes from the first
// to each other one and back by the same two Manhattan lines, which cancel in a figure.
func appendBridged(points []geom.Point, rings [][]geom.Point) []geom.Point {
	origin := rings[0][0]
	points = append(points, rings[0]...)
	for _, ring := range rings[1:] {
		bend := geom.Pt(ring[0].X, origin.Y)
		points = append(points, origin, bend)
		points = append(points, ring...)
		points = append(points, ring[0], bend)
	}
	return points
}

// cutStored cuts the stored cells: with fields each top cell flat, and otherwise
// each cell with the pattern cells that it places.
func (s *stage) cutStored() error {
	if err := s.stored.Finish(s.Limits); err != nil {
		return err
	}
	cells := slices.DeleteFunc(slices.Clone(s.stored.Cells()), (*hierarchy.Node).Dissolves)
	if s.Field > 0 {
		cells = s.stored.Tops()
		if s.stored.Node(layout.ContextCell) != nil {
			s.Warnings.Add(lostContext, 1, func() string { return "cell " + layout.ContextCell })
		}
	}
	s.mergedApart = s.Merge && slices.ContainsFunc(cells, func(cell *hierarchy.Node) bool { return cell.Placed })
	if err := s.handOnRules(); err != nil {
		return err
	}
	for _, cell := range cells {
		if err := s.cutCell(cell); err != nil {
			return err
		}
	}
	return nil
}

func (s *stage) cutCell(cell *hierarchy.Node) error {
	if err := s.route(cell.Cell); err != nil {
		return err
	}
	err := s.passNotes(cell)
	if err != nil {
		return err
	}
	if s.Merge {
		err = s.mergeCell(cell)
	} else {
		err = s.walk(cell, func(e *layout.Element) error { return s.route(e) })
	}
	if err != nil || !s.Meander {
		return err
	}
	return s.writeFieldCells()
}

func (s *stage) passNotes(cell *hierarchy.Node) error {
	if !s.hasNotes {
		return nil
	}
	return layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		if _, isNote := record.(*layout.Note); isNote {
			return s.pass(record)
		}
		return nil
	}), s.stored.Body(cell))
}

// walk visits the elements that come to lie in a stored cell.
func (s *stage) walk(cell *hierarchy.Node, visit func(*layout.Element) error) error {
	if s.Field > 0 {
		return s.stored.Flatten(cell, nil, visit)
	}
	return s.stored.Dissolve(cell, visit)
}
