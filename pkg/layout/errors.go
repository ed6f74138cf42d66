package layout

import (
	"cmp"
	"fmt"
	"strings"
)

// An InputError is a fault in a layout, with its place as far as that is known.
type InputError struct {
	Offset int64  // in bytes, after any compression of the file is undone; negative if unknown
	Line   int    // in a text format, from 1; it stands in place of Offset
	Cell   string // or empty
	Layer  *Layer // or nil
	Err    error
}

func (e *InputError) Error() string {
	var place []string
	if e.Line > 0 {
		place = append(place, fmt.Sprintf("line %d", e.Line))
	} else if e.Offset >= 0 {
		place = append(place, fmt.Sprintf("byte %d", e.Offset))
	}
	if e.Cell != "" {
		place = append(place, fmt.Sprintf("cell %.200q", e.Cell))
	}
	if e.Layer != nil {
		place = append(place, "layer "+e.Layer.String())
	}
	if place == nil {
		return e.Err.Error()
	}
	return strings.Join(place, ", ") + ": " + e.Err.Error()
}

func (e *InputError) Unwrap() error { return e.Err }

// An UnsupportedError says that the input may well be sound, but is in a format
// or uses a feature that this package does not read.
type UnsupportedError string

func (e UnsupportedError) Error() string { return string(e) }

// Limits keep a small file from costing unbounded memory or time. A field that
// is 0 has its default, which lies well above real files.
type Limits struct {
	StringBytes int64 // of one name, text or property value; 16 MiB
	Vertices    int64 // of one polygon or path; 10 million
	Depth       int64 // of the hierarchy; 1000
	BlockBytes  int64 // of one inflated CBLOCK; 4 GiB
	Copies      int64 // that a stage unfolds; 10^10
}

// Validate returns an error if a limit is negative.
func (l Limits) Validate() error {
	if least := min(l.StringBytes, l.Vertices, l.Depth, l.BlockBytes, l.Copies); least < 0 {
		return fmt.Errorf("a limit of %d is negative", least)
	}
	return nil
}

// A LimitError says that a layout is past one of the Limits.
type LimitError struct {
	What         string
	Flag         string // the commands' flag that raises the limit
	Found, Limit uint64
}

func (e *LimitError) Error() string {
	return fmt.Sprintf("%d %s are over the limit of %d; raise it with --%s", e.Found, e.What, e.Limit, e.Flag)
}

func check(found uint64, limit, standard int64, what, flag string) error {
	if most := uint64(cmp.Or(limit, standard)); found > most {
		return &LimitError{What: what, Flag: flag, Found: found, Limit: most}
	}
	return nil
}

// CheckString returns a *LimitError if a string of n bytes is too long.
func (l Limits) CheckString(n uint64) error {
	return check(n, l.StringBytes, 16<<20, "bytes in a string", "max-string")
}

// CheckVertices returns a *LimitError if n vertices are too many.
func (l Limits) CheckVertices(n uint64) error {
	return check(n, l.Vertices, 1e7, "vertices", "max-vertices")
}

// CheckDepth returns a *LimitError if n levels of cells are too many.
func (l Limits) CheckDepth(n uint64) error {
	return check(n, l.Depth, 1000, "levels of hierarchy", "max-depth")
}

// CheckBlock returns a *LimitError if a block of n inflated bytes is too large.
func (l Limits) CheckBlock(n uint64) error {
	return check(n, l.BlockBytes, 4<<30, "bytes in an inflated block", "max-block")
}

// CheckCopies returns a *LimitError if n copies are too many to unfold.
func (l Limits) CheckCopies(n uint64) error {
	return check(n, l.Copies, 1e10, "unfolded copies", "max-copies")
}
