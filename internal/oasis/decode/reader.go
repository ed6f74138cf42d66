// Package decode reads and checks OASIS.
//
// Names may follow their use, so one parser goes over the file twice. The first
// pass finds the names, and verifies the syntax and the signature; the second
// delivers the records. Where strict tables say where the names are, the first
// reads only those. Both inflate CBLOCKs as a stream, so memory grows with
// the names and strings alone. Records in a row that differ only in position
// become one element, and cost nothing for the lists that they share.
package decode

import (
	"errors"
	"io"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/batch"
	"github.com/oasispipe/oasispipe/internal/cells/violation"
	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Options adjust a Reader. The zero value works.
type Options struct {
	Limits   layout.Limits
	Warnings *layout.Warnings
	// Progress, if not nil, is told how much of the work is done.
	Progress func(done, total int64)
	// Trace, if not nil, sees each record of the file once, in order.
	Trace func(Span)
}

// A Span is one record of the file.
type Span struct {
	ID       uint64
	Offset   int64  // in the file; that of its CBLOCK, for a record in one
	Cell     string // empty outside cells
	Layer    layout.Layer
	HasLayer bool
	// Bytes is the record's length, before compression if it is in a CBLOCK. For
	// a CBLOCK it includes the packed bytes, and for START the magic.
	Bytes int64
	// Data is the record, valid during the call. A CBLOCK has none.
	Data []byte
	// Inflated is the size of a CBLOCK's records, whose spans come next.
	Inflated int64
	// RepType is the repetition's type as it is in the file, or -1.
	RepType int
	Copies  int64 // of an element
}

// A Reader is a layout.Source of one file.
type Reader struct {
	parser
	options Options
	started bool
	done    error
	ready   pipe.Buffer

	rules      tableRules
	cells      int // the number of CELL records so far
	cellOffset int64
	// named has what CELLNAME records say of cells, until each is delivered.
	named map[string]layout.Cell

	// cell is held back until its first elements go, as properties may follow.
	cell *layout.Cell

	// An element is held until its properties have been read, and then joins the
	// run or starts a new one.
	held, run element
	holding   bool
	// afterMode says that XYABSOLUTE or XYRELATIVE has cut an element off from properties.
	afterMode bool
	batch     batch.Batch
	resolved  []layout.Property
	copied    int64 // bytes of long strings and lists of values
}

// NewReader returns a Reader of the size bytes of data.
func NewReader(data io.ReaderAt, size int64, options Options) *Reader {
	r := &Reader{options: options, done: options.Limits.Validate()}
	r.cursor = cursor{data: data, size: size, limits: options.Limits, tracing: options.Trace != nil}
	r.index = &index{}
	r.log = violation.Log{Warnings: options.Warnings, Place: r.place}
	return r
}

// Check calls report for each violation of the standard.
func Check(data io.ReaderAt, size int64, limits layout.Limits, report func(*layout.InputError)) error {
	r := NewReader(data, size, Options{Limits: limits})
	r.log.Report = report
	return r.log.Check(r, limits, func() int64 { return r.cellOffset })
}

// Next returns the next record, or io.EOF after END.
func (r *Reader) Next() (layout.Record, error) {
	for len(r.ready) == 0 {
		if r.done != nil {
			return nil, r.done
		}
		if r.started {
			r.step()
		} else {
			r.start()
		}
		if r.err != nil {
			r.ready = nil
			r.done = r.failure()
		}
	}
	return r.ready.Pop(), nil
}

// failure returns the error that ends reading, with its place. A damaged byte can
// make a file seem to pass a limit or to use what is not supported; its signature
// tells if that is so.
func (r *Reader) failure() error {
	err := r.log.Placed(r.err)
	if !violation.Unjudged(err) || errors.As(err, new(violation.ReadError)) || r.size < endSize {
		return err
	}
	// START, which says where the table offsets are, may be what is damaged.
	for _, offsetsInEnd := range [...]bool{true, false} {
		x := r.newIndexer()
		x.index.offsetsInEnd = offsetsInEnd
		if x.readLastRecord() && x.position() == x.size && errors.Is(x.err, errSignature) {
			return x.err
		}
	}
	return err
}

func (r *Reader) start() {
	r.started = true
	if r.log.Checking() || r.tracing || !r.newIndexer().skim() {
		// A check goes on to find what comes before the fault, and then meets it again.
		if err := r.newIndexer().buildIndex(); err != nil && (!r.log.Checking() || violation.Unjudged(err)) {
			r.fail(err)
			return
		}
	}
	r.readStart()
	r.id = spec.Start
	r.trace()
	r.rules.after = r.offset
	header := &layout.Header{Unit: dbunit.Snap(r.index.unit), Origin: layout.OASIS}
	if !r.log.Checking() {
		r.index.unescape()
	}
	props := r.resolve(nil, r.index.fileProps, onFile)
	r.checkMaxima(props)
	tops := r.chosenTops(props)
	header.Props = append(withoutStale(props), tops...)
	r.ready = append(r.ready, header)
	r.deliverNames()
}

// newIndexer returns a first pass that fills r.index anew.
func (r *Reader) newIndexer() *indexer {
	r.index = &index{placed: map[ref]bool{}}
	x := &indexer{checking: r.log.Checking()}
	x.cursor = cursor{data: r.data, size: r.size, limits: r.limits}
	x.index = r.index
	x.log = violation.Log{Place: x.place}
	return x
}

func (r *Reader) deliverNames() {
	onCellNames := map[string][]layout.Property{}
	var order []*owner
	for i := range r.index.names {
		n := &r.index.names[i]
		on := onName
		if n.table == cellNames {
			on = onCell
		}
		props := r.resolve(nil, n.props, on)
		r.countCopied("", props)
		if r.err != nil {
			return
		}
		n.props = nil
		switch n.table {
		case cellNames:
			if onCellNames[n.text] == nil {
				order = append(order, n)
			}
			onCellNames[n.text] = append(onCellNames[n.text], props...)
		case layerNames:
			r.ready = append(r.ready, &layout.LayerName{Name: n.text, Text: n.forTexts, Numbers: n.numbers, Types: n.types, Props: props})
		case vendorNames:
			r.ready = append(r.ready, &layout.Name{Text: n.text, Attribute: n.attribute, Number: n.number, Props: props})
		default:
			r.ready = append(r.ready, &layout.Name{Table: tables[n.table].travels, Text: n.text, Props: props})
		}
	}
	var offsets map[string]int64
	if r.log.Checking() {
		offsets = r.index.cellOffsets()
	}
	r.named = map[string]layout.Cell{}
	for _, n := range order {
		props := onCellNames[n.text]
		r.offset, r.cellName = n.offset, n.text
		if r.log.Checking() {
			r.checkCellName(props, offsets[n.text])
		}
		var cell layout.Cell
		describe(&cell, props)
		if cell.Pattern || cell.Props != nil {
			r.named[n.text] = cell
		}
	}
	r.index.names, r.cellName = nil, ""
}

// step reads one record.
func (r *Reader) step() {
	if len(r.index.tableEnds) > 0 && (!r.inBlock || r.position() == r.block.size) && r.skipTables() {
		r.endCell()
		r.reset()
	}
	r.next()
	if r.err != nil {
		return
	}
	switch id := r.id; {
	case id == spec.Pad:
		r.rules.pad(r.offset)
		r.trace()
		return
	case id == spec.CBlock:
		r.rules.pad(r.offset)
		r.trace()
		r.reportProgress()
		return
	case id == spec.Property || id == spec.PropertyAgain:
		r.takeProperty()
	case isFigure(id):
		if r.index.skimmed() {
			r.countReuse()
		}
		r.settle()
		r.hold()
	case id == spec.XYAbsolute || id == spec.XYRelative:
		r.afterMode = r.afterMode || r.holding
		r.settle()
	default:
		r.endCell()
		r.takeOutsideCell()
	}
	r.rules.padding = 0
	r.rules.after = r.offset
	r.rules.inRun = r.rules.inRun && (isName(r.id) || r.id == spec.Property || r.id == spec.PropertyAgain)
	r.trace()
}

func (r *Reader) reportProgress() {
	if r.options.Progress != nil {
		r.options.Progress(r.offset, r.size)
	}
}

// takeProperty leaves to the index the properties that it has.
func (r *Reader) takeProperty() {
	r.previous.kind = 0
	if r.holding {
		if !r.faulty {
			r.held.props = append(r.held.props, r.property)
		}
		return
	}
	if r.afterMode {
		r.log.Warn("XYABSOLUTE or XYRELATIVE stands between an element and a property, which goes to the cell, as in KLayout")
	}
	switch {
	case !r.index.skimmed() || !r.inCell:
	case r.cell != nil:
		r.cell.Props = append(r.cell.Props, r.resolve(nil, []property{r.property}, onCell)...)
	default:
		r.log.Warn("a cell's property that follows its elements is dropped")
	}
}

// endCell delivers what is left of the open cell.
func (r *Reader) endCell() {
	r.settle()
	r.endRun()
	r.flush()
	r.afterMode = false
}

// takeOutsideCell takes a CELL, a name record or END.
func (r *Reader) takeOutsideCell() {
	switch {
	case r.id == spec.End:
		r.end()
	case isName(r.id) && r.index.skimmed():
		r.failf("a %s record lies outside its strict table", RecordName(r.id))
	case isName(r.id):
		r.checkName()
	case !r.index.skimmed() && r.cells == r.index.cells.Len():
		r.fail(readError(errors.New("the file has changed while it was read")))
	default:
		r.openCell()
	}
}

func (r *Reader) openCell() {
	name := r.lookUp(r.name.ref, cellNames)
	cell := r.named[name]
	delete(r.named, name)
	cell.Name = name
	r.cell = &cell
	r.cellName = name
	r.cellOffset = r.offset
	cell.Props = slices.Clip(cell.Props)
	if !r.index.skimmed() {
		cell.Props = r.resolve(cell.Props, r.index.cells.At(r.cells).props, onCell)
	}
	r.cells++
}

func (r *Reader) end() {
	if len(r.index.tableEnds) > 0 {
		r.failf("a strict table does not start at a record")
	}
	for _, name := range slices.Sorted(maps.Keys(r.named)) {
		if r.named[name].Props != nil {
			r.cellName = name
			r.log.Warn("the properties of a cell that is named but not defined are dropped")
		}
	}
	r.cellName = ""
	r.readEnd(&r.index.frame, r.log.Checking())
	r.checkTables()
	r.done = io.EOF
}

// deliver hands over elements of the open cell, and first the cell.
func (r *Reader) deliver(elements ...*layout.Element) {
	if cell := r.cell; cell != nil {
		describe(cell, cell.Props)
		r.countCopied(cell.Name, cell.Props)
		r.ready = append(r.ready, cell)
		r.cell = nil
	}
	for _, e := range elements {
		r.ready = append(r.ready, e)
	}
}

func (r *Reader) flush() {
	r.deliver(r.batch.Take()...)
	r.reportProgress()
}

func (r *Reader) trace() {
	if !r.tracing || r.err != nil {
		return
	}
	span := Span{ID: r.id, Offset: r.offset, Cell: r.cellName, RepType: -1}
	if r.id == spec.CBlock {
		span.Bytes = r.block.end - r.block.offset
		span.Inflated = r.block.size
	} else {
		r.kept = append(r.kept, r.buf[r.mark:r.pos]...)
		span.Data = r.kept
		span.Bytes = int64(len(r.kept))
	}
	if isFigure(r.id) {
		span.Layer = r.figure.layer
		span.HasLayer = r.layered
		span.RepType = r.repType
		span.Copies = r.figure.rep.of.Count()
	}
	r.options.Trace(span)
}
