package decompose

import (
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// Split cuts the region exactly into pieces of at most limit vertices, which
// is 4 or more. The cuts are vertical if it has no OddEdges, and otherwise run
// between its own vertices. The outlines are in the form of geom.Normalize.
func (r Region) Split(limit int) (pieces [][]geom.Point, sound bool) {
	if r.OddEdges() == 0 {
		return r.Strips(limit)
	}
	monotone, sound := r.strands()
	if !sound {
		return nil, false
	}
	for _, outline := range monotone {
		outline = geom.Normalize(outline)
		if len(outline) <= limit {
			pieces = append(pieces, outline)
		} else {
			pieces = append(pieces, splitMonotone(outline, limit)...)
		}
	}
	return pieces, true
}

// An ears takes triangles off an outline one by one, and gathers them into pieces.
type ears struct {
	outline []geom.Point
	limit   int
	// prev and next link the vertices that are left. Those taken off stay in
	// behind, a second list around the outline, until their piece is complete;
	// held counts them from each vertex to the next that is left.
	prev, next, behind, held []int
	pieces                   [][]geom.Point
}

// release makes a piece of the triangles behind the edge that starts at v.
func (e *ears) release(v int) {
	piece := []geom.Point{e.outline[v]}
	for u := v; u != e.next[v]; {
		u = e.behind[u]
		piece = append(piece, e.outline[u])
	}
	e.pieces = append(e.pieces, geom.Normalize(piece))
	e.behind[v], e.held[v] = e.next[v], 0
}

// clip takes off the triangle at v.
func (e *ears) clip(v int) {
	u, w := e.prev[v], e.next[v]
	for e.held[u]+e.held[v]+3 > e.limit {
		if e.held[u] > e.held[v] {
			e.release(u)
		} else {
			e.release(v)
		}
	}
	e.held[u] += e.held[v] + 1
	e.next[u], e.prev[w] = w, u
}

// splitMonotone triangulates a monotone outline from left to right.
func splitMonotone(outline []geom.Point, limit int) [][]geom.Point {
	n := len(outline)
	e := ears{outline: outline, limit: limit, held: make([]int, n)}
	order := make([]int, n)
	for v := range n {
		order[v] = v
		e.prev = append(e.prev, (v+n-1)%n)
		e.next = append(e.next, (v+1)%n)
	}
	e.behind = slices.Clone(e.next)
	slices.SortFunc(order, func(u, v int) int { return CompareColumns(outline[u], outline[v]) })
	onTop := func(v int) bool { return CompareColumns(outline[(v+1)%n], outline[v]) < 0 }
	convex := func(v int) bool { return Edge{outline[e.prev[v]], outline[v]}.side(outline[e.next[v]]) > 0 }
	// The funnel holds the vertices passed that are not yet taken off.
	funnel := []int{order[0], order[1]}
	for _, v := range order[2:] {
		last := len(funnel) - 1
		if v == order[n-1] || onTop(v) != onTop(funnel[last]) {
			// The last vertex is next to both ends of the funnel; any other is
			// next to its far end.
			for _, u := range funnel[:last] {
				e.clip(u)
			}
			funnel = append(funnel[:0], funnel[last], v)
			continue
		}
		for ; last > 0 && convex(funnel[last]); last-- {
			e.clip(funnel[last])
		}
		funnel = append(funnel[:last+1], v)
	}
	for _, v := range funnel {
		if e.held[v] > 0 {
			e.release(v)
		}
	}
	return e.pieces
}
