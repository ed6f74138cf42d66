package gdsii

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// build turns the element that has been read into a shape. Its 32-bit numbers
// cannot overflow anything.
func (r *Reader) build(g *grammar) error {
	el := &r.el
	if missing := g.required &^ el.seen; missing != 0 {
		return r.log.Fault("%v without %v", el.kind, g.order[slices.IndexFunc(g.order, missing.has)])
	}
	n := len(el.points)
	if (el.kind == text || el.kind == sref) && n > 1 || el.kind == aref && n > 3 {
		r.log.Tolerate("a text or placement has more points than it uses", "the last ones are ignored")
	}
	switch {
	case el.kind == boundary || el.kind == box:
		r.buildPolygon()
	case el.kind == path && n == 0:
		r.log.Tolerate("a path has no points", "it is dropped")
	case n == 0 || el.kind == aref && n < 3:
		return r.log.Fault("%v with %d points", el.kind, n)
	case el.kind == path:
		r.buildPath()
	case el.kind == text:
		r.buildText()
	case el.kind == node:
		r.addWithPoints(&layout.Shape{Kind: layout.Node, Layer: el.layer})
	default:
		return r.buildPlacement()
	}
	return nil
}

func (r *Reader) add(shape *layout.Shape, at geom.Point) {
	shape.Props = r.el.props
	r.batch.Add(shape, at)
}

func (r *Reader) addWithPoints(shape *layout.Shape) {
	at := r.el.points[0]
	for i, p := range r.el.points {
		r.el.points[i] = p.Sub(at)
	}
	shape.Points = r.el.points
	r.add(shape, at)
}

func (r *Reader) buildPolygon() {
	points := r.el.points
	if n := len(points); n > 1 && points[0] == points[n-1] {
		points = points[:n-1]
	} else if n >= 3 {
		r.log.Tolerate("an outline does not end on its first point", "it is closed")
	}
	if len(points) < 3 {
		r.log.Tolerate("an outline has fewer than three vertices", "it is dropped")
		return
	}
	if r.el.kind == box {
		r.log.Warn("BOX elements become ordinary shapes, with BOXTYPE for their datatype")
		if len(points) != 4 {
			r.log.Note("a BOX does not have four corners")
		}
	}
	shape, at := layout.NewPolygon(r.el.layer, points)
	r.add(&shape, at)
}

func (r *Reader) buildPath() {
	el := &r.el
	if el.width < 0 {
		r.log.Warn("negative path widths become positive, and so scale with their placements")
	}
	shape := layout.Shape{Kind: layout.Path, Layer: el.layer, Width: intmath.Abs(el.width)}
	switch el.pathType {
	case flushEnds:
	case roundEnds:
		shape.Round = true
	case squareEnds:
		shape.Begin, shape.End = shape.Width/2, shape.Width/2
	case extendedEnds:
		shape.Begin, shape.End = el.begin, el.end
	default:
		r.log.Tolerate("a PATHTYPE is not 0, 1, 2 or 4", "the path gets flush ends")
	}
	if el.seen.has(bgnExtn) && el.begin != shape.Begin || el.seen.has(endExtn) && el.end != shape.End {
		r.log.Tolerate("a path that is not of type 4 has extensions", "they are ignored, though KLayout applies them")
	}
	if shape.Round && len(el.points) == 1 && shape.Width%2 == 0 {
		r.add(&layout.Shape{Kind: layout.Circle, Layer: el.layer, Radius: shape.Width / 2}, el.points[0])
		return
	}
	r.addWithPoints(&shape)
}

func (r *Reader) buildText() {
	el := &r.el
	if el.mag < 0 {
		r.log.Tolerate("a text has a negative size", "the size is dropped")
	}
	if el.pathType > extendedEnds {
		r.log.Tolerate("a text's PATHTYPE is over 4", "it is dropped")
		el.pathType = flushEnds
	}
	style := layout.TextStyle{Presentation: el.presentation, PathType: el.pathType, Width: el.width}
	if el.seen.has(presentation) {
		style.Stated |= layout.StatedPresentation
	}
	if el.mag <= 0 {
		el.mag = 1
	} else if el.seen.has(mag) {
		style.Stated |= layout.StatedMag
	}
	style.Transform = r.transform()
	style.Stated = style.Defaults()
	r.add(&layout.Shape{Kind: layout.Text, Layer: el.layer, Text: el.text, Style: style}, el.points[0])
}

func (r *Reader) transform() geom.Transform {
	el := &r.el
	if el.strans&(absoluteMag|absoluteAngle) != 0 {
		r.log.Warn("absolute magnifications and angles become relative")
	}
	if !el.seen.has(strans) && (el.seen.has(mag) || el.seen.has(angle)) {
		r.log.Note("MAG or ANGLE without STRANS")
	}
	if el.strans&mirrored == 0 && el.angle == 0 && el.mag == 1 {
		return geom.Transform{}
	}
	return geom.NewTransform(el.strans&mirrored != 0, whole(el.angle), whole(el.mag))
}

// whole undoes the error that a writer's conversion to base 16 leaves in a whole number.
func whole(v float64) float64 {
	if rounded := math.Round(v); math.Abs(v-rounded) <= 1e-14*math.Abs(rounded) {
		return rounded
	}
	return v
}

func (r *Reader) buildPlacement() error {
	el := &r.el
	if el.mag <= 0 {
		return r.log.Fault("magnification %v is not a positive number", el.mag)
	}
	shape := layout.Shape{Kind: layout.Placement, Cell: el.text, Transform: r.transform()}
	if el.kind == aref && (el.columns == 0 || el.rows == 0) {
		r.log.Tolerate("an AREF has 0 columns or rows", "that counts as 1, as in KLayout")
		el.columns, el.rows = max(el.columns, 1), max(el.rows, 1)
	}
	switch {
	case el.kind == sref || el.columns == 1 && el.rows == 1:
		r.add(&shape, el.points[0])
		return nil
	case el.columns > maxCount || el.rows > maxCount:
		r.log.Note("an AREF has more than 32767 columns or rows")
	}
	shape.Props = el.props
	copies := r.array()
	e := r.batch.Element(&shape, copies.At)
	e.Rep = copies.Rep
	r.deliver(e)
	return nil
}

// An axis is an AREF's columns or rows: count steps that together make span.
type axis struct {
	count int64
	span  geom.Point
}

func (a axis) step() (_ geom.Point, exact bool) {
	if a.count == 1 {
		return geom.Point{}, true
	}
	step := geom.Pt(a.span.X/a.count, a.span.Y/a.count)
	return step, step.Mul(a.count) == a.span
}

// rounded returns the positions from an origin, with halves away from it.
func (a axis) rounded(origin geom.Point) []geom.Point {
	divide := func(v int64) int64 {
		if v < 0 {
			return (2*v - a.count) / (2 * a.count)
		}
		return (2*v + a.count) / (2 * a.count)
	}
	points := make([]geom.Point, a.count)
	for i := range a.count {
		points[i] = origin.Add(geom.Pt(divide(i*a.span.X), divide(i*a.span.Y)))
	}
	return points
}

// array returns the positions of the AREF that has been read.
func (r *Reader) array() *layout.Element {
	origin := r.el.points[0]
	columns := axis{r.el.columns, r.el.points[1].Sub(origin)}
	rows := axis{r.el.rows, r.el.points[2].Sub(origin)}
	if columns.count == 1 {
		columns, rows = rows, columns
	}
	a, exactA := columns.step()
	b, exactB := rows.step()
	if exactA && exactB {
		return &layout.Element{At: []geom.Point{origin}, Rep: &layout.Repetition{N: columns.count, M: rows.count, A: a, B: b}}
	}
	r.log.Warn("an AREF's steps are no whole numbers; each copy is rounded to the grid")
	if exactA {
		columns, rows = rows, columns
		b, exactB = a, true
	}
	e := &layout.Element{At: columns.rounded(origin)}
	if !exactB {
		e.Rep = &layout.Repetition{Offsets: rows.rounded(geom.Point{})}
	} else if rows.count > 1 {
		e.Rep = &layout.Repetition{N: rows.count, M: 1, A: b}
	}
	return e
}
