package oasis

import (
	"context"
	"io"

	"github.com/oasispipe/oasispipe/internal/oasis/encode"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// WriterOptions configure a Writer. The zero value gives strict tables,
// CBLOCKs, S_CELL_OFFSET and a CRC at the default effort.
type WriterOptions struct {
	// NoCBlocks leaves all records uncompressed.
	NoCBlocks bool
	// LegalStrings writes the bytes that OASIS forbids in texts and names as
	// \xNN, with a mark by which the Reader gives them back. Without it they are
	// kept, with a warning.
	LegalStrings bool
	// Prefix starts the names of pattern cells, in place of a hash of their content.
	Prefix string
	// Effort is 1 (fastest), 2 or 3 (smallest). Zero means 2.
	Effort int
	// Warnings hears of what OASIS cannot hold. It may be nil.
	Warnings *layout.Warnings
	Limits   layout.Limits
	// Memory, if not 0, is the number of bytes that the process must stay within.
	// It bounds how many distinct strings share entries of the tables.
	Memory int64
}

// A Writer is a layout.Sink that writes OASIS. It never seeks, reorders records
// within a window of fixed size, and gives the same bytes on any number of cores.
type Writer struct{ encoder *encode.Writer }

// NewWriter returns a Writer to w. The compressed cells wait until Close, in a
// temporary file if they are many.
func NewWriter(w io.Writer, options WriterOptions) *Writer {
	return NewWriterContext(context.Background(), w, options)
}

// NewWriterContext is like NewWriter, but the Writer fails soon after the context ends.
func NewWriterContext(ctx context.Context, w io.Writer, options WriterOptions) *Writer {
	return &Writer{encode.NewWriter(ctx, w, encode.Options(options))}
}

// Write adds a record. It refuses one that is invalid or out of order.
func (w *Writer) Write(record layout.Record) error { return w.encoder.Write(record) }

// Close writes the file, whose END marks it as whole. A caller
// that fails must not call it. Close does not close the underlying writer.
func (w *Writer) Close() error { return w.encoder.Close() }

// Discard gives the file up, in place of Close. Once it returns, no goroutine is
// left, nor a temporary file.
func (w *Writer) Discard() { w.encoder.Discard() }
