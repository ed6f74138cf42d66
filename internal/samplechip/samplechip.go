// Package samplechip makes the layout that the manual's examples run on: a small
// flat block of made-up standard cells with their wiring, beside a field of
// fill. It is the same on every machine.
//
// Its cell is "chip", on a 1 nm grid. The layers are 1/0 (active), 5/0 (gates),
// 6/0 (contacts), 8/0 (metal 1), 8/25 (labels), 19/0 (vias), 10/0 (metal 2)
// and 10/22 (fill).
package samplechip

import (
	"fmt"
	"math/rand/v2"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// ManualRows is the size of chip.gds in the manual: about 8,000 shapes.
const ManualRows = 16

const (
	track     = 480 // the pitch of gates and of metal 2
	rowHeight = 8 * track
	cellKinds = 12
)

var (
	active  = layout.Layer{Number: 1}
	gate    = layout.Layer{Number: 5}
	contact = layout.Layer{Number: 6}
	metal1  = layout.Layer{Number: 8}
	label   = layout.Layer{Number: 8, Type: 25}
	via     = layout.Layer{Number: 19}
	metal2  = layout.Layer{Number: 10}
	fill    = layout.Layer{Number: 10, Type: 22}
)

// Chip returns a square block with that many rows of cells, each 3.84 um high.
func Chip(rows int) pipe.Buffer {
	random := rand.New(rand.NewPCG(1, 2))
	library := make([]standardCell, cellKinds)
	for i := range library {
		library[i] = newStandardCell(random, int64(3+i))
	}
	side := int64(rows) * rowHeight
	out := pipe.Buffer{&layout.Header{Unit: 1000, Library: "sample"}, &layout.Cell{Name: "chip"}}
	for row := range int64(rows) {
		y := row * rowHeight
		out = append(out, box(metal1, 0, y-200, side, 400), text(fmt.Sprint("rail", row), 0, y))
		for x := int64(0); ; {
			cell := library[random.IntN(cellKinds)]
			if x+cell.width > side {
				break
			}
			out = append(out, cell.place(geom.Pt(x, y), row%2 == 1, random.IntN(2) == 1)...)
			out = append(out, wire(random, x+track*random.Int64N(cell.width/track), y)...)
			x += cell.width
		}
	}
	for y := int64(0); y+2000 <= side; y += 3000 {
		for x := side + 4000 + y/3000%2*1000; x < side*5/4; x += 3000 {
			out = append(out, box(fill, x, y, 2000, 2000))
		}
	}
	return out
}

type standardCell struct {
	width  int64
	shapes []*layout.Element
}

func newStandardCell(random *rand.Rand, tracks int64) standardCell {
	c := standardCell{width: tracks * track}
	c.shapes = append(c.shapes, box(active, 120, 500, c.width-240, 900), box(active, 120, 2200, c.width-240, 1100))
	for i := range tracks {
		x := i * track
		if i > 0 {
			c.shapes = append(c.shapes, box(gate, x-65, 320, 130, 3160))
		}
		low := 600 + 40*random.Int64N(12)
		c.shapes = append(c.shapes, box(contact, x+160, low, 160, 160), box(contact, x+160, 2400+40*random.Int64N(12), 160, 160))
		if i%2 == 0 && i+1 < tracks {
			bend := 1500 + 40*random.Int64N(10)
			c.shapes = append(c.shapes, polygon(metal1,
				geom.Pt(x+130, low-50), geom.Pt(x+350, low-50), geom.Pt(x+350, bend), geom.Pt(x+830, bend),
				geom.Pt(x+830, 3100), geom.Pt(x+610, 3100), geom.Pt(x+610, bend+220), geom.Pt(x+130, bend+220)))
		}
	}
	return c
}

// place returns the cell's shapes with its lower left corner at the given point.
func (c standardCell) place(corner geom.Point, flipY, flipX bool) (out pipe.Buffer) {
	var o geom.Orient
	if flipY {
		o = geom.Mirror
		corner.Y += rowHeight
	}
	if flipX {
		const aboutY = geom.Mirror | 2 // about the x axis, and then half a turn
		o = aboutY.After(o)
		corner.X += c.width
	}
	for _, e := range c.shapes {
		shape, shift := e.Oriented(o)
		out = append(out, &layout.Element{Shape: shape, At: []geom.Point{o.Apply(e.At[0]).Add(shift).Add(corner)}})
	}
	return out
}

// wire returns a stretch of metal 2 within a row, with a via at each end.
func wire(random *rand.Rand, x, y int64) pipe.Buffer {
	from := y + track*(1+random.Int64N(3))
	length := track * (1 + random.Int64N(4))
	return pipe.Buffer{
		box(metal2, x+140, from-150, 200, length+300),
		box(via, x+145, from-95, 190, 190),
		box(via, x+145, from+length-95, 190, 190),
	}
}

func box(layer layout.Layer, x, y, w, h int64) *layout.Element {
	return &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Layer: layer, Size: geom.Pt(w, h)}, At: []geom.Point{{X: x, Y: y}}}
}

func polygon(layer layout.Layer, outline ...geom.Point) *layout.Element {
	shape, at := layout.NewPolygon(layer, outline)
	return &layout.Element{Shape: shape, At: []geom.Point{at}}
}

func text(s string, x, y int64) *layout.Element {
	return &layout.Element{Shape: layout.Shape{Kind: layout.Text, Layer: label, Text: s}, At: []geom.Point{{X: x, Y: y}}}
}
