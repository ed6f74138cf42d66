package check

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// checkShape looks for shapes that are empty or cross themselves.
func (c *checker) checkShape(cell *hierarchy.Node, e *layout.Element) {
	if c.tallies[Empty] == nil && c.tallies[Crossing] == nil {
		return
	}
	switch rule := faultOf(&e.Shape); {
	case c.tallies[rule] == nil:
	case rule == Empty:
		c.addCopies(Empty, cell, e, "the "+e.Kind.String()+" has no area")
	default:
		c.addCopies(Crossing, cell, e, "the "+e.Kind.String()+" crosses itself")
	}
}

// faultOf returns Empty, Crossing or nothing.
func faultOf(s *layout.Shape) Rule {
	switch {
	case s.Kind == layout.Rect && (s.Size.X == 0 || s.Size.Y == 0), s.Kind == layout.Circle && s.Radius == 0:
		return Empty
	case s.Kind == layout.Polygon:
		return polygonFault(s.Points)
	case s.Kind != layout.Path:
		return ""
	case s.Width == 0:
		return Empty
	case crossesItself(s.Points):
		return Crossing
	}
	if points, _ := outline.Of(s); geom.Winding(points) == 0 {
		return Empty
	}
	return ""
}

// polygonFault takes an outline to be sound if it winds once or not at all around
// every point. So it may touch itself, as at the cut line to a hole.
func polygonFault(points []geom.Point) Rule {
	winding := geom.Winding(points)
	if winding < 0 {
		points = slices.Clone(points)
		slices.Reverse(points)
	}
	switch {
	case len(points) > 3 && !decompose.New(points).Sound():
		return Crossing
	case winding == 0:
		return Empty
	}
	return ""
}
