// Package amounts decides how much fill each tile gets. Both objectives, least
// fill and least variation, are linear programs over the tiles' fill areas. A
// first-order method solves them at a cost linear in the tiles for each step,
// and its dual values prove how far the result is from the best. A local search
// then rounds the areas to whole squares, on the windows' exact areas.
//
// Every product that feeds a sum is converted, which forbids fused multiply-add.
package amounts

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/density"
)

const (
	// gap is the share by which a plan's fill may be above its bound.
	gap = 0.005
	// restartSteps is how many steps lie between two looks at the result.
	restartSteps = 40
	// The steps are held to about workLimit tile updates, within these bounds.
	workLimit, leastSteps, mostSteps = 2e8, 400, 6000
)

// A Plan is a fill area for each tile.
type Plan struct {
	Tiles []int64
	// Bound is a fill area under which no choice of sites reaches Least in all
	// windows without passing Most.
	Bound float64
	// Met says that the plan has all windows within the tolerance of their bounds.
	Met bool
}

// LeastFill returns the plan of least area that keeps the ledger's bounds to
// within a tolerance, with no more than its room in any tile. Where the bounds
// conflict, it keeps Most and makes the sum of the shortfalls least.
func LeastFill(l *density.Ledger, room []int64, tolerance int64) Plan {
	p := newProgram(l, room, tolerance)
	p.cost = 1
	return p.solve(1)
}

// Band returns the highest area up to most that all windows can reach, and then
// the lowest that they can also all stay under, each to within the tolerance
// if the solver's steps suffice. Windows already past most are left out of the second.
func Band(windows density.Frame, area, room []int64, most, tolerance int64) (low, high int64) {
	l := &density.Ledger{Frame: windows, Area: area, Least: make([]int64, len(area)), Most: make([]int64, len(area))}
	p := newProgram(l, room, tolerance/2)
	holds := func(low, high int64) bool {
		for w := range area {
			l.Most[w] = max(high, area[w])
			l.Least[w] = low
		}
		p.bound(l)
		return p.solve(4).Met
	}
	// search returns the value nearest to best that holds, given one that does.
	search := func(safe, best int64, holds func(int64) bool) int64 {
		for next := best; intmath.Abs(safe-best) > tolerance; next = safe + (best-safe)/2 {
			if holds(next) {
				safe = next
			} else {
				best = next
			}
		}
		return safe
	}
	reach := most
	top := int64(0)
	for w, more := range windows.Sum(room) {
		reach = min(reach, area[w]+more)
		if area[w] <= most {
			top = max(top, area[w])
		}
	}
	low = search(min(slices.Min(area), reach), reach, func(v int64) bool { return holds(v, most) })
	return low, search(most, max(low, top), func(v int64) bool { return holds(low, v) })
}

// A program is the linear program in densities: x for the fill of each tile,
// and y for the dual value of each window, positive where Least holds it up.
type program struct {
	summer          *density.Summer[float64]
	tileArea, tiles float64 // tiles is the number in a window
	cost, tolerance float64
	room, low, high []float64
	// pace is the share of the full step that each tile takes.
	pace []float64
	x, y []float64
	// Scratch for the next point, and for sums.
	nextX, nextY, pull, level []float64
}

func newProgram(l *density.Ledger, room []int64, tolerance int64) *program {
	p := &program{
		summer:   density.NewSummer[float64](l.Frame),
		tileArea: float64(l.Full()) / l.Depth(), tiles: l.Depth(),
		tolerance: float64(max(tolerance, 1)) / float64(l.Full()),
	}
	for _, s := range []*[]float64{&p.room, &p.pace, &p.x, &p.nextX, &p.pull} {
		*s = make([]float64, len(room))
	}
	for _, s := range []*[]float64{&p.low, &p.high, &p.y, &p.nextY, &p.level} {
		*s = make([]float64, l.Len())
	}
	// Tiles by the far edges are smaller, and some lie in more windows.
	p.summer.Scatter(p.pull, slices.Repeat([]float64{1}, l.Len()))
	for t, area := range room {
		p.room[t] = float64(area) / p.tileArea
		p.pace[t] = float64(l.Tiles().Area(t)) / p.tileArea * min(1, p.tiles/p.pull[t])
	}
	p.bound(l)
	return p
}

func (p *program) bound(l *density.Ledger) {
	for w, area := range l.Area {
		p.low[w] = float64(l.Least[w]-area) / float64(l.Full())
		p.high[w] = float64(l.Most[w]-area) / float64(l.Full())
	}
	clear(p.y)
}

// penalty is the price of a shortfall, and so the highest dual value. It is
// that of filling the window many times over.
func (p *program) penalty() float64 { return 16 * p.tiles }

// solve runs the primal-dual hybrid gradient method, with reflected steps drawn
// towards the last restart, for the given fraction of the usual steps at most.
func (p *program) solve(fraction int) Plan {
	steps := min(max(workLimit/len(p.x), leastSteps), mostSteps) / fraction
	var plan Plan
	weight := 2 * p.tiles
	for done := false; !done && steps > 0; steps -= restartSteps {
		firstX, firstY := slices.Clone(p.x), slices.Clone(p.y)
		for k := range restartSteps {
			p.step(weight)
			share := float64(k+1) / float64(k+2)
			reflect(p.x, p.nextX, firstX, share)
			reflect(p.y, p.nextY, firstY, share)
		}
		copy(p.x, p.nextX)
		copy(p.y, p.nextY)
		done = p.judge(&plan)
	}
	for _, x := range p.x {
		plan.Tiles = append(plan.Tiles, int64(math.Round(x*p.tileArea)))
	}
	return plan
}

// step finds the next point. Windows are means of tiles, so the paced matrix has
// norm 1 at most, and step sizes of weight and 1/weight are safe.
func (p *program) step(weight float64) {
	mean := 1 / p.tiles
	rate := 0.99 / weight
	penalty := p.penalty()
	p.summer.Scatter(p.pull, p.y)
	for t, x := range p.x {
		next := clamp(x+float64(rate*p.pace[t]*(float64(p.pull[t]*mean)-p.cost)), 0, p.room[t])
		p.nextX[t] = next
		p.pull[t] = next + next - x
	}
	p.summer.Gather(p.level, p.pull)
	for w, y := range p.y {
		level := float64(p.level[w] * mean)
		if up := y + float64(weight*(p.low[w]-level)); up > 0 {
			p.nextY[w] = clamp(up, 0, penalty)
		} else {
			p.nextY[w] = clamp(y+float64(weight*(p.high[w]-level)), -math.MaxFloat64, 0)
		}
	}
}

// clamp is quicker than min and max, which look out for NaN.
func clamp(v, low, high float64) float64 {
	if v < low {
		return low
	}
	if v > high {
		return high
	}
	return v
}

func reflect(values, next, first []float64, share float64) {
	for i, v := range values {
		values[i] = first[i] + float64(share*(next[i]+next[i]-v-first[i]))
	}
}

// judge updates the plan's verdict and bound, and reports whether to stop.
func (p *program) judge(plan *Plan) bool {
	p.summer.Scatter(p.pull, p.y)
	p.summer.Gather(p.level, p.x)
	var fill, short, dual float64
	for t, x := range p.x {
		fill += x
		dual += float64(p.room[t] * min(0, p.cost-p.pull[t]/p.tiles))
	}
	over := false
	for w, y := range p.y {
		level := p.level[w] / p.tiles
		over = over || level > p.high[w]+p.tolerance
		if level < p.low[w]-p.tolerance {
			short += p.low[w] - level
		}
		dual += float64(max(y, 0)*p.low[w]) + float64(min(y, 0)*p.high[w])
	}
	plan.Met = !over && short == 0
	plan.Bound = max(plan.Bound, dual*p.tileArea)
	if p.cost == 0 {
		// A positive dual value proves that no plan exists.
		return plan.Met || dual > p.tolerance
	}
	return !over && fill+float64(p.penalty()*short)-dual <= float64(gap*fill)+p.tolerance
}
