package token

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/token/internal/predict"
)

// The fields of the model. Their numbers are part of the format.
const (
	fieldHead = iota
	fieldHeadByte
	fieldCell
	fieldCellByte
	fieldText
	fieldTextByte
	fieldValue
	fieldValueByte
	fieldWidth
	fieldHeight
	fieldOutline
	fieldVertices
	fieldTurn
	fieldEdge
	fieldSlantX
	fieldSlantY
	fieldPositions
	fieldForm
	fieldLatticeCount
	fieldLatticeStep
	fieldFirstY
	fieldFirstX
	fieldY
	fieldX
)

const pointBytes = 16

var errTokens = errors.New("the tokens make no sense, although their checksum is right")

// A codec turns records into values and back. Each method takes what is to be
// written and returns it; when decoding, it takes zero values and returns what
// it read. So the two directions cannot drift apart.
type codec struct {
	ctx      context.Context
	model    *predict.Model
	decoding bool
	limits   layout.Limits
	err      error
	size     uint64 // of the record so far, in memory

	heads, cells, texts dictionary[string]
	outlines            dictionary[[]geom.Point]
	spelling            [fieldValue/2 + 1]string // the last new string of each field
	ids                 [fieldOutline + 1]int64  // the last entry that each field used

	head, lastHead   uint64 // numbers in heads
	shape, lastShape uint64 // hashes of the head with the size, outline or name
	lastSize         geom.Point
	lastVertices     int64
	lattice          uint64 // the hash of the last
	trail            trail
	landmarks        landmarks
	likings          [1 << 16]uint8 // how often a shape has landed on anchors with a tag
	scratch          []byte
}

func (c *codec) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

// grow notes that the record takes more bytes, and reports whether to go on.
// Tokens can stand for very much, so this bounds a decoder's memory.
func (c *codec) grow(bytes uint64) bool {
	c.size += bytes
	c.fail(c.ctx.Err())
	if c.decoding {
		c.fail(c.limits.CheckBlock(c.size))
	}
	return c.err == nil
}

// record codes one record, or nil for the end.
func (c *codec) record(in layout.Record) layout.Record {
	c.size = 0
	c.scratch = c.scratch[:0]
	if in != nil {
		c.scratch = wire.AppendRecord(c.scratch, blank(in))
	}
	before := c.head
	head, id := c.string(fieldHead, &c.heads, string(c.scratch), c.shape, predict.Hash(c.lastHead, int64(c.head)))
	c.lastHead = before
	c.head = uint64(id)
	if head == "" || c.err != nil {
		return nil
	}
	out, err := parseHead(head, c.limits)
	if err != nil {
		c.fail(err)
		return nil
	}
	switch r := out.(type) {
	case *layout.Cell:
		cell, _ := in.(*layout.Cell)
		if cell == nil {
			cell = r
		}
		r.Name, _ = c.string(fieldCell, &c.cells, cell.Name, 0, 0)
		c.landmarks = landmarks{}
		c.trail = trail{}
		c.shape = 0
		c.values(r.Props, cell.Props)
	case *layout.Element:
		if r.Sample != nil {
			break // It is all head.
		}
		e, encoding := in.(*layout.Element)
		if !encoding {
			e = &layout.Element{Shape: layout.Shape{Props: r.Props}}
		}
		c.element(r, e)
	}
	return out
}

// blank returns a record without the parts that are coded one by one. What is
// left recurs often, and is coded as a string.
func blank(record layout.Record) layout.Record {
	switch r := record.(type) {
	case *layout.Cell:
		return &layout.Cell{Pattern: r.Pattern, Props: blankValues(r.Props)}
	case *layout.Element:
		if wire.HasSample(r) {
			return r
		}
		e := &layout.Element{Shape: r.Shape, Piece: r.Piece}
		if _, ok := r.Symbol(); ok {
			e.SymbolBits = r.SymbolBits
		}
		e.Size = geom.Point{}
		e.Points = nil
		e.Text = ""
		e.Cell = ""
		e.Props = blankValues(r.Props)
		return e
	}
	return record
}

func blankValues(props []layout.Property) []layout.Property {
	props = slices.Clone(props)
	for i := range props {
		props[i].Values = slices.Clone(props[i].Values)
		for k := range props[i].Values {
			props[i].Values[k].Text = ""
		}
	}
	return props
}

func parseHead(head string, limits layout.Limits) (layout.Record, error) {
	data := []byte(head)
	tag, n := binary.Uvarint(data)
	length, m := binary.Uvarint(data[max(n, 0):])
	if n <= 0 || m <= 0 || length != uint64(len(data)-n-m) {
		return nil, errTokens
	}
	return wire.ParseRecord(tag, data[n+m:], limits)
}

// values codes the strings of properties.
func (c *codec) values(out, in []layout.Property) {
	for i, p := range out {
		for k, v := range p.Values {
			if v.IsString() && c.err == nil {
				place := predict.Hash(c.head, int64(i), int64(k))
				p.Values[k].Text, _ = c.string(fieldValue, &c.texts, in[i].Values[k].Text, predict.Hash(place, int64(c.shape)), place)
			}
		}
	}
}

func (c *codec) element(out, in *layout.Element) {
	c.lastShape, c.shape = c.shape, c.head
	var id int64
	switch out.Kind {
	case layout.Rect:
		out.Size = c.rectangle(in.Size)
		c.shape = predict.Hash(c.head, out.Size.X, out.Size.Y)
	case layout.Placement:
		out.Cell, id = c.string(fieldCell, &c.cells, in.Cell, predict.Hash(c.head, int64(c.lastShape)), c.head)
		c.shape = predict.Hash(c.head, id)
	case layout.Text, layout.VendorGeometry, layout.VendorElement:
		out.Text, id = c.string(fieldText, &c.texts, in.Text, predict.Hash(c.head, int64(c.lastShape)), c.head)
		c.shape = predict.Hash(c.head, id)
	default:
	}
	if out.Kind == layout.Polygon || out.Kind == layout.Path || out.Kind == layout.Node {
		out.At = c.outline(&out.Shape, in)
	} else {
		out.At = []geom.Point{c.first(&out.Shape, item(in.At, 0))}
	}
	c.values(out.Props, in.Props)
	c.mark(&out.Shape, out.At[0])
	out.Rep = c.repetition(&out.Shape, out.At[0], in.Rep)
	out.At = c.positions(&out.Shape, out.At[0], geom.Point{}, in.At, 0)
}

// item returns an item of a list that is being written, or nothing when decoding.
func item(list []geom.Point, i int) geom.Point {
	if i < len(list) {
		return list[i]
	}
	return geom.Point{}
}

func (c *codec) rectangle(size geom.Point) geom.Point {
	last := c.lastSize
	after := predict.Hash(c.head, int64(c.lastShape))
	size.X = c.model.Field(fieldWidth).On(after).On(c.head).On(hash(last)).On(predict.Hash(c.head, last.X)).
		Guess(last.X).Guess(last.Y).Length(size.X)
	size.Y = c.model.Field(fieldHeight).On(predict.Hash(after, size.X)).On(predict.Hash(c.head, size.X)).On(uint64(size.X)).On(c.head).
		Guess(size.X).Guess(last.Y).Guess(last.X).Length(size.Y)
	c.lastSize = size
	return size
}

// The forms of a repetition.
const (
	formNone = iota
	formLattice
	formList
)

func (c *codec) repetition(shape *layout.Shape, at geom.Point, in *layout.Repetition) *layout.Repetition {
	form := int64(formNone)
	if in == nil {
		in = &layout.Repetition{}
	} else if in.Offsets != nil {
		form = formList
	} else {
		form = formLattice
	}
	place := hash(c.trail.anchor)
	switch c.model.Field(fieldForm).On(c.shape).On(c.head).On(place).On(predict.Hash(c.head, int64(c.lastShape))).Small(form, 2) {
	case formNone:
		return nil
	case formList:
		return &layout.Repetition{Offsets: c.positions(shape, at, at, in.Offsets, 1)}
	case formLattice:
		var before uint64
		numbers := [...]int64{in.A.X, in.A.Y, in.B.X, in.B.Y, in.N, in.M}
		for i, v := range numbers {
			field := uint8(fieldLatticeStep)
			code := c.model.Length
			if i >= 4 {
				field, code = fieldLatticeCount, c.model.Int
			}
			k := int64(i)
			c.model.Field(field).On(predict.Hash(before, int64(c.shape))).On(predict.Hash(before, int64(place))).
				On(predict.Hash(before, int64(c.lattice))).On(before).On(predict.Hash(c.head, k)).On(uint64(k))
			numbers[i] = code(v)
			before = predict.Hash(before, numbers[i])
		}
		c.lattice = before
		return &layout.Repetition{A: geom.Pt(numbers[0], numbers[1]), B: geom.Pt(numbers[2], numbers[3]), N: numbers[4], M: numbers[5]}
	}
	c.fail(errTokens)
	return nil
}
