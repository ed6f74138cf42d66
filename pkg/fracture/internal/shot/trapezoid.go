package shot

import (
	"math"
	"slices"
	"sort"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A trapezoid has vertical parallel sides once it is mapped by orient, which is
// 0 or decompose.Transpose.
type trapezoid struct {
	decompose.Trapezoid
	orient geom.Orient
}

// trapezoids cuts a region from every vertex: vertically, or with
// decompose.Transpose horizontally.
func trapezoids(r decompose.Region, orient geom.Orient) (all []trapezoid) {
	if orient != 0 {
		r = r.Oriented(orient, geom.Point{})
	}
	list, _ := r.Trapezoids()
	for _, t := range list {
		all = append(all, trapezoid{t, orient})
	}
	return all
}

// A rounding says whether the point of an edge at x goes to the next grid point
// inside the polygon, and not to the nearest.
type rounding func(e decompose.Edge, x int64) bool

func nearest(decompose.Edge, int64) bool { return false }

// inward keeps shots within the polygon, so that none can overlap across a gap.
func inward(decompose.Edge, int64) bool { return true }

// inwardAtGaps returns the rounding that goes inward only where r, once it is
// mapped by orient, comes within two units of itself.
func inwardAtGaps(r decompose.Region, orient geom.Orient) rounding {
	r = r.Oriented(orient, geom.Point{})
	box, _ := Figure{edges: r}.Box()
	around := box.Grown(4).Corners()
	outside := decompose.New(around[:])
	for _, e := range r {
		outside = append(outside, decompose.Edge{From: e.To, To: e.From})
	}
	all, _ := outside.Trapezoids()
	gaps := map[decompose.Edge][]decompose.Trapezoid{} // along each edge, from left to right
	for _, gap := range all {
		gaps[gap.Floor] = append(gaps[gap.Floor], gap)
		gaps[gap.Ceiling] = append(gaps[gap.Ceiling], gap)
	}
	return func(e decompose.Edge, x int64) bool {
		along := gaps[e]
		i := sort.Search(len(along), func(i int) bool { return along[i].Right >= x })
		return slices.ContainsFunc(along[i:min(i+2, len(along))], func(gap decompose.Trapezoid) bool {
			if x < gap.Left {
				return false
			}
			floor, _ := gap.Floor.Height(x)
			ceiling, _ := gap.Ceiling.Height(x)
			return ceiling-floor < 2
		})
	}
}

// wall returns the ends of the trapezoid's side at x, and how far rounding took
// them from their edges.
func (t trapezoid) wall(x int64, goesInward rounding) (low, high int64, off float64) {
	var ends [2]int64
	for i, e := range [2]decompose.Edge{t.Floor, t.Ceiling} {
		whole, part := e.Height(x)
		ends[i] = whole
		if part == 0 {
			continue
		}
		d := e.To.Sub(e.From)
		up := 2*part >= d.X
		if goesInward(e, x) {
			up = i == 0
		}
		if up {
			ends[i], part = whole+1, d.X-part
		}
		dx, dy := float64(d.X), float64(d.Y)
		off = max(off, float64(part)/math.Sqrt(float64(dx*dx)+float64(dy*dy)))
	}
	if ends[0] > ends[1] { // No grid point lies between the edges.
		return t.wall(x, nearest)
	}
	return ends[0], ends[1], off
}

// holdsPoint reports whether a grid point at x lies on or between the edges.
func (t trapezoid) holdsPoint(x int64) bool {
	floor, part := t.Floor.Height(x)
	ceiling, _ := t.Ceiling.Height(x)
	return floor < ceiling || floor == ceiling && part == 0
}

// blunted moves in a side that holds no grid point, until it does. What it drops
// is less than a unit thick, or one unit wide.
func (t trapezoid) blunted() trapezoid {
	thick, thin := &t.Left, &t.Right
	if !t.holdsPoint(*thick) {
		thick, thin = thin, thick
	}
	if t.holdsPoint(*thin) {
		return t
	}
	holds := *thick
	for t.holdsPoint(*thick) && intmath.Abs(*thin-holds) > 1 {
		if middle := holds + (*thin-holds)/2; t.holdsPoint(middle) {
			holds = middle
		} else {
			*thin = middle
		}
	}
	*thin = holds
	return t
}

// shot returns the trapezoid on the grid, unless no area is left of it.
func (t trapezoid) shot(mode rounding) (s Shot, off float64, ok bool) {
	leftLow, leftHigh, leftOff := t.wall(t.Left, mode)
	rightLow, rightHigh, rightOff := t.wall(t.Right, mode)
	outline := append(make([]geom.Point, 0, 4), geom.Pt(t.Left, leftLow), geom.Pt(t.Right, rightLow))
	if rightHigh > rightLow {
		outline = append(outline, geom.Pt(t.Right, rightHigh))
	}
	if leftHigh > leftLow {
		outline = append(outline, geom.Pt(t.Left, leftHigh))
	}
	return outlined(outline).In(Frame{Orient: t.orient}), max(leftOff, rightOff), len(outline) > 2
}
