package cli

import (
	"errors"
	"fmt"
	"slices"

	urfave "github.com/urfave/cli/v2"

	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// A Run is one run of a command, or its job on one of many files. It owns the
// files that it opens: when the work returns nil or ErrCheckFailed, it completes
// all outputs, and on any other error it discards them.
type Run struct {
	*urfave.Context
	// Warnings are printed at the end.
	Warnings *layout.Warnings
	Limits   layout.Limits
	// Memory is the value of --memory, or 0.
	Memory int64
	// WarnsOfUndefined says that the command names undefined cells itself, so that Open need not.
	WarnsOfUndefined bool

	*process
	// subject is the file that a job among several is about.
	subject string
	inputs  []*Input
	outputs []*file.Output
	writers []Writer
	summary []string
}

// A process is what the jobs of a command share.
type process struct {
	progress *progress
	claims   claims
	stdout   standardOutput
}

func (c Command) run(ctx *urfave.Context) error {
	r := &Run{Context: ctx, Warnings: &layout.Warnings{}, process: &process{}}
	if err := r.readCommonFlags(); err != nil {
		return err
	}
	if err := r.refuseOverwriting(r.String("report")); err != nil {
		return err // before the work, at whose end the report is made
	}
	memory.Limit(r.Memory)
	r.stdout.judged = c.Judges || r.Bool("check")
	r.progress = startProgress(c.Name, r.Bool("quiet"))
	err := r.complete(c.Run(r))
	r.progress.stop()
	r.printNotes(err)
	return err
}

// complete commits or discards the outputs of work that ended with err, frees
// all else, and returns how it all ended.
func (r *Run) complete(err error) error {
	if isWhole(err) {
		if failed := r.commit(err); failed != nil && (err == nil || !isClosedPipe(failed)) {
			err = failed
		}
	}
	if isClosedPipe(err) {
		err = r.afterClosedPipe()
	}
	err = r.withFileName(err)
	r.Discard()
	r.closeInputs()
	return err
}

// commit completes the outputs of work that ended with the given verdict.
func (r *Run) commit(verdict error) error {
	strict := func() error {
		if r.Bool("strict") && len(r.Warnings.List()) > 0 && (verdict == nil || len(r.outputs) > 0) {
			return errors.New("--strict makes the warnings above an error")
		}
		return nil
	}
	// Writers warn as they close too, but a stream must not end after a warning.
	steps := []func() error{strict}
	for _, writer := range r.writers {
		steps = append(steps, writer.Close, strict)
	}
	for _, out := range r.outputs {
		steps = append(steps, out.Sync)
	}
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	if verdict == nil && r.subject == "" && r.stdout.closed.Load() && slices.ContainsFunc(r.outputs, (*file.Output).IsPending) {
		return errTold
	}
	r.closeInputs() // Windows does not replace an open file.
	for _, out := range r.outputs {
		if err := out.Commit(); err != nil {
			return err
		}
	}
	r.outputs = nil
	return nil
}

// Discard drops all outputs so far, for a failed check that must leave none.
func (r *Run) Discard() {
	for _, writer := range r.writers {
		if writer, ok := writer.(interface{ Discard() }); ok && r.subject != "" {
			writer.Discard() // Without a subject the process ends, which is quicker.
		}
	}
	for _, out := range r.outputs {
		r.claims.release(out)
		out.Discard()
	}
	r.outputs, r.writers = nil, nil
}

func (r *Run) closeInputs() {
	for _, in := range r.inputs {
		_ = in.Close() // All that was needed has been read.
	}
}

// withFileName names the only input in an error about a place in it, and a
// job's file in any error that names none.
func (r *Run) withFileName(err error) error {
	if unwritten, ok := errors.AsType[*file.WriteError](err); ok {
		return unwritten
	}
	_, named := errors.AsType[*file.NamedError](err)
	_, placed := errors.AsType[*layout.InputError](err)
	switch {
	case named || isWhole(err) || errors.Is(err, errTold):
		return err
	case placed && len(r.inputs) == 1:
		return file.Named(r.inputs[0].Name, err)
	}
	return file.Named(r.subject, err)
}

// printNotes prints the warnings, and the summary of work that came to a verdict.
func (r *Run) printNotes(err error) {
	prefix := "warning: "
	if r.subject != "" {
		prefix = r.subject + ": " + prefix
	}
	for _, warning := range r.Warnings.List() {
		say(r.App.Name, prefix+warning.String())
	}
	if isWhole(err) && !r.Bool("quiet") {
		for _, line := range r.summary {
			say(r.App.Name, line)
		}
	}
}

// Summarize adds a line for standard error, printed once the outputs are
// complete, unless -q is given.
func (r *Run) Summarize(format string, args ...any) {
	r.summary = append(r.summary, fmt.Sprintf(format, args...))
}

// Status shows on a terminal what the command is busy with.
func (r *Run) Status(text string) { r.progress.status(text) }

// StoreOptions returns the options for loading a layout.
func (r *Run) StoreOptions() store.Options {
	return store.Options{Memory: r.Memory, Limits: r.Limits, Warnings: r.Warnings}
}

// Filter is all that a stage's command does: it opens the argument and -o, and
// hands them to work.
func (r *Run) Filter(work func(dst layout.Sink, src *layoutfile.Reader) error) error {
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
