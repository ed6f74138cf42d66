// Package encode writes OASIS.
//
// Records gather in a window of fixed size. When it is full, its new names get
// their numbers and it is cut into units: a small cell, or part of a large one.
// For each unit the planner tries several orders and spellings and keeps the one
// that deflates smallest. Units are planned and blocks are deflated on all
// cores while the next window fills; no result depends on which finishes first.
// Nothing is written twice, so the output may be a pipe. Memory grows with the
// number of distinct names and strings alone.
package encode

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/patternname"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Options are those of oasis.WriterOptions.
type Options struct {
	NoCBlocks    bool
	LegalStrings bool
	Prefix       string
	Effort       int
	Warnings     *layout.Warnings
	Limits       layout.Limits
}

// A Writer is a layout.Sink that writes one file.
type Writer struct {
	options Options
	err     error
	graph   hierarchy.Graph
	namer   patternname.Namer
	types   typeSet
	cell    string // the name of the open cell
	// unfolded counts the records of repetitions that no type could state.
	unfolded int64

	cellNames, textStrings, propNames, propStrings table
	layerNames, vendorNames                        []fixedName
	vendorNumbers                                  map[uint64]bool

	batch batch
	// busy delivers the result of the batch before, which owns out and the
	// tables' entries until then.
	busy chan error
	out  output
}

// NewWriter returns a Writer to w.
func NewWriter(w io.Writer, options Options) *Writer {
	if options.Effort == 0 {
		options.Effort = 2
	}
	err := patternname.CheckPrefix(options.Prefix)
	if options.Effort < 1 || options.Effort > 3 {
		err = fmt.Errorf("effort %d is not 1, 2 or 3", options.Effort)
	}
	return &Writer{
		options:       options,
		err:           err,
		cellNames:     table{id: spec.CellName, alphabet: visible},
		textStrings:   table{id: spec.TextString, alphabet: printable},
		propNames:     table{id: spec.PropName, alphabet: visible},
		propStrings:   table{id: spec.PropString, alphabet: anyBytes},
		vendorNumbers: map[uint64]bool{},
		out:           output{w: w},
	}
}

// refuse reports a fault in the layout, unless an error came before it.
func (w *Writer) refuse(err error) {
	if err != nil && w.err == nil {
		w.err = &layout.InputError{Offset: -1, Cell: w.cell, Err: err}
	}
}

// Write takes the next record.
func (w *Writer) Write(record layout.Record) error {
	if w.err == nil {
		w.err = w.graph.Add(record)
	}
	if w.err == nil {
		w.add(record)
	}
	if w.err != nil {
		// Nothing may be written behind the caller's back after an error.
		w.wait()
	}
	return w.err
}

// shared is a number of uses that gets a string its number when its batch is sealed.
const shared = 2

func (w *Writer) add(record layout.Record) {
	switch r := record.(type) {
	case *layout.Header:
		w.types = typeSet{reptype.Set(r.Repetitions)}
		start := appendReal(appendString(append([]byte(magic), spec.Start), "1.0"), r.Unit)
		w.batch.pieces = []*piece{{head: append(start, offsetsInEnd), props: w.properties(r.Props, shared)}}
	case *layout.LayerName:
		w.addLayerName(r)
	case *layout.Name:
		w.addName(r)
	case *layout.Cell:
		w.addCell(r)
	case *layout.Note:
		if r.Tag >= wire.FirstUserTag {
			w.options.Warnings.Add("stream records of unknown kinds are dropped", 1, func() string { return fmt.Sprint("tag ", r.Tag) })
		}
	case *layout.Element:
		if w.refuse(r.Validate()); w.err != nil {
			return
		}
		w.addElement(r)
	}
	w.namer.Add(record)
}

func (w *Writer) addCell(c *layout.Cell) {
	if w.batch.weight += pieceWeight; w.batch.weight >= windowWeight {
		w.seal(false)
	}
	w.cell = c.Name
	n := w.name(&w.cellNames, c.Name, 1)
	w.warnOfBytes(n, "cell name")
	// These would be stale, and the name table has the true ones.
	props := slices.DeleteFunc(slices.Clone(c.Props), func(p layout.Property) bool {
		return p.Name == offsetProperty || p.Name == patternProperty
	})
	// They go on the CELLNAME: after CELL, KLayout drops standard ones whose name comes later.
	n.props = w.properties(props, shared)
	w.batch.pieces = append(w.batch.pieces, &piece{cell: n, pattern: c.Pattern})
}

// warnOfBytes reports a string that breaks the standard's character rules.
func (w *Writer) warnOfBytes(n *name, what string) {
	if !n.forbidden {
		return
	}
	sentence := "a text or name has bytes that OASIS forbids; they were kept, and --legal-strings escapes them"
	if w.options.LegalStrings {
		sentence = "a text or name had bytes that OASIS forbids; they were escaped"
	}
	w.options.Warnings.Add(sentence, 1, func() string {
		if w.cell == "" || what == "cell name" {
			return fmt.Sprintf("%s %.200q", what, n.text)
		}
		return fmt.Sprintf("cell %.200q, %s %.200q", w.cell, what, n.text)
	})
}

// wait returns once the batch before is written.
func (w *Writer) wait() {
	if w.busy != nil {
		w.err = cmp.Or(w.err, <-w.busy)
		w.busy = nil
	}
}

var errClosed = errors.New("oasis: the writer is closed")

// Close writes what is left, the name tables and END.
func (w *Writer) Close() error {
	if w.err == nil {
		w.err = w.graph.Finish(w.options.Limits)
	}
	if w.err == nil {
		w.nameCells()
		w.seal(false)
	}
	if w.wait(); w.err == nil {
		w.err = w.finish()
	}
	if w.err != nil {
		return w.err
	}
	w.err = errClosed
	return nil
}
