package streamtext

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// maxPositions bounds the memory of an element that is joined from lines.
	maxPositions = 1 << 22
	// positionBytes is what one of them takes in all the stages that may hold it at once.
	positionBytes = 256
)

const keepFrame = "a filter must keep the first and the last line, as in `grep -e ^" + frame + " -e PATTERN`"

var (
	errNoFirst = errors.New(`the text form lacks its first line, "` + frame + ` - - 1 unit=..."; ` + keepFrame)
	errCut     = errors.New(`the text form ends without its last line, "` + frame + ` - - end": the stage before failed or the file is cut off; ` + keepFrame)
)

// ReaderOptions adjust a Reader. The zero value works.
type ReaderOptions struct {
	Limits   layout.Limits
	Warnings *layout.Warnings
	// Memory is the --memory of the process, or 0.
	Memory int64
}

// A Reader is a layout.Source of the text form. Cells come in the order of
// their first lines. Close it after use.
type Reader struct {
	options ReaderOptions
	lines   *lines
	records *spool.Records
	header  *layout.Header
	// parts are the names and then each cell.
	parts  []*part
	byName map[string]*part
	// placed has each name that placements use, with its first line.
	placed []use
	used   map[string]bool
	run    run
	// plainPositions is maxPositions within the budget.
	plainPositions int

	loaded bool
	unread layout.Source
	err    error
}

// A part is the records of a cell, wherever its lines stood.
type part struct {
	cell      *layout.Cell // nil for the names
	line      int          // of the cell's own line, or 0
	stretches [][2]int64   // in the spool
}

type use struct {
	cell string
	line int
}

// A run is the element that the latest lines belong to.
type run struct {
	element *layout.Element
	part    *part
	key     []byte // the words that its lines share
	shift   geom.Point
	reach   geom.Box // of all that lies at one position
}

// runHasRoom reports whether the run takes another position. A given budget does not
// cut pieces and shots, since the n-th copies of neighbours belong together.
func (r *Reader) runHasRoom() bool {
	e := r.run.element
	if e.Piece != 0 || e.SymbolBits != 0 || e.Sample != nil {
		return len(e.At) < maxPositions
	}
	return len(e.At) < r.plainPositions
}

// NewReader returns a Reader of in.
func NewReader(in io.Reader, options ReaderOptions) *Reader {
	return &Reader{
		options: options, lines: newLines(in, options.Limits), records: spool.NewRecords(memory.Staged.Of(options.Memory)),
		parts: []*part{{}}, byName: map[string]*part{}, used: map[string]bool{},
		plainPositions: memory.Window(options.Memory, positionBytes, maxPositions),
	}
}

// Close frees the spool.
func (r *Reader) Close() error { return r.records.Close() }

// Next returns the next record. The first call reads the whole text.
func (r *Reader) Next() (layout.Record, error) {
	if !r.loaded {
		r.err = r.load()
		r.loaded = true
		r.byName = nil
		r.placed = nil
		r.used = nil // The next stage may need the room.
		if r.err == nil {
			return r.header, nil
		}
	}
	for r.err == nil {
		if r.unread != nil {
			record, err := r.unread.Next()
			if !errors.Is(err, io.EOF) {
				r.err = err
				return record, err
			}
			r.unread = nil
		}
		if len(r.parts) == 0 {
			return nil, io.EOF
		}
		switch p := r.parts[0]; {
		case p.cell != nil:
			cell := p.cell
			p.cell = nil
			return cell, nil
		case len(p.stretches) > 0:
			r.unread = r.records.Range(p.stretches[0][0], p.stretches[0][1])
			p.stretches = p.stretches[1:]
		default:
			r.parts[0] = nil
			r.parts = r.parts[1:]
		}
	}
	return nil, r.err
}

func (r *Reader) load() error {
	err := r.readLines()
	if failed := r.lines.Err(); failed != nil {
		err = failed
	}
	if err != nil {
		return &layout.InputError{Offset: -1, Line: r.lines.Number, Err: err}
	}
	for _, u := range r.placed {
		if r.byName[u.cell] == nil {
			r.options.Warnings.Add("a cell is placed but has no line; it counts as empty", 1, func() string {
				return fmt.Sprintf("line %d, cell %.200q", u.line, u.cell)
			})
		}
	}
	return nil
}

func (r *Reader) readLines() error {
	var key []byte
	for r.lines.next() {
		words := r.lines.words
		isFrame := bytes.EqualFold(words[0], []byte(frame))
		isLast := isFrame && len(words) == 4 && bytes.EqualFold(words[3], []byte(last))
		switch {
		case r.header == nil && (!isFrame || isLast):
			return errNoFirst
		case isLast && r.lines.next():
			return errors.New(`a line follows the last one, "` + frame + ` - - end"; put new lines before that`)
		case isLast:
			return r.endRun()
		case r.lines.Open:
			return errCut
		}
		key = appendKey(key[:0], words)
		if r.run.element != nil && len(words) >= 5 && bytes.Equal(key, r.run.key) && r.runHasRoom() {
			if err := r.addPosition(words[3], words[4]); err != nil {
				return err
			}
			continue
		}
		if err := r.endRun(); err != nil {
			return err
		}
		if err := r.readLine(words, key); err != nil {
			return err
		}
	}
	return errCut
}

// appendKey appends the words of an element's line but for its position.
func appendKey(key []byte, words [][]byte) []byte {
	for i, word := range words {
		if i != 3 && i != 4 {
			key = append(append(key, word...), ' ')
		}
	}
	return key
}

// readLine reads a line that starts a record.
func (r *Reader) readLine(words [][]byte, key []byte) error {
	f := &fields{words: words, limits: r.options.Limits}
	kind := strings.ToLower(string(f.next("kind")))
	cellWord := f.next("cell")
	layerWord := f.next("layer")
	cell := f.string(cellWord)
	inCell := string(cellWord) != none
	shape := kindNamed(kind)
	var record layout.Record
	var layer layout.Layer
	if shape == 0 {
		record = f.record(kind, cell)
	}
	switch needsCell := shape != 0 || kind == "cell"; {
	case needsCell && !inCell:
		f.failf("a %s needs a cell in the second column", kind)
	case !needsCell && inCell && kind != "note" && kind != "separator":
		f.failf("a %s line has - in the second column, not %.40q", kind, cellWord)
	case shape != 0 && shape.HasLayer():
		layer = f.layer(layerWord)
	case string(layerWord) != none:
		f.failf("a %s line has - in the third column, not %.40q", kind, layerWord)
	case shape == 0 && len(f.words) > 0:
		f.failf("the field %.40q is unknown here", f.words[0])
	}
	if f.err != nil {
		return f.err
	}
	owner := r.parts[0]
	if inCell {
		owner = r.part(cell)
	}
	if shape == 0 {
		return r.add(owner, record)
	}
	final := words[len(words)-1]
	if err := r.startRun(f, owner, shape, layer); err != nil {
		return err
	}
	if f.opens && (string(final) == "new" || bytes.HasPrefix(final, []byte("sample="))) {
		key = key[:len(key)-len(final)-1]
	}
	r.run.key = append(r.run.key[:0], key...)
	return nil
}

func (r *Reader) part(cell string) *part {
	p := r.byName[cell]
	if p == nil {
		p = &part{cell: &layout.Cell{Name: cell}}
		r.byName[cell] = p
		r.parts = append(r.parts, p)
	}
	return p
}

func (r *Reader) startRun(f *fields, owner *part, kind layout.Kind, layer layout.Layer) error {
	x, y := f.next("x"), f.next("y")
	e := f.element(kind, layer)
	if f.err != nil {
		return f.err
	}
	r.run.element = e
	r.run.part = owner
	r.run.shift = e.At[0]
	r.run.reach = geom.Box{}
	e.At = e.At[:0]
	if err := r.addPosition(x, y); err != nil {
		return err
	}
	if err := e.Validate(); err != nil {
		return err
	}
	r.run.reach = e.Bounds().Sweep(e.Rep.Bounds())
	if kind == layout.Placement && !r.used[e.Cell] {
		r.used[e.Cell] = true
		r.placed = append(r.placed, use{e.Cell, r.lines.Number})
	}
	return nil
}

func (r *Reader) addPosition(x, y []byte) error {
	var f fields
	at := geom.Pt(f.int(x), f.int(y))
	e := r.run.element
	switch {
	case f.err != nil:
		return f.err
	case !at.InRange() || !r.run.reach.Add(at.Add(r.run.shift)).InRange():
		return layout.ErrOverflow
	case e.Kind == layout.VendorElement && at != geom.Point{}:
		return errors.New("an xelement has the position 0 0")
	}
	e.At = append(e.At, at.Add(r.run.shift))
	return nil
}

func (r *Reader) endRun() error {
	e := r.run.element
	if e == nil {
		return nil
	}
	r.run.element = nil
	return r.add(r.run.part, e)
}

func (r *Reader) add(owner *part, record layout.Record) error {
	switch record := record.(type) {
	case *layout.Header:
		if r.header != nil {
			return errors.New("a second first line; to join layouts, give each to oasiswrite as a file")
		}
		r.header = record
		return new(hierarchy.Order).Add(record)
	case *layout.Cell:
		if owner.line != 0 && !bytes.Equal(wire.AppendRecord(nil, owner.cell), wire.AppendRecord(nil, record)) {
			return fmt.Errorf("cell %.200q has other fields in line %d", record.Name, owner.line)
		}
		owner.cell, owner.line = record, r.lines.Number
		return nil
	}
	from := r.records.Size()
	err := r.records.Write(record) // This drops a Sample that no longer holds.
	if n := len(owner.stretches); n > 0 && owner.stretches[n-1][1] == from {
		owner.stretches[n-1][1] = r.records.Size()
	} else {
		owner.stretches = append(owner.stretches, [2]int64{from, r.records.Size()})
	}
	return err
}
