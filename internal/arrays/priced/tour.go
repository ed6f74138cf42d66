package priced

import (
	"math/bits"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// maxTour is the most points that tour orders; it takes their square in time.
const maxTour = 400

// tour orders sorted points so that each step is the cheapest one left. That
// beats rows where points are few or lie in clusters.
func tour(rows []geom.Point) []geom.Point {
	grid := price.GridOf(rows)
	order := make([]geom.Point, len(rows))
	for i, p := range rows {
		order[i] = grid.Divide(p.Sub(rows[0]))
	}
	var last geom.Point
	for i := 1; i < len(order); i++ {
		best := i
		bestCost := 1 << 30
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
		last = next.Sub(order[i-1])
		order[i] = next
	}
	for i, p := range order {
		order[i] = p.Mul(grid.Pitch).Add(rows[0])
	}
	return order
}

// stepCost ranks steps by the bytes of their g-delta, then by their length.
func stepCost(step geom.Point) int {
	return int(stepCosts[bits.Len64(intmath.Magnitude(step.X))&63][bits.Len64(intmath.Magnitude(step.Y))&63])
}

// stepCosts has them by the bits of x and of y.
var stepCosts = func() (costs [64][64]uint16) {
	for x := range costs {
		for y := range costs[x] {
			bytes := (x+8)/7 + (y+7)/7
			if x == 0 || y == 0 {
				bytes = (x + y + 10) / 7
			}
			costs[x][y] = uint16(16*bytes + x + y)
		}
	}
	return costs
}()
