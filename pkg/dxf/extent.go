package dxf

import (
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// An extent measures a drawing, for the warnings about its unit. A placement at
// an odd angle counts with the box around its turned box.
type extent struct {
	// doubtful says that the user has not given the unit.
	doubtful   bool
	boxes      map[string]geom.Box
	placements map[string][]*layout.Element
}

func (x *extent) add(cell string, e *layout.Element) {
	if x.boxes == nil {
		x.boxes = map[string]geom.Box{}
		x.placements = map[string][]*layout.Element{}
	}
	switch {
	case !x.doubtful:
	case e.Kind == layout.Placement:
		x.placements[cell] = append(x.placements[cell], e)
	default:
		x.grow(cell, e.Extent())
	}
}

func (x *extent) grow(cell string, by geom.Box) {
	if box, ok := x.boxes[cell]; ok {
		by = by.Union(box)
	}
	x.boxes[cell] = by
}

func (x *extent) box(cell string) (geom.Box, bool) {
	placements := x.placements[cell]
	delete(x.placements, cell)
	for _, e := range placements {
		inner, ok := x.box(e.Cell)
		if !ok {
			continue
		}
		var corners []geom.Point
		for _, p := range []geom.Point{inner.Min, inner.Max, {X: inner.Min.X, Y: inner.Max.Y}, {X: inner.Max.X, Y: inner.Min.Y}} {
			var turned vec
			turned.x, turned.y = e.Transform.Apply(p)
			corner, _ := nearest(turned) // A size out of range is of no use either way.
			corners = append(corners, corner)
		}
		x.grow(cell, geom.Bounds(corners).Sweep(e.Extent()))
	}
	box, ok := x.boxes[cell]
	return box, ok
}

func (x *extent) size(cell string) vec {
	box, _ := x.box(cell)
	return vecOf(box.Size())
}
