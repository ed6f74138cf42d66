package oasis

import (
	"io"

	"github.com/oasispipe/oasispipe/internal/oasis/decode"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// ReaderOptions adjust a Reader. The zero value works.
type ReaderOptions struct {
	Limits layout.Limits
	// Warnings hears of what is tolerated or lost. It may be nil.
	Warnings *layout.Warnings
	// Progress, if not nil, is told now and then how many bytes have been read.
	Progress func(done, total int64)
}

// A Reader is a layout.Source that reads OASIS.
type Reader struct{ decoder *decode.Reader }

// NewReader returns a Reader of the first size bytes of data.
func NewReader(data io.ReaderAt, size int64, options ReaderOptions) *Reader {
	return &Reader{decode.NewReader(data, size, decode.Options{
		Limits: options.Limits, Warnings: options.Warnings, Progress: options.Progress,
	})}
}

// Next returns the next record, or io.EOF after END. The first call finds the
// file's names and verifies its signature, for which it may read all of it.
func (r *Reader) Next() (layout.Record, error) { return r.decoder.Next() }

// Check calls report for each violation of the standard in a file, up to the
// first after which the records cannot be told apart. It returns an error only
// if it cannot judge the file: if reading fails, or a limit is passed.
func Check(data io.ReaderAt, size int64, limits layout.Limits, report func(*layout.InputError)) error {
	return decode.Check(data, size, limits, report)
}
