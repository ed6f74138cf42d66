// Package spelling gives a GDSII cell back bit for bit. It parts the cell into
// its content, which the geometric models store, and its spelling: the order of
// the elements, the records that each is made of, and the vertex at which an
// outline starts. What cannot be spelt again from the content is kept as it is.
//
// Its reading of GDSII is part of a stored format, and so is apart from pkg/gdsii.
package spelling

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// The codes of records, with their data types.
const (
	bgnStr    = 0x0502
	strName   = 0x0606
	endStr    = 0x0700
	boundary  = 0x0800
	path      = 0x0900
	sref      = 0x0a00
	aref      = 0x0b00
	text      = 0x0c00
	layer     = 0x0d02
	dataType  = 0x0e02
	width     = 0x0f03
	xy        = 0x1003
	endEl     = 0x1100
	sname     = 0x1206
	colRow    = 0x1302
	textType  = 0x1602
	textValue = 0x1906
	strans    = 0x1a01
	angle     = 0x1c05
	pathType  = 0x2102
	propAttr  = 0x2b02
	propValue = 0x2c06
	box       = 0x2d00
	boxType   = 0x2e02
	bgnExtn   = 0x3003
	endExtn   = 0x3103
)

const headSize = 4

var order = binary.BigEndian

// An element is one copy of a shape, and how the file spells it.
type element struct {
	shape layout.Shape
	at    geom.Point
	rep   *layout.Repetition
	// template is the element's records. One whose data follow from the shape
	// stands there with the length 0 and no data.
	template []byte
	// start is twice the vertex at which an outline starts, plus 1 if it runs backwards.
	start int
}

// cutElement returns the first element of whole records, or the first record if that opens none.
func cutElement(records []byte) []byte {
	end := int(order.Uint16(records))
	switch order.Uint16(records[2:]) {
	case boundary, path, sref, aref, text, box:
		for last := 0; end < len(records) && order.Uint16(records[last+2:]) != endEl; {
			last = end
			end += int(order.Uint16(records[end:]))
		}
	}
	return records[:end]
}

// A parser takes elements apart, and reuses its buffers.
type parser struct {
	element
	points, outline []geom.Point
	again           []byte
}

// quarterTurns are the angles 0, 90, 180 and 270 as GDSII reals.
var quarterTurns = []uint64{0, 0x425a << 48, 0x42b4 << 48, 0x4310e0 << 40}

// parse reports whether the records are an element that can be spelt again.
func (p *parser) parse(records []byte) bool {
	p.element = element{template: p.template[:0]}
	p.points = p.points[:0]
	var orient geom.Orient
	var ends, attribute uint16
	var columns, rows int64
	var name string
	for rest := records; len(rest) > 0; {
		size := order.Uint16(rest)
		code := order.Uint16(rest[2:])
		record := rest[:size]
		data := rest[headSize:size]
		rest = rest[size:]
		var padded [8]byte
		copy(padded[:], data)
		short := order.Uint16(padded[:])
		long := int64(int32(order.Uint32(padded[:])))
		follows := true
		switch code {
		case xy:
			for ; len(data) >= 8; data = data[8:] {
				p.points = append(p.points, geom.Pt(int64(int32(order.Uint32(data))), int64(int32(order.Uint32(data[4:])))))
			}
		case sname, textValue:
			name = trim(data)
		case propValue:
			p.shape.Props = append(p.shape.Props, layout.GDSProperty(uint64(attribute), trim(data)))
		case colRow:
			columns = int64(short)
			rows = int64(order.Uint16(padded[2:]))
		case width, bgnExtn, endExtn:
			follows = order.Uint16(records[2:]) == path && (code != width || long >= 0)
			if follows {
				*p.stroke(code) = long
			}
		default:
			follows = false
		}
		switch code {
		case layer:
			p.shape.Layer.Number = uint64(short)
		case dataType, textType, boxType:
			p.shape.Layer.Type = uint64(short)
		case pathType:
			ends = short
		case propAttr:
			attribute = short
		case strans:
			orient |= geom.Mirror * geom.Orient(short>>15)
		case angle:
			orient |= geom.Orient(max(slices.Index(quarterTurns, order.Uint64(padded[:])), 0))
		}
		if follows {
			p.template = append(p.template, 0, 0, record[2], record[3])
		} else {
			p.template = append(p.template, record...)
		}
	}
	if len(p.points) == 0 {
		return false
	}
	p.at = p.points[0]
	switch order.Uint16(records[2:]) {
	case boundary, box:
		p.takeOutline()
	case path:
		p.takePoints(layout.Path)
		if ends == 2 {
			p.shape.Begin, p.shape.End = p.shape.Width/2, p.shape.Width/2
		}
	case text:
		p.shape.Kind, p.shape.Text = layout.Text, name
		p.shape.Style.Transform.Orient = orient
	default:
		p.shape.Kind = layout.Placement
		p.shape.Cell = name
		p.shape.Layer = layout.Layer{}
		p.shape.Transform.Orient = orient
		p.takeLattice(columns, rows)
	}
	var ok bool
	p.again, ok = p.spell(p.again[:0])
	return ok && bytes.Equal(p.again, records)
}

func trim(data []byte) string { return string(bytes.TrimSuffix(data, []byte{0})) }

func (e *element) stroke(code uint16) *int64 {
	switch code {
	case width:
		return &e.shape.Width
	case bgnExtn:
		return &e.shape.Begin
	}
	return &e.shape.End
}

func (p *parser) takePoints(kind layout.Kind) {
	p.shape.Kind = kind
	p.shape.Points = make([]geom.Point, len(p.points))
	for i, point := range p.points {
		p.shape.Points[i] = point.Sub(p.at)
	}
}

// takeOutline makes a rectangle or polygon in the standard form. An outline
// that would lose points by that keeps them all, as a node.
func (p *parser) takeOutline() {
	n := len(p.points) - 1
	if n < 3 || p.points[n] != p.points[0] {
		p.takePoints(layout.Node)
		return
	}
	p.outline = append(p.outline[:0], p.points[:n]...)
	shape, at := layout.NewPolygon(p.shape.Layer, p.outline)
	shape.Props = p.shape.Props
	var corners [4]geom.Point
	vertices := outline(&shape, &corners)
	first := slices.Index(vertices, p.at.Sub(at))
	if len(vertices) != n || first < 0 {
		p.takePoints(layout.Node)
		return
	}
	backwards := vertices[(first+1)%n] != p.points[1].Sub(at)
	shape.Points = slices.Clone(shape.Points)
	p.shape = shape
	p.at = at
	p.start = 2*first + coder.Int(backwards)
}

func outline(shape *layout.Shape, corners *[4]geom.Point) []geom.Point {
	if shape.Kind != layout.Rect {
		return shape.Points
	}
	*corners = [4]geom.Point{{}, {X: shape.Size.X}, shape.Size, {Y: shape.Size.Y}}
	return corners[:]
}

func (p *parser) takeLattice(columns, rows int64) {
	if len(p.points) != 3 || columns == 0 || rows == 0 {
		return
	}
	a, b := p.points[1].Sub(p.at), p.points[2].Sub(p.at)
	p.rep = &layout.Repetition{N: columns, M: rows, A: geom.Pt(a.X/columns, a.Y/columns), B: geom.Pt(b.X/rows, b.Y/rows)}
}

// spell appends the element's records, and reports whether the template fits the shape.
func (e *element) spell(b []byte) ([]byte, bool) {
	props := e.shape.Props
	for rest := e.template; len(rest) > 0; {
		if len(rest) < headSize {
			return b, false
		}
		size := int(order.Uint16(rest))
		code := order.Uint16(rest[2:])
		if size > len(rest) {
			return b, false
		}
		if size > 0 {
			b = append(b, rest[:size]...)
			rest = rest[size:]
			continue
		}
		start := len(b)
		b = append(b, rest[:headSize]...)
		rest = rest[headSize:]
		switch {
		case code == xy:
			b = e.appendPoints(b)
		case code == sname:
			b = appendPadded(b, e.shape.Cell)
		case code == textValue:
			b = appendPadded(b, e.shape.Text)
		case code == propValue && len(props) > 0:
			_, value, _ := props[0].GDS()
			b = appendPadded(b, value)
			props = props[1:]
		case code == colRow && e.rep != nil:
			b = order.AppendUint16(order.AppendUint16(b, uint16(e.rep.N)), uint16(e.rep.M))
		case code == width || code == bgnExtn || code == endExtn:
			b = order.AppendUint32(b, uint32(*e.stroke(code)))
		default:
			return b, false
		}
		if len(b)-start > maxRecord || len(b) > maxBytes {
			return b, false
		}
		order.PutUint16(b[start:], uint16(len(b)-start))
	}
	return b, true
}

const (
	maxRecord = 1<<16 - 1
	// maxBytes bounds one element.
	maxBytes = 1 << 20
)

func appendPadded(b []byte, s string) []byte {
	return append(append(b, s...), make([]byte, len(s)%2)...)
}

func (e *element) appendPoints(b []byte) []byte {
	add := func(offset geom.Point) {
		p := e.at.Add(offset)
		b = order.AppendUint32(order.AppendUint32(b, uint32(p.X)), uint32(p.Y))
	}
	var corners [4]geom.Point
	vertices := outline(&e.shape, &corners)
	switch n := len(vertices); {
	case n == 0:
		add(geom.Point{})
	case e.shape.Kind == layout.Rect || e.shape.Kind == layout.Polygon:
		way := 1 - 2*(e.start%2)
		for i := range n + 1 {
			add(vertices[(e.start/2+n+way*i)%n])
		}
	default:
		for _, vertex := range vertices {
			add(vertex)
		}
	}
	if e.rep != nil {
		add(e.rep.A.Mul(e.rep.N))
		add(e.rep.B.Mul(e.rep.M))
	}
	return b
}

// Content returns what whole records hold, as far as it can be spelt again.
func Content(records []byte) content.Elements {
	var b content.Builder
	var p parser
	for len(records) > 0 {
		first := cutElement(records)
		records = records[len(first):]
		if p.parse(first) {
			b.Add(&p.shape, p.rep, p.at)
		}
	}
	return b.Elements()
}
