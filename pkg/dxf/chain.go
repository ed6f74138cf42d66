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
func join(strands []strand, tolerance float64, room *budget) (result joined, err error) {
	w := newWeb(strands)
	if err := room.ctx.Err(); err != nil {
		return result, err
	}
	w.closeGaps(tolerance)
	if err := room.ctx.Err(); err != nil {
		return result, err
	}
	w = newWeb(w.strands)
	result.outlines = w.takeLoops()
	result.open = w.prune()
	result.branches = w.branches()
	enclosed, err := w.enclosed(room)
	result.outlines = append(result.outlines, enclosed...)
	return result, err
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

// closeGaps moves each end that meets no other onto the nearest earlier one that
// has not moved, or else onto the nearest point where others meet. Ends that meet
// stay, so a run of short lines keeps its shape.
func (w *web) closeGaps(tolerance float64) {
	anchors := newNeighbours(tolerance)
	joints := newNeighbours(tolerance)
	alone := map[geom.Point]bool{}
	for end := range 2 * len(w.strands) {
		at := w.point(end, 0)
		if meeting := w.ends[*at]; len(meeting) > 1 {
			if meeting[0] == end {
				joints.add(*at)
			}
			continue
		}
		anchor, found := anchors.nearest(*at)
		if !found {
			anchors.add(*at)
		}
		*at = anchor
		alone[anchor] = !found
	}
	for end := range 2 * len(w.strands) {
		at := w.point(end, 0)
		if !alone[*at] {
			continue
		}
		if joint, _ := joints.nearest(*at); joint != *w.point(end^1, 0) {
			*at = joint
		}
	}
}

// neighbours finds the points within a tolerance of another.
type neighbours struct {
	tolerance float64
	squares   map[geom.Point][]geom.Point
}

func newNeighbours(tolerance float64) neighbours {
	return neighbours{tolerance, map[geom.Point][]geom.Point{}}
}

func (n neighbours) square(p geom.Point) geom.Point {
	side := int64(math.Ceil(max(1, min(n.tolerance, geom.MaxCoord))))
	return geom.Pt(intmath.FloorDiv(p.X, side), intmath.FloorDiv(p.Y, side))
}

func (n neighbours) add(p geom.Point) {
	square := n.square(p)
	n.squares[square] = append(n.squares[square], p)
}

// nearest returns p itself if it has no neighbour.
func (n neighbours) nearest(p geom.Point) (best geom.Point, found bool) {
	best = p
	least := math.Nextafter(n.tolerance, math.Inf(1))
	square := n.square(p)
	for i := range int64(9) {
		for _, other := range n.squares[square.Add(geom.Pt(i%3-1, i/3-1))] {
			if distance := vecOf(other.Sub(p)).length(); distance < least {
				best, least = other, distance
			}
		}
	}
	return best, best != p
}

// takeLoops takes away the strands that close on themselves. Each is an outline,
// whatever else meets it there.
func (w *web) takeLoops() (outlines [][]geom.Point) {
	isLoop := func(end int) bool { return *w.point(end, 0) == *w.point(end^1, 0) }
	for i, s := range w.strands {
		if isLoop(2 * i) {
			outlines = append(outlines, s.points)
		}
	}
	for at, ends := range w.ends {
		w.ends[at] = slices.DeleteFunc(ends, isLoop)
	}
	return outlines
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

// branches returns the points where three or more strands meet, in the file's order.
func (w *web) branches() (spots []spot) {
	for end := range 2 * len(w.strands) {
		if ends := w.ends[*w.point(end, 0)]; len(ends) > 2 && ends[0] == end {
			spots = append(spots, w.spot(end))
		}
	}
	return spots
}
