package rectpack

import (
	"cmp"
	"slices"
)

// The budgets at effort 1. Each is worth a few seconds.
const (
	annealSteps = 1_100_000_000
	exactSteps  = 600_000_000
)

// exactLimit is the most rectangles for which the exact search is started.
const exactLimit = 16

// search is the method Best.
func (p *problem) search(effort float64) Packing {
	if !(effort > 0) {
		effort = 1
	}
	scaled := func(steps int64) int64 { return int64(float64(steps)*min(effort, 1e6)) + 1 }
	a := newAnnealer(p)
	if n := int64(len(p.sizes)); n <= exactLimit {
		// A good box to beat spares the exact search most of its work.
		a.run(scaled(n * n * n * n * 1000))
		if !p.tight(a.best.Box) {
			a.best = p.exact(a.best, scaled(exactSteps))
		}
	}
	if !a.best.Optimal {
		a.run(scaled(annealSteps))
	}
	a.squareUp()
	return a.best
}

// squareUp looks briefly for a box of the same area and a better shape. Equal
// rectangles would otherwise end up in one column.
func (a *annealer) squareUp() {
	const maxCost, maxSteps = 1 << 44, 50_000_000
	cost := a.cost(a.best.Box)
	if cost > maxCost {
		return
	}
	longSide := func(box Size) int64 {
		return max(Size{box.W - a.gap.W, a.unit.W}.Area(), Size{box.H - a.gap.H, a.unit.H}.Area())
	}
	var boxes []Size
	for side := int64(1); side*side <= cost; side++ {
		if cost%side == 0 {
			boxes = append(boxes, Size{cost/side + a.gap.W, side + a.gap.H}, Size{side + a.gap.W, cost/side + a.gap.H})
		}
	}
	slices.SortStableFunc(boxes, func(s, t Size) int { return cmp.Compare(longSide(s), longSide(t)) })
	until := a.sky.steps + maxSteps
	for _, box := range boxes {
		for _, order := range a.sorts {
			if longSide(box) >= longSide(a.best.Box) || box.W > a.maxWidth || box.H > a.maxHeight || a.sky.steps > until {
				break
			}
			t := newTrial(box.W, order)
			a.sky.start(t.ledges, t.order, box.H)
			a.sky.fill(0)
			if len(a.sky.waiting) == 0 {
				optimal := a.best.Optimal
				a.best = a.result(t)
				a.best.Optimal = optimal
				return
			}
		}
	}
}
