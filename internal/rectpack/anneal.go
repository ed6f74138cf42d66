package rectpack

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	lastPieces = 24  // a trial keeps at least these open to the search
	manyPieces = 160 // from here on, most widths tried are near a square's
	maxTrials  = 256 // in one tournament
	rounds     = 8   // of one tournament
)

// trial is an attempt to fit all pieces into a box of one width that is just
// smaller than the best so far. Its measure is the area left over, which
// changes far more smoothly with the order than the height of a strip does.
type trial struct {
	width    int64
	fixed    []placed // the bottom of the packing, no longer searched
	ledges   []ledge  // the skyline of fixed
	order    []piece  // the other pieces
	leftOver int64
	against  int64 // the cost to beat when leftOver was measured
}

// annealer improves a packing by a tournament of trials.
type annealer struct {
	*problem
	best   Packing
	sky    skyline
	random *rand.Rand
	sorts  [][]piece
}

func newAnnealer(p *problem) *annealer {
	a := &annealer{problem: p, sky: skyline{rotate: p.rotate}, random: rand.New(rand.NewPCG(1, 2))}
	for _, o := range orders {
		a.sorts = append(a.sorts, p.sorted(o))
	}
	a.best = p.packing(stack(a.sorts[0]))
	t := newTrial(a.squareWidth(), a.sorts[0])
	a.sky.start(t.ledges, t.order, maxArea)
	a.sky.fill(0)
	a.record(t)
	return a
}

func (a *annealer) clamp(width int64) int64 { return min(max(width, a.least.W), a.maxWidth) }

// squareWidth is the width of a square box without waste, as far as allowed.
func (a *annealer) squareWidth() int64 {
	return a.clamp(int64(math.Sqrt(float64(a.area) * float64(a.unit.H) / float64(a.unit.W))))
}

// drawWidth picks a width to try. Few pieces need boxes of any shape, and
// often a width that some of them span exactly.
func (a *annealer) drawWidth() int64 {
	square := a.squareWidth()
	if len(a.sizes) > manyPieces && a.random.IntN(4) > 0 {
		return a.clamp(square - square/4 + a.random.Int64N(square/2+1))
	}
	widest := max(a.widest(a.best.Box), 1)
	goal := a.least.W + a.random.Int64N(max(min(2*square, widest)-a.least.W, 0)+1)
	if a.random.IntN(4) == 0 {
		goal = max(widest-a.random.Int64N(widest)/(1+a.random.Int64N(8)), a.least.W)
	}
	var width int64
	for i, n := a.random.IntN(len(a.sizes)), 0; n < len(a.sizes) && width < goal; n++ {
		width += a.sizes[(i+n)%len(a.sizes)].W
	}
	if a.random.IntN(2) == 0 {
		width = goal
	}
	return a.clamp(width)
}

// newTrial shares the order.
func newTrial(width int64, order []piece) *trial {
	return &trial{width: width, ledges: []ledge{{0, width, 0}}, order: order}
}

// result is the packing of a pass that has placed all pieces.
func (a *annealer) result(t *trial) Packing {
	spots := make([]Spot, len(a.sizes))
	for _, c := range slices.Concat(t.fixed, a.sky.placed) {
		spots[c.index] = c.at(c.x, c.y)
	}
	a.sky.steps += 8 * int64(len(spots))
	return a.packing(spots)
}

// record keeps the pass that the skyline has just completed, if it is better.
func (a *annealer) record(t *trial) bool {
	if len(a.sky.waiting) > 0 {
		return false
	}
	next := a.result(t)
	if a.cost(next.Box) >= a.cost(a.best.Box) {
		return false
	}
	a.best = next
	return true
}

// measure sets the trial's leftOver. Whenever nothing is left over there is a
// new best packing, and the trial is measured again in a lower box.
func (a *annealer) measure(t *trial, until int64) {
	for {
		t.against = a.cost(a.best.Box)
		t.leftOver = maxArea
		ceiling := a.ceiling(t.width, t.against)
		a.sky.steps += int64(24 + len(t.ledges))
		if (Size{t.width, ceiling}).Area() < a.area ||
			slices.ContainsFunc(t.ledges, func(l ledge) bool { return l.y > ceiling }) {
			return
		}
		a.sky.start(t.ledges, t.order, ceiling)
		a.sky.fill(0)
		t.leftOver = a.sky.leftOver()
		if !a.record(t) || a.sky.steps >= until {
			return
		}
	}
}

// improve anneals one trial until the step count is reached, and leaves it in
// the best state that it met.
func (a *annealer) improve(t *trial, until int64) {
	if t.against != a.cost(a.best.Box) {
		a.measure(t, until)
	}
	now, next := *t, *t
	now.order, next.order = slices.Clone(t.order), slices.Clone(t.order)
	var area int64
	for _, c := range t.order {
		area += c.Area()
	}
	tolerance := area / int64(len(t.order)) / 20
	for a.sky.steps < until && t.leftOver < maxArea {
		copy(next.order, now.order)
		next.width, next.ledges = now.width, now.ledges
		a.sky.steps += 32 + int64(len(next.order))
		a.mutate(&next)
		a.measure(&next, until)
		lowered := next.against != now.against
		if lowered || next.leftOver-now.leftOver <= a.random.Int64N(tolerance+1)>>a.random.IntN(4) {
			now, next = next, now
			if lowered || now.leftOver <= t.leftOver {
				order := append(t.order[:0], now.order...)
				*t = now
				t.order = order
			}
		}
	}
}

// mutate makes one random change to the order, an orientation or the width.
func (a *annealer) mutate(t *trial) {
	i, j := a.random.IntN(len(t.order)), a.random.IntN(len(t.order))
	switch move := a.random.IntN(16); {
	case move < 2 && len(t.fixed) == 0:
		reach := 1 + t.width>>(3+a.random.IntN(8))
		t.width = a.clamp(t.width + (1+a.random.Int64N(reach))*int64(2*move-1))
		t.ledges = []ledge{{0, t.width, 0}}
	case move < 5 && a.rotate:
		t.order[i] = t.order[i].turn()
	case move < 9:
		c := t.order[i]
		t.order = slices.Insert(slices.Delete(t.order, i, i+1), j, c)
	default:
		t.order[i], t.order[j] = t.order[j], t.order[i]
	}
}

// fix freezes the bottom of the trial's packing, so that the search goes on
// with only keep pieces. Most waste is at the top, and a pass over few is cheap.
func (a *annealer) fix(t *trial, keep int) {
	a.sky.start(t.ledges, t.order, a.ceiling(t.width, t.against))
	a.sky.fill(keep)
	t.fixed = append(t.fixed, a.sky.placed...)
	t.ledges, t.order = slices.Clone(a.sky.ledges), slices.Clone(a.sky.waiting)
}

// tournament starts many trials. Each round has the same budget, and keeps
// the better half of them, with fewer pieces left to search.
func (a *annealer) tournament(budget int64) {
	var trials []*trial
	for until := a.sky.steps + budget/4; a.sky.steps < until && len(trials) < maxTrials; {
		t := newTrial(a.drawWidth(), a.sorts[len(trials)%len(a.sorts)])
		a.measure(t, until)
		if t.leftOver < maxArea {
			t.order = slices.Clone(t.order)
			trials = append(trials, t)
		}
		a.sky.steps += 256 + 4*int64(len(a.sizes))
	}
	for round := 0; round < rounds && len(trials) > 0; round++ {
		for _, t := range trials {
			a.improve(t, a.sky.steps+budget*3/4/rounds/int64(len(trials)))
		}
		for _, t := range trials {
			if t.against != a.cost(a.best.Box) {
				a.measure(t, 0)
			}
		}
		slices.SortStableFunc(trials, func(s, t *trial) int { return cmp.Compare(s.leftOver, t.leftOver) })
		trials = slices.DeleteFunc(trials[:min(len(trials), max((len(trials)+1)/2, 2))],
			func(t *trial) bool { return t.leftOver == maxArea })
		most := lastPieces << max(rounds-2-round, 0)
		for _, t := range trials {
			if keep := max(min(len(t.order)*2/3, most), lastPieces); keep < len(t.order) {
				a.fix(t, keep)
			}
		}
	}
}

// run spends about that many steps, or fewer if a box without waste turns up.
// Few pieces gain more from several short tournaments than from a long one.
func (a *annealer) run(budget int64) {
	until := a.sky.steps + budget
	n := int64(min(len(a.sizes), 1<<12))
	each := min(budget, max(budget/6, n*n*4096))
	for a.sky.steps < until && !a.tight(a.best.Box) {
		a.tournament(min(each, max(until-a.sky.steps, each/2)) + 1024)
	}
}
