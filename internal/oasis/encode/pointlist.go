package encode

import (
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// The point list types.
const (
	listHorizontalFirst = iota
	listVerticalFirst
	listManhattan
	listOctangular
	listAny
	listCurve // second differences
)

// An outline is one way to state a polygon's or path's points.
type outline struct {
	list      string
	trapezoid *trapezoid // in place of list
	shift     geom.Point // from the shape's position to the record's
}

// A style says how to make an outline.
type style uint8

const (
	// asCurve stores the differences between edges, if they run at any angle.
	asCurve style = 1 << iota
	asTrapezoid
	clockwise
	// longestLast starts after the edges that cost most, since the last are implied.
	longestLast
)

// spell makes the outline of a polygon or path. A path keeps its start and direction.
func (f *figure) spell(s style) *outline {
	if f.id == spec.Path {
		edges := steps(f.points)
		if len(edges) == 0 {
			edges = append(edges, geom.Point{}) // KLayout refuses an empty list
		}
		return &outline{list: pointList(edges, listKind(edges), s)}
	}
	if s&asTrapezoid != 0 || f.shot {
		if t, ok := findTrapezoid(f.points); ok {
			return &outline{trapezoid: &t, shift: t.box.Min}
		}
	}
	r := newRing(f.points, s)
	if s&longestLast != 0 {
		return r.from(afterLongest(r.edges, r.implied))
	}
	return r.from(0)
}

func steps(points []geom.Point) []geom.Point {
	edges := make([]geom.Point, len(points)-1, len(points)+1)
	for i := range edges {
		edges[i] = points[i+1].Sub(points[i])
	}
	return edges
}

// A ring is the edges of a polygon in one direction.
type ring struct {
	edges   []geom.Point
	kind    byte
	implied int // how many of the last edges the point list leaves out
	style   style
}

func newRing(points []geom.Point, s style) ring {
	edges := append(steps(points), points[len(points)-1].Mul(-1))
	for len(edges) < 3 {
		edges = append(edges, geom.Point{})
	}
	if s&clockwise != 0 {
		slices.Reverse(edges)
		for i, d := range edges {
			edges[i] = d.Mul(-1)
		}
	}
	r := ring{edges: edges, kind: listKind(edges), implied: 1, style: s}
	if r.kind == listHorizontalFirst && len(edges)%2 == 0 {
		r.implied = 2
	} else {
		r.kind = max(r.kind, listManhattan)
	}
	return r
}

// from returns the outline that starts with the given edge.
func (r ring) from(start int) *outline {
	var shift geom.Point
	edges := r.edges
	if start > 0 {
		for _, d := range edges[:start] {
			shift = shift.Add(d)
		}
		edges = slices.Concat(edges[start:], edges[:start])
	}
	return &outline{list: pointList(edges[:len(edges)-r.implied], r.kind, r.style), shift: shift}
}

func weight(d geom.Point) int {
	return bits.Len64(intmath.Magnitude(d.X)) + bits.Len64(intmath.Magnitude(d.Y))
}

// afterLongest returns the edge that follows the n neighbours of greatest weight.
func afterLongest(edges []geom.Point, n int) int {
	start, most := 0, -1
	for i := range edges {
		sum := 0
		for k := 1; k <= n; k++ {
			sum += weight(edges[(i-k+len(edges))%len(edges)])
		}
		if sum > most {
			start, most = i, sum
		}
	}
	return start
}

// listKind returns the narrowest type that holds the edges, with
// listHorizontalFirst for both alternating ones.
func listKind(edges []geom.Point) byte {
	kind := byte(listHorizontalFirst)
	for i, d := range edges {
		direction, m, ok := spec.Octant(d)
		switch {
		case !ok || m >= 1<<60:
			return listAny
		case direction > 3:
			kind = listOctangular
		case m == 0 || i > 0 && (d.X == 0) == (edges[i-1].X == 0):
			kind = max(kind, listManhattan)
		}
	}
	return kind
}

func pointList(edges []geom.Point, kind byte, s style) string {
	// Differences of edges must fit in 32 bits wherever the edges do.
	wide := func(d geom.Point) bool { return !fits32(d.Mul(2)) }
	if kind == listHorizontalFirst && edges[0].X == 0 {
		kind = listVerticalFirst
	} else if kind == listAny && s&asCurve != 0 && !slices.ContainsFunc(edges, wide) {
		kind = listCurve
	}
	b := appendUint(append(make([]byte, 0, 4+3*len(edges)), kind), uint64(len(edges)))
	var last geom.Point
	for _, d := range edges {
		switch kind {
		case listHorizontalFirst, listVerticalFirst:
			b = spec.AppendSint(b, d.X+d.Y)
		case listManhattan, listOctangular:
			direction, m, _ := spec.Octant(d)
			b = appendUint(b, m<<kind|direction)
		case listAny:
			b = spec.AppendGDelta(b, d)
		default:
			b = spec.AppendGDelta(b, d.Sub(last))
			last = d
		}
	}
	return string(b)
}
