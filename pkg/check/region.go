package check

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A side says where a box lies.
type side uint8

const (
	across side = iota // or too near the edge to tell at once
	inside
	outside
)

// maxZoneDepth is how often the box of a region is halved along its edges.
const maxZoneDepth = 24

// A region is an area with its edges. A rectangle has no zones.
type region struct {
	box      geom.Box
	outlines [][]geom.Point // one for each polygon, with cut lines to its holes
	root     *zone
}

type edge struct{ from, to geom.Point }

// A zone is a part of a region's box, halved once it is asked about.
type zone struct {
	box    geom.Box
	edges  []edge // that may touch it
	side   side
	halves []*zone
}

func boxRegion(box geom.Box) *region { return &region{box: box} }

func newRegion(polygons []boolean.Polygon) *region {
	if box, isRect := polygons[0].Box(); isRect && len(polygons) == 1 {
		return boxRegion(box)
	}
	r := &region{box: geom.EmptyBox(), root: &zone{}}
	for _, p := range polygons {
		r.box = r.box.Union(geom.Bounds(p.Outer))
		var joined []geom.Point
		for _, ring := range p.Rings() {
			for i, from := range ring {
				r.root.edges = append(r.root.edges, edge{from, ring[(i+1)%len(ring)]})
			}
			joined = append(append(joined, ring...), ring[0], p.Outer[0])
		}
		r.outlines = append(r.outlines, joined)
	}
	r.root.box = r.box
	return r
}

func (r *region) side(box geom.Box) side {
	switch {
	case r.box.Intersect(box).Empty():
		return outside
	case r.box.Union(box) != r.box:
		return across
	case r.root == nil:
		return inside
	}
	return r.sideIn(r.root, box, 0)
}

func (r *region) sideIn(z *zone, box geom.Box, depth int) side {
	if z.side != across || depth == maxZoneDepth || box.Union(z.box) == box {
		return z.side
	}
	if z.halves == nil {
		r.halve(z)
	}
	found := across
	for _, half := range z.halves {
		if half.box.Intersect(box).Empty() {
			continue
		}
		s := r.sideIn(half, box, depth+1)
		if s == across || found != across && s != found {
			return across
		}
		found = s
	}
	return found
}

func (r *region) halve(z *zone) {
	low, high := z.box, z.box
	if size := z.box.Size(); size.X >= size.Y {
		low.Max.X -= size.X / 2
		high.Min.X = low.Max.X
	} else {
		low.Max.Y -= size.Y / 2
		high.Min.Y = low.Max.Y
	}
	for _, box := range []geom.Box{low, high} {
		half := &zone{box: box}
		half.edges = slices.DeleteFunc(slices.Clone(z.edges), func(e edge) bool { return !e.touches(box) })
		switch {
		case len(half.edges) > 0:
		case r.holds(box.Min):
			half.side = inside
		default:
			half.side = outside
		}
		z.halves = append(z.halves, half)
	}
}

func (e edge) touches(box geom.Box) bool {
	if geom.Bounds([]geom.Point{e.from, e.to}).Intersect(box).Empty() {
		return false
	}
	turns := 0
	for _, corner := range []geom.Point{box.Min, box.Max, {X: box.Min.X, Y: box.Max.Y}, {X: box.Max.X, Y: box.Min.Y}} {
		turns += geom.Turn(e.to.Sub(e.from), corner.Sub(e.from))
	}
	return turns != 4 && turns != -4
}

// holds reports whether a point is in the region or on its edge.
func (r *region) holds(p geom.Point) bool {
	point := geom.Box{Min: p, Max: p}
	if r.root == nil {
		return r.side(point) == inside
	}
	in := false
	for _, e := range r.root.edges {
		if e.touches(point) {
			return true
		}
		rises, falls := e.from.Y <= p.Y && p.Y < e.to.Y, e.to.Y <= p.Y && p.Y < e.from.Y
		turn := geom.Turn(e.to.Sub(e.from), p.Sub(e.from))
		if rises && turn > 0 || falls && turn < 0 {
			in = !in
		}
	}
	return in
}

// covers reports whether the region holds an outline's vertices and its area.
func (r *region) covers(points []geom.Point) bool {
	if slices.ContainsFunc(points, func(p geom.Point) bool { return !r.holds(p) }) {
		return false
	}
	if r.root == nil || len(points) < 3 {
		return true
	}
	rest, _ := boolean.Combine(boolean.Not, [][]geom.Point{points}, r.outlines)
	return len(rest) == 0
}
