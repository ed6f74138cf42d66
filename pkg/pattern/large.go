package pattern

import (
	"context"
	"errors"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/tile"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/pattern/internal/mine"
)

// A remainder is what a round over the tiles of a cell leaves of it.
type remainder struct {
	*spool.Records
	weight int64
}

func (r *remainder) add(elements ...*layout.Element) error {
	for _, e := range elements {
		r.weight = intmath.Add(r.weight, intmath.Add(weigh(e)))
		if err := r.Write(e); err != nil {
			return err
		}
	}
	return nil
}

func (r *remainder) source(ctx context.Context) layout.Source {
	return pipe.Source(ctx, r.Range(0, r.Size()))
}

// tiled returns the remainder as the cell of the next round.
func (r *remainder) tiled(ctx context.Context) tile.Cell {
	elements := func(visit func(*layout.Element) error) error { return eachElement(ctx, r.source(ctx), visit) }
	return tile.Cell{Elements: elements, Weight: r.weight, Weigh: weigh}
}

// mineLarge searches a cell that is larger than a tile, in rounds. The first leaves
// the borders of its tiles alone, since patterns straddle them. Each later one cuts
// what is left into fewer tiles, in which rarer patterns recur, for as long as that
// takes a quarter off. The new body waits in a spool until all its patterns are written.
func (m *mining) mineLarge(cell *hierarchy.Node, weight int64) (err error) {
	if err := m.options.Limits.CheckCopies(uint64(weight)); err != nil {
		return &layout.InputError{Offset: -1, Cell: cell.Name, Err: err}
	}
	left := m.newRemainder()
	defer func() { err = errors.Join(err, left.Close()) }()
	if err := m.foldLattices(cell, left); err != nil {
		return err
	}
	for round, again := 0, true; again; round++ {
		before := left
		left = m.newRemainder()
		whole := before.weight <= m.capacity
		spareBorder := round == 0 && !whole
		err := tile.Cut(before.tiled(m.ctx), m.capacity, m.spoolBytes(), func(elements []*layout.Element) error {
			return m.mineTile(cell, elements, spareBorder, left)
		})
		if err := errors.Join(err, before.Close()); err != nil {
			return err
		}
		again = spareBorder || !whole && left.weight < before.weight/4*3
	}
	if err := m.dst.Write(cell.Cell); err != nil {
		return err
	}
	if err := m.split(cell, func(*layout.Element) error { return nil }, m.dst.Write); err != nil {
		return err
	}
	return layout.Copy(m.dst, left.source(m.ctx))
}

func (m *mining) spoolBytes() int64 { return memory.Tiled.Of(m.options.Memory) }

func (m *mining) newRemainder() *remainder {
	return &remainder{Records: spool.NewRecords(m.spoolBytes() / 2)}
}

// foldLattices gives dst the elements of a cell that are to be searched.
func (m *mining) foldLattices(cell *hierarchy.Node, dst *remainder) error {
	// A position takes much less here than an item does in the search.
	f := folder{dst: dst, types: reptype.Set(m.options.Types), capacity: 2 * m.capacity}
	if err := m.split(cell, f.add, func(layout.Record) error { return nil }); err != nil {
		return err
	}
	return f.flush()
}

// mineTile places the known patterns in a tile, and searches the rest.
func (m *mining) mineTile(cell *hierarchy.Node, elements []*layout.Element, spareBorder bool, out *remainder) (err error) {
	if !cell.Cell.Pattern {
		var inner *geom.Box
		if spareBorder {
			m.learnFromFirst(elements)
			inner = m.withinBorder(elements)
		}
		var border []*layout.Element
		if elements, border, err = m.match(elements, inner); err != nil {
			return err
		}
		if err := out.add(border...); err != nil {
			return err
		}
	}
	cells, err := m.mine([][]*layout.Element{elements}, m.capacity, true)
	if err != nil {
		return err
	}
	return out.add(cells[0]...)
}

// learnFromFirst fills an empty dictionary from a whole tile, so that the first
// tile too has patterns to place across the inner edge of its border.
func (m *mining) learnFromFirst(elements []*layout.Element) {
	if m.Tiles > 0 || m.dictionary.Reach() > 0 {
		return
	}
	for _, p := range m.with(mine.Standard, [][]*layout.Element{slices.Clone(elements)}).patterns {
		m.dictionary.Add(p.Name, p.Elements)
	}
}

// withinBorder returns the box of a tile without a border as wide as the patterns.
func (m *mining) withinBorder(elements []*layout.Element) *geom.Box {
	const widestShare = 16
	box := geom.EmptyBox()
	for _, e := range elements {
		box = box.Union(geom.Bounds(e.At))
	}
	width := min(m.dictionary.Reach(), (box.Size().X+box.Size().Y)/2/widestShare)
	return &geom.Box{Min: box.Min.Add(geom.Pt(width, width)), Max: box.Max.Sub(geom.Pt(width, width))}
}
