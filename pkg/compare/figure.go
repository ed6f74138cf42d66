package compare

import (
	"math"

	"github.com/oasispipe/oasispipe/internal/cells/extent"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A figure is how a shape at the origin is drawn.
type figure struct {
	box     geom.Box
	outline []geom.Point // or nil, if the box is all
}

// at returns the outline at a position, or nil for many positions.
func (f figure) at(positions geom.Box) [][]geom.Point {
	if f.outline == nil || positions.Min != positions.Max {
		return nil
	}
	moved := make([]geom.Point, len(f.outline))
	for i, p := range f.outline {
		moved[i] = p.Add(positions.Min)
	}
	return [][]geom.Point{moved}
}

// figuresOf returns the figure of a class on each side. A placement is drawn as
// the box around its cell.
func (r *review) figuresOf(k *class) (figures [2]figure, err error) {
	for i := range figures {
		f := &figures[i]
		switch {
		case k.shape.Kind == layout.Placement && k.copies[i] > 0:
			box, err := r.boxOf(Side(i), k.shape.Cell)
			if err != nil {
				return figures, err
			}
			f.box = placedBox(box, k.shape.Transform)
		case k.shape.Kind == layout.Rect || !k.shape.Kind.HasArea():
			f.box = k.shape.Bounds()
		default:
			f.outline, _ = outline.Of(&k.shape)
			if len(f.outline) > 0 {
				f.box = geom.Bounds(f.outline)
			}
		}
	}
	return figures, nil
}

func placedBox(box geom.Box, t geom.Transform) geom.Box {
	if t.OnGrid() {
		return t.Orient.ApplyBox(box)
	}
	corners := box.Corners()
	for i, corner := range corners {
		x, y := t.Apply(corner)
		corners[i] = geom.Pt(nearest(x), nearest(y))
	}
	return geom.Bounds(corners[:])
}

func nearest(v float64) int64 { return int64(math.Round(min(max(v, -geom.MaxCoord), geom.MaxCoord))) }

// boxOf returns the box around one side's cell, or its origin if it has none.
func (r *review) boxOf(i Side, name string) (geom.Box, error) {
	if r.boxes[i] == nil {
		boxes, err := extent.Of(r.sides[i].Layout, nil)
		if err != nil {
			return geom.Box{}, err
		}
		r.boxes[i] = map[string]geom.Box{}
		for _, own := range r.sides[i].Cells() {
			if box := boxes[own.Index]; !box.Empty() {
				r.boxes[i][r.sides[i].cellName(own.Name)] = box
			}
		}
	}
	return r.boxes[i][name], nil
}
