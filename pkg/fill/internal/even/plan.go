package even

import (
	"math"

	"github.com/oasispipe/oasispipe/pkg/fill/internal/density"
)

// Costs are in squared density, for a whole tile.
const (
	// patternWeight is how much the density of the open part of a tile counts
	// beside that of the whole tile. It keeps the ground beside a pad from staying bare.
	patternWeight = 0.6
	// arrayPrice is the cost of one more array.
	arrayPrice = 0.001
	// cellArrays is how many arrays a cell with its name costs.
	cellArrays = 8.0
	// droppedPrice keeps a tile from a dropped cell unless a bound needs that.
	droppedPrice = 0.05
	// missPrice is the cost of a mean density that lies outside the bounds by 1.
	missPrice = 0.5
	// fillPrice is that of a density of 1, and settles ties for less fill.
	fillPrice = 0.008
	// targetStep is the distance between two targets that are tried.
	targetStep = 0.01
)

// A plan is a level of each pass for each tile.
type plan struct {
	tiles  density.Frame
	passes []*pass
	layers []Layer
	// weight is each tile's area over that of a whole one.
	weight []float64
	// density is, by layer and tile, that of the design and the chosen levels.
	density [][]float64
	target  []float64
}

func newPlan(tiles density.Frame, passes []Pass, layers []Layer) *plan {
	p := &plan{tiles: tiles, layers: layers, target: make([]float64, len(layers))}
	for _, from := range passes {
		p.passes = append(p.passes, newPass(from, tiles))
	}
	for t := range tiles.Len() {
		p.weight = append(p.weight, float64(tiles.Area(t))/float64(tiles.Full()))
	}
	for range layers {
		p.density = append(p.density, make([]float64, tiles.Len()))
	}
	p.takeNone()
	return p
}

func (p *plan) takeNone() {
	for _, pass := range p.passes {
		clear(pass.chosen)
	}
	for n, layer := range p.layers {
		for t, area := range layer.Design {
			p.density[n][t] = float64(area) / float64(p.tiles.Area(t))
		}
	}
}

func (p *plan) takeAll() {
	for _, pass := range p.passes {
		for t := range pass.chosen {
			p.take(pass, t, len(pass.levels)-1)
		}
	}
}

// take gives a tile the k-th level of a pass.
func (p *plan) take(pass *pass, t, k int) {
	for n := range p.layers {
		p.density[n][t] = p.densityWith(pass, t, k, n)
	}
	pass.chosen[t] = k
}

func (p *plan) densityWith(pass *pass, t, k, layer int) float64 {
	more := pass.levels[k].cover[layer] - pass.levels[pass.chosen[t]].cover[layer]
	return p.density[layer][t] + float64(pass.free[t]*more)
}

// cost returns what a tile costs with the k-th level of a pass, but for its
// neighbours and for the arrays of other passes.
func (p *plan) cost(pass *pass, t, k int) float64 {
	var off float64
	for n, target := range p.target {
		off += square(p.densityWith(pass, t, k, n) - target)
	}
	return float64(p.weight[t]*off) + p.ownCost(pass, t, k)
}

// ownCost is the part of the cost that other passes do not change.
func (p *plan) ownCost(pass *pass, t, k int) float64 {
	level := &pass.levels[k]
	cost := float64(arrayPrice * pass.arrays[t] * float64(level.combCount()))
	if level.sixteenths > 0 && pass.dropped[level.cell] {
		cost += droppedPrice
	}
	if pass != p.passes[0] {
		return cost
	}
	for n, target := range p.target {
		cost += float64(patternWeight * p.weight[t] * pass.free[t] * square(level.cover[n]-target))
	}
	return cost
}

func square(v float64) float64 { return float64(v * v) }

// aim sets the target at which the tiles, each on its own, cost least.
func (p *plan) aim() {
	step := targetStep * float64(len(p.layers))
	best := 0
	least := math.Inf(1)
	for k := range int(1/targetStep) + 1 {
		p.level(float64(k) * step)
		if cost := p.meanCost(); cost < least {
			best, least = k, cost
		}
	}
	p.level(float64(best) * step)
}

// level shares a total density among the layers as the first pass does, and gives
// each tile its best levels for that target.
func (p *plan) level(total float64) {
	levels := p.passes[0].levels
	k := 1
	for k < len(levels)-1 && levels[k].total < total {
		k++
	}
	below := levels[k-1]
	above := levels[k]
	if total > above.total || below.total == above.total {
		below = levels[0]
	}
	share := (total - below.total) / (above.total - below.total)
	for n := range p.target {
		p.target[n] = below.cover[n] + float64(share*(above.cover[n]-below.cover[n]))
	}
	p.takeNone()
	for _, pass := range p.passes {
		for t, free := range pass.free {
			if free > 0 {
				p.take(pass, t, p.bestLevel(pass, t))
			}
		}
	}
}

func (p *plan) bestLevel(pass *pass, t int) (best int) {
	least := math.Inf(1)
	for k := range pass.levels {
		if cost := p.cost(pass, t, k); cost < least {
			best, least = k, cost
		}
	}
	return best
}

// meanCost returns the cost of the plan for a whole tile, with a price on mean
// densities that the limits will not allow.
func (p *plan) meanCost() float64 {
	var sum, weight float64
	for t, w := range p.weight {
		weight += w
		sum += p.cost(p.passes[0], t, p.passes[0].chosen[t])
		for _, pass := range p.passes[1:] {
			sum += p.ownCost(pass, t, pass.chosen[t])
		}
	}
	cost := sum / weight
	for n, layer := range p.layers {
		var covered, miss float64
		for t, w := range p.weight {
			covered += float64(w * p.density[n][t])
		}
		mean := covered / weight
		for _, l := range layer.Limits {
			full := float64(l.Full())
			miss = max(miss, float64(l.Aim.Least)/full-mean, mean-float64(l.Aim.Most)/full)
		}
		cost += float64(missPrice*miss) + float64(fillPrice*mean)
	}
	return cost
}
