package layoutfile

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"

	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// ForPath returns the options with the Format, Compression and Member that a
// path's endings ask for, where they are not set. The Format stays empty if the
// path names none. Without a Format, an ending such as .svg is an error.
func (o WriteOptions) ForPath(path string) (WriteOptions, error) {
	format, compression, err := ByName(path)
	if err != nil && o.Format == "" {
		return o, file.Named(path, err)
	}
	o.Format = cmp.Or(o.Format, format)
	o.Compression = cmp.Or(o.Compression, compression)
	if inner, _ := file.SplitCompression(filepath.Base(path)); format != "" {
		o.Member = cmp.Or(o.Member, inner)
	}
	return o, nil
}

// A File is a layout file in the making, and a layout.Sink. Until Commit, its
// bytes are in a temporary file beside it, and an older file is untouched.
type File struct {
	writer *Writer
	out    *file.Output
}

// Create starts a layout file, with the options as ForPath completes them.
// Defer the File's Discard.
func Create(ctx context.Context, path string, o WriteOptions) (*File, error) {
	if path == "" {
		return nil, errors.New("the path of the output is empty")
	}
	o, err := o.ForPath(path)
	if err != nil {
		return nil, err
	}
	out, err := file.Create(path)
	if err != nil {
		return nil, err
	}
	writer, err := NewWriter(ctx, out, o)
	if err != nil {
		out.Discard()
		return nil, err
	}
	return &File{writer: writer, out: out}, nil
}

// Write adds a record.
func (f *File) Write(record layout.Record) error { return f.writer.Write(record) }

// Size returns the number of bytes written. It is for after Commit.
func (f *File) Size() int64 { return f.out.Size() }

// Commit completes the file and puts it in its place. If that fails, the file
// is discarded. On Windows, close a Reader of the same path first.
func (f *File) Commit() error {
	defer f.Discard()
	if err := f.writer.Close(); err != nil {
		return err
	}
	if err := f.out.Sync(); err != nil {
		return err
	}
	return f.out.Commit()
}

// Discard drops the file. After Commit it does nothing.
func (f *File) Discard() {
	f.writer.Discard()
	f.out.Discard()
}
