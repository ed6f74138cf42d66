package plot

import (
	"math"

	"github.com/oasispipe/oasispipe/internal/cli/canvas"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Products in this package are converted before they are added. That forbids
// fused multiply-add, so that all machines draw the same pixels.

type xy = canvas.XY

func add(p, q xy) xy { return xy{X: p.X + q.X, Y: p.Y + q.Y} }

func times(p xy, k float64) xy { return xy{X: float64(p.X * k), Y: float64(p.Y * k)} }

// A frame maps steps in a cell to steps in pixels, by the images of its axes.
type frame struct{ x, y xy }

func (f frame) apply(p geom.Point) xy { return add(times(f.x, float64(p.X)), times(f.y, float64(p.Y))) }

// inside returns the frame of a cell that is placed with t.
func (f frame) inside(t geom.Transform) frame {
	axis := func(p geom.Point) xy {
		x, y := t.Apply(p)
		return add(times(f.x, x), times(f.y, y))
	}
	return frame{axis(geom.Pt(1, 0)), axis(geom.Pt(0, 1))}
}

// upright reports whether rectangles stay parallel to the axes.
func (f frame) upright() bool { return f.x.X == 0 && f.y.Y == 0 || f.x.Y == 0 && f.y.X == 0 }

// An area is a box in pixels.
type area struct{ min, max xy }

// around returns the area around the image of a box.
func (f frame) around(b geom.Box) area {
	x0 := times(f.x, float64(b.Min.X))
	x1 := times(f.x, float64(b.Max.X))
	y0 := times(f.y, float64(b.Min.Y))
	y1 := times(f.y, float64(b.Max.Y))
	return area{
		xy{X: min(x0.X, x1.X) + min(y0.X, y1.X), Y: min(x0.Y, x1.Y) + min(y0.Y, y1.Y)},
		xy{X: max(x0.X, x1.X) + max(y0.X, y1.X), Y: max(x0.Y, x1.Y) + max(y0.Y, y1.Y)},
	}
}

func (a area) size() xy { return xy{X: a.max.X - a.min.X, Y: a.max.Y - a.min.Y} }

func (a area) has(p xy) bool {
	return a.min.X <= p.X && p.X <= a.max.X && a.min.Y <= p.Y && p.Y <= a.max.Y
}

func (a area) moved(p xy) area { return area{add(a.min, p), add(a.max, p)} }

// reaching returns the positions from which a shape with the given area touches a.
func (a area) reaching(shape area) area {
	return area{add(a.min, times(shape.max, -1)), add(a.max, times(shape.min, -1))}
}

// A lattice is an array in pixels, each of whose copies stands for weight of
// the layout's. Counts are floats like all else here.
type lattice struct {
	first, a, b xy
	n, m        float64
	weight      float64
}

func newLattice(f frame, r *layout.Repetition) lattice {
	l := lattice{a: f.apply(r.A), b: f.apply(r.B), n: float64(r.N), m: float64(r.M), weight: 1}
	if l.n < l.m { // Rows are clipped at once but visited one by one.
		l.a, l.b = l.b, l.a
		l.n, l.m = l.m, l.n
	}
	return l
}

// thin spreads copies that lie closer than the eye can tell, for a shape of the
// given size: within a pixel, or within a small part of the shape.
func (l *lattice) thin(shape xy) {
	along := func(step *xy, count *float64) {
		dx, dy := math.Abs(step.X), math.Abs(step.Y)
		share := dx/max(shape.X/8, 1) + dy/max(shape.Y/8, 1)
		if *count < 16 || share > 0.75 {
			return
		}
		fewer := max(math.Ceil(*count*share), 1)
		each := *count / fewer
		l.first = add(l.first, times(*step, (each-1)/2))
		*step = times(*step, each)
		*count = fewer
		l.weight *= each
	}
	along(&l.a, &l.n)
	along(&l.b, &l.m)
}

// rows returns the range of the rows that may have a copy within an area.
func (l *lattice) rows(within area) (from, to float64) {
	// The rows' starts must lie in the area swept back along a row.
	reach := times(l.a, l.n-1)
	swept := within.reaching(area{xy{X: min(reach.X, 0), Y: min(reach.Y, 0)}, xy{X: max(reach.X, 0), Y: max(reach.Y, 0)}})
	from, to = clip(l.first, l.b, l.m, swept)
	cross := func(p, q xy) float64 { return float64(p.X*q.Y) - float64(p.Y*q.X) }
	if det := cross(l.a, l.b); det != 0 {
		lo := math.Inf(1)
		hi := math.Inf(-1)
		for _, corner := range [...]xy{within.min, within.max, {X: within.min.X, Y: within.max.Y}, {X: within.max.X, Y: within.min.Y}} {
			row := cross(l.a, add(corner, times(l.first, -1))) / det
			lo, hi = min(lo, row), max(hi, row)
		}
		from, to = max(from, math.Floor(lo)), min(to, math.Ceil(hi))
	}
	return from, to
}

// clip returns the range of the i below count for which start+i*step lies
// within an area. It is empty if from is beyond to.
func clip(start, step xy, count float64, within area) (from, to float64) {
	from = 0
	to = count - 1
	axis := func(start, step, lo, hi float64) {
		if step != 0 {
			p, q := (lo-start)/step, (hi-start)/step
			from, to = max(from, math.Ceil(min(p, q))), min(to, math.Floor(max(p, q)))
		} else if start < lo || start > hi {
			to = -1
		}
	}
	axis(start.X, step.X, within.min.X, within.max.X)
	axis(start.Y, step.Y, within.min.Y, within.max.Y)
	return from, to
}
