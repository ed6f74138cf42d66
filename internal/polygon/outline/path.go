package outline

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// noise is what floating point may be off by in a length of ordinary size.
	noise = 1e-10
	// maxExact bounds the half widths and extensions that a float holds exactly.
	maxExact = 1 << 51
)

// A vector is a direction or an offset off the grid. The conversions in its
// methods forbid fused multiply-add, which only some machines have.
type vector struct{ x, y float64 }

func (v vector) times(k float64) vector { return vector{float64(v.x * k), float64(v.y * k)} }
func (v vector) plus(w vector) vector   { return vector{v.x + w.x, v.y + w.y} }
func (v vector) dot(w vector) float64   { return float64(v.x*w.x) + float64(v.y*w.y) }
func (v vector) right() vector          { return vector{v.y, -v.x} }

// direction returns the unit vector from p to q, and their distance.
func direction(p, q geom.Point) (vector, float64) {
	v := vector{float64(q.X - p.X), float64(q.Y - p.Y)}
	length := math.Sqrt(v.dot(v))
	return vector{v.x / length, v.y / length}, length
}

// A pen draws the outline of one path, counter-clockwise.
type pen struct {
	half   float64  // of the width
	arc    []vector // nil for square ends
	points []geom.Point
	exact  bool
}

func ofPath(s *layout.Shape) ([]geom.Point, bool) {
	p := pen{half: float64(s.Width) / 2, exact: true, points: make([]geom.Point, 0, 2*len(s.Points)+2)}
	spine := p.withoutStraights(s.Points)
	if s.Round && s.Width > 0 {
		p.arc, p.exact = arc(p.half), false
	}
	if len(spine) == 1 { // It counts as running along x.
		p.end(spine[0], vector{1, 0}, s.End)
		p.end(spine[0], vector{-1, 0}, s.Begin)
	} else {
		p.side(spine, s.End)
		slices.Reverse(spine)
		p.side(spine, s.Begin)
	}
	return geom.Normalize(p.points), p.exact
}

// withoutStraights drops repeated points, and those less than half a unit off
// the straight way between their neighbours.
func (p *pen) withoutStraights(points []geom.Point) []geom.Point {
	kept := make([]geom.Point, 0, len(points))
	for _, at := range points {
		switch n := len(kept); {
		case n > 0 && kept[n-1] == at:
		case n > 1 && straight(kept[n-2], kept[n-1], at):
			p.exact = p.exact && geom.Turn(kept[n-1].Sub(kept[n-2]), at.Sub(kept[n-1])) == 0
			kept[n-1] = at
		default:
			kept = append(kept, at)
		}
	}
	return kept
}

func straight(a, b, c geom.Point) bool {
	if a == c {
		return false
	}
	way, _ := direction(a, c)
	in, length := direction(a, b)
	out, _ := direction(b, c)
	return math.Abs(in.dot(way.right()))*length < 0.5 && in.dot(way) >= 0 && out.dot(way) >= 0
}

// side draws the corners on the right of the spine, then its far end.
func (p *pen) side(spine []geom.Point, extension int64) {
	in, before := direction(spine[0], spine[1])
	for i := 1; i+1 < len(spine); i++ {
		out, after := direction(spine[i], spine[i+1])
		p.corner(spine[i], in, out, before, after)
		in, before = out, after
	}
	p.end(spine[len(spine)-1], in, extension)
}

// corner mitres a bend of up to 90 degrees, and cuts a sharper one off half a
// width past the vertex. Where the inner edges are too short to meet, it goes
// through the vertex, so that the outline stays within the path's width.
func (p *pen) corner(at geom.Point, in, out vector, before, after float64) {
	asideIn, asideOut := p.step(in.right(), p.half), p.step(out.right(), p.half)
	halfIn, halfOut := asideIn.dot(in.right()), asideOut.dot(out.right())
	// The two edges meet this far past the vertex, and this far before it.
	past, early := math.Inf(1), math.Inf(1)
	if sin := -in.right().dot(out); math.Abs(sin) > noise {
		gap := asideOut.plus(asideIn.times(-1))
		past, early = -gap.right().dot(out)/sin, gap.right().dot(in)/sin
	} else if in.dot(out) > 0 {
		past, early = 0, 0
	}
	switch {
	case (past < -noise) != (early < -noise):
		p.add(at, asideIn)
		p.add(at, asideOut)
	case past < -before-halfIn-noise || early < -after-halfOut-noise:
		p.add(at, asideIn)
		p.add(at, vector{})
		p.add(at, asideOut)
	case past <= halfIn+noise && early <= halfOut+noise:
		p.add(at, asideIn.plus(in.times(past)))
	default:
		p.add(at, asideIn.plus(in.times(min(past, halfIn))))
		p.add(at, asideOut.plus(out.times(-min(early, halfOut))))
	}
}

// end draws the end that faces ahead, from its right to its left.
func (p *pen) end(at geom.Point, ahead vector, extension int64) {
	if p.arc == nil {
		aside, beyond := p.step(ahead.right(), p.half), p.step(ahead, float64(extension))
		p.add(at, beyond.plus(aside))
		p.add(at, beyond.plus(aside.times(-1)))
		return
	}
	aside := p.step(ahead.right(), p.half)
	ahead = aside.right().times(-1)
	for _, step := range p.arc {
		p.add(at, aside.times(step.x).plus(ahead.times(step.y)))
	}
	for _, step := range p.arc[1:] {
		p.add(at, ahead.times(step.x).plus(aside.times(-step.y)))
	}
}

// step returns a step of the given length. Along an axis or a diagonal it ends
// on the grid, so that the outline's edges keep their direction.
func (p *pen) step(direction vector, length float64) vector {
	v := direction.times(length)
	if v.x == 0 || v.y == 0 || math.Abs(direction.x) == math.Abs(direction.y) {
		return p.round(v)
	}
	return v
}

func (p *pen) add(at geom.Point, offset vector) {
	offset = p.round(offset)
	p.points = append(p.points, at.Add(geom.Pt(int64(offset.x), int64(offset.y))))
}

// round takes halves away from zero, which treats all orientations alike.
func (p *pen) round(v vector) vector {
	whole := vector{math.Round(v.x), math.Round(v.y)}
	p.exact = p.exact && math.Abs(v.x-whole.x) < noise && math.Abs(v.y-whole.y) < noise &&
		max(math.Abs(v.x), math.Abs(v.y)) < maxExact
	return whole
}
