package lz78

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// maxLetters bounds a piece, because learning one takes up to as many parses
	// as it has letters. A longer piece is read as several.
	maxLetters = 256
	// maxReach keeps the coordinates in a pattern cell within GDSII's range.
	maxReach = 1 << 30
)

// A piece is a run of rectangles with symbols whose copies move together.
type piece struct {
	first   *layout.Element // gives the positions and the repetition
	word    []letter
	offsets []geom.Point // of each rectangle from the first
	axes    []layout.Axis
}

// takes reports whether each copy of e lies at the same offset from the
// matching copy of the first rectangle.
func (p *piece) takes(e *layout.Element) bool {
	if len(p.word) == maxLetters || len(e.At) != len(p.first.At) || !sameRepetition(e.Rep, p.first.Rep) {
		return false
	}
	offset := e.At[0].Sub(p.first.At[0])
	for i, at := range e.At {
		if at.Sub(p.first.At[i]) != offset {
			return false
		}
	}
	return max(intmath.Abs(offset.X), intmath.Abs(offset.Y)) < maxReach/2
}

func sameRepetition(a, b *layout.Repetition) bool {
	if a == b || a == nil || b == nil {
		return a == b
	}
	return a.N == b.N && a.M == b.M && a.A == b.A && a.B == b.B && slices.Equal(a.Offsets, b.Offsets)
}

func (p *piece) add(e *layout.Element, symbol uint32) {
	var before geom.Point
	if p.first == nil {
		p.first = e
	} else {
		before = p.offsets[len(p.offsets)-1]
	}
	offset := e.At[0].Sub(p.first.At[0])
	shape := string(wire.AppendShape(nil, &e.Shape))
	p.word = append(p.word, letter{shape: shape, step: offset.Sub(before), symbol: symbol, bits: e.SymbolBits})
	p.offsets = append(p.offsets, offset)
	p.axes = append(p.axes, e.Piece)
}

// at returns an element of the given shape at every copy of the i-th rectangle.
func (p *piece) at(i int, shape layout.Shape) *layout.Element {
	e := &layout.Element{Shape: shape, At: slices.Clone(p.first.At), Rep: p.first.Rep}
	for k := range e.At {
		e.At[k] = e.At[k].Add(p.offsets[i])
	}
	return e
}

// rectangle returns the i-th rectangle as it came.
func (p *piece) rectangle(i int) *layout.Element {
	if i == 0 {
		return p.first
	}
	e := p.at(i, wire.ParseShape(p.word[i].shape))
	e.SymbolBits, e.Piece = p.word[i].bits, p.axes[i]
	return e
}

// scan sends the pieces of a cell's body to visit, and its other records to
// others. A piece is valid only during the call.
func scan(body layout.Source, others layout.Sink, visit func(*piece) error) error {
	var p piece
	flush := func() error {
		if p.first == nil {
			return nil
		}
		err := visit(&p)
		p = piece{word: p.word[:0], offsets: p.offsets[:0], axes: p.axes[:0]}
		return err
	}
	err := layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		var symbol uint32
		e, mapped := record.(*layout.Element)
		if mapped {
			symbol, mapped = e.Symbol()
		}
		if !mapped || p.first != nil && !p.takes(e) {
			if err := flush(); err != nil {
				return err
			}
		}
		if !mapped {
			return others.Write(record)
		}
		p.add(e, symbol)
		return nil
	}), body)
	if err != nil {
		return err
	}
	return flush()
}
