package check

import (
	"cmp"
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

// A bundle is segments that lie near each other, with its halves unless it is just one.
type bundle struct {
	edges  []edge
	box    geom.Box
	halves []bundle
}

// newBundle halves the segments along the longer side of the box of their middles.
func newBundle(edges []edge) bundle {
	if len(edges) == 1 {
		return bundle{edges: edges, box: geom.Bounds([]geom.Point{edges[0].from, edges[0].to})}
	}
	middles := geom.EmptyBox() // doubled
	for _, e := range edges {
		middles = middles.Union(geom.Box{}.Add(e.from.Add(e.to)))
	}
	key := func(e edge) int64 { return e.from.X + e.to.X }
	if middles.Size().Y > middles.Size().X {
		key = func(e edge) int64 { return e.from.Y + e.to.Y }
	}
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Compare(key(a), key(b)) })
	halves := []bundle{newBundle(edges[:len(edges)/2]), newBundle(edges[len(edges)/2:])}
	return bundle{edges: edges, box: halves[0].box.Union(halves[1].box), halves: halves}
}

// crossesItself reports whether two segments of an open line cross. Ending on the
// line or running along it is no crossing.
func crossesItself(line []geom.Point) bool {
	if len(line) < 4 {
		return false
	}
	line = withoutStraightJoints(line)
	edges := make([]edge, len(line)-1)
	for i := range edges {
		edges[i] = edge{line[i], line[i+1]}
	}
	whole := newBundle(edges)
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

func (s *bundle) crosses(t *bundle) bool {
	switch {
	case s == t:
		return s.halves != nil && (s.halves[0].crosses(&s.halves[0]) || s.halves[1].crosses(&s.halves[1]) || s.halves[0].crosses(&s.halves[1]))
	case s.box.Intersect(t.box).Empty():
		return false
	case len(s.edges) < len(t.edges):
		return t.crosses(s)
	case s.halves != nil:
		return s.halves[0].crosses(t) || s.halves[1].crosses(t)
	}
	return s.edges[0].parts(t.edges[0]) && t.edges[0].parts(s.edges[0])
}

// parts reports whether the ends of another edge lie on both sides of e's line.
func (e edge) parts(other edge) bool {
	along := e.to.Sub(e.from)
	return geom.Turn(along, other.from.Sub(e.from))*geom.Turn(along, other.to.Sub(e.from)) < 0
}
