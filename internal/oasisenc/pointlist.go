package oasisenc

import (
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/deflate"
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
	list  string
	shift geom.Point // from the shape's position to the vertex that the record starts at
}

// A style says where a polygon's point list starts and which way it runs.
type style uint8

const (
	clockwise style = 1 << iota
	// longestLast starts after the edges that cost most, since the last are implied.
	longestLast
	styles = 4
)

func steps(points []geom.Point) []geom.Point {
	edges := make([]geom.Point, len(points)-1, len(points)+1)
	for i := range edges {
		edges[i] = points[i+1].Sub(points[i])
	}
	return edges
}

// pathOutline never has an empty list, which KLayout refuses.
func pathOutline(points []geom.Point) outline {
	edges := steps(points)
	if len(edges) == 0 {
		edges = append(edges, geom.Point{})
	}
	return outline{list: pointList(edges, listKind(edges))}
}

func polygonOutline(points []geom.Point, s style) outline {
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
	kind, implied := listKind(edges), 1
	if kind <= listVerticalFirst {
		implied = 2 // a closed outline that alternates all round has an even count
		if len(edges)%2 != 0 {
			kind, implied = listManhattan, 1
		}
	}
	var shift geom.Point
	if s&longestLast != 0 {
		start := afterLongest(edges, implied)
		for _, d := range edges[:start] {
			shift = shift.Add(d)
		}
		edges = slices.Concat(edges[start:], edges[:start])
	}
	return outline{pointList(edges[:len(edges)-implied], kind), shift}
}

func weight(d geom.Point) int { return bits.Len64(abs(d.X)) + bits.Len64(abs(d.Y)) }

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
		direction, m, ok := octant(d)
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

// estimated is the length from which two point lists are compared deflated.
const estimated = 96

func pointList(edges []geom.Point, kind byte) string {
	if kind == listHorizontalFirst && edges[0].X == 0 {
		kind = listVerticalFirst
	}
	b := appendEdges(edges, kind)
	// Differences of edges must fit wherever the edges do.
	if kind != listAny || len(edges) < 4 || slices.ContainsFunc(edges, func(d geom.Point) bool { return !fits32(d.Mul(2)) }) {
		return string(b)
	}
	curve := appendEdges(edges, listCurve)
	if len(b) < estimated && len(curve) < len(b) || len(b) >= estimated && deflate.Estimate(curve) < deflate.Estimate(b) {
		return string(curve)
	}
	return string(b)
}

func appendEdges(edges []geom.Point, kind byte) []byte {
	b := appendUint(append(make([]byte, 0, 4+3*len(edges)), kind), uint64(len(edges)))
	var last geom.Point
	for _, d := range edges {
		switch kind {
		case listHorizontalFirst, listVerticalFirst:
			b = appendSint(b, d.X+d.Y)
		case listManhattan, listOctangular:
			direction, m, _ := octant(d)
			b = appendUint(b, m<<kind|direction)
		case listAny:
			b = appendGDelta(b, d)
		default:
			b, last = appendGDelta(b, d.Sub(last)), d
		}
	}
	return b
}
