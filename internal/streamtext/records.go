package streamtext

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"math"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// kindNamed returns the kind of shape that a word stands for, or 0.
func kindNamed(word string) layout.Kind {
	for kind := layout.Rect; kind <= layout.VendorElement; kind++ {
		if kind.String() == word {
			return kind
		}
	}
	return 0
}

// record reads what follows the three columns in a line that is no element.
func (f *fields) record(kind, cell string) layout.Record {
	switch kind {
	case frame:
		return f.header()
	case "layername":
		name := f.string(f.next("name"))
		ranges := f.split(f.next("layers"), "/", 2, "LAYERS/TYPES")
		return &layout.LayerName{
			Name: name, Numbers: f.interval(ranges[0]), Types: f.interval(ranges[1]), Text: f.flag("text"), Props: f.props(),
		}
	case "name":
		return &layout.Name{
			Table: layout.Table(f.choice(f.next("table"), tables)), Text: f.string(f.next("string")),
			Attribute: f.number(f.option("attribute")), Number: f.number(f.option("number")), Props: f.props(),
		}
	case "cell":
		return &layout.Cell{Name: cell, Pattern: f.flag("pattern"), Props: f.props()}
	case "separator":
		return &layout.Separator{}
	case "note":
		note := &layout.Note{Tag: f.number(f.next("tag"))}
		data, err := parseString(f.next("data"))
		f.fail(err)
		if note.Tag%2 == 0 || note.Tag == 1 {
			f.failf("a note's tag must be odd and over 1, not %d", note.Tag)
		}
		note.Data = []byte(data)
		return note
	}
	f.failf("%.40q is no kind of record", kind)
	return nil
}

func (f *fields) header() *layout.Header {
	word := f.next("version")
	f.number(word)
	if string(word) != version {
		f.fail(layout.UnsupportedError(fmt.Sprintf("version %.40q of the text form is unknown; a newer oasispipe may read it", word)))
	}
	h := &layout.Header{
		Unit:          f.float(f.option("unit")),
		Origin:        layout.Format(f.choice(f.option("origin"), origins)),
		Library:       f.string(f.option("library")),
		UserUnit:      f.float(f.option("userunit")),
		KeepHierarchy: f.flag("keephierarchy"),
		AddCells:      f.flag("addcells"),
	}
	if types := f.option("repetitions"); types != nil {
		for t := range bytes.SplitSeq(types, []byte(",")) {
			h.Repetitions |= 1 << f.uint(t, 11)
		}
	}
	if shard := f.option("shard"); shard != nil {
		parts := f.split(shard, ",", 3, "INDEX,COUNT,ID")
		h.Shard = layout.Shard{Index: f.number(parts[0]), Count: f.number(parts[1]), ID: f.number(parts[2])}
	}
	h.Props = f.props()
	return h
}

// element reads what follows the position. The one position of the result is
// how far the shape's own position lies from that of the line.
func (f *fields) element(kind layout.Kind, layer layout.Layer) *layout.Element {
	e := &layout.Element{Shape: layout.Shape{Kind: kind, Layer: layer}, At: make([]geom.Point, 1)}
	f.shape(&e.Shape)
	if len(e.Points) > 0 {
		f.anchor(e)
	}
	if array := f.option("array"); array != nil {
		e.Rep = f.lattice(f.points(array))
	} else if offsets := f.option("offsets"); offsets != nil {
		e.Rep = &layout.Repetition{Offsets: f.points(offsets)}
	}
	e.Piece = layout.Axis(f.choice(f.option("piece"), axes))
	e.SymbolBits = uint8(f.uint(f.option("symbol"), 32))
	if _, fits := e.Symbol(); !fits {
		e.SymbolBits = 0 // The rectangle has been edited.
	}
	if sample := f.option("sample"); sample != nil {
		e.Sample = f.sample(sample)
	}
	f.opens = f.flag("new") || e.Sample != nil
	e.Props = f.props()
	return e
}

func (f *fields) shape(s *layout.Shape) {
	switch s.Kind {
	case layout.Rect:
		s.Size = geom.Pt(f.int(f.next("width")), f.int(f.next("height")))
	case layout.Polygon, layout.Node:
		s.Points = f.points(f.next("points"))
	case layout.Path:
		s.Width = f.int(f.next("width"))
		s.Points = f.points(f.next("points"))
		s.Begin = f.int(f.option("begin"))
		s.End = f.int(f.option("end"))
		s.Round = f.flag("round")
	case layout.Circle:
		s.Radius = f.int(f.next("radius"))
	case layout.Text:
		s.Text = f.string(f.next("string"))
		s.Style = f.textStyle()
	case layout.Placement:
		s.Cell = f.string(f.next("placed cell"))
		s.Transform = f.transform(f.option("mag"))
	case layout.VendorGeometry, layout.VendorElement:
		s.Attribute = f.number(f.next("attribute"))
		s.Text = f.string(f.next("data"))
	}
}

// anchor gives edited points the form that stages rely on.
func (f *fields) anchor(e *layout.Element) {
	f.fail(f.limits.CheckVertices(uint64(len(e.Points))))
	switch {
	case !geom.Bounds(e.Points).InRange():
		f.fail(layout.ErrOverflow)
	case e.Kind == layout.Polygon:
		e.Shape, e.At[0] = layout.NewPolygon(e.Layer, e.Points)
	default:
		e.At[0] = e.Points[0]
		for i, p := range e.Points {
			e.Points[i] = p.Sub(e.At[0])
		}
	}
}

func (f *fields) textStyle() layout.TextStyle {
	const mostPathType = 1<<14 - 1 // The stream keeps Stated above it.
	presentation, mag := f.option("presentation"), f.option("mag")
	style := layout.TextStyle{
		Presentation: uint16(f.uint(presentation, math.MaxUint16)),
		PathType:     uint16(f.uint(f.option("pathtype"), math.MaxUint16) & mostPathType),
		Width:        f.int(f.option("width")),
		Transform:    f.transform(mag),
	}
	if presentation != nil {
		style.Stated |= layout.StatedPresentation
	}
	if mag != nil {
		style.Stated |= layout.StatedMag
	}
	style.Stated = style.Defaults()
	return style
}

// transform takes the value of mag=, or nil.
func (f *fields) transform(word []byte) geom.Transform {
	mag := 1.0
	if word != nil {
		mag = f.float(word)
		if mag == 0 {
			f.fail(errors.New("magnification 0 is not a positive number"))
		}
	}
	return geom.NewTransform(f.flag("mirror"), f.float(f.option("angle")), mag)
}

func (f *fields) lattice(p []geom.Point) *layout.Repetition {
	if len(p) != 3 {
		f.fail(errors.New("an array is N,M;AX,AY;BX,BY: two counts and two steps"))
		return &layout.Repetition{}
	}
	return &layout.Repetition{N: p[0].X, M: p[0].Y, A: p[1], B: p[2]}
}

func (f *fields) sample(word []byte) *layout.Sample {
	parts := f.split(word, ":", 4, "ORIGIN;ARRAY:COUNT:SEED:FREE")
	points := f.points(parts[0])
	free, err := hex.AppendDecode(nil, parts[3])
	if err != nil {
		f.failf("the free sites of a sample, %.40q, are not pairs of hex digits", parts[3])
	}
	if f.err != nil {
		return nil
	}
	return &layout.Sample{Origin: points[0], Sites: *f.lattice(points[1:]), Count: f.int(parts[1]), Seed: f.number(parts[2]), Free: free}
}
