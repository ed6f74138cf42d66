package outline

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/polygon/vector"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// maxExact bounds the half widths and extensions that a float holds exactly.
const maxExact = 1 << 51

// direction returns the unit vector from p to q, and their distance.
func direction(p, q geom.Point) (vector.Vector, float64) {
	v := vector.Of(q.Sub(p))
	return v.Unit(), v.Length()
}

// A pen draws the outline of one path, counter-clockwise.
type pen struct {
	half   float64         // of the width
	arc    []vector.Vector // nil for square ends
	points []geom.Point
	exact  bool
}

func ofPath(s *layout.Shape) ([]geom.Point, bool) {
	p := pen{half: float64(s.Width) / 2, exact: true, points: make([]geom.Point, 0, 2*len(s.Points)+2)}
	spine := p.withoutStraights(s.Points)
	if s.Round && s.Width > 0 {
		p.arc = arc(p.half)
		p.exact = false
	}
	if len(spine) == 1 { // It counts as running along x.
		p.end(spine[0], vector.Vector{X: 1}, s.End)
		p.end(spine[0], vector.Vector{X: -1}, s.Begin)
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
	return math.Abs(in.Dot(way.Right()))*length < 0.5 && in.Dot(way) >= 0 && out.Dot(way) >= 0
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
func (p *pen) corner(at geom.Point, in, out vector.Vector, before, after float64) {
	asideIn, asideOut := p.step(in.Right(), p.half), p.step(out.Right(), p.half)
	halfIn, halfOut := asideIn.Dot(in.Right()), asideOut.Dot(out.Right())
	// The two edges meet this far past the vertex, and this far before it.
	past, early := math.Inf(1), math.Inf(1)
	if sin := -in.Right().Dot(out); math.Abs(sin) > vector.Noise {
		gap := asideOut.Minus(asideIn)
		past = -gap.Right().Dot(out) / sin
		early = gap.Right().Dot(in) / sin
	} else if in.Dot(out) > 0 {
		past, early = 0, 0
	}
	switch {
	case (past < -vector.Noise) != (early < -vector.Noise):
		p.add(at, asideIn)
		p.add(at, asideOut)
	case past < -before-halfIn-vector.Noise || early < -after-halfOut-vector.Noise:
		p.add(at, asideIn)
		p.add(at, vector.Vector{})
		p.add(at, asideOut)
	case past <= halfIn+vector.Noise && early <= halfOut+vector.Noise:
		p.add(at, asideIn.Plus(in.Times(past)))
	default:
		p.add(at, asideIn.Plus(in.Times(min(past, halfIn))))
		p.add(at, asideOut.Plus(out.Times(-min(early, halfOut))))
	}
}

// end draws the end that faces ahead, from its right to its left.
func (p *pen) end(at geom.Point, ahead vector.Vector, extension int64) {
	if p.arc == nil {
		aside := p.step(ahead.Right(), p.half)
		beyond := p.step(ahead, float64(extension))
		p.add(at, beyond.Plus(aside))
		p.add(at, beyond.Minus(aside))
		return
	}
	aside := p.step(ahead.Right(), p.half)
	ahead = aside.Right().Times(-1)
	for _, step := range p.arc {
		p.add(at, aside.Times(step.X).Plus(ahead.Times(step.Y)))
	}
	for _, step := range p.arc[1:] {
		p.add(at, ahead.Times(step.X).Plus(aside.Times(-step.Y)))
	}
}

// step returns a step of the given length. Along an axis or a diagonal it ends
// on the grid, so that the outline's edges keep their direction.
func (p *pen) step(direction vector.Vector, length float64) vector.Vector {
	v := direction.Times(length)
	if v.X == 0 || v.Y == 0 || math.Abs(direction.X) == math.Abs(direction.Y) {
		return p.round(v)
	}
	return v
}

func (p *pen) add(at geom.Point, offset vector.Vector) {
	p.points = append(p.points, at.Add(p.round(offset).Point()))
}

// round notes whether v was on the grid.
func (p *pen) round(v vector.Vector) vector.Vector {
	whole := v.Round()
	p.exact = p.exact && math.Abs(v.X-whole.X) < vector.Noise && math.Abs(v.Y-whole.Y) < vector.Noise &&
		max(math.Abs(v.X), math.Abs(v.Y)) < maxExact
	return whole
}
