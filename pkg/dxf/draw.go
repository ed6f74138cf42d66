package dxf

import (
	"fmt"
	"math"

	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func (d dropped) draw(c *cellBuilder, where place) error {
	c.options.Warnings.Add(d.reason, 1, func() string { return fmt.Sprintf("%.40q in line %d", d.kind, where.line) })
	return c.budget.spend(entityBytes, where.line)
}

func (l openLine) draw(c *cellBuilder, where place) error {
	points, err := c.trace(l.curve, where)
	if len(points) > 0 {
		where.loose[where.layer] = append(where.loose[where.layer], strand{points, where.line})
	}
	return err
}

func (l closedLine) draw(c *cellBuilder, where place) error {
	points, err := c.trace(l.curve, where)
	if len(points) > 0 {
		c.outlines[where.layer] = append(c.outlines[where.layer], points)
	}
	return err
}

func (s solid) draw(c *cellBuilder, where place) error {
	points, err := c.trace(s.curve, where)
	c.addOutline(where.layer, points)
	return err
}

func (h hatch) draw(c *cellBuilder, where place) error {
	var outlines [][]geom.Point
	for _, line := range h.loops {
		points, err := c.trace(line, where)
		if err != nil {
			return err
		}
		if len(points) > 0 {
			outlines = append(outlines, points)
		}
	}
	rings, err := c.rings(outlines)
	if err != nil {
		return err
	}
	if h.levels < math.MaxInt || !overlap(rings) {
		return c.addNested(where.layer, rings, h.levels)
	}
	pieces, err := c.oddlyCovered(rings)
	if err != nil {
		return err
	}
	return c.addOutlines(where.layer, pieces)
}

// oddlyCovered returns the area that lies within an odd number of rings.
func (c *cellBuilder) oddlyCovered(rings []*ring) ([][]geom.Point, error) {
	if len(rings) == 1 {
		return [][]geom.Point{rings[0].points}, nil
	}
	half := len(rings) / 2
	first, err := c.oddlyCovered(rings[:half])
	if err != nil {
		return nil, err
	}
	second, err := c.oddlyCovered(rings[half:])
	if err != nil {
		return nil, err
	}
	return c.combine(boolean.Xor, first, second)
}

func (l wideLine) draw(c *cellBuilder, where place) error {
	if width, plain := l.pathWidth(); plain && where.keepsAngles() {
		return l.drawPath(c, where, width)
	}
	t := c.tracer(where)
	var outlines [][]geom.Point
	for _, part := range l.stroke(t) {
		outline, err := c.onGrid(part, where, false)
		if err != nil {
			return err
		}
		outlines = append(outlines, outline)
	}
	if t.err != nil {
		return t.err
	}
	return c.addArea(where.layer, outlines, nil)
}

func (l wideLine) drawPath(c *cellBuilder, where place, width float64) error {
	points, err := c.trace(l.polyline, where)
	if err != nil {
		return err
	}
	exact := vec{x: width * where.stretch()}
	across, inRange := nearest(exact)
	if !inRange {
		return layout.ErrOverflow
	}
	at := points[0]
	if moved(exact, across) {
		c.warn("widths are rounded to the grid; --dxf-grid sets a finer one", 1, where.layer, spot{at, where.line})
	}
	for i := range points {
		points[i] = points[i].Sub(at)
	}
	c.add(layout.Shape{Kind: layout.Path, Layer: where.layer, Points: points, Width: across.X}, at)
	return nil
}

func (l label) draw(c *cellBuilder, where place) error {
	at, err := c.onGrid([]vec{l.at}, where, false)
	if err != nil {
		return err
	}
	if err := c.options.Limits.CheckString(uint64(len(l.text))); err != nil {
		return err
	}
	turned, _ := where.after(rotation(l.angle)).factor()
	microns := 1.0
	if height := tidy(l.height * where.ey.length() / c.grid); height > 0 {
		microns = height
	}
	style := layout.TextStyle{Transform: geom.NewTransform(turned.Orient.Mirrored(), turned.Degrees(), microns)}
	c.add(layout.Shape{Kind: layout.Text, Layer: where.layer, Text: l.text, Style: style}, at...)
	return nil
}
