package dxf

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/oasispipe/oasispipe/internal/cells/batch"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Nested says what an outline is that lies within another on its layer.
type Nested uint8

// The choices.
const (
	Unstated Nested = iota // as Filled, with a warning where it matters
	Filled                 // an area like any other
	Holes                  // a hole, and one within that an island; blocks are dissolved
)

// ReaderOptions adjust a Reader. The zero value works. Lengths are in microns.
type ReaderOptions struct {
	// Unit is the length of the drawing's unit. 0 takes that of $INSUNITS, or else
	// a micron, with a warning.
	Unit float64
	// Grid is the length of a database unit; 0 is 0.001.
	Grid float64
	// CurveTolerance is how far a chord may lie from its curve; 0 is one database unit.
	CurveTolerance float64
	// JoinTolerance is the widest gap between loose lines that is closed; 0 is 0.01.
	JoinTolerance float64
	Nested        Nested
	// Layers gives numbers to names, whatever their letter case.
	Layers map[string]layout.Layer
	// Memory is the budget of the process in bytes, or 0. A drawing past it is refused.
	Memory   int64
	Limits   layout.Limits
	Warnings *layout.Warnings
}

func (o ReaderOptions) validate() error {
	for _, length := range []float64{o.Unit, o.Grid, o.CurveTolerance, o.JoinTolerance} {
		if length != 0 && !(length >= 1e-9 && length <= 1e12) {
			return fmt.Errorf("dxf: %g um is not a length from 1e-9 to 1e12", length)
		}
	}
	if o.Nested > Holes {
		return fmt.Errorf("dxf: Nested cannot be %d", o.Nested)
	}
	return errors.Join(memory.Check(o.Memory), o.Limits.Validate())
}

// A Reader is a layout.Source that reads DXF. The drawing becomes the cell TOP.
type Reader struct {
	in      io.Reader
	options ReaderOptions
	budget  budget
	drawing *drawing
	// grid is the number of database units in a micron.
	grid   float64
	layers []layout.Layer
	blocks
	// unitAssumed says that nothing states the drawing's unit, and extent is
	// then what the warning tells of its size.
	unitAssumed bool
	extent      extent
	ready       pipe.Buffer
	err         error
}

// NewReader returns a Reader of in.
func NewReader(in io.Reader, options ReaderOptions) *Reader {
	return NewReaderContext(context.Background(), in, options)
}

// NewReaderContext returns a Reader that fails soon after the context has ended,
// even while it draws a cell.
func NewReaderContext(ctx context.Context, in io.Reader, options ReaderOptions) *Reader {
	room := budget{ctx: ctx, most: memory.Budget(options.Memory)}
	return &Reader{in: in, options: options, budget: room, err: options.validate()}
}

// Next returns the next record.
func (r *Reader) Next() (layout.Record, error) {
	for len(r.ready) == 0 && r.err == nil {
		switch {
		case r.drawing == nil:
			r.err = r.start()
		case len(r.pending) > 0:
			r.err = r.drawCell()
		default:
			r.warnOfUnit()
			r.err = io.EOF
		}
	}
	if r.err != nil {
		return nil, r.err
	}
	return r.ready.Pop(), nil
}

func (r *Reader) start() (err error) {
	in := bufio.NewReader(r.in)
	switch head, _ := in.Peek(len(binaryMagic)); { // Reading on gives any error again.
	case bytes.HasPrefix(head, []byte(binaryMagic)):
		return layout.UnsupportedError("this is binary DXF; save it as ASCII DXF")
	case dwgStart.Match(head):
		return layout.UnsupportedError("this is a DWG drawing; save it as ASCII DXF")
	}
	if r.drawing, err = parse(in, &r.budget, r.options.Warnings); err != nil {
		return err
	}
	unit, err := r.resolveUnits()
	if err != nil {
		return err
	}
	usedLayers, err := r.survey()
	if err != nil {
		return err
	}
	var names []layout.Record
	r.layers, names = numberLayers(r.drawing.layers, usedLayers, r.options.Layers, r.options.Warnings)
	r.ready = append(pipe.Buffer{&layout.Header{Unit: r.grid, Origin: layout.DXF}}, names...)
	top := &r.drawing.top
	if r.taken[top.name] {
		top.name = r.freeName(top.name, 1)
	}
	r.cellFor(variant{block: top, scale: scaling(unit*r.grid, unit*r.grid)})
	return nil
}

// insertionUnits are the microns of each value of $INSUNITS, up to the kilometre.
var insertionUnits = map[int]float64{
	1: 25400, 2: 304800, 3: 1609344e3, 4: 1e3, 5: 1e4, 6: 1e6, 7: 1e9, 8: 0.0254, 9: 25.4, 10: 914400,
	11: 1e-4, 12: 1e-3, unitMicrons: 1, 14: 1e5, 15: 1e7, 16: 1e8,
}

const unitMicrons = 13

// resolveUnits settles the options, and returns the microns of the drawing's unit.
func (r *Reader) resolveUnits() (float64, error) {
	o := &r.options
	r.grid = cmp.Or(r.drawing.grid, 1000)
	if o.Grid != 0 {
		r.grid = tidy(1 / o.Grid)
	}
	if r.drawing.grid != 0 { // We wrote it, and meant no holes.
		o.Nested = cmp.Or(o.Nested, Filled)
	}
	o.CurveTolerance = cmp.Or(o.CurveTolerance, 1/r.grid)
	o.JoinTolerance = cmp.Or(o.JoinTolerance, 0.01)
	unit := cmp.Or(o.Unit, insertionUnits[r.drawing.units])
	if unit == 0 && r.drawing.units != 0 {
		return 0, layout.UnsupportedError(fmt.Sprintf("$INSUNITS is %d, which is no unit for a layout; give one with --dxf-unit", r.drawing.units))
	}
	r.unitAssumed = unit == 0
	r.extent.doubtful = o.Unit == 0
	return cmp.Or(unit, 1), nil
}

func (r *Reader) drawCell() error {
	next := r.pending[0]
	r.pending = r.pending[1:]
	c := cellBuilder{Reader: r, name: next.name, outlines: map[layout.Layer][][]geom.Point{}}
	if err := c.drawBlock(next.block, place{affine: next.scale, layer: next.layer}); err != nil {
		return err
	}
	if err := c.finish(); err != nil {
		return &layout.InputError{Offset: -1, Cell: next.name, Err: err}
	}
	out := batch.Sink{Dst: &r.ready}
	r.ready = append(r.ready, &layout.Cell{Name: next.name})
	for _, e := range c.elements {
		if err := cmp.Or(r.budget.ctx.Err(), e.Validate()); err != nil {
			return &layout.InputError{Offset: -1, Cell: next.name, Err: err}
		}
		r.extent.add(next.name, e)
		if err := out.Write(e); err != nil {
			return err
		}
	}
	return out.Flush()
}

// placed gives an error the line of the entity, unless it has one.
func placed(err error, line int) error {
	if _, known := errors.AsType[*layout.InputError](err); known {
		return err
	}
	return &layout.InputError{Offset: -1, Line: line, Err: err}
}

func (r *Reader) warnOfUnit() {
	size := r.extent.size(r.drawing.top.name).mul(1 / r.grid)
	describe := func() string { return fmt.Sprintf("it is %.6g by %.6g um", size.x, size.y) }
	const metre = 1e6
	switch {
	case r.unitAssumed:
		r.options.Warnings.Add("the drawing states no unit, so microns are taken; --dxf-unit sets another", 1, describe)
	case r.extent.doubtful && math.Max(size.x, size.y) > metre:
		r.options.Warnings.Add("the unit in $INSUNITS makes the drawing larger than a metre; --dxf-unit sets another", 1, describe)
	}
}
