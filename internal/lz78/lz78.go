// Package lz78 finds runs of rectangles that recur within fractured pieces, and
// makes pattern cells of them. It builds an LZ78 dictionary over the
// rectangles' symbols, prunes the rare phrases, and parses again with the
// frozen dictionary.
//
// It reads the stored layout three times, with one hash look-up for each
// rectangle record. Copies are counted and never unfolded. The dictionary
// stops growing at a size that follows from the options alone.
package lz78

import (
	"cmp"
	"context"
	"errors"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/patternname"
	"github.com/oasispipe/oasispipe/internal/cells/sealed"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// DefaultMinRepeat is the paper's threshold.
const DefaultMinRepeat = 50

const maxDictionaryBytes = 256 << 20

// Options adjust Run. The zero value works.
type Options struct {
	// MinRepeat is how often a phrase must occur, or 0 for DefaultMinRepeat.
	MinRepeat int
	// Memory is the --memory of the process, or 0. The dictionary gets a quarter
	// of it, up to 256 MiB.
	Memory   int64
	Limits   layout.Limits
	Warnings *layout.Warnings
}

// Run copies a layout with its frequent phrases as pattern cells.
func Run(ctx context.Context, dst layout.Sink, src layout.Source, options Options) (_ Report, err error) {
	stored, closed, err := sealed.Load(src, store.Options{Memory: options.Memory, Limits: options.Limits, Warnings: options.Warnings})
	if err != nil {
		return Report{}, err
	}
	defer func() { err = errors.Join(err, stored.Close()) }()
	m := miner{
		ctx:        ctx,
		stored:     stored,
		sealed:     closed,
		dictionary: newDictionary(min(cmp.Or(options.Memory/4, maxDictionaryBytes), maxDictionaryBytes)),
		names:      map[int32]string{},
		written:    map[string]bool{},
		report:     Report{MinRepeat: int64(cmp.Or(options.MinRepeat, DefaultMinRepeat)), Patterns: []Pattern{}},
	}
	if err := m.learn(); err != nil {
		return Report{}, err
	}
	m.report.Pruned = m.dictionary.prune(m.report.MinRepeat)
	uses, err := m.count()
	if err != nil {
		return Report{}, err
	}
	if err := stored.WriteHead(dst); err != nil {
		return Report{}, err
	}
	if err := m.writePatterns(dst, uses); err != nil {
		return Report{}, err
	}
	m.report.summarize()
	return m.report, m.writeCells(dst)
}

type miner struct {
	ctx        context.Context
	stored     *store.Layout
	sealed     map[string]bool
	dictionary *dictionary
	names      map[int32]string // of the phrases that have a cell
	written    map[string]bool  // the pattern cells so far
	report     Report
}

// mined leaves out the input's pattern cells, whose names state their content.
func (m *miner) mined(cell *hierarchy.Node) bool { return !cell.Cell.Pattern && !m.sealed[cell.Name] }

func (m *miner) scanAll(others layout.SinkFunc, visit func(*piece)) error {
	for _, cell := range m.stored.Cells() {
		if !m.mined(cell) {
			continue
		}
		err := scan(pipe.Source(m.ctx, m.stored.Body(cell)), others, func(p *piece) error {
			visit(p)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// learn builds the dictionary and counts the input.
func (m *miner) learn() error {
	r := &m.report
	var open int64 // the copies of the piece that awaits its separator
	err := m.scanAll(func(record layout.Record) error {
		switch e := record.(type) {
		case *layout.Separator:
			r.Separators = intmath.Add(r.Separators, open)
			open = 0
		case *layout.Element:
			if e.Kind == layout.Rect {
				r.Unmapped = intmath.Add(r.Unmapped, e.Count())
			}
		}
		return nil
	}, func(p *piece) {
		open = p.first.Count()
		m.dictionary.learn(p.word, open)
		for _, l := range p.word {
			r.Rectangles = intmath.Add(r.Rectangles, open)
			r.InputBits = intmath.Add(r.InputBits, intmath.Mul(open, int64(l.bits)))
		}
	})
	r.InputBits = intmath.Add(r.InputBits, r.Separators)
	r.Phrases = len(m.dictionary.phrases) - 1
	r.CodedBits = m.dictionary.codedBits
	r.DictionaryFull = m.dictionary.full
	return err
}

// count returns how often the second parse uses each phrase.
func (m *miner) count() ([]int64, error) {
	uses := make([]int64, len(m.dictionary.phrases))
	return uses, m.scanAll(func(layout.Record) error { return nil }, func(p *piece) {
		for word := p.word; len(word) > 0; {
			id, length := m.dictionary.longest(word)
			uses[id] = intmath.Add(uses[id], p.first.Count())
			word = word[length:]
		}
	})
}

func (m *miner) writePatterns(dst layout.Sink, uses []int64) error {
	r := &m.report
	for id := int32(1); int(id) < len(uses); id++ {
		if uses[id] < r.MinRepeat {
			continue
		}
		word := m.dictionary.spell(id)
		pattern := Pattern{Length: len(word), Count: uses[id]}
		for _, l := range word {
			pattern.Symbols = append(pattern.Symbols, l.symbol)
		}
		if len(word) > 1 {
			var err error
			if pattern.Cell, err = m.writePattern(dst, word); err != nil {
				return err
			}
			m.names[id] = pattern.Cell
			r.Placements = intmath.Add(r.Placements, uses[id])
			r.Covered = intmath.Add(r.Covered, intmath.Mul(uses[id], int64(len(word))))
		}
		r.Patterns = append(r.Patterns, pattern)
	}
	r.PatternCells = len(m.written)
	return nil
}

// writePattern writes the cell of a phrase unless it is there, and returns its name.
func (m *miner) writePattern(dst layout.Sink, word []letter) (string, error) {
	var content []*layout.Element
	var at geom.Point
	for _, l := range word {
		at = at.Add(l.step)
		content = append(content, &layout.Element{Shape: wire.ParseShape(l.shape), At: []geom.Point{at}, SymbolBits: l.bits})
	}
	name, err := m.nameFor(content)
	if err != nil || m.written[name] {
		return name, err
	}
	m.written[name] = true
	if cell := m.stored.Node(name); cell != nil {
		return name, m.stored.WriteCell(dst, cell)
	}
	err = dst.Write(&layout.Cell{Name: name, Pattern: true})
	for i := 0; err == nil && i < len(content); i++ {
		err = dst.Write(content[i])
	}
	return name, err
}

// nameFor returns a name that is free, or that belongs to a pattern with this
// very content. A stage in between may have changed a cell and kept its name.
func (m *miner) nameFor(content []*layout.Element) (string, error) {
	hash := patternname.InStream(content)
	for name := hash; ; name += "_" {
		cell := m.stored.Node(name)
		if cell == nil {
			return name, nil
		}
		var found []*layout.Element
		err := m.stored.Elements(cell, func(e *layout.Element) error {
			if len(found) <= len(content) {
				found = append(found, e)
			}
			return nil
		})
		if err != nil || cell.Dissolves() && len(cell.Cell.Props) == 0 && patternname.InStream(found) == hash {
			return name, err
		}
	}
}

// writeCells writes the input's cells, with placements for the phrases.
func (m *miner) writeCells(dst layout.Sink) error {
	for _, cell := range m.stored.Cells() {
		var err error
		switch {
		case m.written[cell.Name]:
		case !m.mined(cell):
			err = m.stored.WriteCell(dst, cell)
		default:
			if err = dst.Write(cell.Cell); err == nil {
				err = scan(m.stored.Body(cell), dst, func(p *piece) error { return m.writePiece(dst, p) })
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (m *miner) writePiece(dst layout.Sink, p *piece) (err error) {
	for i := 0; err == nil && i < len(p.word); {
		id, length := m.dictionary.longest(p.word[i:])
		if name, ok := m.names[id]; ok {
			err = dst.Write(p.at(i, layout.Shape{Kind: layout.Placement, Cell: name}))
		} else {
			for k := i; err == nil && k < i+length; k++ {
				err = dst.Write(p.rectangle(k))
			}
		}
		i += length
	}
	return err
}
