// Package input opens what a command line names: a file or standard input,
// which may prove to be a layout or a text of the command's own.
package input

import (
	"context"
	"errors"
	"os"

	"golang.org/x/term"

	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// Options adjust reading.
type Options = layoutfile.ReadOptions

// A Raw is an input that need not be a layout.
type Raw struct {
	*file.Input
	options Options
}

// A File is an open layout. It is a layout.Source.
type File struct {
	*Raw
	// Format is "GDSII", "OASIS", "stream" and so on.
	Format string
	// Header is the first record. Next delivers it too.
	Header *layout.Header
	// Reader is the same layout, for the library's functions.
	Reader *layoutfile.Reader
}

// OpenRaw opens a file, or standard input if path is empty or "-".
func OpenRaw(path string, options Options) (*Raw, error) {
	if path != "" && path != "-" {
		in, err := file.Open(context.Background(), path, byteOptions(options))
		return newRaw(in, options, err)
	}
	if term.IsTerminal(int(os.Stdin.Fd())) {
		return nil, errors.New("no input: name a file or pipe one in; --help shows examples")
	}
	in, err := file.NewInput(context.Background(), "standard input", os.Stdin, byteOptions(options))
	return newRaw(in, options, err)
}

func newRaw(in *file.Input, options Options, err error) (*Raw, error) {
	if err != nil {
		return nil, err
	}
	return &Raw{Input: in, options: options}, nil
}

func byteOptions(o Options) file.Options {
	return file.Options{Memory: o.Memory, Member: o.Member, Progress: o.Progress}
}

// Open opens a layout file, or standard input if path is empty or "-".
func Open(path string, options Options) (*File, error) {
	raw, err := OpenRaw(path, options)
	if err != nil {
		return nil, err
	}
	opened, err := raw.Layout()
	if err != nil {
		return nil, errors.Join(err, raw.Close())
	}
	return opened, nil
}

// IsLayout reports whether the unread bytes start a layout.
func (r *Raw) IsLayout() bool { return r.Kind() != "" }

// Kind returns the File.Format that the unread bytes start, or nothing.
func (r *Raw) Kind() string {
	head, _ := r.Head() // Reading on will give the error.
	return layoutfile.Identify(head)
}

// Layout reads the input as a layout. Closing either closes both.
func (r *Raw) Layout() (*File, error) {
	reader, err := layoutfile.NewReader(context.Background(), r.Input, r.options)
	if err != nil {
		return nil, err
	}
	return &File{Raw: r, Format: reader.Format(), Header: reader.Header(), Reader: reader}, nil
}

// Check is layoutfile.Check of an unread input.
func (r *Raw) Check(report func(*layout.InputError)) (format string, violations int, err error) {
	return layoutfile.Check(context.Background(), r.Input, r.options, report)
}

// Next returns the next record.
func (f *File) Next() (layout.Record, error) { return f.Reader.Next() }

// Parse reads all of a small text and hands it to a parser. Errors get the input's name.
func Parse[Content any](in *Raw, parse func(text string) (Content, error)) (content Content, err error) {
	text, err := in.Text()
	if err == nil {
		content, err = parse(text)
	}
	if err != nil {
		err = Named(in.Name, err)
	}
	return content, err
}

// Named puts a file's name before an error.
func Named(name string, err error) error { return file.Named(name, err) }
