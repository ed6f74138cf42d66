package cli

import (
	"github.com/oasispipe/oasispipe/internal/cli/input"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// InputOptions returns the options with which Open reads.
func (r *Run) InputOptions() input.Options {
	return input.Options{
		KeepContext: r.Bool("keep-context"),
		Settings:    r.settings(layoutfile.ReadSettings()),
		Memory:      r.Memory,
		Limits:      r.Limits,
		Warnings:    r.Warnings,
		Progress:    r.progress.read,
	}
}

// OpenRaw opens a file that need not be a layout, or standard input if path is
// empty or "-".
func (r *Run) OpenRaw(path string) (*input.Raw, error) {
	raw, err := input.OpenRaw(path, r.InputOptions())
	if err == nil {
		r.inputs = append(r.inputs, raw)
	}
	return raw, err
}

// Open opens a layout in any format.
func (r *Run) Open(path string) (*input.File, error) {
	raw, err := r.OpenRaw(path)
	if err != nil {
		return nil, err
	}
	return raw.Layout()
}

// OpenLazily returns a layout whose file is open only from its first record to
// its last, so that thousands can be read one after the other.
func OpenLazily(path string, options input.Options) layout.Source {
	return &lazyFile{path: path, options: options}
}

type lazyFile struct {
	path    string
	options input.Options
	file    *input.File
	err     error
}

func (f *lazyFile) Next() (layout.Record, error) {
	if f.file == nil && f.err == nil {
		f.file, f.err = input.Open(f.path, f.options)
	}
	if f.err != nil {
		return nil, f.err
	}
	record, err := f.file.Next()
	if err != nil {
		_ = f.file.Close() // All that is needed has been read.
		f.file, f.err = nil, err
	}
	return record, err
}
