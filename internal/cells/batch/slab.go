package batch

import (
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A slab hands out short slices of one allocation. It is small, since any
// slice that a stage keeps holds all of it.
type slab[T layout.Property | layout.Value | geom.Point] struct{ free []T }

// clone returns a copy of items, which is nil if they are none.
func (s *slab[T]) clone(items []T) []T {
	const size = 64
	n := len(items)
	switch {
	case n == 0:
		return nil
	case n > size/4:
		return append(make([]T, 0, n), items...)
	case n > len(s.free):
		s.free = make([]T, size)
	}
	copied := s.free[:n:n]
	s.free = s.free[n:]
	copy(copied, items)
	return copied
}

// A Copier makes elements that share no memory with a reader's buffers, with
// few allocations. The zero value is ready.
type Copier struct {
	elements []layout.Element
	// made counts the elements, so that a Copier of one or two takes no whole slab.
	made   int
	props  slab[layout.Property]
	values slab[layout.Value]
	points slab[geom.Point]
}

// Element returns an element with copies of a shape and its positions.
func (c *Copier) Element(shape *layout.Shape, at []geom.Point) *layout.Element {
	const size = 16
	if len(c.elements) == 0 {
		c.elements = make([]layout.Element, min(c.made+1, size))
	}
	c.made++
	e := &c.elements[0]
	c.elements = c.elements[1:]
	e.Shape = *shape
	e.At = c.points.clone(at)
	e.Points = c.points.clone(shape.Points)
	e.Props = c.props.clone(shape.Props)
	for i := range e.Props {
		e.Props[i].Values = c.values.clone(e.Props[i].Values)
	}
	return e
}
