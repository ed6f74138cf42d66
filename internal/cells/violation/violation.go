// Package violation is how the readers of layout files say what they find. One
// parser serves both reading, which tolerates what is unambiguous, and checking,
// which lists every breach of the standard and goes on where it can.
package violation

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Log takes a reader's findings.
type Log struct {
	Warnings *layout.Warnings
	// Report is set for a check, and takes each violation.
	Report func(*layout.InputError)
	// Place says where the reader is. Its Err, if any, says so more closely.
	Place func() layout.InputError
}

// Checking reports whether violations are wanted.
func (l *Log) Checking() bool { return l.Report != nil }

// At returns err with the reader's place.
func (l *Log) At(err error) *layout.InputError {
	place := l.Place()
	if place.Err != nil {
		err = fmt.Errorf("%w (at %w)", err, place.Err)
	}
	place.Err = err
	if place.Layer != nil {
		place.Layer = new(*place.Layer)
	}
	return &place
}

// Placed is At, unless err is nil or has a place already.
func (l *Log) Placed(err error) error {
	if err == nil || errors.As(err, new(*layout.InputError)) {
		return err
	}
	return l.At(err)
}

// Note records a violation that is common and changes nothing.
func (l *Log) Note(violation string) {
	if l.Checking() {
		l.Report(l.At(errors.New(violation)))
	}
}

// Tolerate records a violation, and warns of what the reader does about it.
func (l *Log) Tolerate(violation, remedy string) {
	l.Note(violation)
	l.Warn(violation + "; " + remedy)
}

// Warn warns of something that is legal, but that the records cannot hold.
func (l *Log) Warn(what string) {
	l.Warnings.Add(what, 1, func() string {
		place := l.Place()
		place.Err = errors.New("")
		return strings.TrimSuffix(place.Error(), ": ")
	})
}

// Fault records a violation that leaves the layout in doubt, but not where the
// next record starts. It returns the error that ends reading, or nil in a check.
func (l *Log) Fault(format string, args ...any) error {
	err := l.At(fmt.Errorf(format, args...))
	if !l.Checking() {
		return err
	}
	l.Report(err)
	return nil
}

// A ReadError is a failure to get a file's bytes, which says nothing about them.
type ReadError struct{ Err error }

func (e ReadError) Error() string { return e.Err.Error() }

func (e ReadError) Unwrap() error { return e.Err }

// Unjudged reports whether err leaves open if the file is sound.
func Unjudged(err error) bool {
	return errors.As(err, new(*layout.LimitError)) || errors.As(err, new(ReadError)) || errors.As(err, new(layout.UnsupportedError))
}

// Check reads all of src, whose reader writes to l, and adds the violations
// that take the whole hierarchy to see. It returns an error only if it could
// not judge the file.
func (l *Log) Check(src layout.Source, limits layout.Limits, cellOffset func() int64) error {
	var cells hierarchy.Checker
	offsets := map[string]int64{}
	judge := func(err error) error {
		var fault *layout.InputError
		if Unjudged(err) || !errors.As(err, &fault) {
			return err
		}
		if fault.Offset < 0 {
			fault.Offset = offsets[fault.Cell]
		}
		l.Report(fault)
		return nil
	}
	for {
		record, err := src.Next()
		if err == io.EOF { //nolint:errorlint // As in layout.Copy.
			return judge(cells.Finish(limits))
		}
		if err != nil {
			return judge(err)
		}
		if cell, ok := record.(*layout.Cell); ok {
			offsets[cell.Name] = cellOffset()
		}
		if err := judge(cells.Add(record)); err != nil {
			return err
		}
	}
}
