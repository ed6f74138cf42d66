package general

import (
	"math/bits"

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

// keys returns the hashes of the last two steps and of all.
func (t *trail) keys() (keys [2]int64) {
	hash := int64(0)
	for k, step := range t {
		hash = coder.Hash(hash, step.X, step.Y)
		if k == 1 {
			keys[0] = hash
		}
	}
	keys[1] = hash
	return keys
}

// forecasts returns the next step in eighths of a unit: as the last, as the mean
// of the last four, by the trend of the last four, and as on a circle.
func (t *trail) forecasts() [4]geom.Point {
	near, far := t[0].Add(t[1]), t[2].Add(t[3])
	circle := t[0].Mul(8)
	a, b := t[0], t[1]
	if norm := b.X*b.X + b.Y*b.Y; size(a)|size(b) < 1<<18 && norm > 0 {
		x, y := a.X*a.X-a.Y*a.Y, 2*a.X*a.Y
		circle = geom.Pt(8*(x*b.X+y*b.Y)/norm, 8*(y*b.X-x*b.Y)/norm)
	}
	return [4]geom.Point{t[0].Mul(8), near.Add(far).Mul(2), near.Mul(7).Sub(far.Mul(3)), circle}
}

func size(p geom.Point) uint64 { return intmath.Magnitude(p.X) + intmath.Magnitude(p.Y) }

// codeCurve codes each step as its difference from the forecast that has lately
// been best. Curves are often symmetric or parallel, so it also remembers what
// followed the same steps before, in any orientation and either direction.
func (m *model) codeCurve(points []geom.Point) {
	steps := make([]geom.Point, 0, len(points))
	var misses [4]uint64
	var residuals [2]geom.Point
	var hits int64
	for i := 1; i < len(points); i++ {
		t, frame := trailOf(steps, len(steps)-1, -1)
		forecasts := t.forecasts()
		best := 0
		for k, miss := range misses {
			if miss < misses[best] {
				best = k
			}
		}
		fine := forecasts[best].Add(geom.Pt(4, 4))
		base := geom.Pt(fine.X>>3, fine.Y>>3)
		keys := t.keys()
		short, hasShort := m.curves[keys[0]]
		long, hasLong := m.curves[keys[1]]
		scale := int64(bits.Len64(misses[best]))

		step := frame.Apply(points[i].Sub(points[i-1]))
		if !hasLong {
			long = short
		}
		trust := int64(coder.Int(hasShort) + 2*coder.Int(hasLong) + 4*coder.Int(long == short))
		hit := (hasShort || hasLong) && m.Flag(step == long, curveXField, 0, coder.Hash(trust, hits&7), coder.Hash(trust, hits&255),
			coder.Hash(trust, scale, int64(min(size(long.Sub(base)), 9)), hits&1), coder.Hash(long.X-t[0].X, long.Y-t[0].Y, t[0].X-t[1].X, t[0].Y-t[1].Y, trust))
		hits = hits<<1 | int64(coder.Int(hit))
		if hit {
			step = long
		} else {
			refused := int64(1 << 40)
			if trust&3 != 0 {
				refused = coder.Hash(long.X-base.X, long.Y-base.Y)
			}
			x := m.Signed(step.X-base.X, curveXField, coder.Hash(scale, fine.X&7, int64(best)),
				coder.Hash(residuals[0].X, residuals[1].X, int64(best)), coder.Hash(t[0].X-base.X, t[1].X-base.X, t[2].X-base.X, t[3].X-base.X),
				coder.Hash(refused, fine.X&6), coder.Hash(forecasts[2].X>>1-4*base.X, scale), coder.Hash(keys[0], base.X), coder.Hash(t[0].X, t[0].Y, base.X))
			y := m.Signed(step.Y-base.Y, curveYField, coder.Hash(scale, fine.Y&7, int64(best), int64(min(bits.Len64(intmath.Magnitude(x)), 9))),
				coder.Hash(residuals[0].Y, residuals[1].Y, int64(best)), coder.Hash(t[0].Y-base.Y, t[1].Y-base.Y, t[2].Y-base.Y, t[3].Y-base.Y),
				coder.Hash(refused, x), coder.Hash(forecasts[2].Y>>1-4*base.Y, scale), coder.Hash(keys[0], base.Y, x), coder.Hash(t[0].X, t[0].Y, base.Y, base.X+x))
			step = base.Add(geom.Pt(x, y))
		}
		residuals = [2]geom.Point{step.Sub(base), residuals[0]}
		for k, forecast := range forecasts {
			misses[k] += min(size(step.Mul(8).Sub(forecast)), 4*misses[best]+64, 1<<40) - misses[k]/4
		}
		steps = append(steps, frame.Inverse().Apply(step))
		points[i] = points[i-1].Add(steps[i-1])
		m.learnCurve(keys, step, steps)
	}
}

// maxCurveEntries is the size at which the memory of curves starts anew.
const maxCurveEntries = 1 << 18

func (m *model) learnCurve(keys [2]int64, step geom.Point, steps []geom.Point) {
	if len(m.curves) >= maxCurveEntries {
		clear(m.curves)
	}
	m.curves[keys[0]], m.curves[keys[1]] = step, step
	for k, order := range [2]int{2, curveMemory} {
		if oldest := len(steps) - 1 - order; oldest >= 0 {
			backwards, frame := trailOf(steps, oldest+1, 1)
			m.curves[backwards.keys()[k]] = frame.Apply(steps[oldest])
		}
	}
}
