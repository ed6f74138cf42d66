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

// A stretch is a run of a line's segments, with its halves unless it is just one.
type stretch struct {
	points []geom.Point
	box    geom.Box
	halves []stretch
}

func newStretch(points []geom.Point) stretch {
	if len(points) <= 2 {
		return stretch{points: points, box: geom.Bounds(points)}
	}
	middle := len(points) / 2
	halves := []stretch{newStretch(points[:middle+1]), newStretch(points[middle:])}
	return stretch{points: points, box: halves[0].box.Union(halves[1].box), halves: halves}
}

// crossesItself reports whether two segments of an open line cross. Ending on the
// line or running along it is no crossing.
func crossesItself(line []geom.Point) bool {
	if len(line) < 4 {
		return false
	}
	whole := newStretch(withoutStraightJoints(line))
	return whole.crosses(&whole)
}

// withoutStraightJoints keeps a crossing from hiding in a needless vertex.
func withoutStraightJoints(line []geom.Point) []geom.Point {
	kept := []geom.Point{line[0]}
	for _, p := range line[1:] {
		if n := len(kept); n > 1 {
			a, b := kept[n-2], kept[n-1]
			around := geom.Bounds([]geom.Point{a, p})
			if geom.Turn(b.Sub(a), p.Sub(b)) == 0 && around.Union(geom.Box{Min: b, Max: b}) == around {
				kept = kept[:n-1]
			}
		}
		kept = append(kept, p)
	}
	return kept
}

func (s *stretch) crosses(t *stretch) bool {
	switch {
	case s == t:
		return s.halves != nil && (s.halves[0].crosses(&s.halves[0]) || s.halves[1].crosses(&s.halves[1]) || s.halves[0].crosses(&s.halves[1]))
	case s.box.Intersect(t.box).Empty():
		return false
	case len(s.points) < len(t.points):
		return t.crosses(s)
	case s.halves != nil:
		return s.halves[0].crosses(t) || s.halves[1].crosses(t)
	}
	return parts(s.points, t.points) && parts(t.points, s.points)
}

// parts reports whether the ends of one segment lie on both sides of another's line.
func parts(line, segment []geom.Point) bool {
	along := line[1].Sub(line[0])
	return geom.Turn(along, segment[0].Sub(line[0]))*geom.Turn(along, segment[1].Sub(line[0])) < 0
}
