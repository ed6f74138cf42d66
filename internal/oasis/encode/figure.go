package encode

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A figure is all of a record but its position and repetition.
type figure struct {
	id    byte         // spec.Polygon also stands for the trapezoid records
	flags byte         // a placement's bits of the info byte
	layer layout.Layer // or a placement's family
	size  geom.Point   // a rectangle's; X alone is a radius or half-width
	name  *name        // a placed cell or a text's string
	props []property
	*detail
}

// detail holds what the common figures lack.
type detail struct {
	points     []geom.Point
	shot       bool // a polygon that must be spelt as a trapezoid if it is one
	begin, end int64
	attribute  uint64
	data       string // vendor data, or a placement's magnification and angle
}

var noDetail detail

// formFields, and after them compareDetail, order figures by all but layer and properties.
func (f *figure) formFields() keyFields {
	if f.name != nil {
		return keyFields{int64(f.id), int64(f.name.number), int64(f.flags)}
	}
	return keyFields{int64(f.id), f.size.X, f.size.Y}
}

func (d *detail) compareDetail(e *detail) int {
	switch {
	case d == e:
		return 0
	case d.begin != e.begin:
		return cmp.Compare(d.begin, e.begin)
	case d.end != e.end:
		return cmp.Compare(d.end, e.end)
	case len(d.points) != len(e.points):
		return cmp.Compare(len(d.points), len(e.points))
	}
	return cmp.Or(slices.CompareFunc(d.points, e.points, geom.Point.Compare), cmp.Compare(d.data, e.data))
}

// A repetition is shared by all records of a piece that have the same one.
type repetition struct {
	code        string
	texture     int64   // see the function
	textureRank int32   // from 1, in the order of the textures
	shared      bool    // see markShared
	first       *figure // that has it
	rank        int32   // from 1, in the order of the codes
}

// A record is one OASIS record, with the choices that the planner has made for it.
type record struct {
	*figure
	rep *repetition // nil for a single copy
	at  geom.Point
	// form and shape number the figures of a unit in their order, without and with the layer.
	form, shape int32
	rank        int32 // of the layer
	label       int32 // the rank of its first string
	relative    bool
	inSection   uint8
	outline     *outline // of a polygon or path
}

// position returns the x and y of the record as spelt.
func (r *record) position() geom.Point {
	if r.outline != nil {
		return r.at.Add(r.outline.shift)
	}
	return r.at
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
	case spec.Text:
		return texts
	case spec.Placement, spec.PlacementFree:
		return placements
	}
	return geometry
}
