package file

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A NamedError is an error with the input that it is about.
type NamedError struct {
	Name string
	Err  error
}

func (e *NamedError) Error() string { return fmt.Sprintf("%s: %v", e.Name, e.Err) }

func (e *NamedError) Unwrap() error { return e.Err }

// Named puts an input's name, if it has one, before an error.
func Named(name string, err error) error {
	if name == "" {
		return err
	}
	return &NamedError{Name: name, Err: withoutPath(err)}
}

// withoutPath keeps a system call's error from repeating the file's name.
func withoutPath(err error) error {
	if path, ok := err.(*fs.PathError); ok { //nolint:errorlint // A wrapped one is about another file.
		return path.Err
	}
	return err
}

// A WriteError is a failure to write an output.
type WriteError struct {
	Name string
	Err  error
}

func (e *WriteError) Error() string { return fmt.Sprintf("%s: cannot write: %v", e.Name, e.Err) }

func (e *WriteError) Unwrap() error { return e.Err }

// A readError is a failure to get at an input's bytes, whatever they are.
type readError struct{ err error }

func (e readError) Error() string { return withoutPath(e.err).Error() }

func (e readError) Unwrap() error { return e.err }

func readFailure(ctx context.Context, err error) error {
	if err == nil || err == io.EOF { //nolint:errorlint // A wrapped EOF is a failure.
		return err
	}
	return readError{cmp.Or(ctx.Err(), err)}
}

// IsDamage reports whether an error from reading is the fault of the bytes:
// not of the system, a limit, a missing feature or the end of a context.
func IsDamage(err error) bool {
	return err != nil &&
		!is[readError](err) && !is[*fs.PathError](err) &&
		!is[*layout.LimitError](err) && !is[layout.UnsupportedError](err) && !is[ChoiceError](err) &&
		!errors.Is(err, context.Canceled) && !errors.Is(err, context.DeadlineExceeded)
}

func is[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}

// A ChoiceError says that a sound input does not have what was asked of it,
// such as a member of that name.
type ChoiceError string

func (e ChoiceError) Error() string { return string(e) }
