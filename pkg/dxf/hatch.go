package dxf

import "math"

// A hatch is the area within loops.
type hatch struct {
	loops []curve
	// levels is how many levels of loops within loops count.
	levels int
}

// The group codes of HATCH.
const (
	codeSolidFill  = 70
	codeEdgeKind   = 72
	codeForward    = 73
	codeHatchStyle = 75
	codeLoop       = 92
	codeSeeds      = 98
)

func (p *parser) hatch() figure {
	const outermost, entire = 1, 2
	r := &p.record
	h := hatch{levels: math.MaxInt}
	switch r.integer(codeHatchStyle, 0) {
	case outermost:
		h.levels = 2
	case entire:
		h.levels = 1
	}
	if r.integer(codeSolidFill, 1) == 0 {
		p.warn("a hatch with a pattern is read as solid")
	}
	r.until(codeHatchStyle, codeSeeds)
	r.split(codeLoop, func(part *record) { h.loops = append(h.loops, hatchLoop(part)) })
	return h
}

func hatchLoop(r *record) curve {
	const isPolyline = 2
	if r.integer(codeLoop, 0)&isPolyline != 0 {
		line := lightPolyline(r)
		line.closed = true
		return line
	}
	var edges loop
	r.split(codeEdgeKind, func(edge *record) { edges = append(edges, hatchEdge(edge)) })
	return edges
}

func hatchEdge(r *record) curve {
	const (
		lineEdge = iota + 1
		circleEdge
		ellipseEdge
		splineEdge
	)
	switch kind := r.integer(codeEdgeKind, 0); kind {
	case lineEdge:
		return straight(r.point(codePoint), r.point(codePoint2))
	case circleEdge:
		return hatchArc(r, vec{r.needed(codeSize), 0}, 1)
	case ellipseEdge:
		return hatchArc(r, r.point(codePoint2), r.needed(codeSize))
	case splineEdge:
		const codeDegree, codeKnot, codeWeight = 94, 40, 42
		return readSpline(r, codeDegree, codeKnot, codeWeight, false)
	default:
		r.fail(r.line, "an edge is of the unknown kind %d", kind)
		return loop{}
	}
}

// hatchArc reads an arc whose angles are those seen from its centre. A clockwise
// arc counts them clockwise.
func hatchArc(r *record, major vec, ratio float64) curve {
	const codeEndAngle = 51
	parameter := func(code int) float64 {
		d := direction(radians(r.needed(code)))
		return vec{float64(d.x * ratio), d.y}.angle()
	}
	a := arc{centre: r.point(codePoint), major: major, minor: major.left().mul(ratio)}
	if r.integer(codeForward, 1) == 0 {
		a.minor = a.minor.mul(-1)
	}
	return a.between(parameter(codeAngle), parameter(codeEndAngle))
}
