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
	box  geom.Box
	root *zone
}

type edge struct{ from, to geom.Point }

// rings are an area's outlines and holes, which run in opposite directions.
type rings [][]geom.Point

// A zone is a part of a region's box, halved once it is asked about.
type zone struct {
	box geom.Box
	// rings equal those of the region within the box.
	rings  rings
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
		r.root.rings = append(r.root.rings, p.Rings()...)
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
	return r.root.sideOf(box, 0)
}

func (z *zone) sideOf(box geom.Box, depth int) side {
	if z.side != across || depth == maxZoneDepth || box.Union(z.box) == box {
		return z.side
	}
	if z.halves == nil {
		z.halve()
	}
	found := across
	for _, half := range z.halves {
		if half.box.Intersect(box).Empty() {
			continue
		}
		s := half.sideOf(box, depth+1)
		if s == across || found != across && s != found {
			return across
		}
		found = s
	}
	return found
}

func (z *zone) halve() {
	low, high := z.box, z.box
	if size := z.box.Size(); size.X >= size.Y {
		low.Max.X -= size.X / 2
		high.Min.X = low.Max.X
	} else {
		low.Max.Y -= size.Y / 2
		high.Min.Y = low.Max.Y
	}
	for _, box := range []geom.Box{low, high} {
		half := &zone{box: box, rings: z.rings.trimmed(box)}
		switch {
		case half.rings.touch(box):
		case half.rings.hold(box.Min):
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
	for _, corner := range box.Corners() {
		turns += geom.Turn(e.to.Sub(e.from), corner.Sub(e.from))
	}
	return turns != 4 && turns != -4
}

// around returns the least zone so far that holds a box.
func (z *zone) around(box geom.Box) *zone {
	for _, half := range z.halves {
		if half.box.Union(box) == half.box {
			return half.around(box)
		}
	}
	return z
}

// covers reports whether the region holds an outline's vertices and its area.
func (r *region) covers(points []geom.Point) bool {
	box := geom.Bounds(points)
	if r.box.Union(box) != r.box {
		return false
	}
	if r.root == nil {
		return true
	}
	near := r.root.around(box).rings.trimmed(box)
	if slices.ContainsFunc(points, func(p geom.Point) bool { return !near.hold(p) }) {
		return false
	}
	if len(points) < 3 {
		return true
	}
	rest, _ := boolean.Combine(boolean.Not, [][]geom.Point{points}, [][]geom.Point{near.joined()})
	return len(rest) == 0
}

// trimmed returns rings that are the same within a box, and have few vertices
// elsewhere. Of a run of vertices beyond one side, only the two ends stay.
func (rs rings) trimmed(box geom.Box) (kept rings) {
	sides := []func(geom.Point) bool{
		func(p geom.Point) bool { return p.X < box.Min.X },
		func(p geom.Point) bool { return p.X > box.Max.X },
		func(p geom.Point) bool { return p.Y < box.Min.Y },
		func(p geom.Point) bool { return p.Y > box.Max.Y },
	}
	for _, ring := range rs {
		if geom.Bounds(ring).Intersect(box).Empty() {
			continue
		}
		for _, beyond := range sides {
			var short []geom.Point
			for i, p := range ring {
				before := ring[(i+len(ring)-1)%len(ring)]
				after := ring[(i+1)%len(ring)]
				if !beyond(p) || !beyond(before) || !beyond(after) {
					short = append(short, p)
				}
			}
			ring = short
		}
		if len(ring) > 0 {
			kept = append(kept, ring)
		}
	}
	return kept
}

func (rs rings) edges(yield func(edge) bool) {
	for _, ring := range rs {
		for i, from := range ring {
			if !yield(edge{from, ring[(i+1)%len(ring)]}) {
				return
			}
		}
	}
}

func (rs rings) touch(box geom.Box) bool {
	for e := range rs.edges {
		if e.touches(box) {
			return true
		}
	}
	return false
}

// hold reports whether a point is within the rings or on one.
func (rs rings) hold(p geom.Point) bool {
	in := false
	for e := range rs.edges {
		rises, falls := e.from.Y <= p.Y && p.Y < e.to.Y, e.to.Y <= p.Y && p.Y < e.from.Y
		turn := geom.Turn(e.to.Sub(e.from), p.Sub(e.from))
		if rises && turn > 0 || falls && turn < 0 {
			in = !in
		}
	}
	return in || rs.touch(geom.Box{Min: p, Max: p})
}

// joined returns one outline, with cut lines between the rings.
func (rs rings) joined() (outline []geom.Point) {
	for _, ring := range rs {
		outline = append(outline, ring...)
		outline = append(outline, ring[0], rs[0][0])
	}
	return outline
}
