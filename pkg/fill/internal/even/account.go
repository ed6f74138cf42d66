package even

import (
	"slices"

	"github.com/oasispipe/oasispipe/pkg/fill/internal/density"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// An account keeps the exact areas of a limit as levels change.
type account struct {
	*Limit
	layer int
	area  []int64
	// goal is the Aim or the Bounds.
	goal Range
	// inTiles and inBoxes hold a change that has not been booked.
	inTiles, inBoxes map[int]int64
	shares           []density.Share
}

// accounts returns the areas of all limits with the chosen levels.
func (p *plan) accounts() (all []*account) {
	for n, layer := range p.layers {
		for _, limit := range layer.Limits {
			a := &account{Limit: limit, layer: n, goal: limit.Bounds, area: slices.Clone(limit.Design), inTiles: map[int]int64{}, inBoxes: map[int]int64{}}
			for _, pass := range p.passes {
				for t, k := range pass.chosen {
					a.note(pass, p.tiles.Box(t), pass.levels[k], 1)
				}
			}
			a.spread()
			a.book()
			all = append(all, a)
		}
	}
	return all
}

// note adds a level in a tile to the change, or with sign -1 takes it away.
func (a *account) note(pass *pass, tile geom.Box, l level, sign int64) {
	size := pass.Cells[l.cell][a.layer]
	for comb, run := range pass.runs(tile, l) {
		pattern := pass.combed(comb).Pattern
		run.At = run.At.Add(pattern.Inset(size))
		pattern.Size = size
		a.shares = a.Tiles().AppendShares(a.shares[:0], pattern, run)
		for _, share := range a.shares {
			a.inTiles[share.Square] += sign * share.Area
		}
	}
}

// spread works out what the change does to each box.
func (a *account) spread() {
	clear(a.inBoxes)
	for t, area := range a.inTiles {
		for box := range a.Overlaps(a.Tiles().Box(t)) {
			a.inBoxes[box] += area
		}
	}
	clear(a.inTiles)
}

// overfills reports whether the change raises a box to more than it may have.
func (a *account) overfills() bool {
	for box, more := range a.inBoxes {
		if more > 0 && a.area[box]+more > a.most(box) {
			return true
		}
	}
	return false
}

func (a *account) book() {
	for box, more := range a.inBoxes {
		a.area[box] += more
	}
}

// most returns the greatest area for a box. The aim gives way to the design.
func (a *account) most(box int) int64 {
	if a.Design[box] > a.goal.Most {
		return max(a.Bounds.Most, a.Design[box])
	}
	return a.goal.Most
}

// urge returns the largest share of a tile that lies in a box that needs a
// change in that direction.
func (a *account) urge(tile geom.Box, way direction) float64 {
	var largest int64
	for box, shared := range a.Overlaps(tile) {
		short := a.area[box] < a.goal.Least
		if way == raise && short || way == lower && a.area[box] > a.most(box) {
			largest = max(largest, shared)
		}
	}
	size := tile.Size()
	return float64(largest) / float64(size.X) / float64(size.Y)
}
