package conflict

import (
	"math"
	"math/big"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

func (r Rule) boxesNear(a, b *geom.Box) bool {
	dx := max(a.Min.X-b.Max.X, b.Min.X-a.Max.X, 0)
	dy := max(a.Min.Y-b.Max.Y, b.Min.Y-a.Max.Y, 0)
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
	case geom.Turn(p.Sub(a), across) <= 0:
		return r.boxesNear(&point, &geom.Box{Min: a, Max: a})
	case geom.Turn(p.Sub(b), across) >= 0:
		return r.boxesNear(&point, &geom.Box{Min: b, Max: b})
	}
	return r.lineNear(p.Sub(a), along)
}

// lineNear reports whether p is near the line through the origin and along.
// The distance is their cross product over the length of along: its Euclidean
// length, or for the square metric the sum of its sides.
func (r Rule) lineNear(p, along geom.Point) bool {
	sides := intmath.Abs(along.X) + intmath.Abs(along.Y)
	if max(sides, r.Distance) < 1<<14 { // so p, which is near the edge's box, is small too
		cross, length2 := p.X*along.Y-p.Y*along.X, along.X*along.X+along.Y*along.Y
		if r.Square {
			length2 = sides * sides
		}
		return cross*cross < r.Distance*r.Distance*length2
	}
	if near, sure := r.roughlyNear(p, along); sure {
		return near
	}
	product := func(a, b int64) *big.Int { return new(big.Int).Mul(big.NewInt(a), big.NewInt(b)) }
	cross := new(big.Int).Sub(product(p.X, along.Y), product(p.Y, along.X))
	length2 := new(big.Int).Add(product(along.X, along.X), product(along.Y, along.Y))
	if r.Square {
		length2 = product(sides, sides)
	}
	return cross.Mul(cross, cross).Cmp(length2.Mul(length2, product(r.Distance, r.Distance))) < 0
}

// roughlyNear is lineNear in floating point, which is sure of all but close calls.
func (r Rule) roughlyNear(p, along geom.Point) (near, sure bool) {
	x, y := float64(along.X), float64(along.Y)
	length := math.Hypot(x, y)
	if r.Square {
		length = math.Abs(x) + math.Abs(y)
	}
	left, right := float64(p.X)*y, float64(p.Y)*x
	reach := float64(r.Distance) * length
	excess := math.Abs(left-right) - reach
	return excess < 0, math.Abs(excess) > floatError*(math.Abs(left)+math.Abs(right)+reach)
}
