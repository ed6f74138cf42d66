package cli

import (
	"errors"
	"io"
	"slices"
	"sync/atomic"

	"github.com/oasispipe/oasispipe/internal/file"
)

// standardOutput keeps a reader that has seen enough, such as head, from
// turning a verdict.
type standardOutput struct {
	// judged says that the command has a verdict to come to.
	judged bool
	closed atomic.Bool
}

// outlasting returns a writer that drops what a closed pipe no longer takes.
func (s *standardOutput) outlasting(w io.Writer) io.Writer { return outlastingWriter{w, &s.closed} }

type outlastingWriter struct {
	to     io.Writer
	closed *atomic.Bool
}

func (o outlastingWriter) Write(p []byte) (int, error) {
	if o.closed.Load() {
		return len(p), nil
	}
	n, err := o.to.Write(p)
	if isClosedPipe(err) {
		o.closed.Store(true)
		return len(p), nil
	}
	return n, err
}

func isClosedPipe(err error) bool { return errors.Is(err, file.ErrReaderGone) }

// afterClosedPipe returns how work ends that a closed pipe has cut short. That
// is a success only if the pipe was all that it had to serve.
func (r *Run) afterClosedPipe() error {
	otherOutput := slices.ContainsFunc(r.outputs, func(out *file.Output) bool { return !out.IsStdout() })
	paths := r.pathFlags()
	if path := paths["output"]; !file.Replaces(path, path) {
		delete(paths, "output")
	}
	r.summary = nil
	if otherOutput || len(paths) > 0 || r.stdout.judged {
		return errTold
	}
	return nil
}

// Stdout returns standard output for text, with control characters escaped but
// for tabs and line ends. A closed pipe is no error there. It ends the display
// of progress.
func (r *Run) Stdout() io.Writer {
	r.progress.stop()
	return newPrintableWriter(r.stdout.outlasting(file.Stdout()))
}
