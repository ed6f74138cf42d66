package cif

import (
	"math"
	"strconv"

	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A pen writes the commands of one symbol.
type pen struct {
	*Writer
	cell       string
	layer      layout.Layer
	layerGiven bool
	ends       int
}

// A form appends the commands for one copy of a shape.
type form func(line []byte, at geom.Point) []byte

func (p *pen) warn(what string, e *layout.Element) { p.options.Warnings.AddElement(what, p.cell, e) }

func (p *pen) element(e *layout.Element) error {
	draw := p.form(e)
	if draw == nil {
		return nil
	}
	if len(e.Props) > 0 {
		p.warn(lostProperties, e)
	}
	if box := e.Extent(); max(-box.Min.X, -box.Min.Y, box.Max.X, box.Max.Y) > math.MaxInt32 {
		p.warn("coordinates need more than 32 bits, which few CIF readers have", e)
	}
	if e.Kind.HasLayer() && (!p.layerGiven || p.layer != e.Layer) {
		p.layer, p.layerGiven = e.Layer, true
		p.printf("%s", p.appendLayer(nil, e.Layer))
	}
	for at := range e.Copies() {
		if _, err := p.out.Write(append(draw(p.out.AvailableBuffer(), at), ";\n"...)); err != nil {
			return err
		}
	}
	return nil
}

// form returns nil for an element that has no command.
func (p *pen) form(e *layout.Element) form {
	origin := make([]geom.Point, 1)
	switch e.Kind {
	case layout.Rect:
		// A box states its centre, which must be on the grid.
		if size := e.Size; size.X%2 == 0 && size.Y%2 == 0 && !p.options.NoBoxes {
			return withPoints(withNumbers("B", size.X, size.Y), []geom.Point{{X: size.X / 2, Y: size.Y / 2}})
		}
		return withPoints("P", []geom.Point{{}, {Y: e.Size.Y}, e.Size, {X: e.Size.X}})
	case layout.Polygon:
		return withPoints("P", e.Points)
	case layout.Path:
		return p.path(e)
	case layout.Circle:
		return withPoints(withNumbers("R", 2*e.Radius), origin)
	case layout.Text:
		if e.Style != (layout.TextStyle{}) {
			p.warn("CIF labels have no size, angle or alignment; those are dropped", e)
		}
		word := escaped(e.Text, p.options.Extensions)
		if word != e.Text {
			p.warn(escapedWords, e)
		}
		return withPoints(wordCommand("94", word, e.Text), origin)
	case layout.Placement:
		if e.Transform.Mag == 0 {
			return withPoints(p.call(e), origin)
		}
		p.warn("CIF cannot magnify a call; such placements are flattened", e)
	default:
		p.warn("CIF has no nodes and no vendor records; they are dropped", e)
	}
	return nil
}

func withNumbers(start string, numbers ...int64) string {
	text := []byte(start)
	for _, n := range numbers {
		text = strconv.AppendInt(append(text, ' '), n, 10)
	}
	return string(text)
}

func withPoints(start string, points []geom.Point) form {
	return func(line []byte, at geom.Point) []byte {
		line = append(line, start...)
		for _, p := range points {
			line = strconv.AppendInt(append(line, ' '), at.X+p.X, 10)
			line = strconv.AppendInt(append(line, ' '), at.Y+p.Y, 10)
		}
		return line
	}
}

func (p *pen) path(e *layout.Element) form {
	ends := flushEnds
	switch {
	case e.Round && len(e.Points) == 1:
		return withPoints(withNumbers("R", e.Width), e.Points)
	case e.Round:
		ends = roundEnds
	case e.Begin == e.End && 2*e.Begin == e.Width:
		ends = squareEnds
	case e.Begin != 0 || e.End != 0:
		return p.outlined(e)
	}
	switch {
	case p.options.Extensions && p.ends != ends:
		p.ends = ends
		p.printf("98 %d;\n", ends)
	case !p.options.Extensions && ends != squareEnds:
		// KLayout, Magic and Xic all give a plain wire square ends.
		return p.outlined(e)
	}
	return withPoints(withNumbers("W", e.Width), e.Points)
}

// outlined draws a path whose ends no wire has as a polygon, after a remark from
// which our reader restores it.
func (p *pen) outlined(e *layout.Element) form {
	points, exact := outline.Of(&e.Shape)
	if !exact {
		p.warn("a path with ends that CIF lacks is written as its outline, rounded to the grid", e)
	}
	kind := remarkPath
	if e.Round {
		kind = remarkRound
	}
	remark := withPoints(withNumbers("("+remarkPrefix+kind, e.Width, e.Begin, e.End), e.Points)
	polygon := withPoints(");\nP", points)
	return func(line []byte, at geom.Point) []byte { return polygon(remark(line, at), at) }
}

// call returns a C command up to its position.
func (p *pen) call(e *layout.Element) string {
	text := withNumbers("C", int64(p.numbers[e.Cell]))
	if e.Transform.Orient.Mirrored() {
		text += " MY"
	}
	if angle := e.Transform.Reduced().Degrees(); angle != 0 {
		to := direction(angle)
		text = withNumbers(text+" R", to.X, to.Y)
		if math.Abs(math.Remainder(degrees(to)-angle, 360)) > 1e-12 {
			p.warn("CIF states an angle as a direction; it is rounded in the eighth decimal", e)
		}
	}
	return text + " T"
}
