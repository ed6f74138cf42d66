// Package stream reads and writes the record stream that stages pipe to each
// other. docs/stream.md specifies it. Both directions hold one record at a time.
package stream

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Magic starts every stream. The version follows it in one byte.
const Magic = "\x89OPS\r\n\x1a\n"

const (
	version   = 1
	flushSize = 64 << 10 // what a pipe holds
)

// addCellsNote is an empty note that follows a header with AddCells. Being a
// note, it passes through every stage that reads version 1.
const addCellsNote = "\x3F\x00"

var errClosed = errors.New("stream: write after Close")

// A Writer is a layout.Sink that writes a stream.
type Writer struct {
	out   io.Writer
	buf   []byte
	sum   uint32
	order hierarchy.Order
	err   error
}

// NewWriter returns a Writer to out.
func NewWriter(out io.Writer) *Writer {
	return &Writer{out: out, buf: append([]byte(Magic), version)}
}

// Write adds a record. It refuses one that is invalid or out of order.
func (w *Writer) Write(record layout.Record) error {
	if w.err != nil {
		return w.err
	}
	w.err = w.order.Check(record)
	if w.err != nil {
		return w.err
	}
	w.buf = appendRecord(w.buf, record)
	if len(w.buf) >= flushSize {
		w.flush()
	}
	return w.err
}

func appendRecord(b []byte, record layout.Record) []byte {
	header, ok := record.(*layout.Header)
	if !ok || !header.AddCells {
		return wire.AppendRecord(b, record)
	}
	plain := *header
	plain.AddCells = false
	return append(wire.AppendRecord(b, &plain), addCellsNote...)
}

// Close writes the end record, which tells later stages that the layout is
// whole. A stage that fails must not call it. Close does not close out.
func (w *Writer) Close() error {
	if w.err == nil {
		w.err = w.order.End()
	}
	if w.err != nil {
		return w.err
	}
	w.buf = append(w.buf, wire.TagEnd, crc32.Size)
	w.buf = binary.LittleEndian.AppendUint32(w.buf, crc32.Update(w.sum, crc32.IEEETable, w.buf))
	w.flush()
	if w.err != nil {
		return w.err
	}
	w.err = errClosed
	return nil
}

func (w *Writer) flush() {
	w.sum = crc32.Update(w.sum, crc32.IEEETable, w.buf)
	_, w.err = w.out.Write(w.buf)
	w.buf = w.buf[:0]
}
