package pattern

import (
	"errors"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/tile"
	"github.com/oasispipe/oasispipe/internal/intmath"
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

func (r *remainder) add(elements []*layout.Element) error {
	for _, e := range elements {
		r.weight = intmath.Add(r.weight, intmath.Add(weigh(e)))
		if err := r.Write(e); err != nil {
			return err
		}
	}
	return nil
}

// mineLarge searches a cell that is larger than a tile, in two rounds. The first
// leaves the borders of its tiles alone, since patterns straddle them. The second
// cuts what is left, which is much less, in other places. The new body waits in a
// spool until all its patterns are written.
func (m *mining) mineLarge(cell *hierarchy.Node, weight int64) (err error) {
	if err := m.options.Limits.CheckCopies(uint64(weight)); err != nil {
		return &layout.InputError{Offset: -1, Cell: cell.Name, Err: err}
	}
	spoolBytes := memory.Tiled.Of(m.options.Memory)
	first := &remainder{Records: spool.NewRecords(spoolBytes / 2)}
	second := &remainder{Records: spool.NewRecords(spoolBytes / 2)}
	defer func() { err = errors.Join(err, first.Close(), second.Close()) }()

	skip := func(layout.Record) error { return nil }
	large := tile.Cell{Weight: weight, Weigh: weigh}
	large.Elements = func(visit func(*layout.Element) error) error { return m.split(cell, visit, skip) }
	err = tile.Cut(large, m.capacity, spoolBytes, func(elements []*layout.Element) error {
		return m.mineTile(cell, elements, true, first)
	})
	if err != nil {
		return err
	}
	large.Weight = first.weight
	large.Elements = func(visit func(*layout.Element) error) error {
		return eachElement(m.ctx, first.Range(0, first.Size()), visit)
	}
	err = tile.Cut(large, m.capacity, spoolBytes, func(elements []*layout.Element) error {
		return m.mineTile(cell, elements, false, second)
	})
	if err != nil {
		return err
	}

	if err := m.dst.Write(cell.Cell); err != nil {
		return err
	}
	if err := m.split(cell, func(*layout.Element) error { return nil }, m.dst.Write); err != nil {
		return err
	}
	return layout.Copy(m.dst, pipe.Source(m.ctx, second.Range(0, second.Size())))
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
		if err := out.add(border); err != nil {
			return err
		}
	}
	cells, err := m.mine([][]*layout.Element{elements}, m.capacity, true)
	if err != nil {
		return err
	}
	return out.add(cells[0])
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
