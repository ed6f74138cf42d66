package oasisenc

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A figure is all of a record but its position and repetition.
type figure struct {
	id    byte // idPolygon also stands for the trapezoid records
	flags byte // a placement's bits of the info byte
	layer layout.Layer
	size  geom.Point // a rectangle's; X alone is a radius or half-width
	name  *name      // a placed cell or a text's string
	props []property
	*detail
}

// detail holds what the common figures lack.
type detail struct {
	points     []geom.Point
	begin, end int64
	attribute  uint64
	data       string // vendor data, or a placement's magnification and angle
	outlines   [styles]outline
	trapezoid  *trapezoid
}

var noDetail detail

// prepare works out a figure's spellings. Only the styles below n are made.
func (f *figure) prepare(n style) {
	if f.points == nil || f.outlines[0].list != "" {
		return
	}
	if f.id == idPath {
		f.outlines[0], n = pathOutline(f.points), 1
	} else {
		for s := range n {
			f.outlines[s] = polygonOutline(f.points, s)
		}
		if t, ok := findTrapezoid(f.points); ok {
			f.trapezoid = &t
		}
	}
	for s := n; s < styles; s++ {
		f.outlines[s] = f.outlines[0]
	}
}

// compareForm orders figures by all but layer and properties.
func (f *figure) compareForm(g *figure) int {
	switch {
	case f.id != g.id:
		return cmp.Compare(f.id, g.id)
	case f.name != g.name:
		return cmp.Compare(f.name.number, g.name.number)
	case f.size.X != g.size.X:
		return cmp.Compare(f.size.X, g.size.X)
	case f.size.Y != g.size.Y:
		return cmp.Compare(f.size.Y, g.size.Y)
	case f.flags != g.flags || f.detail == g.detail:
		return cmp.Compare(f.flags, g.flags)
	}
	return cmp.Or(cmp.Compare(f.begin, g.begin), cmp.Compare(f.end, g.end), cmp.Compare(len(f.points), len(g.points)),
		slices.CompareFunc(f.points, g.points, geom.Point.Compare), cmp.Compare(f.data, g.data))
}

// A repetition is shared by all records of a piece that have the same one.
type repetition struct {
	code string
}

// A record is one OASIS record, with the choices that the planner has made for it.
type record struct {
	*figure
	rep *repetition // nil for a single copy
	at  geom.Point
	// form and shape number the figures of a unit in their order, without and with the layer.
	form, shape int32
	spelling    choice
}

// A choice is how to spell a record.
type choice struct {
	style     style
	relative  bool
	trapezoid bool // use the trapezoid records where they fit
}

// position returns the x and y of the record as spelt.
func (r *record) position() geom.Point {
	switch {
	case r.id != idPolygon:
		return r.at
	case r.spelling.trapezoid && r.trapezoid != nil:
		return r.at.Add(r.trapezoid.box.Min)
	}
	return r.at.Add(r.outlines[r.spelling.style].shift)
}

// The classes of record that share a modal position.
const (
	geometry = iota
	texts
	placements
	classes
)

func (f *figure) class() int {
	switch f.id {
	case idText:
		return texts
	case idPlacement, idPlacementFree:
		return placements
	}
	return geometry
}
