package conflict

import (
	"github.com/oasispipe/oasispipe/internal/polygon/vector"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

func (r Rule) boxesNear(a, b *geom.Box) bool {
	dx := max(a.Min.X-b.Max.X, b.Min.X-a.Max.X, 0)
	dy := max(a.Min.Y-b.Max.Y, b.Min.Y-a.Max.Y, 0)
	return r.near(dx, dy)
}

// allNear reports whether every point of a is near every point of b.
func (r Rule) allNear(a, b *geom.Box) bool {
	return r.near(max(a.Max.X-b.Min.X, b.Max.X-a.Min.X), max(a.Max.Y-b.Min.Y, b.Max.Y-a.Min.Y))
}

func (r Rule) near(dx, dy int64) bool {
	return max(dx, dy) < r.Distance && (r.Square || dx*dx+dy*dy < r.Distance*r.Distance)
}

func (f *feature) ends() (p, q geom.Point) {
	if f.slope < 0 {
		return geom.Pt(f.Min.X, f.Max.Y), geom.Pt(f.Max.X, f.Min.Y)
	}
	return f.Min, f.Max
}

// edgesNear compares two edges. Unless they cross, an end of one is nearest to
// the other. Outlines of disjoint polygons cross only where rounding moved them.
func (r Rule) edgesNear(f, g *feature) bool {
	a, b := f.ends()
	c, d := g.ends()
	apart := func(p, q, s, t geom.Point) bool {
		return geom.Turn(q.Sub(p), s.Sub(p))*geom.Turn(q.Sub(p), t.Sub(p)) < 0
	}
	return r.pointNear(a, g) || r.pointNear(b, g) || r.pointNear(c, f) || r.pointNear(d, f) ||
		apart(a, b, c, d) && apart(c, d, a, b)
}

func (r Rule) pointNear(p geom.Point, edge *feature) bool {
	point := geom.Box{Min: p, Max: p}
	if near := r.boxesNear(&point, &edge.Box); !near || edge.slope == 0 {
		return near
	}
	a, b := edge.ends()
	along := b.Sub(a)
	across := geom.Pt(-along.Y, along.X)
	switch {
	case r.Square:
		return vector.NearLine(p.Sub(a), along, r.Distance, vector.Square)
	case geom.Turn(p.Sub(a), across) <= 0:
		return r.boxesNear(&point, &geom.Box{Min: a, Max: a})
	case geom.Turn(p.Sub(b), across) >= 0:
		return r.boxesNear(&point, &geom.Box{Min: b, Max: b})
	}
	return vector.NearLine(p.Sub(a), along, r.Distance, vector.Euclidean)
}
