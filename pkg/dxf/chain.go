package dxf

import (
	"cmp"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A strand is an open line on the grid, with its place in the file.
type strand struct {
	points []geom.Point
	line   int
}

// A web is the loose lines of one layer. Strand i has the ends 2i and 2i+1.
type web struct {
	strands []strand
	// ends lists the ends that meet at a point.
	ends map[geom.Point][]int
}

// A spot is a point that a warning names.
type spot struct {
	at   geom.Point
	line int
}

// joined is what loose lines come to.
type joined struct {
	outlines [][]geom.Point
	// open has a loose end of each strand that is in no outline, and branches
	// the points where three or more meet.
	open, branches []spot
}

// join makes outlines of the areas that strands enclose. It closes gaps up to a tolerance.
func join(strands []strand, tolerance float64) joined {
	w := newWeb(strands)
	w.closeGaps(tolerance)
	w = newWeb(w.strands)
	var result joined
	result.open = w.prune()
	result.outlines, result.branches = w.faces()
	return result
}

// newWeb leaves out strands of no length, and those that are drawn twice.
func newWeb(strands []strand) *web {
	strands = slices.Clone(strands)
	for i := range strands {
		points := slices.Compact(strands[i].points)
		if points[len(points)-1].Compare(points[0]) < 0 {
			slices.Reverse(points)
		}
		strands[i].points = points
	}
	strands = slices.DeleteFunc(strands, func(s strand) bool { return len(s.points) < 2 })
	slices.SortStableFunc(strands, func(a, b strand) int { return slices.CompareFunc(a.points, b.points, geom.Point.Compare) })
	strands = slices.CompactFunc(strands, func(a, b strand) bool { return slices.Equal(a.points, b.points) })
	slices.SortStableFunc(strands, func(a, b strand) int { return cmp.Compare(a.line, b.line) })
	w := &web{strands: strands, ends: map[geom.Point][]int{}}
	for end := range 2 * len(strands) {
		at := *w.point(end, 0)
		w.ends[at] = append(w.ends[at], end)
	}
	return w
}

// point returns the point that many steps in from an end.
func (w *web) point(end, steps int) *geom.Point {
	points := w.strands[end/2].points
	if end%2 == 1 {
		steps = len(points) - 1 - steps
	}
	return &points[steps]
}

func (w *web) spot(end int) spot { return spot{*w.point(end, 0), w.strands[end/2].line} }

// closeGaps moves each end that meets no other onto the nearest earlier one
// that has not moved. Ends that meet stay, so a run of short lines keeps its shape.
func (w *web) closeGaps(tolerance float64) {
	side := int64(math.Ceil(max(1, min(tolerance, geom.MaxCoord))))
	anchors := map[geom.Point][]geom.Point{}
	for end := range 2 * len(w.strands) {
		at := w.point(end, 0)
		if len(w.ends[*at]) > 1 {
			continue
		}
		square := geom.Pt(intmath.FloorDiv(at.X, side), intmath.FloorDiv(at.Y, side))
		best, least := *at, math.Nextafter(tolerance, math.Inf(1))
		for i := range int64(9) {
			for _, anchor := range anchors[square.Add(geom.Pt(i%3-1, i/3-1))] {
				if distance := vecOf(anchor.Sub(*at)).length(); distance < least {
					best, least = anchor, distance
				}
			}
		}
		if best == *at {
			anchors[square] = append(anchors[square], best)
		}
		*at = best
	}
}

// prune takes away the strands that lead to a loose end.
func (w *web) prune() (open []spot) {
	gone := make([]bool, len(w.strands))
	left := map[geom.Point]int{}
	for at, ends := range w.ends {
		left[at] = len(ends)
	}
	for first := range 2 * len(w.strands) {
		for at := *w.point(first, 0); left[at] == 1; {
			i := slices.IndexFunc(w.ends[at], func(end int) bool { return !gone[end/2] })
			end := w.ends[at][i]
			open = append(open, w.spot(end))
			gone[end/2] = true
			left[at]--
			at = *w.point(end^1, 0)
			left[at]--
		}
	}
	for at, ends := range w.ends {
		w.ends[at] = slices.DeleteFunc(ends, func(end int) bool { return gone[end/2] })
	}
	return open
}

// faces walks around each area that the strands enclose, turning left wherever they branch.
func (w *web) faces() (outlines [][]geom.Point, branches []spot) {
	heading := func(end int) float64 { return vecOf(w.point(end, 1).Sub(*w.point(end, 0))).angle() }
	// A walk that leaves by an end leaves the next point by onward[end]-1.
	onward := make([]int, 2*len(w.strands))
	for _, ends := range w.ends {
		slices.SortStableFunc(ends, func(a, b int) int { return cmp.Compare(heading(a), heading(b)) })
		for i, end := range ends {
			onward[end^1] = 1 + ends[(i+len(ends)-1)%len(ends)]
		}
	}
	for first := range onward {
		if ends := w.ends[*w.point(first, 0)]; len(ends) > 2 && ends[0] == first {
			branches = append(branches, w.spot(first))
		}
		var outline []geom.Point
		for end := first; onward[end] != 0; {
			for step := range len(w.strands[end/2].points) - 1 {
				outline = append(outline, *w.point(end, step))
			}
			next := onward[end] - 1
			onward[end] = 0
			end = next
		}
		// The walk around the outside runs clockwise. Both walks of a bow tie may have no area.
		if sign := geom.Winding(outline); sign > 0 || sign == 0 && len(outline) > 2 && first%2 == 0 {
			outlines = append(outlines, outline)
		}
	}
	return outlines, branches
}
