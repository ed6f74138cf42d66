// Package lift finds the design behind the shapes of routed logic: the stack of
// layers, the rows of cells, and the nets as trees of wires and vias. It learns
// all of that from the shapes. What it cannot explain it leaves as the rest.
//
// Only an encoder needs it, so it may change without changing the format. The
// time is about linear in the number of shapes.
package lift

import (
	"context"
	"slices"

	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/routed"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/strip"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

type (
	point = strip.Point
	box   = strip.Box
)

// The least that is worth the model's overhead: terminals in rows of cells, or else wires.
const (
	leastCopies    = 200
	leastInstances = 16
	leastWires     = 2000
)

// A lifter takes elements out of the content, and puts a design in their place.
type lifter struct {
	routed.Design
	ctx     context.Context
	library content.Library
	// elements are those that fit the model's range and that no step has taken.
	elements content.Elements
	rest     content.Builder
}

// Lift returns the design that the elements are, or nil if they are no routed logic.
// It also returns nil once the context has ended.
func Lift(ctx context.Context, elements content.Elements, library content.Library) *routed.Design {
	if content.Copies(elements) < leastCopies {
		return nil
	}
	l := &lifter{ctx: ctx, library: library}
	l.Nodes = make([]routed.Node, 1)
	l.Jumps = map[int32][]int32{}
	var unfit content.Elements
	for _, e := range elements {
		if e.Rep == nil && routed.Fits(e.Extent()) && max(e.Layer.Number, e.Layer.Type) < routed.MaxCoordinate {
			l.elements = append(l.elements, e)
		} else {
			unfit = append(unfit, e)
		}
	}
	if !l.findStack() || ctx.Err() != nil {
		return nil
	}
	l.takeRows()
	if l.Paths {
		l.takePaths()
	} else {
		l.takeStrips()
	}
	if ctx.Err() != nil || !l.findGrid() {
		return nil
	}
	l.rest.AddAll(unfit)
	l.rest.AddAll(l.elements)
	l.Rest = l.rest.Elements()
	return &l.Design
}

// take removes the elements that a step accepts.
func (l *lifter) take(accept func(*layout.Element) bool) {
	l.elements = slices.DeleteFunc(l.elements, accept)
}

func isRect(e *layout.Element) bool { return e.Kind == layout.Rect && e.Size.X > 0 && e.Size.Y > 0 }

func isBareRect(e *layout.Element) bool { return isRect(e) && len(e.Props) == 0 }

func appendBoxes(boxes []box, e *layout.Element) []box {
	for _, at := range e.At {
		boxes = append(boxes, routed.Box(geom.Box{Min: at, Max: at.Add(e.Size)}))
	}
	return boxes
}

// sample yields at most so many entries of a list, spread over all of it.
func sample[T any](list []T, most int) func(func(T) bool) {
	return func(yield func(T) bool) {
		for i := 0; i < len(list) && yield(list[i]); {
			i += len(list)/most + 1
		}
	}
}

// sets are disjoint sets of numbers.
type sets struct{ container.Forest }

func newSets(size int) (s sets) {
	s.Reset(size)
	return s
}

// join unites two sets, and reports whether they were apart. The lower number leads.
func (s sets) join(a, b int32) bool {
	a, b = s.Find(a), s.Find(b)
	s.Forest[max(a, b)] = min(a, b)
	return a != b
}
