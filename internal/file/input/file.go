package input

import (
	"errors"
	"fmt"
	"io"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A File is an open layout in any format. As a layout.Source it also checks
// the hierarchy, and puts the file's name before every error.
type File struct {
	*Raw
	// Format is "GDSII", "OASIS", "stream" and so on.
	Format string
	// Header is the first record. Next delivers it too.
	Header *layout.Header
	// DroppedContext says that layout.ContextCell has been left out.
	DroppedContext bool

	src       layout.Source
	ours      bool
	started   bool
	inContext bool
	graph     hierarchy.Graph
	err       error
}

// Open opens a layout file, or standard input if path is empty or "-".
func Open(path string, options Options) (*File, error) {
	raw, err := OpenRaw(path, options)
	if err != nil {
		return nil, err
	}
	file, err := raw.Layout()
	if err != nil {
		return nil, errors.Join(err, raw.Close())
	}
	return file, nil
}

// IsLayout reports whether the unread bytes start a layout.
func (r *Raw) IsLayout() bool { return r.Kind() != "" }

// Kind returns the File.Format that the unread bytes start, or nothing.
func (r *Raw) Kind() string {
	head, _ := r.Head()
	format, _ := identify(head)
	return format.name
}

// Layout reads the input as a layout. Closing either closes both.
func (r *Raw) Layout() (*File, error) {
	head, err := r.Head()
	if err != nil {
		return nil, Named(r.Name, err)
	}
	format, ok := identify(head)
	if !ok {
		return nil, Named(r.Name, notLayout(head))
	}
	file := &File{Raw: r, Format: format.name, ours: format.ours}
	if file.src, err = format.open(r); err != nil {
		return nil, Named(r.Name, err)
	}
	if closer, ok := file.src.(io.Closer); ok {
		r.closers = append(r.closers, closer)
	}
	first, err := file.read()
	if err != nil {
		return nil, Named(r.Name, err)
	}
	file.Header, _ = first.(*layout.Header) // The graph has checked that it is one.
	return file, nil
}

// Next returns the next record.
func (f *File) Next() (layout.Record, error) {
	if !f.started {
		f.started = true
		return f.Header, nil
	}
	if f.err != nil {
		return nil, f.err
	}
	record, err := f.read()
	if f.err = err; err != nil && err != io.EOF { //nolint:errorlint // As in layout.Copy.
		f.err = Named(f.Name, err)
	}
	return record, f.err
}

func (f *File) read() (layout.Record, error) {
	for {
		record, err := f.src.Next()
		if err == io.EOF { //nolint:errorlint // As in layout.Copy.
			return nil, f.finish()
		}
		if err != nil {
			return nil, err
		}
		if cell, ok := record.(*layout.Cell); ok {
			f.inContext = cell.Name == layout.ContextCell && !f.ours && !f.options.KeepContext
			if f.inContext {
				f.DroppedContext = true
				f.options.Warnings.Add("an editor's metadata is dropped; --keep-context keeps it", 1, naming(cell.Name))
			}
		}
		if !f.inContext {
			return record, f.graph.Add(record)
		}
	}
}

func (f *File) finish() error {
	if err := f.graph.Finish(f.options.Limits); err != nil {
		return err
	}
	if !f.ours && !f.options.Partial { // The stage that read the file has warned.
		for _, cell := range f.graph.External() {
			f.options.Warnings.Add("a cell is placed but never defined; it counts as empty", 1, naming(cell.Name))
		}
	}
	return io.EOF
}

func naming(cell string) func() string {
	return func() string { return fmt.Sprintf("cell %.200q", cell) }
}
