// Package token compresses polygons by tokens that refer to what came before.
//
// The text notation is that of the patent "Data compression process": one
// character for a repeated coordinate, a closing corner or a shifted copy. The
// packed form holds any stream exactly. Its tokens are answers to an adaptive
// model (package predict), and most take far less than a bit.
//
// Both work in one pass, in time linear in the vertices and positions. The
// packed form's tables and dictionaries have a fixed size.
package token

import (
	"bufio"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/token/internal/predict"
)

// A Writer is a layout.Sink that writes packed tokens.
type Writer struct {
	chunks chunkWriter
	coder  *predict.Coder
	codec  codec
	order  hierarchy.Order
}

// NewWriter returns a Writer to out.
func NewWriter(out io.Writer) *Writer { return NewWriterContext(context.Background(), out) }

// NewWriterContext returns a Writer that fails soon after the context has ended,
// even within a record.
func NewWriterContext(ctx context.Context, out io.Writer) *Writer {
	return newWriter(ctx, out, holdsLayout)
}

func newWriter(ctx context.Context, out io.Writer, content byte) *Writer {
	w := &Writer{chunks: chunkWriter{out: out, start: append([]byte(Magic), version, content)}}
	w.coder = predict.NewEncoder(w.chunks.put)
	w.codec = codec{ctx: ctx, model: predict.NewModel(w.coder), limits: wire.Unlimited}
	return w
}

// Write adds a record. It refuses one that is invalid or out of order.
func (w *Writer) Write(record layout.Record) error {
	w.codec.fail(w.order.Check(record))
	if w.codec.err == nil {
		w.codec.record(record)
		w.codec.fail(w.chunks.err)
	}
	return w.codec.err
}

// Close writes the end, which marks the layout as whole. It does not close out.
func (w *Writer) Close() error {
	w.codec.fail(w.order.End())
	if w.codec.err != nil {
		return w.codec.err
	}
	w.codec.record(nil)
	w.coder.Flush()
	w.chunks.flush()
	w.codec.fail(errors.New("token: write after Close"))
	return w.chunks.err
}

// ReaderOptions adjust a Reader. The zero value works.
type ReaderOptions struct {
	// Limits.BlockBytes bounds the size of one record.
	Limits layout.Limits
}

// A Reader is a layout.Source that reads packed tokens.
type Reader struct {
	chunks  chunkReader
	codec   codec
	order   hierarchy.Order
	content byte
	nodes   bool // a list of polygons comes as it is stored
	cell    string
	err     error
}

// NewReader returns a Reader of in, which holds one packed file and nothing after it.
func NewReader(in io.Reader, options ReaderOptions) *Reader {
	return NewReaderContext(context.Background(), in, options)
}

// NewReaderContext returns a Reader that fails soon after the context has ended,
// even within a record.
func NewReaderContext(ctx context.Context, in io.Reader, options ReaderOptions) *Reader {
	r := &Reader{codec: codec{ctx: ctx, decoding: true, limits: options.Limits}, err: options.Limits.Validate()}
	r.chunks = chunkReader{in: bufio.NewReader(in), fail: r.codec.fail}
	return r
}

// Next returns the next record, or io.EOF once the file has proved whole.
func (r *Reader) Next() (layout.Record, error) {
	if r.err != nil {
		return nil, r.err
	}
	record, err := r.read()
	if err != nil {
		record = nil
		r.err = &layout.InputError{Offset: r.chunks.offset, Cell: r.cell, Err: err}
	} else if record == nil {
		r.err = io.EOF
	}
	return record, r.err
}

func (r *Reader) read() (_ layout.Record, err error) {
	if r.codec.model == nil {
		if r.content, err = r.chunks.readStart(); err != nil {
			return nil, err
		}
		r.codec.model = predict.NewModel(predict.NewDecoder(r.chunks.get))
	}
	record := r.codec.record(nil)
	if r.codec.err != nil {
		return nil, r.codec.err
	}
	if record == nil {
		r.cell = ""
		return nil, errors.Join(r.order.End(), r.chunks.end())
	}
	if err := r.order.Check(record); err != nil {
		return nil, err
	}
	switch record := record.(type) {
	case *layout.Cell:
		r.cell = record.Name
	case *layout.Element:
		return record, r.element(record)
	}
	return record, nil
}

func (r *Reader) element(e *layout.Element) error {
	if r.content == holdsPolygons {
		if e.Kind != layout.Node || e.Count() != 1 {
			return errTokens
		}
		if !r.nodes {
			e.Kind = layout.Polygon
		}
	}
	if e.Kind == layout.Polygon {
		e.Points = slices.Clone(e.Points) // The dictionary keeps them.
	}
	return wire.Normalize(e)
}
