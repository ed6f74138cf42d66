package dxf

import (
	"errors"
	"fmt"
	"slices"
)

// maxDegree is above the 11 that AutoCAD allows.
const maxDegree = 25

// A spline is a non-uniform rational B-spline.
type spline struct {
	degree   int
	knots    []float64
	controls []weighted
}

// A weighted is a point times its weight, and that weight.
type weighted struct {
	vec
	weight float64
}

func (a weighted) towards(b weighted, t float64) weighted {
	return weighted{a.vec.towards(b.vec, t), a.weight + float64((b.weight-a.weight)*t)}
}

func (a weighted) point() vec { return vec{a.x / a.weight, a.y / a.weight} }

func newSpline(degree int, knots, weights []float64, controls []vec) (spline, error) {
	switch {
	case degree < 1 || degree > maxDegree:
		return spline{}, fmt.Errorf("degree %d is not from 1 to %d", degree, maxDegree)
	case len(controls) <= degree || len(knots) != len(controls)+degree+1:
		return spline{}, fmt.Errorf("%d control points and %d knots do not fit degree %d", len(controls), len(knots), degree)
	case !slices.IsSorted(knots):
		return spline{}, errors.New("the knots do not ascend")
	case weights != nil && (len(weights) != len(controls) || slices.Min(weights) <= 0):
		return spline{}, errors.New("not every control point has a positive weight")
	}
	s := spline{degree: degree, knots: knots}
	for i, p := range controls {
		weight := 1.0
		if weights != nil {
			weight = weights[i]
		}
		s.controls = append(s.controls, weighted{p.mul(weight), weight})
	}
	return s, nil
}

func (s spline) trace(t *tracer) {
	for span := s.degree; span < len(s.controls); span++ {
		if s.knots[span] < s.knots[span+1] {
			s.bezier(span).trace(t)
		}
	}
}

// bezier returns the piece between a knot and the next. Its control points are
// what de Boor's scheme gives when each round takes one of those two knots.
func (s spline) bezier(span int) bezier {
	piece := make(bezier, s.degree+1)
	for k := range piece {
		points := slices.Clone(s.controls[span-s.degree : span+1])
		for round := 1; round <= s.degree; round++ {
			u := s.knots[span]
			if round <= k {
				u = s.knots[span+1]
			}
			for i := s.degree; i >= round; i-- {
				from := s.knots[span-s.degree+i]
				to := s.knots[span+1+i-round]
				points[i] = points[i-1].towards(points[i], (u-from)/(to-from))
			}
		}
		piece[k] = points[s.degree]
	}
	return piece
}

// A bezier is the control points of a rational Bézier curve.
type bezier []weighted

func (b bezier) trace(t *tracer) {
	const deepest = 40
	t.curved = true
	t.add(b[0].point())
	b.halve(t, deepest)
}

// halve adds the points after the first. The curve lies within the hull of its
// control points, so a chord that is near them all is near the curve.
func (b bezier) halve(t *tracer, depth int) {
	start := b[0].point()
	end := b[len(b)-1].point()
	far := func(p weighted) bool { return distanceToSegment(p.point(), start, end) > t.tolerance }
	if depth == 0 || t.err != nil || !slices.ContainsFunc(b, far) {
		t.add(end)
		return
	}
	first := make(bezier, len(b))
	second := slices.Clone(b)
	for round := range b {
		first[round] = second[0]
		for i := range len(b) - 1 - round {
			second[i] = second[i].towards(second[i+1], 0.5)
		}
	}
	first.halve(t, depth-1)
	second.halve(t, depth-1)
}

func distanceToSegment(p, a, b vec) float64 {
	along := b.sub(a)
	if along == (vec{}) {
		return p.sub(a).length()
	}
	fraction := max(0, min(p.sub(a).dot(along)/along.dot(along), 1))
	return p.sub(a.towards(b, fraction)).length()
}

// through returns the cubic spline through fit points, as AutoCAD draws it: with
// the chords' lengths as its parameter. An end whose tangent is zero does not bend.
func through(points []vec, startTangent, endTangent vec, closed bool) curve {
	points = slices.Compact(points)
	if closed && len(points) > 1 && points[0] == points[len(points)-1] {
		points = points[:len(points)-1]
	}
	if len(points) < 2 {
		return straight(points...)
	}
	first := 0
	last := len(points) - 1
	if closed {
		// A point's pull at least halves from one to the next, so the ends of this run have none on its middle.
		const margin = 48
		run := make([]vec, len(points)+2*margin)
		for i := range run {
			run[i] = points[(i+margin*(len(points)-1))%len(points)]
		}
		first = margin
		last = margin + len(points)
		points = run
	}
	slopes := fitSlopes(points, startTangent, endTangent)
	var pieces loop
	for i := first; i < last; i++ {
		from := points[i]
		to := points[i+1]
		third := to.sub(from).length() / 3
		pieces = append(pieces, bezier{{from, 1}, {from.add(slopes[i].mul(third)), 1}, {to.sub(slopes[i+1].mul(third)), 1}, {to, 1}})
	}
	return pieces
}

// fitSlopes solves the tridiagonal system that keeps the second derivative continuous.
func fitSlopes(points []vec, startTangent, endTangent vec) []vec {
	type row struct {
		below, diagonal, above float64
		sum                    vec
	}
	rows := make([]row, len(points))
	for i := range len(points) - 1 {
		chord := points[i+1].sub(points[i])
		stiffness := 1 / chord.length()
		rows[i].above = stiffness
		rows[i+1].below = stiffness
		for _, r := range []*row{&rows[i], &rows[i+1]} {
			r.diagonal += 2 * stiffness
			r.sum = r.sum.add(chord.unit().mul(3 * stiffness))
		}
	}
	if startTangent != (vec{}) {
		rows[0] = row{diagonal: 1, sum: startTangent.unit()}
	}
	if endTangent != (vec{}) {
		rows[len(rows)-1] = row{diagonal: 1, sum: endTangent.unit()}
	}
	for i := 1; i < len(rows); i++ {
		factor := rows[i].below / rows[i-1].diagonal
		rows[i].diagonal -= float64(factor * rows[i-1].above)
		rows[i].sum = rows[i].sum.sub(rows[i-1].sum.mul(factor))
	}
	slopes := make([]vec, len(rows)+1)
	for i, r := range slices.Backward(rows) {
		slopes[i] = r.sum.sub(slopes[i+1].mul(r.above)).mul(1 / r.diagonal)
	}
	return slopes
}
