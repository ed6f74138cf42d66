package streamtext

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const flushSize = 64 << 10

// A Writer is a layout.Sink that writes the text form of a valid layout.
type Writer struct {
	// Joined leaves out where one element ends and an equal one starts.
	Joined bool

	out  io.Writer
	buf  line
	cell []byte // as its column has it
	// An element's lines are head, a position and tail. Those of the record
	// before are kept, since a reader would join equal ones.
	head, tail, lastHead, lastTail line
}

// NewWriter returns a Writer to out.
func NewWriter(out io.Writer) *Writer { return &Writer{out: out, cell: []byte(none)} }

// Write adds the lines of a record.
func (w *Writer) Write(record layout.Record) error {
	b := &w.buf
	switch r := record.(type) {
	case *layout.Element:
		return w.element(r)
	case *layout.Header:
		b.start(frame, w.cell, none)
		b.header(r)
	case *layout.LayerName:
		b.start("layername", w.cell, none)
		b.string(r.Name)
		b.word(interval(r.Numbers) + "/" + interval(r.Types))
		b.flag("text", r.Text)
		b.props(r.Props)
	case *layout.Name:
		b.start("name", w.cell, none)
		b.word(tables[r.Table])
		b.string(r.Text)
		option(b, "attribute", r.Attribute)
		option(b, "number", r.Number)
		b.props(r.Props)
	case *layout.Cell:
		w.cell = appendString(w.cell[:0], r.Name, "")
		b.start("cell", w.cell, none)
		b.flag("pattern", r.Pattern)
		b.props(r.Props)
	case *layout.Separator:
		b.start("separator", w.cell, none)
	case *layout.Note:
		b.start("note", w.cell, none)
		b.word(strconv.FormatUint(r.Tag, 10))
		b.string(string(r.Data))
	}
	w.lastHead = w.lastHead[:0]
	return w.endLine()
}

// Close writes the last line, which says that the layout is whole. It does not
// close out.
func (w *Writer) Close() error {
	w.buf.start(frame, []byte(none), none)
	w.buf.word(last)
	_, err := w.out.Write(append(w.buf, '\n'))
	return err
}

func (w *Writer) endLine() (err error) {
	w.buf = append(w.buf, '\n')
	if len(w.buf) >= flushSize {
		_, err = w.out.Write(w.buf)
		w.buf = w.buf[:0]
	}
	return err
}

func (w *Writer) element(e *layout.Element) error {
	layer := none
	if e.Kind.HasLayer() {
		layer = e.Layer.String()
	}
	w.head, w.tail = w.head[:0], w.tail[:0]
	w.head.start(e.Kind.String(), w.cell, layer)
	w.tail.shape(&e.Shape)
	w.tail.copies(e)
	w.tail.props(e.Props)
	for i, at := range e.At {
		w.buf = append(w.buf, w.head...)
		w.buf.ints(at.X, at.Y)
		w.buf = append(w.buf, w.tail...)
		if i == 0 && wire.HasSample(e) {
			w.buf.sample(e.Sample)
		} else if i == 0 {
			w.buf.flag("new", !w.Joined && bytes.Equal(w.head, w.lastHead) && bytes.Equal(w.tail, w.lastTail))
		}
		if err := w.endLine(); err != nil {
			return err
		}
	}
	w.head, w.lastHead = w.lastHead, w.head
	w.tail, w.lastTail = w.lastTail, w.tail
	return nil
}

func interval(i layout.Interval) string {
	switch i.Max {
	case i.Min:
		return strconv.FormatUint(i.Min, 10)
	case math.MaxUint64:
		return fmt.Sprintf("%d-", i.Min)
	}
	return fmt.Sprintf("%d-%d", i.Min, i.Max)
}

// A line is text in the making. All methods but start put a space first.
type line []byte

func (b *line) start(kind string, cell []byte, layer string) {
	*b = append(append(append(*b, kind...), ' '), cell...)
	b.word(layer)
}

func (b *line) word(word string) { *b = append(append(*b, ' '), word...) }

func (b *line) string(s string) { *b = appendString(append(*b, ' '), s, "") }

func (b *line) ints(values ...int64) {
	for _, v := range values {
		*b = strconv.AppendInt(append(*b, ' '), v, 10)
	}
}

func (b *line) flag(name string, set bool) {
	if set {
		b.word(name)
	}
}

// option adds name=value unless the value is zero.
func option[Value int64 | uint64 | uint16 | uint8 | string](b *line, name string, value Value) {
	var zero Value
	if value != zero {
		*b = fmt.Appendf(*b, " %s=%v", name, value)
	}
}

func (b *line) float(name string, value float64) {
	if math.Float64bits(value) != 0 {
		b.word(name + "=")
		*b = appendFloat(*b, value)
	}
}

func (b *line) points(name string, points []geom.Point) {
	b.word(name)
	for i, p := range points {
		if i > 0 {
			*b = append(*b, ';')
		}
		*b = strconv.AppendInt(append(strconv.AppendInt(*b, p.X, 10), ','), p.Y, 10)
	}
}

func (b *line) header(h *layout.Header) {
	b.word(version)
	b.float("unit", h.Unit)
	option(b, "origin", origins[h.Origin])
	if h.Library != "" {
		b.word("library=")
		*b = appendString(*b, h.Library, "")
	}
	b.float("userunit", h.UserUnit)
	separator := " repetitions="
	for t := range 16 {
		if h.Repetitions>>t&1 != 0 {
			*b = fmt.Appendf(*b, "%s%d", separator, t)
			separator = ","
		}
	}
	b.flag("keephierarchy", h.KeepHierarchy)
	b.flag("addcells", h.AddCells)
	if h.Shard != (layout.Shard{}) {
		*b = fmt.Appendf(*b, " shard=%d,%d,%d", h.Shard.Index, h.Shard.Count, h.Shard.ID)
	}
	b.props(h.Props)
}

func (b *line) shape(s *layout.Shape) {
	switch s.Kind {
	case layout.Rect:
		b.ints(s.Size.X, s.Size.Y)
	case layout.Polygon, layout.Node:
		b.points("", s.Points)
	case layout.Path:
		b.ints(s.Width)
		b.points("", s.Points)
		option(b, "begin", s.Begin)
		option(b, "end", s.End)
		b.flag("round", s.Round)
	case layout.Circle:
		b.ints(s.Radius)
	case layout.Text:
		b.string(s.Text)
		option(b, "presentation", s.Style.Presentation)
		option(b, "pathtype", s.Style.PathType)
		option(b, "width", s.Style.Width)
		b.transform(s.Style.Transform)
		b.flag("presentation=0", s.Style.Defaults()&layout.StatedPresentation != 0)
		b.flag("mag=1", s.Style.Defaults()&layout.StatedMag != 0)
	case layout.Placement:
		b.string(s.Cell)
		b.transform(s.Transform)
	case layout.VendorGeometry, layout.VendorElement:
		b.word(strconv.FormatUint(s.Attribute, 10))
		b.string(s.Text)
	}
}

func (b *line) transform(t geom.Transform) {
	b.flag("mirror", t.Orient.Mirrored())
	b.float("angle", t.Degrees())
	b.float("mag", t.Mag)
}

// copies adds what an element says about its copies, but for the positions.
func (b *line) copies(e *layout.Element) {
	switch {
	case e.Rep == nil:
	case e.Rep.Offsets != nil:
		b.points("offsets=", e.Rep.Offsets)
	default:
		b.word("array=" + lattice(e.Rep))
	}
	option(b, "piece", axes[e.Piece])
	if _, fits := e.Symbol(); fits {
		option(b, "symbol", e.SymbolBits)
	}
}

func lattice(r *layout.Repetition) string {
	return fmt.Sprintf("%d,%d;%d,%d;%d,%d", r.N, r.M, r.A.X, r.A.Y, r.B.X, r.B.Y)
}

func (b *line) sample(s *layout.Sample) {
	*b = fmt.Appendf(*b, " sample=%d,%d;%s:%d:%d:", s.Origin.X, s.Origin.Y, lattice(&s.Sites), s.Count, s.Seed)
	*b = hex.AppendEncode(*b, s.Free)
}

func (b *line) props(props []layout.Property) {
	for _, p := range props {
		if p.Standard {
			b.word("sprop=")
		} else {
			b.word("prop=")
		}
		*b = appendString(*b, p.Name, ",")
		for _, v := range p.Values {
			*b = append(append(append(*b, ','), valueKinds[v.Kind]...), ':')
			switch v.Kind {
			case layout.Real:
				*b = appendFloat(*b, v.Real)
			case layout.Uint:
				*b = strconv.AppendUint(*b, v.Uint, 10)
			case layout.Int:
				*b = strconv.AppendInt(*b, v.Int, 10)
			default:
				*b = appendString(*b, v.Text, ",")
			}
		}
	}
}
