package cli

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	urfave "github.com/urfave/cli/v2"

	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/internal/file/input"
	"github.com/oasispipe/oasispipe/internal/file/output"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// A Run is one run of a command. It owns the files that it opens: when the
// command returns nil or ErrCheckFailed, it completes all outputs, and on any
// other error it discards them.
type Run struct {
	*urfave.Context
	// Warnings are printed at the end.
	Warnings *layout.Warnings
	Limits   layout.Limits
	// Memory is the value of --memory, or 0.
	Memory int64

	progress *progress
	inputs   []*input.Raw
	files    []*output.File
	writers  []output.Writer
	summary  []string
}

func run(ctx *urfave.Context, work func(*Run) error) error {
	r := &Run{Context: ctx, Warnings: &layout.Warnings{}}
	if err := r.readCommonFlags(); err != nil {
		return err
	}
	memory.Limit(r.Memory)
	r.progress = startProgress(ctx.App.Name, ctx.Bool("quiet"))
	err := work(r)
	whole := err == nil || errors.Is(err, ErrCheckFailed)
	if whole {
		if failed := r.commit(err); failed != nil {
			err, whole = failed, false
		}
	}
	err = r.withFileName(err)
	r.release()
	for _, warning := range r.Warnings.List() {
		r.say("warning: " + warning.String())
	}
	if whole && !ctx.Bool("quiet") {
		for _, line := range r.summary {
			r.say(line)
		}
	}
	return err
}

// commit completes the outputs of work that ended with the given verdict.
func (r *Run) commit(verdict error) error {
	strict := func() error {
		if r.Bool("strict") && len(r.Warnings.List()) > 0 && (verdict == nil || len(r.files) > 0) {
			return errors.New("--strict makes the warnings above an error")
		}
		return nil
	}
	// Writers warn as they close too, but a stream must not end after a warning.
	steps := []func() error{strict}
	for _, writer := range r.writers {
		steps = append(steps, writer.Close, strict)
	}
	for _, file := range r.files {
		steps = append(steps, file.Sync)
	}
	for _, file := range r.files {
		steps = append(steps, file.Commit)
	}
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// Discard drops all outputs so far, for a failed check that must leave none.
func (r *Run) Discard() {
	for _, file := range r.files {
		file.Discard()
	}
	r.files, r.writers = nil, nil
}

func (r *Run) release() {
	r.progress.stop()
	r.Discard()
	for _, in := range r.inputs {
		_ = in.Close() // All that was needed has been read.
	}
}

// withFileName names the only input in an error about a place in it.
func (r *Run) withFileName(err error) error {
	var place *layout.InputError
	var named *file.NamedError
	var unwritten *file.WriteError
	switch {
	case errors.As(err, &unwritten):
		return unwritten
	case len(r.inputs) == 1 && errors.As(err, &place) && !errors.As(err, &named):
		return input.Named(r.inputs[0].Name, err)
	}
	return err
}

func (r *Run) say(line string) { fmt.Fprintf(os.Stderr, "%s: %s\n", r.App.Name, Printable(line)) }

// Summarize adds a line for standard error, printed once the outputs are
// complete, unless -q is given.
func (r *Run) Summarize(format string, args ...any) {
	r.summary = append(r.summary, fmt.Sprintf(format, args...))
}

// Status shows on a terminal what the command is busy with.
func (r *Run) Status(text string) { r.progress.status(text) }

// Stdout returns standard output for text. It ends the display of progress.
func (r *Run) Stdout() io.Writer {
	r.progress.stop()
	return os.Stdout
}

// InputOptions returns the options with which Open reads.
func (r *Run) InputOptions() input.Options {
	return input.Options{
		Limits: r.Limits, Warnings: r.Warnings, Memory: r.Memory,
		KeepContext: r.Bool("keep-context"), Progress: r.progress.read,
		Settings: r.settings(layoutfile.ReadSettings()),
	}
}

// StoreOptions returns the options for loading a layout.
func (r *Run) StoreOptions() store.Options {
	return store.Options{Memory: r.Memory, Limits: r.Limits, Warnings: r.Warnings}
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

// CreateText starts a file, or standard output if path is empty or "-". The
// file is not buffered.
func (r *Run) CreateText(path string) (*output.File, error) {
	file, err := create(path)
	if err != nil {
		return nil, err
	}
	for _, other := range r.files {
		if other.Name == file.Name {
			file.Discard()
			return nil, fmt.Errorf("two outputs go to %s; give each its own file", file.Name)
		}
	}
	if r.files = append(r.files, file); file.IsTerminal() {
		r.progress.stop()
	}
	return file, nil
}

func create(path string) (*file.Output, error) {
	if path == "" || path == "-" {
		return file.Stdout(), nil
	}
	return file.Create(path)
}

// CreateBinary is like CreateText, but refuses a terminal.
func (r *Run) CreateBinary(path string) (*output.File, error) {
	file, err := r.CreateText(path)
	if err == nil && file.IsTerminal() {
		return nil, errors.New("the output is binary; send it to a file with -o, or to a pipe")
	}
	return file, err
}

// OutputOptions returns the options for writing a layout to path. The format
// is that of --format, else the one that the name ends in, else standard.
func (r *Run) OutputOptions(path, standard string) output.Options {
	format, compression := output.ByName(path)
	return output.Options{
		Format: cmp.Or(r.String("format"), format, standard), Compression: compression,
		NoCBlocks: r.Bool("no-cblock"), Settings: r.settings(layoutfile.WriteSettings()),
		AddCells: (r.Bool("add-cells") || r.String("prefix") != "") && !r.Bool("keep-hierarchy"), Prefix: r.String("prefix"),
		Effort: r.Int("effort"), Memory: r.Memory, Limits: r.Limits, Warnings: r.Warnings,
	}
}

// CreateLayout starts a layout file with the OutputOptions for it.
func (r *Run) CreateLayout(path, standard string) (layout.Sink, error) {
	file, err := r.CreateBinary(path)
	if err != nil {
		return nil, err
	}
	writer, err := output.NewWriter(file, r.OutputOptions(path, standard))
	if err != nil {
		return nil, err
	}
	r.CloseOnSuccess(writer)
	return writer, nil
}

// CloseOnSuccess has a writer mark its layout as whole once nothing else can fail.
func (r *Run) CloseOnSuccess(writer output.Writer) { r.writers = append(r.writers, writer) }

// Filter is all that a stage's command does: it opens the argument and -o, and
// hands them to work.
func (r *Run) Filter(work func(dst layout.Sink, src *input.File) error) error {
	dst, err := r.CreateLayout(r.String("output"), "stream")
	if err != nil {
		return err
	}
	src, err := r.Open(r.Args().First())
	if err != nil {
		return err
	}
	return work(dst, src)
}

// Report writes figures as JSON to the file of --report, if that is given.
func Report[Figures any](r *Run, figures Figures) error {
	if r.String("report") == "" {
		return nil
	}
	file, err := r.CreateText(r.String("report"))
	if err != nil {
		return err
	}
	return WriteJSON(file, figures)
}

// WriteJSON writes figures as indented JSON.
func WriteJSON[Figures any](w io.Writer, figures Figures) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(figures)
}
