package layoutfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Reader is an open layout. As a layout.Source it also checks the hierarchy,
// and puts the file's name before every error.
type Reader struct {
	ctx     context.Context
	in      *file.Input
	options ReadOptions
	format  *format
	src     layout.Source
	header  *layout.Header
	cells   hierarchy.Checker

	started   bool
	inContext bool
	err       error
}

// Open opens a layout file. Close the Reader after use.
func Open(ctx context.Context, path string, o ReadOptions) (*Reader, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	in, err := file.Open(ctx, path, o.ofBytes())
	if err != nil {
		return nil, classified(err)
	}
	return newReader(ctx, in, o)
}

// NewReader reads a layout from r. Close the Reader after use; that does not
// close r. OASIS and CIF are copied to a temporary file first, unless r is a
// regular file or has ReadAt, Seek and Size. The end of the context does not
// interrupt a Read that blocks.
func NewReader(ctx context.Context, r io.Reader, o ReadOptions) (*Reader, error) {
	in, err := newInput(ctx, r, o)
	if err != nil {
		return nil, err
	}
	return newReader(ctx, in, o)
}

func newInput(ctx context.Context, r io.Reader, o ReadOptions) (*file.Input, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	if r == nil {
		return nil, errors.New("the reader is nil")
	}
	if opened, ok := r.(*file.Input); ok {
		return opened, nil
	}
	in, err := file.NewInput(ctx, "", r, o.ofBytes())
	return in, classified(err)
}

func newReader(ctx context.Context, in *file.Input, o ReadOptions) (*Reader, error) {
	o.Member = in.Member
	r := &Reader{ctx: ctx, in: in, options: o}
	if err := r.start(); err != nil {
		return nil, errors.Join(failure(ctx, in, err), in.Close())
	}
	return r, nil
}

func (r *Reader) start() (err error) {
	r.format, err = formatOf(r.in)
	if err != nil {
		return err
	}
	r.src, err = r.format.open(r.ctx, r.in, r.options)
	if err != nil {
		return err
	}
	if closer, ok := r.src.(io.Closer); ok {
		r.in.Own(closer)
	}
	first, err := r.read()
	r.header, _ = first.(*layout.Header) // The checker has seen to it that it is one.
	return err
}

func formatOf(in *file.Input) (*format, error) {
	head, err := in.Head()
	if err != nil {
		return nil, err
	}
	f, err := identify(head)
	if err == nil && in.Member != "" && !f.archive {
		return nil, file.ChoiceError(fmt.Sprintf("this is no archive, so it has no member %.200q", in.Member))
	}
	return f, err
}

// failure gives an error its kind and the file's name.
func failure(ctx context.Context, in *file.Input, err error) error {
	if ctx.Err() != nil {
		err = ctx.Err()
	}
	return file.Named(in.Name, classified(err))
}

// Name returns the path that Open was given, as errors have it. After NewReader it is empty.
func (r *Reader) Name() string { return r.in.Name }

// Header returns the first record. Next delivers it too.
func (r *Reader) Header() *layout.Header { return r.header }

// Format returns "OASIS", "GDSII", "CIF", "stream" and so on.
func (r *Reader) Format() string { return r.format.title }

// Compression returns "gzip", "zstd", "xz", "bzip2", "brotli", "zip" or nothing.
func (r *Reader) Compression() string { return r.in.Compression }

// Size returns the bytes of the file as stored. For a pipe, that is known once
// all has been read.
func (r *Reader) Size() int64 { return r.in.Size() }

// Next returns the next record, and io.EOF once the layout has proved whole.
func (r *Reader) Next() (layout.Record, error) {
	if r.err != nil {
		return nil, r.err
	}
	if !r.started {
		r.started = true
		return r.header, nil
	}
	record, err := r.read()
	if err == nil {
		return record, nil
	}
	if err != io.EOF { //nolint:errorlint // As in layout.Copy.
		err = failure(r.ctx, r.in, err)
	}
	r.err = err
	return nil, err
}

// Close frees the Reader, and closes a file that Open opened.
func (r *Reader) Close() error {
	if r.err == nil {
		r.err = fs.ErrClosed
	}
	return r.in.Close()
}

func (r *Reader) read() (layout.Record, error) {
	for {
		if err := r.ctx.Err(); err != nil {
			return nil, err
		}
		record, err := r.src.Next()
		if err == io.EOF { //nolint:errorlint // As in layout.Copy.
			return nil, r.finish()
		}
		if err != nil {
			return nil, err
		}
		if cell, ok := record.(*layout.Cell); ok {
			r.enter(cell)
		}
		if !r.inContext {
			return record, r.cells.Add(record)
		}
	}
}

func (r *Reader) enter(cell *layout.Cell) {
	r.inContext = cell.Name == layout.ContextCell && !r.format.verbatim && !r.options.KeepContext
	if r.inContext {
		r.options.Warnings.Add("an editor's metadata is dropped; --keep-context keeps it", 1, naming(cell.Name))
	}
}

func (r *Reader) finish() error {
	if err := r.cells.Finish(r.options.Limits); err != nil {
		return err
	}
	// Of records that a stage left, the stage that read the file has warned.
	if !r.format.verbatim && !r.options.Partial {
		for _, name := range r.cells.External() {
			r.options.Warnings.Add("a cell is placed but never defined; it counts as empty", 1, naming(name))
		}
	}
	// What follows reading may need the room.
	r.cells = hierarchy.Checker{}
	r.src = nil
	return io.EOF
}

func naming(cell string) func() string {
	return func() string { return fmt.Sprintf("cell %.200q", cell) }
}
