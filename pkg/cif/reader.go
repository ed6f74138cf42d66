package cif

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/big"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cells/batch"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/textfile"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// ReaderOptions adjust a Reader. The zero value works.
type ReaderOptions struct {
	Limits   layout.Limits
	Warnings *layout.Warnings
}

// A pass is one way through the text.
type pass int

const (
	surveying pass = iota
	drawingSymbols
	drawingTop
	finished
)

// A Reader is a layout.Source that reads CIF.
type Reader struct {
	text    *io.SectionReader
	options ReaderOptions
	pass    pass
	scanner scanner
	survey  survey
	symbol  *symbol  // being defined, or nil
	drawing *drawing // of the cell being read, or nil
	batch   batch.Sink
	ready   pipe.Buffer
	err     error
}

// NewReader returns a Reader of the size bytes of in.
func NewReader(in io.ReaderAt, size int64, options ReaderOptions) *Reader {
	r := &Reader{text: io.NewSectionReader(in, 0, size), options: options, err: options.Limits.Validate()}
	r.batch.Dst = &r.ready
	r.survey = survey{layers: map[string]layout.Layer{}, warn: r.warn}
	r.rewind()
	return r
}

func (r *Reader) warn(what string) {
	r.options.Warnings.Add(what, 1, func() string { return fmt.Sprint("line ", r.scanner.line) })
}

func (r *Reader) rewind() {
	in := bufio.NewReader(textfile.Decode(io.NewSectionReader(r.text, 0, r.text.Size())))
	r.scanner = scanner{in: in, limits: r.options.Limits, warn: func(string) {}, line: 1}
	if r.pass == surveying {
		r.scanner.warn = r.warn
	}
	r.survey.symbols.rewind()
}

// Next returns the next record, or io.EOF after the last.
func (r *Reader) Next() (layout.Record, error) {
	for len(r.ready) == 0 && r.err == nil {
		if r.pass == finished {
			r.err = io.EOF
		} else if err := r.step(); err != nil {
			place := &layout.InputError{Offset: -1, Line: r.scanner.line, Err: err}
			if r.symbol != nil {
				place.Cell = r.symbol.name
			}
			r.err, r.ready = place, nil
		}
	}
	if len(r.ready) == 0 {
		return nil, r.err
	}
	return r.ready.Pop(), nil
}

// step reads one command.
func (r *Reader) step() error {
	c, err := r.scanner.next()
	switch {
	case err != nil:
		return err
	case c.op == 'D':
		return r.definition(c.text)
	case c.op == 'E':
		return r.endPass()
	case strings.IndexByte("(BCLPRW0123456789", c.op) < 0:
		return fmt.Errorf("%.40q is not a CIF command", string(c.op)+string(c.text))
	case r.pass == surveying:
		return r.survey.note(c, r.symbol)
	case r.drawing != nil && (r.symbol == nil) == (r.pass == drawingTop):
		return r.drawing.do(c)
	case c.op == 'C': // Every pass must meet the same symbols.
		number, _, err := splitCall(c.text)
		r.survey.symbols.call(number)
		return err
	}
	return nil
}

func (r *Reader) definition(text []byte) error {
	var kind byte
	if i := bytes.IndexAny(text, "SFD"); i >= 0 {
		kind = text[i]
	}
	n, err := integers(nil, text)
	switch {
	case err != nil:
		return err
	case kind == 'F' && len(n) == 0:
		if r.symbol == nil {
			return errors.New("DF without DS")
		}
		r.symbol = nil
	case r.symbol != nil:
		return fmt.Errorf("DF is missing at the end of symbol %d", r.symbol.number)
	case kind == 'D' && len(n) == 1 && n[0] >= 0:
		r.survey.symbols.deleteFrom(n[0])
	case kind == 'S' && len(n) == 1 && n[0] >= 0:
		return r.startSymbol(n[0], 1, 1)
	case kind == 'S' && len(n) == 3 && n[0] >= 0 && n[1] > 0 && n[2] > 0:
		return r.startSymbol(n[0], n[1], n[2])
	default:
		return fmt.Errorf("%.40q is none of DS number, DS number a b with a and b above 0, DF and DD number", "D"+string(text))
	}
	return nil
}

func (r *Reader) startSymbol(number, a, b int64) error {
	r.symbol = r.survey.symbols.define(number)
	r.survey.spelling = spelling{}
	scale := big.NewRat(a, b)
	switch r.pass {
	case surveying:
		r.symbol.scales = append(r.symbol.scales, scale)
		if r.symbol.redefined() {
			r.warn("a symbol is defined again with no DD between; its cell gets both drawings, as in KLayout")
		}
	case drawingSymbols:
		r.drawing = nil
		if !r.symbol.external {
			return r.startCell(r.symbol, scale)
		}
	}
	return nil
}

func (r *Reader) startCell(sym *symbol, scale *big.Rat) error {
	r.drawing = &drawing{survey: &r.survey, symbol: sym, dst: &r.batch, limits: r.options.Limits, warn: r.warn}
	if err := r.drawing.setScale(scale); err != nil {
		return err
	}
	if sym.redefined() {
		r.drawing.dst = &sym.held
	}
	if len(sym.held) > 0 {
		return nil
	}
	return r.drawing.dst.Write(&layout.Cell{Name: sym.name, Pattern: sym.pattern})
}

func (r *Reader) endPass() error {
	if r.symbol != nil {
		return fmt.Errorf("DF is missing at the end of symbol %d", r.symbol.number)
	}
	if r.pass == surveying {
		r.ready = r.survey.finish()
	}
	r.pass++
	r.rewind()
	if r.pass != drawingTop {
		return r.batch.Flush()
	}
	if err := r.deliverRedefined(); err != nil {
		return err
	}
	if r.survey.outside == ownDrawing {
		return r.startCell(r.survey.top, big.NewRat(1, 1))
	}
	r.pass = finished
	return r.batch.Flush()
}

func (r *Reader) deliverRedefined() error {
	for _, sym := range r.survey.symbols.all {
		if err := layout.Copy(&r.batch, sym.held.Source()); err != nil {
			return err
		}
		sym.held = nil
	}
	return nil
}
