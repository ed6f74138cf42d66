package cli

import (
	"context"
	"errors"
	"os"

	"golang.org/x/term"

	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// An Input is a file or standard input, which may prove to be a layout or a text
// of the command's own.
type Input struct {
	*file.Input
	options layoutfile.ReadOptions
}

// OpenRaw opens a file, or standard input if path is empty or "-".
func OpenRaw(path string, options layoutfile.ReadOptions) (*Input, error) {
	in, err := openBytes(path, file.Options{Memory: options.Memory, Member: options.Member, Progress: options.Progress})
	if err != nil {
		return nil, err
	}
	return &Input{Input: in, options: options}, nil
}

func openBytes(path string, options file.Options) (*file.Input, error) {
	if !isStandard(path) {
		return file.Open(context.Background(), path, options)
	}
	if term.IsTerminal(int(os.Stdin.Fd())) {
		return nil, errors.New("no input: name a file or pipe one in; --help shows examples")
	}
	return file.NewInput(context.Background(), "standard input", os.Stdin, options)
}

// Open is OpenRaw for a layout in any format.
func Open(path string, options layoutfile.ReadOptions) (*layoutfile.Reader, error) {
	in, err := OpenRaw(path, options)
	if err != nil {
		return nil, err
	}
	return in.Layout()
}

// IsLayout reports whether the unread bytes start a layout.
func (in *Input) IsLayout() bool {
	head, _ := in.Head() // Reading on will give the error.
	return layoutfile.Identify(head) != ""
}

// Layout reads the input as a layout. Closing either closes both, and so does an error here.
func (in *Input) Layout() (*layoutfile.Reader, error) {
	return layoutfile.NewReader(context.Background(), in.Input, in.options)
}

// Parse reads all of a small text and hands it to a parser. Errors get the input's name.
func Parse[Content any](in *Input, parse func(text string) (Content, error)) (content Content, err error) {
	text, err := in.Text()
	if err == nil {
		content, err = parse(text)
	}
	if err != nil {
		err = file.Named(in.Name, err)
	}
	return content, err
}

// InputOptions returns the options with which Open reads.
func (r *Run) InputOptions() layoutfile.ReadOptions {
	return layoutfile.ReadOptions{
		KeepContext: r.Bool("keep-context"),
		Partial:     r.WarnsOfUndefined,
		Settings:    r.settings(layoutfile.ReadSettings()),
		Memory:      r.Memory,
		Limits:      r.Limits,
		Warnings:    r.Warnings,
		Progress:    r.progress.read,
	}
}

// OpenRaw opens an input with the InputOptions, and closes it when the work ends.
func (r *Run) OpenRaw(path string) (*Input, error) {
	in, err := OpenRaw(path, r.InputOptions())
	if err == nil {
		r.inputs = append(r.inputs, in)
	}
	return in, err
}

// Open is OpenRaw for a layout in any format.
func (r *Run) Open(path string) (*layoutfile.Reader, error) {
	in, err := r.OpenRaw(path)
	if err != nil {
		return nil, err
	}
	return in.Layout()
}

// OpenLazily returns a layout whose file is open only from its first record to
// its last, so that thousands can be read one after the other.
func OpenLazily(path string, options layoutfile.ReadOptions) layout.Source {
	return &lazyFile{path: path, options: options}
}

type lazyFile struct {
	path    string
	options layoutfile.ReadOptions
	reader  *layoutfile.Reader
	err     error
}

func (f *lazyFile) Next() (layout.Record, error) {
	if f.reader == nil && f.err == nil {
		f.reader, f.err = Open(f.path, f.options)
	}
	if f.err != nil {
		return nil, f.err
	}
	record, err := f.reader.Next()
	if err != nil {
		_ = f.reader.Close() // All that is needed has been read.
		f.reader, f.err = nil, err
	}
	return record, err
}
