package gdsii

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/identity"
	"github.com/oasispipe/oasispipe/internal/cells/libcontext"
	"github.com/oasispipe/oasispipe/internal/cells/patternname"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// WriterOptions adjust a Writer. The zero value works.
type WriterOptions struct {
	// Prefix and a counter name pattern cells, in place of a hash of their content.
	Prefix string
	// Extensions writes the properties of the file and its cells, and skewed
	// AREFs, as KLayout does. Other readers refuse or misread those.
	Extensions bool
	// Context writes each cell's layout.ContextProperty to a layout.ContextCell,
	// so that KLayout's library cells stay library cells.
	Context bool
	// ShortRecords splits polygons and paths until no record has over 32,767
	// bytes, which is the most that some readers take.
	ShortRecords bool
	// Limits.Copies bounds the number of shapes, texts, SREFs and AREFs, where a
	// repeated shape counts as all its copies.
	Limits layout.Limits
	// Warnings hears of what GDSII cannot hold. It may be nil.
	Warnings *layout.Warnings
}

// A Writer is a layout.Sink that writes GDSII. Nothing is written before Close.
type Writer struct {
	out      io.Writer
	options  WriterOptions
	stored   *store.Layout
	cell     string
	unfolded int64
	// fixed are the cells in and below which no cell may be made. The pointer
	// keeps a Writer comparable.
	fixed *map[string]bool
	err   error
}

// NewWriter returns a Writer to out.
func NewWriter(out io.Writer, options WriterOptions) *Writer {
	return &Writer{
		out: out, options: options, err: cmp.Or(options.Limits.Validate(), patternname.CheckPrefix(options.Prefix)),
		stored: store.New(store.Options{Memory: memory.Least, Limits: options.Limits}),
		fixed:  &map[string]bool{},
	}
}

// Write adds a record. It refuses one that is invalid or out of order, that
// has numbers too large for GDSII, or that passes the limit on copies.
func (w *Writer) Write(record layout.Record) error {
	if w.err != nil {
		return w.err
	}
	w.err = w.admit(record)
	if w.err == nil {
		w.err = w.stored.Write(record)
	}
	if w.err != nil {
		_ = w.stored.Close() // The error that led here says more.
	}
	return w.err
}

func (w *Writer) admit(record layout.Record) error {
	if cell, ok := record.(*layout.Cell); ok {
		w.cell = cell.Name
		if libcontext.Of(cell.Props) != nil {
			w.fix(cell.Name)
		}
	}
	e, ok := record.(*layout.Element)
	if !ok {
		return nil
	}
	err := e.Validate()
	if err == nil {
		err = checkRange(e)
	}
	if e.Kind == layout.Placement && (!e.Transform.OnGrid() || w.cell == layout.ContextCell) {
		w.fix(e.Cell)
	}
	if err == nil {
		w.unfolded = intmath.Add(w.unfolded, countUnfolded(e, w.options.Extensions))
		err = w.options.Limits.CheckCopies(uint64(w.unfolded))
	}
	return inElement(w.cell, e, err)
}

// fix keeps new cells out of a cell and all below it. A new level changes the
// rounding under a placement off the grid, and an editor redraws a library cell.
func (w *Writer) fix(cell string) { (*w.fixed)[cell] = true }

func (w *Writer) fixedCells() map[*hierarchy.Node]bool {
	var roots []*hierarchy.Node
	for name := range *w.fixed {
		roots = append(roots, w.stored.Node(name))
	}
	return hierarchy.Below(roots...)
}

func inElement(cell string, e *layout.Element, err error) error {
	if err == nil {
		return nil
	}
	fault := &layout.InputError{Offset: -1, Cell: cell, Err: err}
	if e.Kind.HasLayer() {
		fault.Layer = &e.Layer
	}
	return fault
}

var errClosed = errors.New("gdsii: the writer is closed")

// Close writes the file. A caller that fails must not call it. Close does not
// close the underlying writer.
func (w *Writer) Close() error {
	if w.err != nil {
		return w.err
	}
	w.err = errors.Join(w.writeFile(), w.stored.Close())
	if w.err != nil {
		return w.err
	}
	w.err = errClosed
	return nil
}

// Discard gives the file up, in place of Close, and frees its temporary file.
func (w *Writer) Discard() {
	if w.err == nil {
		w.err = errClosed
	}
	_ = w.stored.Close() // Nothing depends on it any more.
}

func (w *Writer) writeFile() (err error) {
	if err := w.stored.Finish(w.options.Limits); err != nil {
		return err
	}
	o := w.options
	l := &library{
		encoder: encoder{out: w.out, warnings: o.Warnings, shortRecords: o.ShortRecords, extensions: o.Extensions},
		stored:  w.stored,
		context: o.Context && w.stored.Node(layout.ContextCell) == nil,
		fixed:   w.fixedCells(),
		made:    spool.NewRecords(1 << 20),
	}
	defer func() { err = errors.Join(err, l.made.Close()) }()
	if l.names, err = patternname.NewByContent(w.stored, w.options.Prefix); err != nil {
		return err
	}
	if err := l.names.WriteAll(l); err != nil {
		return err
	}
	if err := layout.Copy(l, l.made.Range(0, l.made.Size())); err != nil {
		return err
	}
	warnOfLayerNames(o.Warnings, l.layerNames)
	l.endCell()
	l.buf = appendHead(l.buf, endLib, 0)
	return l.flush()
}

// A library writes records whose names are final.
type library struct {
	encoder
	header *layout.Header
	stored *store.Layout
	// context says that the cells' context properties make a context cell.
	context bool
	fixed   map[*hierarchy.Node]bool
	inCell  bool
	// mayAdd says that shapes of the open cell may move to new cells.
	mayAdd bool
	names  *patternname.ByContent
	// made holds the pattern cells for repeated shapes, which come last.
	made       *spool.Records
	layerNames []*layout.LayerName
}

func (l *library) Write(record layout.Record) error {
	switch r := record.(type) {
	case *layout.Header:
		return l.begin(r)
	case *layout.LayerName:
		l.layerNames = append(l.layerNames, r)
	case *layout.Name:
		l.warnings.Add("GDSII has no XNAME records or properties of names; they are dropped", 1, quoting(r.Text))
	case *layout.Note:
		if r.Tag >= wire.FirstUserTag {
			l.warnings.Add("stream records of unknown kinds are dropped", 1, func() string { return fmt.Sprint("tag ", r.Tag) })
		}
	case *layout.Cell:
		return l.beginCell(r)
	case *layout.Element:
		err := l.element(r)
		return cmp.Or(l.failed, inElement(l.cell, r, err))
	}
	return nil
}

func quoting(name string) func() string { return func() string { return fmt.Sprintf("%.200q", name) } }

func (l *library) begin(h *layout.Header) error {
	const version = 600
	l.header = h
	user, ok1 := encodeReal(cmp.Or(h.UserUnit, 1/h.Unit))
	metres, ok2 := encodeReal(1 / (h.Unit * 1e6))
	if !ok1 || !ok2 || metres == 0 || !(h.UserUnit >= 0) {
		return fmt.Errorf("GDSII cannot hold a grid of %v units in a micron", h.Unit)
	}
	if err := checkName(h.Library); err != nil {
		return err
	}
	l.buf = appendString(appendShort(l.buf, header, version), bgnLib, plainDates)
	l.buf = appendReals(appendString(l.buf, libName, cmp.Or(h.Library, "LIB")), units, user, metres)
	l.ownProps(h.Props, func() string { return "the file" })
	if l.context {
		return l.writeContext()
	}
	return nil
}

// writeContext writes the context cell, which KLayout wants ahead of the others.
func (l *library) writeContext() error {
	for _, node := range l.stored.Cells() {
		context := libcontext.Of(node.Cell.Props)
		if context == nil {
			continue
		}
		if !l.inCell {
			if err := l.beginCell(&layout.Cell{Name: layout.ContextCell}); err != nil {
				return err
			}
		}
		if err := l.element(l.names.Renamed(libcontext.Placement(node.Name, context))); err != nil {
			return err
		}
	}
	return nil
}

// ownProps writes the properties of the file or a cell, for which the standard
// has no place.
func (l *library) ownProps(props []layout.Property, where func() string) {
	for i, p := range props {
		_, _, isGDS := p.GDS()
		switch {
		case p.Name == layout.ContextProperty && l.inCell && l.context:
		case p.Name == layout.ContextProperty && l.inCell:
			l.warnings.Add("a library cell becomes an ordinary cell; --keep-context keeps its link", 1, where)
		case isGDS && !l.extensions:
			l.warnings.Add("GDSII has no properties of the file or of cells; they are dropped, and --klayout-extensions keeps them", 1, where)
		default:
			l.buf = l.appendProps(l.buf, props[i:i+1], 1, where)
		}
	}
}

func (l *library) beginCell(c *layout.Cell) error {
	if err := checkName(c.Name); err != nil {
		return err
	}
	l.endCell()
	l.inCell, l.cell = true, c.Name
	l.mayAdd = !l.header.KeepHierarchy && !l.fixed[l.stored.Node(c.Name)]
	if len(c.Name) > shortData {
		l.warnings.Add(longString, 1, quoting(c.Name))
	}
	stamp := plainDates
	if c.Pattern {
		stamp = patternDates
	}
	l.buf = appendString(appendString(l.buf, bgnStr, stamp), strName, c.Name)
	l.ownProps(c.Props, func() string { return fmt.Sprintf("cell %.200q", c.Name) })
	return l.flushIfFull()
}

func (l *library) endCell() {
	if l.inCell {
		l.buf = appendHead(l.buf, endStr, 0)
	}
}

func (l *library) element(e *layout.Element) error {
	if l.mayAdd && placesPattern(e, l.extensions) {
		name, err := l.patternOf(e)
		if err != nil {
			return err
		}
		e = &layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: name}, At: e.At, Rep: e.Rep}
	}
	if e.Kind == layout.Placement {
		return l.placements(e)
	}
	return l.shapes(e)
}

// patternOf returns the name of the cell that holds one copy of a shape.
func (l *library) patternOf(e *layout.Element) (string, error) {
	single := &layout.Element{Shape: e.Shape, At: make([]geom.Point, 1)}
	var sum identity.Sum
	sum.Add(single)
	name, fresh := l.names.Name(sum.Digest(nil))
	if !fresh {
		return name, nil
	}
	return name, errors.Join(l.made.Write(&layout.Cell{Name: name, Pattern: true}), l.made.Write(single))
}
