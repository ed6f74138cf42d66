package pattern

import (
	"context"
	"errors"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/sealed"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/pattern/internal/known"
	"github.com/oasispipe/oasispipe/pkg/pattern/internal/mine"
)

const (
	// A tile is measured in items. An element weighs as much as elementWeight of
	// them, and each takes up to bytesPerItem. The next stages hold little meanwhile.
	elementWeight = 8
	bytesPerItem  = 80
	defaultTile   = 6 << 20
	// mostUnfolded is the number of copies from which a shared list stays as it is.
	mostUnfolded = 1 << 20
)

// mining is the state of one search for pattern cells.
type mining struct {
	*Mined
	ctx      context.Context
	dst      layout.Sink
	options  Options
	stored   *store.Layout
	capacity int64
	// dictionary has the patterns so far, and written those that are in the output.
	dictionary *known.Dictionary
	written    map[string]bool

	// waiting are the cells of the tile at hand.
	waiting []*body
	weight  int64
}

func weigh(e *layout.Element) (items, shape int64) {
	return mine.Weight(e), elementWeight + int64(len(e.Points))
}

// keptWeight is for a record that is held but not searched, whose positions take
// a fraction of an item each.
func keptWeight(record layout.Record) int64 {
	const positionsPerItem = 4
	if e, ok := record.(*layout.Element); ok {
		return elementWeight + int64(len(e.At))/positionsPerItem
	}
	return elementWeight
}

// makeCells copies a layout with its patterns as cells.
func makeCells(ctx context.Context, dst layout.Sink, src layout.Source, options Options, report *Mined) (err error) {
	stored, closed, err := sealed.Load(src, options.storing())
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, stored.Close()) }()
	m := &mining{Mined: report, ctx: ctx, dst: dst, options: options, stored: stored, written: map[string]bool{}}
	m.capacity = int64(memory.Window(options.Memory, bytesPerItem, defaultTile))
	m.dictionary = known.New(int(m.capacity / dictionaryShare))
	if err := m.addOwn(); err != nil {
		return err
	}
	if options.Dictionary != nil {
		if err := m.addGiven(options.Dictionary); err != nil {
			return err
		}
	}
	if err := stored.WriteHead(dst); err != nil {
		return err
	}
	for _, cell := range stored.Cells() {
		if closed[cell.Name] {
			err = stored.WriteCell(dst, cell)
		} else {
			err = m.addCell(cell)
		}
		if err != nil {
			return err
		}
	}
	return m.flush(false)
}

// split reads a cell. It hands the elements to search for patterns to search, and
// the other records to keep.
func (m *mining) split(cell *hierarchy.Node, search func(*layout.Element) error, keep func(layout.Record) error) error {
	lists := listRun{leastCopies: mostUnfolded, search: search, keep: func(e *layout.Element) error { return keep(e) }}
	err := layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		switch r := record.(type) {
		case *layout.Element:
			if isText(r) && !m.options.MineTexts {
				return keep(r)
			}
			return lists.add(r)
		case *layout.Note:
			return keep(r)
		}
		return nil
	}), pipe.Source(m.ctx, m.stored.Body(cell)))
	if err != nil {
		return err
	}
	return lists.end()
}

func (m *mining) addCell(cell *hierarchy.Node) error {
	b := &body{cell: cell.Cell}
	grow := func(weight int64) {
		b.weight = intmath.Add(b.weight, weight)
		if b.weight > m.capacity {
			b.elements = nil
			b.kept = nil
		}
	}
	err := m.split(cell, func(e *layout.Element) error {
		b.elements = append(b.elements, e)
		grow(intmath.Add(weigh(e)))
		return nil
	}, func(record layout.Record) error {
		b.kept = append(b.kept, record)
		grow(keptWeight(record))
		return nil
	})
	if err != nil {
		return err
	}
	if intmath.Add(m.weight, b.weight) > m.capacity {
		if err := m.flush(true); err != nil {
			return err
		}
	}
	if b.weight > m.capacity {
		return m.mineLarge(cell, b.weight)
	}
	m.waiting = append(m.waiting, b)
	m.weight += b.weight + elementWeight
	return nil
}

// flush searches the waiting cells together. more says that other tiles follow.
func (m *mining) flush(more bool) error {
	waiting := m.waiting
	if waiting == nil {
		return nil
	}
	cells := make([][]*layout.Element, len(waiting))
	for i, b := range waiting {
		cells[i] = b.elements
		b.elements = nil
		// The input's own patterns may be the dictionary's, which must not come to place themselves.
		if !b.cell.Pattern {
			var err error
			if cells[i], _, err = m.match(cells[i], nil); err != nil {
				return err
			}
		}
	}
	cells, err := m.mine(cells, m.weight, more)
	m.waiting = nil
	m.weight = 0
	if err != nil {
		return err
	}
	for i, b := range waiting {
		if err := writeCell(m.dst, b.cell, b.kept, cells[i]); err != nil {
			return err
		}
	}
	return nil
}

// mine searches one tile, and writes the patterns that are new. If more tiles
// follow, it notes them for those.
func (m *mining) mine(cells [][]*layout.Element, weight int64, more bool) ([][]*layout.Element, error) {
	m.Tiles++
	best := m.search(cells, weight)
	if err := m.ctx.Err(); err != nil {
		return nil, err
	}
	for _, p := range best.patterns {
		if more {
			m.dictionary.Add(p.Name, p.Elements)
		}
		if err := m.writePattern(p.Name, p.Elements); err != nil {
			return nil, err
		}
	}
	return best.cells, nil
}

// writePattern writes a pattern cell unless that has been done, after those of
// the dictionary that it places.
func (m *mining) writePattern(name string, elements []*layout.Element) error {
	if m.written[name] {
		return nil
	}
	m.written[name] = true
	m.Patterns++
	for _, e := range elements {
		if inner := m.dictionary.Elements(e.Cell); inner != nil {
			if err := m.writePattern(e.Cell, inner); err != nil {
				return err
			}
		}
	}
	if err := m.dst.Write(&layout.Cell{Name: name, Pattern: true}); err != nil {
		return err
	}
	for _, e := range elements {
		if err := m.dst.Write(e); err != nil {
			return err
		}
	}
	return nil
}

// freeName avoids the input's cells. One of them may have had this content once.
func (m *mining) freeName(name string) string {
	for m.stored.Node(name) != nil {
		name += "_"
	}
	return name
}
