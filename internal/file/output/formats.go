package output

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/oasispipe/oasispipe/pkg/cif"
	"github.com/oasispipe/oasispipe/pkg/gdsii"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/oasis"
	"github.com/oasispipe/oasispipe/pkg/stream"
	"github.com/oasispipe/oasispipe/pkg/token"
)

// A Writer is a layout.Sink whose Close marks the layout as whole.
type Writer interface {
	layout.Sink
	io.Closer
}

// Options adjust a Writer. The zero value writes a stream.
type Options struct {
	// Format is "oas", "gds", "cif", "ptk" or "stream".
	Format string
	// Compression is the ending ".gz", ".zst" or ".xz", or empty.
	Compression  string
	NoCBlocks    bool
	LegalStrings bool
	Prefix       string
	Effort       int
	Memory       int64
	Limits       layout.Limits
	Warnings     *layout.Warnings
}

// A format is a kind of layout output.
type format struct {
	// names are the words for it in --format and at the end of a file's name.
	names []string
	open  func(io.Writer, Options) Writer
}

// formats start with the one that the zero Options choose.
var formats = []format{
	{[]string{"stream", "ops"}, func(w io.Writer, _ Options) Writer { return stream.NewWriter(w) }},
	{[]string{"oas", "oasis"}, func(w io.Writer, o Options) Writer {
		return oasis.NewWriter(w, oasis.WriterOptions{
			NoCBlocks: o.NoCBlocks, LegalStrings: o.LegalStrings, Prefix: o.Prefix,
			Effort: o.Effort, Warnings: o.Warnings, Limits: o.Limits,
		})
	}},
	{[]string{"gds", "gds2", "gdsii"}, func(w io.Writer, o Options) Writer {
		return gdsii.NewWriter(w, gdsii.WriterOptions{Prefix: o.Prefix, Limits: o.Limits, Warnings: o.Warnings})
	}},
	{[]string{"cif"}, func(w io.Writer, o Options) Writer {
		return cif.NewWriter(w, cif.WriterOptions{Prefix: o.Prefix, Memory: o.Memory, Limits: o.Limits, Warnings: o.Warnings})
	}},
	{[]string{"ptk"}, func(w io.Writer, _ Options) Writer { return token.NewWriter(w) }},
}

func find(name string) (format, bool) {
	i := slices.IndexFunc(formats, func(f format) bool { return slices.Contains(f.names, strings.ToLower(name)) })
	if i < 0 {
		return format{}, false
	}
	return formats[i], true
}

// ByName returns the format and compression that a file's name asks for. Either
// may be empty.
func ByName(path string) (format, compression string) {
	path = strings.ToLower(path)
	if ending := filepath.Ext(path); ending == ".gz" || ending == ".zst" || ending == ".xz" {
		path, compression = strings.TrimSuffix(path, ending), ending
	}
	if f, ok := find(strings.TrimPrefix(filepath.Ext(path), ".")); ok {
		format = f.names[0]
	}
	return format, compression
}

// NewWriter returns a Writer to w. Its Close does not close w.
func NewWriter(w io.Writer, options Options) (Writer, error) {
	f, ok := find(options.Format)
	if options.Format == "" {
		f = formats[0]
	} else if !ok {
		return nil, fmt.Errorf("unknown format %q; the formats are oas, gds, cif, ptk and stream", options.Format)
	}
	if options.Compression == "" {
		return f.open(w, options), nil
	}
	packer, err := Compress(w, options.Compression)
	if err != nil {
		return nil, err
	}
	return compressed{f.open(packer, options), packer}, nil
}

// Compress returns a writer in the compression that the ending stands for.
func Compress(w io.Writer, ending string) (io.WriteCloser, error) {
	switch ending {
	case ".gz":
		return gzip.NewWriterLevel(w, 6)
	case ".zst":
		return zstd.NewWriter(w)
	case ".xz":
		return xz.NewWriter(w)
	}
	return nil, errors.New("unknown compression " + ending)
}

type compressed struct {
	Writer
	packer io.Closer
}

func (c compressed) Close() error {
	if err := c.Writer.Close(); err != nil {
		return err
	}
	return c.packer.Close()
}
