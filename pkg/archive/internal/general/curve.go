package general

import (
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// curveMemory is how many steps of a curve are looked back on.
const curveMemory = 8

// frameOf returns the first orientation that brings a step to 0 <= y <= x.
func frameOf(step geom.Point) geom.Orient {
	for o := range geom.Orient(8) {
		if p := o.Apply(step); 0 <= p.Y && p.Y <= p.X {
			return o
		}
	}
	return 0
}

// A trail is the last steps, the latest first, in the frame of the latest.
type trail [curveMemory]geom.Point

// trailOf returns the trail of steps[i], steps[i+way] and so on, and its frame.
func trailOf(steps []geom.Point, i, way int) (t trail, frame geom.Orient) {
	for k := range t {
		if j := i + k*way; j >= 0 && j < len(steps) {
			if k == 0 {
				frame = frameOf(steps[j])
			}
			t[k] = frame.Apply(steps[j])
		}
	}
	return t, frame
}

// orders are the numbers of steps from which the next is recalled.
var orders = [...]int{curveMemory, 3, 2, 1}

// key returns the hash of the last so many steps, less so many low bits.
func (t *trail) key(order int, blur uint) int64 {
	hash := coder.Hash(order, int(blur))
	for _, step := range t[:order] {
		hash = coder.Hash(hash, step.X>>blur, step.Y>>blur)
	}
	return hash
}

// forecasts returns the next step in eighths of a unit. Mean and trend are those of the last four.
func (t *trail) forecasts() [forecastCount]geom.Point {
	near, far := t[0].Add(t[1]), t[2].Add(t[3])
	circle := t[0].Mul(8)
	a, b := t[0], t[1]
	if norm := b.X*b.X + b.Y*b.Y; size(a)|size(b) < 1<<18 && norm > 0 {
		x := a.X*a.X - a.Y*a.Y
		y := 2 * a.X * a.Y
		circle = geom.Pt(8*(x*b.X+y*b.Y)/norm, 8*(y*b.X-x*b.Y)/norm)
	}
	return [forecastCount]geom.Point{asLast: t[0].Mul(8), asMean: near.Add(far).Mul(2), byTrend: near.Mul(7).Sub(far.Mul(3)), onCircle: circle}
}

func size(p geom.Point) uint64 { return intmath.Magnitude(p.X) + intmath.Magnitude(p.Y) }

// The forecasts of a step.
const (
	asLast = iota
	asMean
	byTrend
	onCircle
	asRecalled
	noStep

	forecastCount
)

// A curve is the way along a figure so far.
type curve struct {
	steps []geom.Point
	// length counts the last steps that were slanted, and before those of the run before.
	length, before int
	// misses are the recent errors of the forecasts, and residuals the last two of the best.
	misses    [forecastCount]uint64
	residuals [2]geom.Point
	// hits has for each of the last steps the number of the recall that gave it, from 1, or 0.
	hits int64
}

func (c *curve) straight(step geom.Point) {
	c.steps = append(c.steps, step)
	if c.length > 0 {
		c.before = min(c.length, 64)
		c.length = 0
	}
}

// continues reports whether a step belongs to the curve, though it happens to be straight.
func (c *curve) continues(step geom.Point) bool {
	return c.length >= 2 && 3*size(step.Sub(c.steps[len(c.steps)-1])) <= size(step)+6
}

// bestForecast returns the one that has lately missed by the least, once the curve is long enough to tell.
func (c *curve) bestForecast(recalled bool) int {
	switch {
	case c.length >= 2:
		return slices.Index(c.misses[:], slices.Min(c.misses[:]))
	case recalled:
		return asRecalled
	case c.length == 1:
		return asLast
	}
	return noStep
}

// octant tells how near the last step is to an axis.
func (c *curve) octant() int64 {
	last := c.steps[len(c.steps)-1]
	last = frameOf(last).Apply(last)
	return int64(bits.Len64(uint64(last.X)) - bits.Len64(uint64(last.Y)))
}

func (m *model) recall(key int64) (geom.Point, bool) {
	pair, ok := m.Recall(key)
	return geom.Pt(pair[0], pair[1]), ok
}

func (m *model) store(key int64, p geom.Point) { m.Store(key, [2]int64{p.X, p.Y}) }

// blur is how many bits of a step are taken for the noise of rounding.
const blur = 3

// codeSlant codes a step from a vertex. Curves are symmetric, parallel and drawn
// on several layers, so it first asks for the steps that left the same vertex or
// followed the same steps before, in any orientation and either direction. Else
// it codes the difference from the forecast that has lately been best.
func (m *model) codeSlant(c *curve, from, step geom.Point) geom.Point {
	t, frame := trailOf(c.steps, len(c.steps)-1, -1)
	forecasts := t.forecasts()
	similar, known := m.recall(t.key(2, blur))
	if !known {
		similar, known = m.recall(t.key(1, blur))
	}
	forecasts[asRecalled] = forecasts[onCircle]
	if known {
		forecasts[asRecalled] = similar.Mul(8)
	}
	best := c.bestForecast(known)
	fine := forecasts[best].Add(geom.Pt(4, 4))
	base := geom.Pt(fine.X>>3, fine.Y>>3)
	scale := int64(bits.Len64(c.misses[best]))
	if c.length < 2 {
		scale = -1 - int64(best)
	}

	step = frame.Apply(step)
	step, hit := m.askRecalls(c, &t, frame, from, step, base, scale)
	if hit == 0 {
		x := m.codeResidual(c, &t, &forecasts, best, 0, step.X-base.X, scale, 0)
		y := m.codeResidual(c, &t, &forecasts, best, 1, step.Y-base.Y, scale, x)
		step = base.Add(geom.Pt(x, y))
	}
	c.hits = c.hits<<3 | int64(hit)
	c.residuals = [2]geom.Point{step.Sub(base), c.residuals[0]}
	for k, forecast := range forecasts {
		miss := min(size(step.Mul(8).Sub(forecast)), 1<<40)
		if c.length < 2 {
			c.misses[k] = 2 * miss
		} else {
			c.misses[k] += min(miss, 4*c.misses[k]+64) - c.misses[k]/3
		}
	}
	c.length++
	m.learnSlant(c, &t, frame, from, step)
	return c.steps[len(c.steps)-1]
}

// askRecalls asks for each recalled step. It returns the one that was right and its number from 1, or 0.
func (m *model) askRecalls(c *curve, t *trail, frame geom.Orient, from, step, base geom.Point, scale int64) (geom.Point, int) {
	var candidates [2 + len(orders)]geom.Point
	var known [len(candidates)]bool
	for i := range 2 {
		candidates[i], known[i] = m.recall(coder.Hash(int64(i), from.X, from.Y))
		candidates[i] = frame.Apply(candidates[i])
		known[i] = known[i] && candidates[i] != t[0].Mul(-1)
	}
	for i, order := range orders {
		candidates[2+i], known[2+i] = m.recall(t.key(order, 0))
	}
	asked := int64(0)
	for i, candidate := range candidates {
		if !known[i] {
			continue
		}
		votes := int64(0)
		for k := i; k < len(candidates); k++ {
			if known[k] && candidates[k] == candidate {
				votes |= 1 << k
				known[k] = false
			}
		}
		off := size(candidate.Sub(base))
		distance := int64(min(off, 3)) + int64(bits.Len64(off))
		if m.Flag(step == candidate, curveXField, 0, coder.Hash(votes, asked, c.hits&7), coder.Hash(int64(i), c.hits&0o777), coder.Hash(int64(i), scale, distance),
			coder.Hash(t.key(1, 0), candidate.X, candidate.Y), coder.Hash(candidate.X-t[0].X, candidate.Y-t[0].Y, t[0].X-t[1].X, t[0].Y-t[1].Y)) {
			return candidate, i + 1
		}
		asked++
	}
	return step, 0
}

// codeResidual codes one coordinate of a step, less that of the best forecast. First is the residual of x.
func (m *model) codeResidual(c *curve, t *trail, forecasts *[forecastCount]geom.Point, best, axis int, residual, scale, first int64) int64 {
	of := func(p geom.Point) int64 { return along(p, axis) }
	fine := of(forecasts[best]) + 4
	base := fine >> 3
	return m.Signed(residual, curveXField+coder.Field(axis),
		coder.Hash(scale, int64(bits.Len64(intmath.Magnitude(first)))),
		coder.Hash(min(scale, 7), fine&7, int64(best), first),
		coder.Hash(of(c.residuals[0]), of(c.residuals[1]), int64(best)),
		coder.Hash(of(t[0])-base, of(t[1])-base, of(t[2])-base, of(t[3])-base),
		coder.Hash(of(forecasts[byTrend])>>2-2*base, of(forecasts[asRecalled])>>3-base),
		coder.Hash(t.key(1, 0), base, first),
		coder.Hash(base, (forecasts[best].X+4)>>3+first))
}

func (m *model) learnSlant(c *curve, t *trail, frame geom.Orient, from, step geom.Point) {
	plain := frame.Inverse().Apply(step)
	c.steps = append(c.steps, plain)
	to := from.Add(plain)
	m.store(coder.Hash(0, from.X, from.Y), plain)
	m.store(coder.Hash(1, to.X, to.Y), plain.Mul(-1))
	learn := func(order int, blur uint) {
		m.store(t.key(order, blur), step)
		if oldest := len(c.steps) - 1 - order; oldest >= 0 && order < c.length {
			backwards, frame := trailOf(c.steps, oldest+1, 1)
			m.store(backwards.key(order, blur), frame.Apply(c.steps[oldest]))
		}
	}
	for _, order := range orders {
		learn(order, 0)
	}
	learn(2, blur)
	learn(1, blur)
}
