package dxf

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// WriterOptions adjust a Writer. The zero value works.
type WriterOptions struct {
	// Memory is the budget of the process in bytes, or 0.
	Memory   int64
	Limits   layout.Limits
	Warnings *layout.Warnings
}

// A Writer is a layout.Sink that writes DXF in microns, once it is closed. The
// layout must have one top cell, which becomes the drawing.
type Writer struct {
	out     *bufio.Writer
	options WriterOptions
	stored  *store.Layout
	err     error

	layers, givenNames map[layout.Layer]string
	nameOnly           map[layout.Layer]bool
	blocks             map[string]string
	copies             int64
	digits             []byte
}

// NewWriter returns a Writer to out.
func NewWriter(out io.Writer, options WriterOptions) *Writer {
	return &Writer{
		out: bufio.NewWriterSize(out, 64<<10), options: options, err: errors.Join(memory.Check(options.Memory), options.Limits.Validate()),
		stored: store.New(store.Options{Memory: options.Memory, Limits: options.Limits, Warnings: options.Warnings}),
		layers: map[layout.Layer]string{}, givenNames: map[layout.Layer]string{}, nameOnly: map[layout.Layer]bool{}, blocks: map[string]string{},
	}
}

// Write adds a record.
func (w *Writer) Write(record layout.Record) error {
	if w.err == nil {
		w.err = w.note(record)
	}
	if w.err == nil {
		w.err = w.stored.Write(record)
	}
	return w.err
}

func (w *Writer) lose(what, example string) {
	w.options.Warnings.Add(what, 1, func() string { return fmt.Sprintf("%.200q", example) })
}

const lostProperties = "DXF has no properties; they are dropped"

func (w *Writer) note(record layout.Record) error {
	switch r := record.(type) {
	case *layout.Header:
		if len(r.Props) > 0 {
			w.lose(lostProperties, "the file's")
		}
	case *layout.LayerName:
		w.noteLayerName(r)
	case *layout.Name:
		w.lose("DXF has no name tables; their entries are dropped", r.Text)
	case *layout.Note:
		if r.Tag >= wire.FirstUserTag {
			w.lose("DXF cannot hold a stream's notes; they are dropped", fmt.Sprint("tag ", r.Tag))
		}
	case *layout.Cell:
		if len(r.Props) > 0 {
			w.lose(lostProperties, r.Name)
		}
	case *layout.Element:
		if err := r.Validate(); err != nil {
			return err
		}
		if r.Kind.HasLayer() {
			w.layers[r.Layer] = ""
		}
		entities := r.Count()
		if isArray(r) {
			entities = int64(len(r.At))
		}
		w.copies = intmath.Add(w.copies, entities)
		return w.options.Limits.CheckCopies(uint64(w.copies))
	}
	return nil
}

// Close writes the file and frees the stored layout. It does not close out.
func (w *Writer) Close() error {
	err := w.err
	if err == nil {
		err = w.writeAll()
	}
	w.err = errors.New("dxf: write after Close")
	return errors.Join(err, w.stored.Close())
}

// Discard frees the stored layout, and writes nothing.
func (w *Writer) Discard() {
	w.err = errors.New("dxf: write after Discard")
	_ = w.stored.Close() // Nothing in it is needed.
}

func (w *Writer) writeAll() error {
	if err := w.stored.Finish(w.options.Limits); err != nil {
		return err
	}
	if tops := w.stored.Tops(); len(tops) > 1 {
		return fmt.Errorf("DXF holds one top cell, and there are %d, such as %.200q and %.200q; choose one with oasisread --cell", len(tops), tops[0].Name, tops[1].Name)
	}
	top, err := w.stored.Top("")
	if err != nil {
		return err
	}
	w.nameLayers()
	below := hierarchy.Below(top)
	cells := slices.DeleteFunc(slices.Concat(w.stored.External(), w.stored.BottomUp()), func(n *hierarchy.Node) bool { return n == top || !below[n] })
	if w.stored.Node(layout.ContextCell) != nil {
		w.lose("DXF cannot hold an editor's metadata; it is dropped", layout.ContextCell)
	}
	w.nameBlocks(cells)
	w.writeHead(top.Name)
	w.begin("BLOCKS")
	for _, cell := range cells {
		w.start("BLOCK", inheritedLayer)
		w.text(codeName, w.blocks[cell.Name])
		w.integer(codeFlags, 0)
		w.point(geom.Point{})
		if err := w.writeBody(cell); err != nil {
			return err
		}
		w.start("ENDBLK", inheritedLayer)
	}
	w.text(codeKind, "ENDSEC")
	w.begin("ENTITIES")
	if err := w.writeBody(top); err != nil {
		return err
	}
	w.text(codeKind, "ENDSEC")
	w.text(codeKind, "EOF")
	return w.out.Flush()
}

func (w *Writer) writeHead(top string) {
	w.begin("HEADER")
	w.text(codeVariable, "$ACADVER")
	w.text(codeText, "AC1009")
	w.text(codeVariable, "$INSUNITS")
	w.integer(codeFlags, unitMicrons)
	w.text(codeComment, remarkGrid+strconv.FormatFloat(w.stored.Header.Unit, 'g', -1, 64))
	w.text(codeComment, remarkTop+w.legalName(top))
	w.text(codeKind, "ENDSEC")
	w.begin("TABLES")
	w.text(codeKind, "TABLE")
	w.text(codeName, "LAYER")
	w.integer(codeFlags, int64(len(w.layers)))
	for i, layer := range slices.SortedFunc(maps.Keys(w.layers), layout.Layer.Compare) {
		const codeLineType, codeColour, plainColours = 6, 62, 6
		w.text(codeKind, "LAYER")
		w.text(codeName, w.layers[layer])
		w.integer(codeFlags, 0)
		w.integer(codeColour, int64(1+i%plainColours))
		w.text(codeLineType, "CONTINUOUS")
	}
	w.text(codeKind, "ENDTAB")
	w.text(codeKind, "ENDSEC")
}

func (w *Writer) writeBody(cell *hierarchy.Node) error {
	return w.stored.Elements(cell, func(e *layout.Element) error {
		warn := func(what string) { w.options.Warnings.AddElement(what, cell.Name, e) }
		if len(e.Props) > 0 {
			warn(lostProperties)
		}
		var write func(at geom.Point)
		switch {
		case e.Kind == layout.Placement:
			write = func(at geom.Point) { w.writeInsert(e, at) }
		case e.Kind == layout.Text:
			write = w.textWriter(e, warn)
		case e.Kind.HasArea():
			write = w.shapeWriter(e, warn)
		default:
			warn("DXF has no nodes or vendor records; they are dropped")
			return nil
		}
		copies := e.Copies()
		if isArray(e) {
			copies = slices.Values(e.At)
		}
		for at := range copies {
			write(at)
			if _, err := w.out.Write(nil); err != nil {
				return err
			}
		}
		return nil
	})
}

func (w *Writer) shapeWriter(e *layout.Element, warn func(string)) func(geom.Point) {
	points, _ := outline.Of(&e.Shape)
	flags := int64(isClosed)
	switch {
	case e.Kind == layout.Path && e.Width == 0:
		warn("paths of no width become lines in DXF")
		points, flags = e.Points, 0
	case e.Kind == layout.Path || e.Kind == layout.Circle:
		warn("paths and circles become their outlines in DXF, so that all readers agree on them")
	}
	layer := w.layers[e.Layer]
	return func(at geom.Point) {
		const codeVerticesFollow = 66
		w.start("POLYLINE", layer)
		w.integer(codeVerticesFollow, 1)
		w.point(geom.Point{})
		w.integer(codeFlags, flags)
		for _, p := range points {
			w.start("VERTEX", layer)
			w.point(at.Add(p))
		}
		w.start("SEQEND", layer)
	}
}

func (w *Writer) textWriter(e *layout.Element, warn func(string)) func(geom.Point) {
	text, whole := escapeText(e.Text)
	if !whole {
		warn("DXF cannot spell some bytes of a text; they are replaced")
	}
	turn := e.Style.Transform
	if e.Style.Presentation != 0 || e.Style.Width != 0 || e.Style.PathType != 0 || turn.Orient.Mirrored() {
		warn("a text in DXF keeps only its size and angle")
	}
	return func(at geom.Point) {
		w.start("TEXT", w.layers[e.Layer])
		w.point(at)
		w.number(codeSize, turn.Scale())
		w.text(codeText, text)
		w.number(codeAngle, turn.Degrees())
	}
}

// isArray reports whether one INSERT can state an element's repetition. Readers
// disagree on the steps of an array that is turned, mirrored or magnified.
func isArray(e *layout.Element) bool {
	r := e.Rep
	if e.Kind != layout.Placement || r == nil || r.Offsets != nil || e.Transform != (geom.Transform{}) {
		return false
	}
	return max(r.N, r.M) <= math.MaxInt16 && (r.N == 1 || r.A.Y == 0 && r.A.X != 0) && (r.M == 1 || r.B.X == 0 && r.B.Y != 0)
}

func (w *Writer) writeInsert(e *layout.Element, at geom.Point) {
	w.start("INSERT", inheritedLayer)
	w.text(codeName, w.blocks[e.Cell])
	w.point(at)
	if t := e.Transform; t != (geom.Transform{}) {
		height := t.Scale()
		if t.Orient.Mirrored() {
			height = -height
		}
		w.number(codeScaleX, t.Scale())
		w.number(codeScaleY, height)
		w.number(codeAngle, t.Degrees())
	}
	if isArray(e) {
		w.integer(codeColumns, e.Rep.N)
		w.integer(codeRows, e.Rep.M)
		w.length(codeColumnStep, e.Rep.A.X)
		w.length(codeRowStep, e.Rep.B.Y)
	}
}

// line writes a tag. An error stays with the buffer, for the next Write or Flush.
func (w *Writer) line(code int, value func(line []byte) []byte) {
	w.digits = strconv.AppendInt(w.digits[:0], int64(code), 10)
	w.digits = append(value(append(w.digits, '\n')), '\n')
	_, _ = w.out.Write(w.digits)
}

func (w *Writer) text(code int, value string) {
	w.line(code, func(line []byte) []byte { return append(line, value...) })
}

func (w *Writer) integer(code int, value int64) {
	w.line(code, func(line []byte) []byte { return strconv.AppendInt(line, value, 10) })
}

func (w *Writer) number(code int, value float64) {
	w.line(code, func(line []byte) []byte { return strconv.AppendFloat(line, value, 'f', -1, 64) })
}

func (w *Writer) length(code int, units int64) {
	const exact = 1 << 50
	if intmath.Abs(units) > exact {
		w.lose("DXF's numbers have 15 digits; longer coordinates are rounded", fmt.Sprint(units))
	}
	w.number(code, float64(units)/w.stored.Header.Unit)
}

func (w *Writer) point(p geom.Point) {
	w.length(codePoint, p.X)
	w.length(codePoint+toY, p.Y)
}

func (w *Writer) start(kind, layer string) {
	w.text(codeKind, kind)
	w.text(codeLayer, layer)
}

func (w *Writer) begin(section string) {
	w.text(codeKind, "SECTION")
	w.text(codeName, section)
}
