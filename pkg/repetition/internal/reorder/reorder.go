// Package reorder puts the positions of a cell's lists in the order whose steps
// deflate best.
//
// Deflate codes the lists that lie near each other with one table, so a step is
// cheap if its bytes are common in all of them. The package counts those bytes,
// finds each list's cheapest path under the counts, and repeats, which makes the
// common bytes commoner. It leaves lists alone whose steps recur, since matches
// code those. A round prices a few hundred steps for each position.
package reorder

import (
	"context"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/deflate"
	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/internal/parallel"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

const (
	rounds = 3
	// Lists of fewer positions than leastClass together say too little of their bytes.
	leastClass = 256
)

// A list is offsets on their way to another order.
type list struct {
	// index is its place among the lists of the caller.
	index int
	grid  int64
	// given and points are in units of the grid.
	given, points []geom.Point
}

// Lists returns a new order for each list that has a better one, and nil for the
// others. The first offset stays first. If the context ends, it stops searching.
func Lists(ctx context.Context, lists [][]geom.Point) [][]geom.Point {
	orders := make([][]geom.Point, len(lists))
	var searches parallel.Pool[search]
	for _, class := range classes(lists) {
		for range rounds {
			prices := fit(class)
			searches.Each(len(class), func(s *search, i int) {
				if ctx.Err() == nil {
					s.improve(class[i].points, prices)
				}
			})
		}
		if !deflatesBetter(class) {
			continue
		}
		for _, l := range class {
			for i, p := range l.points {
				l.points[i] = p.Mul(l.grid)
			}
			orders[l.index] = l.points
		}
	}
	return orders
}

// classes returns the lists that may gain, with those of one grid together, as
// the writer will have them. The rare grids are one class.
func classes(lists [][]geom.Point) (all [][]*list) {
	byGrid := map[int64]int{}
	for i, offsets := range lists {
		if !mayGain(offsets) {
			continue
		}
		l := newList(i, offsets)
		at, known := byGrid[l.grid]
		if !known {
			at = len(all)
			byGrid[l.grid] = at
			all = append(all, nil)
		}
		all[at] = append(all[at], l)
	}
	var rare []*list
	for _, class := range all {
		if isRare(class) {
			rare = append(rare, class...)
		}
	}
	return slices.DeleteFunc(append(all, rare), isRare)
}

func isRare(class []*list) bool {
	positions := 0
	for _, l := range class {
		positions += len(l.points)
	}
	return positions < leastClass
}

func newList(index int, offsets []geom.Point) *list {
	grid := price.GridOf(offsets)
	l := &list{index: index, grid: grid.Pitch, given: make([]geom.Point, len(offsets))}
	for i, p := range offsets {
		l.given[i] = grid.Divide(p)
	}
	l.points = slices.Clone(l.given)
	return l
}

// mayGain is false for a list along one axis, for one that the writer may have to
// cut, and for one in which an eighth of the steps repeat one of the last few.
func mayGain(offsets []geom.Point) bool {
	const remembered = 8
	size := geom.Bounds(offsets).Size()
	if len(offsets) < 3 || min(size.X, size.Y) == 0 || max(size.X, size.Y) > math.MaxInt32 {
		return false
	}
	var recent [remembered]geom.Point
	repeats := 0
	for i, p := range offsets[1:] {
		step := p.Sub(offsets[i])
		if slices.Contains(recent[:], step) {
			repeats++
		}
		recent[i%remembered] = step
	}
	return 8*repeats < len(offsets)
}

func appendSteps(code []byte, points []geom.Point) []byte {
	for i, p := range points[1:] {
		code = spec.AppendGDelta(code, p.Sub(points[i]))
	}
	return code
}

// deflatesBetter sees the matches between lists, which the prices do not.
func deflatesBetter(class []*list) bool {
	var before, after []byte
	for _, l := range class {
		before = appendSteps(before, l.given)
		after = appendSteps(after, l.points)
	}
	return deflate.Estimate(after) < deflate.Estimate(before)
}
