package gdsii

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/oasispipe/oasispipe/internal/cells/batch"
	"github.com/oasispipe/oasispipe/internal/cells/violation"
	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// ReaderOptions adjust a Reader. The zero value works.
type ReaderOptions struct {
	Limits layout.Limits
	// Warnings hears of what is tolerated or lost. It may be nil.
	Warnings *layout.Warnings
}

// A Reader is a layout.Source that reads GDSII.
type Reader struct {
	scanner
	limits layout.Limits
	log    violation.Log
	err    error

	started  bool
	ready    pipe.Buffer
	batch    batch.Batch
	el       element
	outlines outlines
	strings  map[string]string // so that a name costs no allocation each time

	inCell     bool
	cellName   string
	cellOffset int64
	// cell is held back until its first elements go, as properties may follow.
	cell *layout.Cell
}

// NewReader returns a Reader of in, which it buffers.
func NewReader(in io.Reader, options ReaderOptions) *Reader {
	r := &Reader{scanner: scanner{in: in}, limits: options.Limits, err: options.Limits.Validate(), strings: map[string]string{}}
	r.log = violation.Log{Warnings: options.Warnings, Place: r.place}
	return r
}

// Check calls report for each violation of the format in a file, up to the
// first after which the records cannot be told apart. It returns an error only
// if it cannot judge the file: if reading fails, or a limit is passed.
func Check(in io.Reader, limits layout.Limits, report func(*layout.InputError)) error {
	r := NewReader(in, ReaderOptions{Limits: limits})
	r.log.Report = report
	return r.log.Check(r, limits, func() int64 { return r.cellOffset })
}

func (r *Reader) place() layout.InputError {
	place := layout.InputError{Offset: r.offset, Cell: r.cellName}
	if r.el.seen.has(layer) {
		place.Layer = &r.el.layer
	}
	return place
}

// Next returns the next record, or io.EOF after ENDLIB.
func (r *Reader) Next() (layout.Record, error) {
	for len(r.ready) == 0 {
		if r.err != nil {
			return nil, r.err
		}
		switch {
		case !r.started:
			r.err = r.readLibrary()
			r.started = true
		case r.inCell:
			r.err = r.readElements()
		default:
			r.err = r.scan()
			if r.err == nil {
				r.err = r.openCell()
			}
		}
		if r.err != io.EOF { //nolint:errorlint // As in layout.Copy.
			r.err = r.log.Placed(r.err)
		}
	}
	return r.ready.Pop(), nil
}

// readLibrary reads up to and including the start of the first cell.
func (r *Reader) readLibrary() error {
	if err := r.expect(header); err != nil {
		return err
	}
	if err := r.expect(bgnLib); err != nil {
		return err
	}
	r.checkDates()
	h := &layout.Header{Origin: layout.GDSII}
	named := false
	for {
		err := r.scan()
		if err != nil {
			return err
		}
		switch r.code {
		case libName:
			h.Library = string(r.text())
			named = true
		case units:
			err = r.readUnits(h)
		case propAttr:
			h.Props, err = r.readOwnProperty(h.Props)
		case refLibs, fonts, generations, attrTable, libFormat, mask, endMasks, libDirSize, srfName, libSecur:
		case bgnStr, endLib:
			if h.Unit == 0 {
				return errors.New("the library has no UNITS record")
			}
			if !named {
				r.log.Note("the library has no LIBNAME record")
			}
			r.ready = append(r.ready, h)
			return r.openCell()
		default:
			err = fmt.Errorf("%v cannot stand before the first cell", r.code)
		}
		if err != nil {
			return err
		}
	}
}

func (r *Reader) checkDates() {
	if len(r.data) != len(plainDates) {
		r.log.Note(r.wrongSize(len(plainDates)).Error())
	}
}

func (r *Reader) readUnits(h *layout.Header) error {
	if len(r.data) != 16 {
		return r.wrongSize(16)
	}
	user := decodeReal(r.data)
	metres := decodeReal(r.data[8:])
	h.Unit = dbunit.Snap(1e-6 / metres)
	if !(metres > 0) || math.IsInf(h.Unit, 0) {
		return fmt.Errorf("the database unit of %v m is not a positive length", metres)
	}
	if user > 0 {
		h.UserUnit = dbunit.Snap(user)
	} else {
		r.log.Tolerate("the user unit is not positive", "it is taken for a micron")
	}
	return nil
}

// readOwnProperty reads a property of the library or a cell, as KLayout writes them.
func (r *Reader) readOwnProperty(props []layout.Property) ([]layout.Property, error) {
	if len(props) == 0 {
		r.el.propBytes = 0
		r.log.Note("the library or a cell has properties, which only KLayout's extension allows")
	}
	attribute, err := r.readProperty()
	return append(props, layout.GDSProperty(attribute, string(r.unpadded()))), err
}

// readProperty moves from a PROPATTR to its PROPVALUE.
func (r *Reader) readProperty() (attribute uint64, err error) {
	if len(r.data) != 2 {
		return 0, r.wrongSize(2)
	}
	attribute = uint64(binary.BigEndian.Uint16(r.data))
	if err := r.expect(propValue); err != nil {
		return 0, err
	}
	r.el.propBytes += uint64(len(r.data)) + 64
	if err := r.limits.CheckString(r.el.propBytes); err != nil {
		return 0, fmt.Errorf("the properties of one owner count as one string: %w", err)
	}
	return attribute, nil
}

// openCell takes the current record, which stands between cells.
func (r *Reader) openCell() error {
	if r.code == endLib {
		junk, err := r.skipPadding()
		if err != nil {
			return err
		}
		if junk {
			r.log.Tolerate("trailing bytes that are not padding follow ENDLIB", "they are ignored")
		}
		return io.EOF
	}
	if r.code != bgnStr {
		return fmt.Errorf("%v outside any cell", r.code)
	}
	r.checkDates()
	r.cellOffset = r.offset
	r.cell = &layout.Cell{Pattern: string(r.data) == patternDates}
	if err := r.expect(strName); err != nil {
		return err
	}
	r.cell.Name = string(r.text())
	r.inCell, r.cellName = true, r.cell.Name
	return r.limits.CheckString(uint64(len(r.cellName)))
}

// readElements reads within a cell until there is something to deliver.
func (r *Reader) readElements() error {
	for len(r.ready) == 0 && r.inCell {
		r.readBoundaries()
		if r.batch.Full() {
			r.flush()
			continue
		}
		err := r.scan()
		if err != nil {
			return err
		}
		switch r.code {
		case boundary, path, sref, aref, text, box, node:
			err = r.readElement()
		case propAttr:
			err = r.readCellProperty()
		case strClass:
		case endStr:
			r.flush()
			r.inCell, r.cellName = false, ""
		default:
			err = r.noElement()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// noElement says why the current record cannot start an element.
func (r *Reader) noElement() error {
	if what, known := raithElements[r.code]; known {
		return layout.UnsupportedError("a " + what + " belongs to Raith's dialect of GDSII, which is not supported; export it as polygons")
	}
	return fmt.Errorf("%v where an element or ENDSTR must be", r.code)
}

func (r *Reader) readCellProperty() (err error) {
	if r.cell != nil {
		r.cell.Props, err = r.readOwnProperty(r.cell.Props)
		return err
	}
	r.log.Warn("a cell's property that follows its elements is dropped")
	_, err = r.readOwnProperty(nil)
	return err
}

func (r *Reader) deliver(elements ...*layout.Element) {
	if r.cell != nil {
		r.ready = append(r.ready, r.cell)
		r.cell = nil
	}
	for _, e := range elements {
		r.ready = append(r.ready, e)
	}
}

func (r *Reader) flush() {
	r.deliver(r.batch.Take()...)
	r.outlines.window++
}

// text returns the current record's name or text, which ends at its first NUL.
func (r *Reader) text() []byte {
	text, _, found := bytes.Cut(r.unpadded(), []byte{0})
	if found {
		r.log.Tolerate("a name or text has bytes after a NUL", "they are ignored")
	}
	return text
}

// intern returns data as a string.
func (r *Reader) intern(data []byte) string {
	const most, longest = 1 << 14, 256
	s, known := r.strings[string(data)]
	if known {
		return s
	}
	s = string(data)
	if len(s) <= longest {
		if len(r.strings) == most {
			clear(r.strings)
		}
		r.strings[s] = s
	}
	return s
}
