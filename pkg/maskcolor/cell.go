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
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/maskcolor/internal/conflict"
	"github.com/oasispipe/oasispipe/pkg/maskcolor/internal/tricolor"
)

// maxCopies is the default limit on the shapes of one cell. It is lower than
// in other stages, because their conflict graph is in memory.
const maxCopies = 1e8

// colourCell writes the masks of a cell with all that it places.
func (s *stage) colourCell(dst layout.Sink, cell *hierarchy.Node) (err error) {
	limits := s.Limits
	limits.Copies = cmp.Or(limits.Copies, maxCopies)
	layers := boolean.NewLayers(boolean.Options{Memory: s.Memory, Sharing: true, Limits: limits})
	defer func() { err = errors.Join(err, layers.Close()) }()
	var copies int64
	keep := func(e *layout.Element) bool {
		// The store hands out a copy. The cells stay, so the flattener must not
		// report their properties as lost.
		e.Props = nil
		return e.Kind == layout.Placement || s.selects(e)
	}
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

func (s *stage) colourLayer(dst layout.Sink, cell string, layers *boolean.Layers, layer layout.Layer) (err error) {
	polygons := boolean.NewSpool(memory.Tiled.Of(s.Memory))
	defer func() { err = errors.Join(err, polygons.Close()) }()
	graph, ranks, err := s.conflicts(cell, layers, layer, polygons)
	if err != nil {
		return &layout.InputError{Offset: -1, Cell: cell, Err: err}
	}
	masks := s.report.colour(graph, s.States, s.room()-tricolor.Bytes(graph.Len(), graph.Edges()))
	datatypes := [...]uint64{tricolor.A: s.Datatypes[0], tricolor.B: s.Datatypes[1], tricolor.C: s.Datatypes[2], tricolor.EBeam: s.Datatypes[3]}
	sink := batch.Sink{Dst: dst}
	err = polygons.Each(func(i int, p boolean.Polygon) error {
		layer.Type = datatypes[masks[ranks[i]]]
		return p.Write(&sink, layer)
	})
	if err != nil {
		return err
	}
	return sink.Flush()
}

// conflicts merges a layer into the spool. It returns the conflict graph, whose
// vertices go from left to right, and the vertex of each polygon.
func (s *stage) conflicts(cell string, layers *boolean.Layers, layer layout.Layer, polygons *boolean.Spool) (_ *tricolor.Graph, ranks []int32, err error) {
	search := conflict.NewSearch(s.rule, s.room()/8)
	defer func() { err = errors.Join(err, search.Close()) }()
	var lefts []int64
	search.Fits = func(pairs int) error { return s.fits(tricolor.Bytes(len(lefts), pairs)) }
	rounding, err := layers.Merge(layer, func(p boolean.Polygon) error {
		for _, ring := range p.Rings() {
			if err := search.AddOutline(int32(len(lefts)), ring); err != nil {
				return err
			}
		}
		lefts = append(lefts, geom.Bounds(p.Outer).Min.X)
		return polygons.Add(p)
	})
	if err != nil {
		return nil, nil, err
	}
	if rounding.Count > 0 {
		s.Warnings.Add("edges cross between grid points; the masks have the nearest ones", rounding.Count,
			func() string { return fmt.Sprintf("cell %.200q, layer %d, at %v", cell, layer.Number, rounding.First) })
	}
	pairs, err := search.Pairs()
	if err != nil {
		return nil, nil, err
	}
	ranks = rank(lefts)
	for i, pair := range pairs {
		pairs[i] = tricolor.Edge{U: ranks[pair.U], V: ranks[pair.V]}
	}
	return tricolor.NewGraph(len(ranks), pairs), ranks, nil
}

// rank returns the place of each key in their stable order.
func rank(keys []int64) []int32 {
	order := make([]int32, len(keys))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(keys[a], keys[b]), cmp.Compare(a, b)) })
	ranks := make([]int32, len(keys))
	for place, i := range order {
		ranks[i] = int32(place)
	}
	return ranks
}
