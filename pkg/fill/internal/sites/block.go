package sites

import (
	"cmp"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/internal/polygon/vector"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Block takes out the sites whose rectangles are less than a distance from any
// copy of a drawn shape. At distance 0 a rectangle may touch it. A rounded outline
// is given the further distance by which it may be off.
func (g *Grid) Block(e *layout.Element, distance int64) {
	if e.Kind == layout.Rect {
		for at := range e.Copies() {
			g.SetNear(geom.Box{Min: at, Max: at.Add(e.Size)}, distance, false)
		}
		return
	}
	points, exact := outline.Of(&e.Shape)
	if !exact {
		distance += int64(min(math.Ceil(outline.Deviation(&e.Shape)), MaxLength))
	}
	var crossings []crossing
	for at := range e.Copies() {
		crossings = crossings[:0]
		for i, p := range points {
			a := p.Add(at)
			b := points[(i+1)%len(points)].Add(at)
			g.blockEdge(a, b, distance)
			crossings = g.appendCrossings(crossings, a, b)
		}
		g.blockWound(crossings)
	}
}

// BlockInside takes out the sites that lie within a polygon, given as its outer
// ring and its holes. Those that an edge runs through may go or stay.
func (g *Grid) BlockInside(rings [][]geom.Point) {
	var crossings []crossing
	for _, ring := range rings {
		for i, a := range ring {
			crossings = g.appendCrossings(crossings, a, ring[(i+1)%len(ring)])
		}
	}
	g.blockWound(crossings)
}

// BlockAround takes out the sites that are less than a distance from the box
// around a run of another set.
func (g *Grid) BlockAround(other *Grid, distance int64) {
	for j := range other.Rows {
		for from, to := range other.Runs(j, 0, other.Columns) {
			g.SetNear(other.Bounds(Array{At: other.Point(from, j), N: int64(to - from), M: 1}), distance, false)
		}
	}
}

// BlockEdges takes out the sites that a closed ring runs through, or passes at
// less than a distance on either side. A merge may have rounded the ends of a
// slanted edge, so that gets one unit more.
func (g *Grid) BlockEdges(ring []geom.Point, distance int64) {
	for i, a := range ring {
		b := ring[(i+1)%len(ring)]
		if a.X == b.X || a.Y == b.Y {
			g.blockEdge(a, b, distance)
		} else {
			g.blockEdge(a, b, distance+1)
		}
	}
}

// SetNear puts the sites whose rectangles are less than a distance from a box into
// the set, or takes them out. At distance 0 they are those that overlap it.
func (g *Grid) SetNear(b geom.Box, distance int64, in bool) {
	first, end := g.rowsBetween(b.Min.Y-g.Size.Y-distance, b.Max.Y+distance)
	for j := first; j < end; j++ {
		y := g.bottom(j)
		reach := distance
		if dy := max(b.Min.Y-g.Size.Y-y, y-b.Max.Y); dy > 0 {
			reach = ceilRoot(distance*distance - dy*dy)
		}
		from, to := g.between(j, b.Min.X-g.Size.X-reach, b.Max.X+reach)
		g.Set(j, from, to, in)
	}
}

func ceilRoot(n int64) int64 {
	root := max(int64(math.Sqrt(float64(n)))-1, 0)
	for root*root < n {
		root++
	}
	return root
}

func (g *Grid) blockEdge(a, b geom.Point, distance int64) {
	if a.X == b.X || a.Y == b.Y {
		g.SetNear(geom.Bounds([]geom.Point{a, b}), distance, false)
		return
	}
	if a.Y > b.Y {
		a, b = b, a
	}
	g.SetNear(geom.Box{Min: a, Max: a}, distance, false)
	g.SetNear(geom.Box{Min: b, Max: b}, distance, false)
	first, end := g.rowsBetween(a.Y-g.Size.Y-distance, b.Y+distance)
	for j := first; j < end; j++ {
		y := g.bottom(j)
		x0 := ceilX(a, b, max(y-distance, a.Y))
		x1 := ceilX(a, b, min(y+g.Size.Y+distance, b.Y))
		from, to := g.between(j, min(x0, x1)-1-g.Size.X-distance, max(x0, x1)+distance)
		for i := g.Next(j, from, to, true); i < to; i = g.Next(j, i+1, to, true) {
			if nearEdge(g.Box(g.Point(i, j)), a, b, distance) {
				g.Set(j, i, i+1, false)
			}
		}
	}
}

// ceilX returns, rounded up, the x at height y of an edge that rises from a to b.
func ceilX(a, b geom.Point, y int64) int64 {
	dx := b.X - a.X
	if dx == 0 {
		return a.X
	}
	quotient, rest := intmath.MulDiv(dx, y-a.Y, b.Y-a.Y)
	return a.X + quotient + min(rest, 1)
}

// nearEdge reports whether a slanted edge runs through a rectangle, or passes one
// of its corners at less than a distance. The edge's ends are not looked at.
func nearEdge(site geom.Box, a, b geom.Point, distance int64) bool {
	along := b.Sub(a)
	across := geom.Pt(-along.Y, along.X)
	var left, right bool
	for _, corner := range site.Corners() {
		v := corner.Sub(a)
		side := geom.Turn(along, v)
		left = left || side > 0
		right = right || side < 0
		if geom.Turn(v, across) > 0 && geom.Turn(corner.Sub(b), across) < 0 && vector.NearLine(v, along, distance, vector.Euclidean) {
			return true
		}
	}
	return left && right && site.Min.X < max(a.X, b.X) && site.Max.X > min(a.X, b.X) && site.Min.Y < b.Y && site.Max.Y > a.Y
}

// A crossing is where an edge passes the bottom of a row of rectangles.
type crossing struct {
	row, winding int
	x            int64
}

func (g *Grid) appendCrossings(to []crossing, a, b geom.Point) []crossing {
	winding := 1
	if a.Y > b.Y {
		a, b, winding = b, a, -1
	}
	first, end := g.rowsBetween(a.Y-1, b.Y)
	for j := first; j < end; j++ {
		to = append(to, crossing{j, winding, ceilX(a, b, g.bottom(j))})
	}
	return to
}

// blockWound takes out the rectangles around which an outline winds. No edge runs
// through those that are left, so their lower left corners stand for them.
func (g *Grid) blockWound(crossings []crossing) {
	slices.SortFunc(crossings, func(c, d crossing) int { return cmp.Or(c.row-d.row, cmp.Compare(c.x, d.x)) })
	winding := 0
	for k, c := range crossings {
		winding += c.winding
		if winding != 0 {
			from, to := g.between(c.row, c.x-1, crossings[k+1].x)
			g.Set(c.row, from, to, false)
		}
	}
}
