package priced

import (
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// maxTour is the most points that tour orders; it takes their square in time.
const maxTour = 400

// tour orders sorted points so that each step is the cheapest one left. That
// beats rows where points are few or lie in clusters.
func tour(rows []geom.Point) []geom.Point {
	if len(rows) > maxTour {
		return rows
	}
	grid := max(reptype.Grid(rows), 1)
	order := slices.Clone(rows)
	for i, p := range order {
		p = p.Sub(rows[0])
		order[i] = geom.Pt(p.X/grid, p.Y/grid)
	}
	var last geom.Point
	for i := 1; i < len(order); i++ {
		best, bestCost := i, 1<<30
		for j := i; j < len(order); j++ {
			step := order[j].Sub(order[i-1])
			cost := stepCost(step)
			if step == last {
				cost = 0
			}
			if cost < bestCost {
				best, bestCost = j, cost
			}
		}
		next := order[best]
		copy(order[i+1:best+1], order[i:best])
		order[i], last = next, next.Sub(order[i-1])
	}
	for i, p := range order {
		order[i] = p.Mul(grid).Add(rows[0])
	}
	return order
}

// stepCost ranks steps by the bytes of their g-delta, then by their length.
func stepCost(step geom.Point) int {
	x, y := bits.Len64(uint64(max(step.X, -step.X))), bits.Len64(uint64(max(step.Y, -step.Y)))
	if x == 0 || y == 0 {
		return (x+y+10)/7*16 + x + y
	}
	return ((x+8)/7+(y+7)/7)*16 + x + y
}
