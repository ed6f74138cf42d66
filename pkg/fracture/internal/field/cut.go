package field

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// Rings are the outlines of an area, with its inside on their left.
type Rings [][]geom.Point

// Bounds returns the box around all rings.
func (r Rings) Bounds() geom.Box {
	box := geom.EmptyBox()
	for _, ring := range r {
		box = box.Union(geom.Bounds(ring))
	}
	return box
}

func (r Rings) doubleArea() *big.Int {
	sum := new(big.Int)
	for _, ring := range r {
		sum.Add(sum, decompose.DoubleArea(ring))
	}
	return sum
}

// CheckSize refuses a connected area that is sure to cover more than Most fields.
func (g Grid) CheckSize(r Rings) error {
	first, last := g.span(r.Bounds())
	doubleArea, _ := r.doubleArea().Float64()
	filled := doubleArea / 2 / float64(g.Size) / float64(g.Size)
	return CheckCount(max(int64(min(filled, geom.MaxCoord)), last.X-first.X+1, last.Y-first.Y+1))
}

// Bend gives each edge at an odd angle a vertex wherever it crosses a border:
// the nearest grid point on that border. It also returns how far the farthest
// of these lies from its edge.
func (g Grid) Bend(r Rings) (bent Rings, off float64) {
	for _, ring := range r {
		points := make([]geom.Point, 0, len(ring))
		for i, from := range ring {
			points = append(points, from)
			edge := decompose.Edge{From: from, To: ring[(i+1)%len(ring)]}
			if edge.Octilinear() {
				continue
			}
			crossings, edgeOff := g.crossings(edge)
			points = append(points, crossings...)
			off = max(off, edgeOff)
		}
		bent = append(bent, points)
	}
	return bent, off
}

// crossings returns in order the rounded points at which an edge crosses borders.
func (g Grid) crossings(e decompose.Edge) (points []geom.Point, off float64) {
	for _, o := range [2]geom.Orient{0, decompose.Transpose} {
		turned := Grid{g.Size, o.Apply(g.Origin)}
		from, to := o.Apply(e.From), o.Apply(e.To)
		if from.X > to.X {
			from, to = to, from
		}
		step := to.Sub(from)
		for x := turned.Corner(turned.At(from)).X + g.Size; x < to.X; x += g.Size {
			y, part := decompose.Edge{From: from, To: to}.Height(x)
			if 2*part >= step.X {
				y++
				part = step.X - part
			}
			points = append(points, o.Apply(geom.Pt(x, y)))
			dx, dy := float64(step.X), float64(step.Y)
			off = max(off, float64(part)/math.Sqrt(float64(dx*dx)+float64(dy*dy)))
		}
	}
	// Rounding keeps the order in x and in y, and so in their sum.
	distance := func(p geom.Point) int64 { return intmath.Abs(p.X-e.From.X) + intmath.Abs(p.Y-e.From.Y) }
	slices.SortFunc(points, func(p, q geom.Point) int { return cmp.Compare(distance(p), distance(q)) })
	return points, off
}

// Cut calls emit with the part of an area in each field that has one. Only edges
// at multiples of 45 degrees may cross borders, as after Bend. The rings of a
// part may run to and fro along a border.
func (g Grid) Cut(r Rings, emit func(field geom.Point, part Rings) error) error {
	if r.doubleArea().Sign() == 0 {
		return nil
	}
	first, last := g.span(r.Bounds())
	if first == last {
		return emit(first, r)
	}
	count := last.Sub(first).Add(geom.Pt(1, 1))
	middle := g.Corner(first.Add(geom.Pt(count.X/2, count.Y/2)))
	forward := geom.Pt(0, 1)
	if count.X > count.Y {
		forward = geom.Pt(1, 0)
	}
	if err := g.Cut(decompose.Beyond(r, middle, forward.Mul(-1)), emit); err != nil {
		return err
	}
	return g.Cut(decompose.Beyond(r, middle, forward), emit)
}
