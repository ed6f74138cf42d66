package pattern

import (
	"context"
	"errors"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/cells/tile"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/pattern/internal/mine"
)

// A tile is measured in items. An element weighs as much as elementWeight of
// them, and each takes up to bytesPerItem, with what the next stages hold.
const (
	elementWeight = 8
	bytesPerItem  = 160
	defaultTile   = 6 << 20
)

// mining is the state of one run of the method Mine.
type mining struct {
	*Mined
	ctx     context.Context
	dst     layout.Sink
	options Options
	stored  *store.Layout
	// written are the new cells so far. A later tile may find them again.
	written map[string]bool

	// These are the cells of the tile at hand.
	cells    []*hierarchy.Node
	notes    [][]layout.Record
	elements [][]*layout.Element
	weight   int64
}

func weigh(e *layout.Element) (items, shape int64) {
	return mine.Weight(e), elementWeight + int64(len(e.Points))
}

func (m *mining) run(stored *store.Layout) error {
	m.stored = stored
	if err := stored.WriteHead(m.dst); err != nil {
		return err
	}
	capacity := int64(memory.Window(m.options.Memory, bytesPerItem, defaultTile))
	for _, cell := range stored.Cells() {
		var err error
		if cell.Name == layout.ContextCell {
			// It must stay the first cell, and a pattern that only it placed would be a top cell.
			err = stored.WriteCell(m.dst, cell)
		} else {
			err = m.addCell(cell, capacity)
		}
		if err != nil {
			return err
		}
	}
	return m.flush()
}

func (m *mining) addCell(cell *hierarchy.Node, capacity int64) error {
	var notes []layout.Record
	var elements []*layout.Element
	var weight int64
	err := layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		switch r := record.(type) {
		case *layout.Note:
			notes = append(notes, r)
		case *layout.Element:
			items, shape := weigh(r)
			weight = intmath.Add(weight, intmath.Add(items, shape))
			if elements = append(elements, r); weight > capacity {
				elements = nil
			}
		}
		return nil
	}), m.stored.Body(cell))
	if err != nil {
		return err
	}
	if intmath.Add(m.weight, weight) > capacity {
		if err := m.flush(); err != nil {
			return err
		}
	}
	if weight > capacity {
		return m.mineLarge(cell, notes, weight, capacity)
	}
	m.cells, m.notes, m.elements = append(m.cells, cell), append(m.notes, notes), append(m.elements, elements)
	m.weight += weight + elementWeight
	return nil
}

// mine searches one tile, and writes the patterns that are new.
func (m *mining) mine(cells [][]*layout.Element, weight int64) ([][]*layout.Element, error) {
	m.Tiles++
	best := m.search(cells, weight)
	for _, p := range best.patterns {
		if m.written[p.Name] {
			continue
		}
		m.written[p.Name] = true
		m.Patterns++
		if err := writeCell(m.dst, &layout.Cell{Name: p.Name, Pattern: true}, nil, p.Elements); err != nil {
			return nil, err
		}
	}
	return best.cells, nil
}

// freeName avoids the input's cells. One of them may have had this content once.
func (m *mining) freeName(name string) string {
	for m.stored.Node(name) != nil {
		name += "_"
	}
	return name
}

// flush searches the waiting cells together.
func (m *mining) flush() error {
	if m.cells == nil {
		return nil
	}
	out, err := m.mine(m.elements, m.weight)
	for i := 0; err == nil && i < len(m.cells); i++ {
		err = writeCell(m.dst, m.cells[i].Cell, m.notes[i], out[i])
	}
	m.cells, m.notes, m.elements, m.weight = nil, nil, nil, 0
	return err
}

// mineLarge searches a cell tile by tile. Its new body waits in a spool until
// all its patterns are written.
func (m *mining) mineLarge(cell *hierarchy.Node, notes []layout.Record, weight, capacity int64) (err error) {
	if err := m.options.Limits.CheckCopies(uint64(weight)); err != nil {
		return &layout.InputError{Offset: -1, Cell: cell.Name, Err: err}
	}
	spoolBytes := memory.Budget(m.options.Memory) / 32
	body := spool.NewRecords(spoolBytes)
	m.cells = []*hierarchy.Node{cell}
	defer func() { m.cells, err = nil, errors.Join(err, body.Close()) }()
	if err := writeCell(body, cell.Cell, notes, nil); err != nil {
		return err
	}
	large := tile.Cell{
		Elements: func(visit func(*layout.Element) error) error { return m.stored.Elements(cell, visit) },
		Weight:   weight,
		Weigh:    weigh,
	}
	err = tile.Cut(large, capacity, spoolBytes, func(elements []*layout.Element) error {
		out, err := m.mine([][]*layout.Element{elements}, capacity)
		if err != nil {
			return err
		}
		return writeCell(body, nil, nil, out[0])
	})
	if err != nil {
		return err
	}
	return layout.Copy(m.dst, body.Range(0, body.Size()))
}
