package wire

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Unlimited are the limits for bytes that this process wrote itself.
var Unlimited = layout.Limits{StringBytes: math.MaxInt64, Vertices: math.MaxInt64}

// ParseRecord returns the record with the given tag and payload, which it does
// not keep. It checks the form only, not what Element.Validate checks.
func ParseRecord(tag uint64, payload []byte, limits layout.Limits) (layout.Record, error) {
	c := Cursor{rest: payload, limits: limits}
	var record layout.Record
	switch tag {
	case tagSeparator:
		record = &layout.Separator{}
	case tagHeader:
		record = c.header()
	case tagLayerName:
		record = &layout.LayerName{Name: c.Text(), Text: c.Flag(), Numbers: c.interval(), Types: c.interval(), Props: c.props()}
	case tagName:
		record = &layout.Name{
			Text: c.Text(), Table: layout.Table(c.UpTo(uint64(layout.PropertyStrings), "name table")),
			Attribute: c.Uint(), Number: c.Uint(), Props: c.props(),
		}
	case tagCell:
		record = &layout.Cell{Name: c.Text(), Pattern: c.Flag(), Props: c.props()}
	case tagElement, tagSymbol:
		record = c.element(tag)
	case tagSample:
		record = c.sample()
	default:
		if tag%2 == 0 {
			return nil, layout.UnsupportedError(fmt.Sprintf("record of unknown kind %d, which is not safe to skip; a newer oasispipe may read it", tag))
		}
		return &layout.Note{Tag: tag, Data: bytes.Clone(payload)}, nil
	}
	if len(c.rest) > 0 {
		c.Fail(errors.New("record is longer than its fields"))
	}
	if c.err != nil {
		return nil, c.err
	}
	return record, nil
}

// ParseShape returns the shape whose bytes AppendShape made.
func ParseShape(key string) layout.Shape {
	c := Cursor{rest: []byte(key), limits: Unlimited}
	var s layout.Shape
	c.shape(&s)
	return s
}

func (c *Cursor) header() *layout.Header {
	h := &layout.Header{
		Unit:        c.float(),
		Origin:      layout.Format(c.UpTo(uint64(layout.DXF), "origin")),
		Library:     c.Text(),
		UserUnit:    c.float(),
		Repetitions: uint16(c.UpTo(1<<12-1, "set of repetition types")),
	}
	cells := c.UpTo(keepsHierarchy|addsCells, "flag")
	h.KeepHierarchy = cells&keepsHierarchy != 0
	h.AddCells = cells&addsCells != 0
	h.Shard = layout.Shard{Index: c.Uint(), Count: c.Uint(), ID: c.Uint()}
	h.Props = c.props()
	return h
}

func (c *Cursor) interval() layout.Interval { return layout.Interval{Min: c.Uint(), Max: c.Uint()} }

func (c *Cursor) layer() layout.Layer { return layout.Layer{Number: c.Uint(), Type: c.Uint()} }

func (c *Cursor) element(tag uint64) *layout.Element {
	e := &layout.Element{}
	if tag == tagSymbol {
		c.symbol(e)
	} else {
		c.shape(&e.Shape)
	}
	e.Piece = layout.Axis(c.UpTo(uint64(layout.AxisY), "piece axis"))
	e.Rep = c.repetition()
	e.At = c.steps()
	return e
}

func (c *Cursor) symbol(e *layout.Element) {
	e.Kind = layout.Rect
	e.Layer = c.layer()
	bits := c.Uint()
	if bits != 8 && bits != 16 && bits != 32 {
		c.Fail(fmt.Errorf("symbol of %d bits, not 8, 16 or 32", bits))
		return
	}
	var symbol int64
	for _, b := range c.Bytes(int(bits / 8)) {
		symbol = symbol<<8 | int64(b)
	}
	e.SymbolBits = uint8(bits)
	e.Size = geom.Pt(symbol>>(bits/2), symbol&(1<<(bits/2)-1))
	e.Props = c.props()
}

func (c *Cursor) sample() *layout.Element {
	e := &layout.Element{Sample: &layout.Sample{}}
	c.shape(&e.Shape)
	s := e.Sample
	s.Origin = c.point()
	if sites := c.repetition(); sites != nil {
		s.Sites = *sites
	}
	s.Free = bytes.Clone(c.Bytes(c.Count(1)))
	s.Count = c.Size()
	s.Seed = c.Uint()
	if c.err == nil {
		e.At, c.err = s.Unfold()
	}
	return e
}

func (c *Cursor) shape(s *layout.Shape) {
	s.Kind = layout.Kind(c.UpTo(uint64(layout.VendorElement), "shape kind"))
	if s.Kind.HasLayer() {
		s.Layer = c.layer()
	}
	switch s.Kind {
	case layout.Rect:
		s.Size = geom.Pt(c.Size(), c.Size())
	case layout.Polygon, layout.Node:
		s.Points = c.steps()
	case layout.Path:
		s.Width = c.Size()
		s.Round = c.Flag()
		s.Begin = c.Int()
		s.End = c.Int()
		s.Points = c.steps()
	case layout.Circle:
		s.Radius = c.Size()
	case layout.Text:
		s.Text = c.Text()
		s.Style = c.textStyle()
	case layout.Placement:
		s.Cell = c.Text()
		s.Transform = c.transform()
	case layout.VendorGeometry, layout.VendorElement:
		s.Attribute = c.Uint()
		s.Text = c.Text()
	}
	c.Fail(c.limits.CheckVertices(uint64(len(s.Points))))
	s.Props = c.props()
}

func (c *Cursor) textStyle() layout.TextStyle {
	presentation := c.UpTo(math.MaxUint16, "presentation")
	pathType := c.UpTo(math.MaxUint16, "path type")
	return layout.TextStyle{
		Presentation: uint16(presentation),
		PathType:     uint16(pathType % (1 << statedShift)),
		Stated:       layout.Stated(pathType >> statedShift),
		Width:        c.Int(),
		Transform:    c.transform(),
	}
}

func (c *Cursor) transform() geom.Transform {
	bits := c.UpTo(2*hasMag-1, "transform")
	t := geom.Transform{Orient: geom.Orient(bits & 7)}
	if bits&hasAngle != 0 {
		t.Angle = c.float()
	}
	if bits&hasMag != 0 {
		t.Mag = c.float()
	}
	return t
}

func (c *Cursor) repetition() *layout.Repetition {
	switch c.UpTo(repList, "repetition form") {
	case repLattice:
		return &layout.Repetition{N: c.Size(), M: c.Size(), A: c.point(), B: c.point()}
	case repList:
		return &layout.Repetition{Offsets: c.steps()}
	}
	return nil
}

func (c *Cursor) props() []layout.Property {
	var props []layout.Property
	for range c.Count(3) {
		p := layout.Property{Name: c.Text(), Standard: c.Flag()}
		for range c.Count(2) {
			p.Values = append(p.Values, c.value())
		}
		props = append(props, p)
	}
	return props
}

func (c *Cursor) value() layout.Value {
	v := layout.Value{Kind: layout.ValueKind(c.UpTo(uint64(layout.NString), "value kind"))}
	switch v.Kind {
	case layout.Real:
		v.Real = c.float()
	case layout.Uint:
		v.Uint = c.Uint()
	case layout.Int:
		v.Int = c.Int()
	default:
		v.Text = c.Text()
	}
	return v
}

// Normalize gives a polygon from anybody's stage the form that ours rely on.
// It changes the points and positions in place.
func Normalize(e *layout.Element) error {
	if e.Kind != layout.Polygon {
		return nil
	}
	shape, shift := layout.NewPolygon(e.Layer, e.Points)
	shape.Props = e.Props
	e.Shape = shape
	if shift == (geom.Point{}) {
		return nil
	}
	for i := range e.At {
		e.At[i] = e.At[i].Add(shift)
	}
	return e.Validate()
}
