package even

import (
	"maps"
	"math"
	"slices"
)

// A trade ends after patience sweeps without a better result, or after mostSweeps.
const patience, mostSweeps = 50, 400

// A trader is the breakout method, for boxes that stay short because their
// neighbours are full. It changes levels while that lowers the weighted misses,
// even past an upper bound, and raises the weights of the boxes that are stuck.
type trader struct {
	*plan
	accounts []*account
	// weights has those of each account's boxes.
	weights [][]int64
}

// trade moves fill from box to box, if that leaves fewer of them short.
func (p *plan) trade(accounts []*account) {
	before := shortBoxes(accounts)
	if before == 0 {
		return
	}
	first := p.snapshot()
	t := trader{plan: p, accounts: accounts}
	for _, a := range accounts {
		t.weights = append(t.weights, slices.Repeat([]int64{1}, a.Len()))
	}
	best := first
	least := math.Inf(1)
	idle := 0
	for sweep := 0; sweep < mostSweeps && idle < patience && least > 0; sweep++ {
		t.sweep()
		idle++
		if missed := t.reweigh(); missed < least {
			if missed < 0.99*least {
				idle = 0
			}
			best = p.snapshot()
			least = missed
		}
	}
	p.restore(best)
	accounts = p.accounts()
	p.shift(accounts, lower)
	p.shift(accounts, raise)
	if shortBoxes(accounts) >= before {
		p.restore(first)
	}
}

// shortBoxes counts the boxes under a lower bound that they have the sites for.
func shortBoxes(accounts []*account) (n int) {
	for _, a := range accounts {
		for box, area := range a.area {
			if area < a.Bounds.Least && a.Reach[box] >= a.Bounds.Least {
				n++
			}
		}
	}
	return n
}

// snapshot returns the chosen levels of each pass.
func (p *plan) snapshot() (all [][]int) {
	for _, pass := range p.passes {
		all = append(all, slices.Clone(pass.chosen))
	}
	return all
}

func (p *plan) restore(snapshot [][]int) {
	for n, pass := range p.passes {
		for t, k := range snapshot[n] {
			p.take(pass, t, k)
		}
	}
}

// miss returns by how much an area lies outside the bounds of a box. A box with
// too few sites is not held to its lower bound.
func (a *account) miss(box int, area int64) float64 {
	miss := area - a.most(box)
	if a.Reach[box] >= a.Bounds.Least {
		miss = max(miss, a.Bounds.Least-area)
	}
	return float64(max(miss, 0)) / float64(a.Full())
}

// sweep moves each tile by one level where that helps.
func (t *trader) sweep() {
	for _, pass := range t.passes {
		for tile, free := range pass.free {
			for _, way := range [...]direction{lower, raise} {
				m := move{pass: pass, tile: tile, level: pass.chosen[tile] + int(way)}
				if free == 0 || m.level < 0 || m.level == len(pass.levels) || !t.isUrged(tile, way) {
					continue
				}
				t.stage(t.accounts, m)
				if t.helps() {
					t.commit(t.accounts, m)
				}
			}
		}
	}
}

func (t *trader) isUrged(tile int, way direction) bool {
	return slices.ContainsFunc(t.accounts, func(a *account) bool { return a.urge(t.tiles.Box(tile), way) > 0 })
}

// helps reports whether the staged move lowers the weighted misses.
func (t *trader) helps() bool {
	var change float64
	for n, a := range t.accounts {
		// The order is fixed, since floats round by it.
		for _, box := range slices.Sorted(maps.Keys(a.inBoxes)) {
			area := a.area[box]
			change += float64(float64(t.weights[n][box]) * (a.miss(box, area+a.inBoxes[box]) - a.miss(box, area)))
		}
	}
	return change < 0
}

// reweigh raises the weights of the boxes that miss, and returns the sum of the misses.
func (t *trader) reweigh() (missed float64) {
	for n, a := range t.accounts {
		for box, area := range a.area {
			if miss := a.miss(box, area); miss > 0 {
				missed += miss
				t.weights[n][box] = min(t.weights[n][box]+1+t.weights[n][box]/4, math.MaxInt32)
			}
		}
	}
	return missed
}
