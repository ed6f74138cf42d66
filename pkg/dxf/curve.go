package dxf

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A curve is a line of the drawing, of any shape.
type curve interface {
	// trace adds points of the curve, from its start to its end.
	trace(t *tracer)
}

// A tracer gathers points on curves, such that the chords between them stay
// within a tolerance.
type tracer struct {
	tolerance float64 // in the curve's units
	limits    layout.Limits
	points    []vec
	// curved says that some points are not the drawing's own.
	curved bool
	err    error
}

func (t *tracer) add(p vec) {
	if t.room(1) {
		t.points = append(t.points, p)
	}
}

func (t *tracer) room(more float64) bool {
	if t.err == nil && math.IsNaN(more) {
		t.err = layout.ErrOverflow
	}
	if t.err == nil {
		t.err = t.limits.CheckVertices(uint64(len(t.points)) + uint64(min(more, 1<<62)))
	}
	return t.err == nil
}

// chords returns into how many equal parts an arc is cut, or 0 after an error.
// A whole circle gets a multiple of four, and so keeps its extent and symmetry.
func (t *tracer) chords(radius, sweep float64) int {
	step := min(4*math.Asin(math.Sqrt(min(t.tolerance/radius/2, 1))), math.Pi/4)
	const noise = 1e-9
	perQuarter := math.Ceil(math.Pi/2/step - noise)
	n := max(math.Ceil(math.Abs(sweep)/(math.Pi/2)*perQuarter-noise), 1)
	t.curved = true
	if !t.room(n) {
		return 0
	}
	return int(n)
}

// An arc is part of an ellipse: centre + major*cos(a) + minor*sin(a), for a from
// start to start+sweep.
type arc struct {
	centre, major, minor vec
	start, sweep         float64
}

func circle(centre vec, radius float64) arc {
	return arc{centre: centre, major: vec{radius, 0}, minor: vec{0, radius}, sweep: 2 * math.Pi}
}

// between returns the part that runs forward from one angle to another, and the
// whole ellipse if they are a whole turn apart or equal.
func (a arc) between(start, end float64) arc {
	const noise = 1e-9
	a.start = start
	a.sweep = math.Mod(end-start, 2*math.Pi)
	if a.sweep <= noise {
		a.sweep = min(a.sweep+2*math.Pi, 2*math.Pi)
	}
	return a
}

func (a arc) at(fraction float64) vec {
	return affine{a.major, a.minor, a.centre}.apply(direction(a.start + float64(a.sweep*fraction)))
}

func (a arc) trace(t *tracer) {
	n := t.chords(max(a.major.length(), a.minor.length()), a.sweep)
	for i := 0; n > 0 && i <= n; i++ {
		t.add(a.at(float64(i) / float64(n)))
	}
}

// A vertex starts a segment of a polyline.
type vertex struct {
	at vec
	// bulge is the tangent of a quarter of the angle through which the segment turns left.
	bulge                float64
	startWidth, endWidth float64
}

// arcTo returns the segment to the next vertex as an arc, unless that is within
// a thousandth of the tolerance from straight.
func (v vertex) arcTo(next vec, tolerance float64) (arc, bool) {
	chord := next.sub(v.at)
	if math.Abs(v.bulge)*chord.length() <= tolerance/1000 {
		return arc{}, false
	}
	centre := v.at.towards(next, 0.5).add(chord.left().mul((1/v.bulge - v.bulge) / 4))
	spoke := v.at.sub(centre)
	return arc{centre: centre, major: spoke, minor: spoke.left(), sweep: 4 * math.Atan(v.bulge)}, true
}

type polyline struct {
	vertices []vertex
	closed   bool
}

func straight(points ...vec) polyline {
	p := polyline{vertices: make([]vertex, len(points))}
	for i, at := range points {
		p.vertices[i].at = at
	}
	return p
}

// segments yields each vertex that starts a segment, and where that ends.
func (p polyline) segments(yield func(vertex, vec) bool) {
	for i, v := range p.vertices {
		last := i+1 == len(p.vertices)
		if last && !p.closed || !yield(v, p.vertices[(i+1)%len(p.vertices)].at) {
			return
		}
	}
}

func (p polyline) trace(t *tracer) {
	if len(p.vertices) > 0 {
		t.add(p.vertices[0].at)
	}
	for v, end := range p.segments {
		if a, ok := v.arcTo(end, t.tolerance); ok {
			n := t.chords(a.major.length(), a.sweep)
			for i := 1; i < n; i++ {
				t.add(a.at(float64(i) / float64(n)))
			}
		}
		t.add(end)
	}
}

// wide reports whether a segment has a width.
func (p polyline) wide() bool {
	for v := range p.segments {
		if v.startWidth > 0 || v.endWidth > 0 {
			return true
		}
	}
	return false
}

// A loop is curves that follow each other, as the edges of a hatch do.
type loop []curve

// trace turns the edges around that are drawn against the others.
func (l loop) trace(t *tracer) {
	first := len(t.points)
	for i, edge := range l {
		from := len(t.points)
		edge.trace(t)
		before := t.points[first:from]
		added := t.points[from:]
		if len(before) == 0 || len(added) == 0 {
			continue
		}
		toStart := func(p vec) float64 { return p.sub(added[0]).length() }
		toEnd := func(p vec) float64 { return p.sub(added[len(added)-1]).length() }
		gap := func(p vec) float64 { return min(toStart(p), toEnd(p)) }
		if i == 1 && gap(before[0])+t.tolerance < gap(before[len(before)-1]) {
			slices.Reverse(before)
		}
		if last := before[len(before)-1]; toEnd(last)+t.tolerance < toStart(last) {
			slices.Reverse(added)
		}
	}
}
