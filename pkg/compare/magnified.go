package compare

import (
	"slices"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// asCIFHoldsThem returns the layouts with magnified placements replaced by their
// content, as a CIF file has them, if that brings them closer to each other.
func (c *comparison) asCIFHoldsThem(layouts [2]*stored) ([2]*stored, error) {
	for i, l := range layouts {
		if !c.options.flattens() || !l.magnifies || layouts[1-i].Header.Origin != layout.CIF {
			continue
		}
		before, err := c.distance(layouts)
		if err != nil || before == 0 {
			return layouts, err
		}
		opened := layouts
		if opened[i], err = c.withoutMagnification(l); err != nil {
			return layouts, err
		}
		after, err := c.distance(opened)
		if err != nil || after >= before {
			return layouts, err
		}
		c.losses.Add("CIF has no magnified placements; their content counts as rounded in the cell that places them", 1, func() string { return "layout " + letters[i] })
		return opened, nil
	}
	return layouts, nil
}

// distance counts the mismatches between two flat layouts.
func (c *comparison) distance(layouts [2]*stored) (int, error) {
	trial := newComparison(c.ctx, c.options)
	pairs, err := trial.pairCells(layouts)
	if err != nil {
		return 0, err
	}
	n, err := trial.mismatches(trial.newWalkers(reading{flat: true}), pairs)
	return n + trial.report.DifferingCells, err
}

// withoutMagnification flattens each magnified placement within its cell.
func (c *comparison) withoutMagnification(l *stored) (*stored, error) {
	// Only whole cells can be flattened, so those placements get cells of their own.
	holders := map[*cell]string{}
	held, err := c.derive(func(dst layout.Sink) error {
		if err := l.WriteAll(dst); err != nil {
			return err
		}
		for parent := range l.offGrid {
			name := parent.Name + " (magnified)"
			for l.Node(name) != nil {
				name += "+"
			}
			holders[parent] = name
			if err := l.copyCell(dst, &layout.Cell{Name: name}, parent, isMagnified); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return c.derive(func(dst layout.Sink) error {
		if err := l.WriteHead(dst); err != nil {
			return err
		}
		// A cell that is only placed magnified goes, or it would become a top cell.
		placed := map[string]bool{c.options.Cell: true}
		noting := layout.SinkFunc(func(record layout.Record) error {
			if e, ok := record.(*layout.Element); ok && e.Kind == layout.Placement {
				placed[e.Cell] = true
			}
			return dst.Write(record)
		})
		for _, parent := range slices.Backward(l.BottomUp()) {
			if parent.Placed && !placed[parent.Name] {
				continue
			}
			if err := l.copyCell(noting, parent.Cell, parent, isUnmagnified); err != nil {
				return err
			}
			if holder, found := holders[parent]; found {
				if err := held.Flatten(held.Node(holder), nil, func(e *layout.Element) error { return dst.Write(e) }); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// copyCell writes a cell with some of the elements of another.
func (s *stored) copyCell(dst layout.Sink, head *layout.Cell, from *cell, keep func(*layout.Element) bool) error {
	if err := dst.Write(head); err != nil {
		return err
	}
	return s.Elements(from, func(e *layout.Element) error {
		if !keep(e) {
			return nil
		}
		return dst.Write(e)
	})
}

func isMagnified(e *layout.Element) bool { return e.Transform.Mag != 0 }

func isUnmagnified(e *layout.Element) bool { return e.Transform.Mag == 0 }
