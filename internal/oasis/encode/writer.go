// Package encode writes OASIS.
//
// Records gather in a window of fixed size. When it is full, its new names get
// their numbers and it is cut into units: a small cell, or part of a large one.
// For each unit the planner tries several orders and spellings and keeps the one
// that deflates smallest; equal cells are planned once. Units are planned and blocks are deflated on all
// cores while the next window fills; no result depends on which finishes first.
// The cells wait in a spool until Close, and nothing is written twice, so the
// output may be a pipe. Memory grows with the cell names and the deflated strings alone.
package encode

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/oasispipe/oasispipe/internal/cells/patternname"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/internal/parallel"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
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
	Memory       int64
}

// A Writer is a layout.Sink that writes one file.
type Writer struct {
	ctx     context.Context
	cancel  context.CancelFunc
	options Options
	effort  layout.Effort
	err     error
	namer   patternname.Namer
	types   typeSet
	cell    string // the name of the open cell
	// trapezoids says that wire.TrapezoidsNote has come.
	trapezoids bool
	// unfolded counts the records of repetitions that no type could state.
	unfolded int64

	cellNames                           cellTable
	textStrings, propNames, propStrings table
	layerNames, vendorNames             []fixedName
	vendorNumbers                       map[uint64]bool

	inline  inlineTexts
	escapes escapes
	library libraryLinks
	// tops are the cells that the header declares to be top cells.
	tops []string

	batch batch
	spelt spelt
	// busy delivers the result of the batch before, which owns the tables'
	// entries, the cells' offsets and the fields below until then.
	busy      chan error
	out       output
	twins     twins
	allowance allowance
	planners  parallel.Pool[planner]
	packers   parallel.Pool[packer]
}

// NewWriter returns a Writer to w, which fails soon after the context ends.
func NewWriter(ctx context.Context, w io.Writer, options Options) *Writer {
	effort, err := layout.Effort(options.Effort).Resolve()
	ctx, cancel := context.WithCancel(ctx)
	return &Writer{
		ctx:           ctx,
		cancel:        cancel,
		options:       options,
		effort:        effort,
		allowance:     newAllowance(effort),
		err:           cmp.Or(err, memory.Check(options.Memory), options.Limits.Validate(), patternname.CheckPrefix(options.Prefix)),
		cellNames:     newCellTable(),
		textStrings:   table{id: spec.TextString, alphabet: spec.Printable},
		propNames:     table{id: spec.PropName, alphabet: spec.Visible},
		propStrings:   table{id: spec.PropString, alphabet: spec.AnyBytes},
		vendorNumbers: map[uint64]bool{},
		out:           newOutput(w, options.Memory),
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
	if w.err == nil && !w.takeContext(record) {
		w.err = w.cellNames.checker.Add(record)
		if w.err == nil {
			w.add(record)
		}
	}
	if w.err != nil {
		w.Discard()
	}
	return w.err
}

// shared is a number of uses that gets a string its number when its batch is sealed.
const shared = 2

func (w *Writer) add(record layout.Record) {
	switch r := record.(type) {
	case *layout.Header:
		w.types = typeSet{Set: reptype.Set(r.Repetitions)}
		w.tops = declaredTops(r)
		w.allowance.unhurried = r.AddCells
		start := appendReal(appendString(append([]byte(magic), spec.Start), "1.0"), r.Unit)
		w.batch.pieces = []*piece{{head: append(start, offsetsInEnd), props: w.properties(r.Props, shared)}}
	case *layout.LayerName:
		w.addLayerName(r)
	case *layout.Name:
		w.addName(r)
	case *layout.Cell:
		w.addCell(r)
	case *layout.Note:
		w.trapezoids = w.trapezoids || r.Tag == wire.TrapezoidsNote
		if r.Tag >= wire.FirstUserTag {
			w.options.Warnings.Add("stream records of unknown kinds are dropped", 1, func() string { return fmt.Sprint("tag ", r.Tag) })
		}
	case *layout.Element:
		w.addElement(r)
	}
	if w.err == nil {
		w.namer.Add(record)
	}
}

func (w *Writer) addCell(c *layout.Cell) {
	w.batch.weight += pieceWeight
	if w.batch.weight >= w.window() {
		w.seal(betweenCells)
	}
	w.cell = c.Name
	n := w.cellName(c.Name)
	w.warnOfBytes(n, "cell name")
	p := &piece{cell: n, source: c.Name, pattern: c.Pattern}
	for i, prop := range c.Props {
		switch prop.Name {
		case spec.OffsetProperty, spec.PatternProperty:
			// These would be stale, and the name table has the true ones.
		case layout.ContextProperty:
			// KLayout looks for it after CELL alone.
			p.props = append(p.props, w.properties(c.Props[i:i+1], shared)...)
		default:
			// After CELL, KLayout drops standard ones whose name comes later.
			w.cellNames.props[c.Name] = append(w.cellNames.props[c.Name], w.properties(c.Props[i:i+1], shared)...)
		}
	}
	w.batch.pieces = append(w.batch.pieces, p)
}

// wait returns once the batch before is written.
func (w *Writer) wait() {
	if w.busy != nil {
		w.err = cmp.Or(w.err, <-w.busy)
		w.busy = nil
	}
}

var errClosed = errors.New("oasis: the writer is closed")

// Discard gives the file up. It leaves no goroutine and no temporary file.
func (w *Writer) Discard() {
	w.err = cmp.Or(w.err, errClosed)
	w.cancel()
	w.wait()
	_ = w.out.cells.Close() // Nothing depends on it any more.
}

// Close writes what is left, the name tables and END.
func (w *Writer) Close() error {
	if w.err == nil {
		w.err = w.cellNames.checker.Finish(w.options.Limits)
	}
	if w.err == nil {
		w.nameCells()
		w.seal(atEnd)
		w.warnOfLostLinks()
		w.warnOfTops()
	}
	w.wait()
	if w.err == nil {
		w.escapeTables()
	}
	if w.err == nil {
		w.err = w.finish()
	}
	err := w.err
	w.Discard()
	return err
}
