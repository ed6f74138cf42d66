package token

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/textfile"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/cif" //nolint:depguard // NewTextWriter takes its options.
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// TextMagic starts a layout in the notation: CIF with its polygons in tokens.
const TextMagic = "(oasispipe tokens);"

// A Form is a way to write polygons.
type Form uint8

// The forms.
const (
	Packed Form = iota
	Text        // the patent's notation
	Plain       // P, all coordinates and a semicolon
)

// Options adjust Convert. The zero value packs.
type Options struct {
	To     Form
	Limits layout.Limits
}

// HoldsPolygons reports whether a file that starts with head is a packed list
// of polygons, and not a packed layout.
func HoldsPolygons(head []byte) bool {
	return len(head) > len(Magic)+1 && string(head[:len(Magic)]) == Magic && head[len(Magic)+1] == holdsPolygons
}

// Convert copies a list of polygons from any form to another, with every vertex
// in its place. It also turns what a TextWriter wrote into Plain CIF.
func Convert(dst io.Writer, src io.Reader, options Options) error {
	if options.To > Plain {
		return fmt.Errorf("token: there is no form %d", options.To)
	}
	if err := options.Limits.Validate(); err != nil {
		return err
	}
	in := bufio.NewReader(textfile.Decode(src))
	out := bufio.NewWriter(dst)
	put := lineWriter(out, options.To)
	finish := out.Flush
	if options.To == Packed {
		w := newWriter(context.Background(), dst, holdsPolygons)
		put = w.polygonWriter()
		finish = w.Close
	}
	head, err := in.Peek(in.Size())
	switch {
	case err != nil && err != io.EOF: //nolint:errorlint // A wrapped EOF is a file that ends early.
	case HoldsPolygons(head):
		err = unpackPolygons(put, NewReader(in, ReaderOptions{Limits: options.Limits}))
	case !bytes.HasPrefix(bytes.TrimSpace(head), []byte(TextMagic)):
		err = parsePolygons(put, nil, &parser{in: in, limits: options.Limits, line: 1})
	case options.To == Packed:
		err = errors.New("token: a layout is packed by a Writer")
	default:
		err = parsePolygons(put, out, &parser{in: in, limits: options.Limits, line: 1})
	}
	if err != nil {
		return err
	}
	return finish()
}

func lineWriter(out *bufio.Writer, to Form) func(xy []int64) error {
	appendLine := appendPlain
	if to == Text {
		appendLine = new(memory).appendTokens
	}
	return func(xy []int64) error {
		_, err := out.Write(append(appendLine(out.AvailableBuffer(), xy), '\n'))
		return err
	}
}

// parsePolygons copies lines that are no polygons to others, unless that is nil.
func parsePolygons(put func(xy []int64) error, others *bufio.Writer, p *parser) error {
	leastVertices := 3
	if others != nil {
		leastVertices = 1
	}
	for c := p.skipBlanks(); p.err == nil; c = p.skipBlanks() {
		if others != nil && c != 'P' && c != 'p' {
			line, err := p.otherCommand(others.AvailableBuffer())
			if err == nil {
				_, err = others.Write(append(line, '\n'))
			}
			if err != nil {
				return err
			}
			continue
		}
		xy, err := p.polygon(leastVertices)
		if err == nil {
			err = put(xy)
		}
		if err != nil {
			return err
		}
	}
	return p.place(p.line, nil)
}

// polygonWriter packs a list as one cell of nodes, which no reader reorders.
func (w *Writer) polygonWriter() func(xy []int64) error {
	w.codec.fail(errors.Join(w.Write(&layout.Header{Unit: 100}), w.Write(&layout.Cell{Name: "TOP"})))
	return func(xy []int64) error {
		e := &layout.Element{Shape: layout.Shape{Kind: layout.Node}, At: []geom.Point{{X: xy[0], Y: xy[1]}}}
		for vertex := range slices.Chunk(xy, 2) {
			e.Points = append(e.Points, geom.Pt(vertex[0]-xy[0], vertex[1]-xy[1]))
		}
		return w.Write(e)
	}
}

func unpackPolygons(put func(xy []int64) error, r *Reader) error {
	r.nodes = true
	var xy []int64
	return layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		e, ok := record.(*layout.Element)
		if !ok {
			return nil
		}
		xy = xy[:0]
		for _, p := range e.Points {
			xy = append(xy, e.At[0].X+p.X, e.At[0].Y+p.Y)
		}
		return put(xy)
	}), r)
}

// A TextWriter is a layout.Sink that writes CIF with all rectangles and
// polygons in the notation, once it is closed.
type TextWriter struct {
	cif    *cif.Writer
	out    io.Writer
	plain  *io.PipeReader
	toText *io.PipeWriter
}

// NewTextWriter returns a TextWriter to out.
func NewTextWriter(out io.Writer, options cif.WriterOptions) *TextWriter {
	w := &TextWriter{out: out}
	w.plain, w.toText = io.Pipe()
	options.NoBoxes = true
	w.cif = cif.NewWriter(w.toText, options)
	return w
}

// Write adds a record.
func (w *TextWriter) Write(record layout.Record) error { return w.cif.Write(record) }

// Close writes the text. It does not close out.
func (w *TextWriter) Close() error {
	written := make(chan error)
	go func() {
		err := w.cif.Close()
		w.toText.CloseWithError(err)
		written <- err
	}()
	err := Convert(w.out, io.MultiReader(strings.NewReader(TextMagic+"\n"), w.plain), Options{To: Text, Limits: wire.Unlimited})
	w.plain.CloseWithError(err)
	return cmp.Or(<-written, err)
}

// Discard gives the text up, in place of Close.
func (w *TextWriter) Discard() { w.cif.Discard() }
