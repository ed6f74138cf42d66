// Package group gives flat content a hierarchy for the time that it is stored.
// A group is a cell without a name, which a decoder dissolves again.
//
// The encoder finds the cells of flattened logic by their outlines, which tile
// the rows, and other groups with package pattern. The time is about linear
// in the number of shapes.
package group

import (
	"bytes"
	"strconv"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/general"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const namePrefix = "\x00\x01"

// Name returns the name by which the group of that number is placed.
func Name(number int) string { return namePrefix + strconv.Itoa(number) }

// A Hierarchy is content as groups, and a top that places them. A group may place those before it.
type Hierarchy struct {
	Groups []content.Elements
	Top    content.Elements
	// TextsTurn says that a text's orientation follows that of its group.
	TextsTurn bool
}

// turn returns a shape in another orientation, and how far its position moves for that.
func turn(s layout.Shape, o geom.Orient, textsTurn bool) (turned layout.Shape, shift geom.Point) {
	switch s.Kind {
	case layout.Rect:
		box := o.ApplyBox(geom.Box{Max: s.Size})
		s.Size = box.Max.Sub(box.Min)
		shift = box.Min
	case layout.Polygon, layout.Path, layout.Node:
		s.Points, shift = general.Turn(s.Points, o, s.Kind == layout.Polygon)
	case layout.Placement:
		s.Transform.Orient = o.After(s.Transform.Orient)
	case layout.Text:
		if textsTurn {
			s.Style.Transform.Orient = o.After(s.Style.Transform.Orient)
		}
	default:
	}
	return s, shift
}

// Dissolve adds the content to out, with each placement of a group replaced by what that holds.
// It calls spend before it makes so many copies.
func (h *Hierarchy) Dissolve(out *content.Builder, spend func(int64)) {
	flat := map[string]content.Elements{}
	for number, elements := range h.Groups {
		b := content.Builder{Spend: spend}
		h.dissolve(elements, flat, &b, spend)
		flat[Name(number)] = b.Elements()
	}
	h.dissolve(h.Top, flat, out, spend)
}

// bulk is what it costs to turn a shape, in copies.
func bulk(e *layout.Element) int64 { return int64(len(e.Points)+len(e.Text)+len(e.Cell)) / 4 }

// Holds reports whether the hierarchy dissolves into the elements.
func (h *Hierarchy) Holds(elements content.Elements) bool {
	var flat content.Builder
	h.Dissolve(&flat, func(int64) {})
	return bytes.Equal(content.Marshal(flat.Elements()), content.Marshal(elements))
}

func (h *Hierarchy) dissolve(elements content.Elements, flat map[string]content.Elements, out *content.Builder, spend func(int64)) {
	for _, e := range elements {
		members, isGroup := flat[e.Cell]
		if !isGroup {
			out.Add(&e.Shape, e.Rep, e.At...)
			continue
		}
		coder.Require(e.Rep == nil, "a group is placed with a repetition")
		for _, member := range members {
			coder.Require(member.Rep == nil, "a group holds a repetition")
			spend(intmath.Mul(int64(len(member.At)), int64(len(e.At))))
			spend(bulk(member))
		}
		place(out, members, e.Transform.Orient, e.At, h.TextsTurn)
	}
}

// place adds the members in an orientation, once at each origin.
func place(out *content.Builder, members content.Elements, o geom.Orient, origins []geom.Point, textsTurn bool) {
	for _, member := range members {
		shape, shift := turn(member.Shape, o, textsTurn)
		copies := out.Element(&shape, nil)
		for _, at := range member.At {
			offset := o.Apply(at).Add(shift)
			for _, origin := range origins {
				copies.At = append(copies.At, origin.Add(offset))
			}
		}
	}
}
