// Package output gives older names to parts of file and layoutfile.
package output

import (
	"cmp"
	"context"
	"io"

	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// A File is an output in the making.
type File = file.Output

// Options adjust a Writer.
type Options = layoutfile.WriteOptions

// A Writer is a layout.Sink whose Close marks the layout as whole.
type Writer interface {
	layout.Sink
	io.Closer
}

// ByName is layoutfile.ByName, without its refusals.
func ByName(path string) (format, compression string) {
	format, compression, _ = layoutfile.ByName(path)
	return format, compression
}

// NewWriter is layoutfile.NewWriter, with the stream as the zero format.
func NewWriter(w io.Writer, options Options) (Writer, error) {
	options.Format = cmp.Or(options.Format, "stream")
	writer, err := layoutfile.NewWriter(context.Background(), w, options)
	if err != nil {
		return nil, err
	}
	return writer, nil
}

// Compress is file.Compress.
func Compress(w io.Writer, ending string) (io.WriteCloser, error) {
	return file.Compress(w, ending, "")
}
