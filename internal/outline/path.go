package outline

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// noise is what floating point may be off by in a length of ordinary size.
const noise = 1e-9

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
	width  int64
	arc    []vector // nil for square ends
	points []geom.Point
	exact  bool
}

func ofPath(s *layout.Shape) ([]geom.Point, bool) {
	spine := withoutStraights(s.Points)
	p := pen{width: s.Width, exact: true, points: make([]geom.Point, 0, 2*len(spine)+2)}
	if s.Round && s.Width > 0 {
		p.arc, p.exact = arc(float64(s.Width)/2), false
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

// withoutStraights drops repeated points and those where a path runs straight on.
func withoutStraights(points []geom.Point) []geom.Point {
	kept := make([]geom.Point, 0, len(points))
	for _, p := range points {
		switch n := len(kept); {
		case n > 0 && kept[n-1] == p:
		case n > 1 && geom.Turn(kept[n-1].Sub(kept[n-2]), p.Sub(kept[n-1])) == 0 &&
			kept[n-2].Compare(kept[n-1]) == kept[n-1].Compare(p):
			kept[n-1] = p
		default:
			kept = append(kept, p)
		}
	}
	return kept
}

// side draws the corners on the right of the spine, then its far end.
func (p *pen) side(spine []geom.Point, extension int64) {
	in, before := direction(spine[0], spine[1])
	for i := 1; i+1 < len(spine); i++ {
		out, after := direction(spine[i], spine[i+1])
		p.corner(spine[i], in, out, min(before, after))
		in, before = out, after
	}
	p.end(spine[len(spine)-1], in, extension)
}

// corner mitres a bend of up to 90 degrees, and cuts a sharper one off half a
// width past the vertex. Where the inner edges are too short to meet, it goes
// through the vertex, so that the outline stays within the path's width.
func (p *pen) corner(at geom.Point, in, out vector, shorter float64) {
	half := float64(p.width) / 2
	sin, cos := -in.right().dot(out), in.dot(out)
	// The mitre lies tan(bend/2) half widths past the vertex.
	reach := sin / (1 + cos)
	if cos < 0 {
		reach = (1 - cos) / sin
	}
	switch {
	case cos < 0 && math.Abs(sin) < noise/10 || reach > 1+noise:
		p.add(at, in.right().plus(in), vector{}, 0)
		p.add(at, out.right().plus(out.times(-1)), vector{}, 0)
	case float64(-reach*half) > shorter+half+noise:
		p.add(at, in.right(), vector{}, 0)
		p.points = append(p.points, at)
		p.add(at, out.right(), vector{}, 0)
	default:
		p.add(at, in.right().plus(in.times(reach)), vector{}, 0)
	}
}

// end draws the end that faces ahead, from its right to its left.
func (p *pen) end(at geom.Point, ahead vector, extension int64) {
	if p.arc == nil {
		p.add(at, ahead.right(), ahead, extension)
		p.add(at, ahead.right().times(-1), ahead, extension)
		return
	}
	for _, step := range p.arc {
		p.add(at, ahead.right().times(step.x).plus(ahead.times(step.y)), vector{}, 0)
	}
	for _, step := range p.arc[1:] {
		p.add(at, ahead.times(step.x).plus(ahead.right().times(-step.y)), vector{}, 0)
	}
}

// add draws the vertex at + aside*width/2 + ahead*extension.
func (p *pen) add(at geom.Point, aside, ahead vector, extension int64) {
	offset := geom.Pt(p.round(aside.x, ahead.x, extension), p.round(aside.y, ahead.y, extension))
	p.points = append(p.points, at.Add(offset))
}

// round takes halves away from zero, which treats all orientations alike.
// Along the axes it needs no floats, and so is right at any size.
func (p *pen) round(aside, ahead float64, extension int64) int64 {
	switch {
	case aside == 0 && (ahead == 0 || math.Abs(ahead) == 1):
		return int64(ahead) * extension
	case math.Abs(aside) == 1 && ahead == 0:
		p.exact = p.exact && p.width%2 == 0
		return int64(aside) * ((p.width + 1) / 2)
	}
	offset := float64(aside*float64(p.width)/2) + float64(ahead*float64(extension))
	whole := math.Round(offset)
	p.exact = p.exact && math.Abs(offset-whole) < noise && math.Abs(offset) < 1<<40
	return int64(whole)
}
