package compare

import (
	"errors"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/compare/internal/fingerprint"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A reading is one way to take a layout. Where a format has changed a shape, the
// result depends on what was done before and after: a width may have been rounded
// before or after it was magnified. So the readings are tried in turn, and one
// under which the layouts are equal is proof enough.
type reading struct {
	// flat opens all cells, and not only patterns.
	flat bool
	// lenient rounds odd widths for OASIS, and drops what a text states needlessly.
	lenient bool
}

// read returns the walkers of the exact reading if that leaves fewer mismatches
// than the lenient one, or none.
func (c *comparison) read(pairs []pair, flat bool) ([2]*walker, error) {
	exact := c.newWalkers(reading{flat: flat})
	a, b := c.sides[0], c.sides[1]
	stated := (a.statedDefaults || b.statedDefaults) && !c.options.Area
	if !a.mayRound && !b.mayRound && !stated {
		return exact, nil
	}
	exactly, err := c.mismatches(exact, pairs)
	if err != nil || exactly == 0 {
		return exact, err
	}
	lenient := c.newWalkers(reading{flat: flat, lenient: true})
	leniently, err := c.mismatches(lenient, pairs)
	if exactly < leniently {
		return exact, err
	}
	return lenient, err
}

// mismatches counts the pairs whose fingerprints differ, or for area their layers.
func (c *comparison) mismatches(walkers [2]*walker, pairs []pair) (n int, err error) {
	if !c.options.Area {
		unequal, err := unequalPairs(walkers, pairs)
		return len(unequal), err
	}
	for _, p := range pairs {
		layers, _, err := unequalLayers(walkers, p)
		if err != nil {
			return 0, err
		}
		n += len(layers)
	}
	return n, nil
}

// unequalPairs returns the pairs whose shapes have different fingerprints.
func unequalPairs(walkers [2]*walker, pairs []pair) (map[pair]bool, error) {
	err := both(func(i int) error {
		for _, p := range pairs {
			if _, err := walkers[i].sum(view{cell: p[i]}); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	unequal := map[pair]bool{}
	for _, p := range pairs {
		a, _ := walkers[0].sums.get(view{cell: p[0]})
		b, _ := walkers[1].sums.get(view{cell: p[1]})
		if a.value != b.value {
			unequal[p] = true
		}
	}
	return unequal, nil
}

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
		c.losses.Add("CIF has no magnified placements; their content counts as rounded in the cell that places them", 1, func() string { return "layout " + "AB"[i:i+1] })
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
		err := l.WriteAll(dst)
		for parent := range l.offGrid {
			name := parent.Name + " (magnified)"
			for l.Node(name) != nil {
				name += "+"
			}
			holders[parent] = name
			err = errors.Join(err, dst.Write(&layout.Cell{Name: name}), l.copyElements(dst, parent, true))
		}
		return err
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
			if err := errors.Join(dst.Write(parent.Cell), l.copyElements(noting, parent, false)); err != nil {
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

// copyElements writes either the magnified placements of a cell or its other elements.
func (s *stored) copyElements(dst layout.Sink, from *cell, magnified bool) error {
	return s.Elements(from, func(e *layout.Element) error {
		if (e.Transform.Mag != 0) != magnified {
			return nil
		}
		return dst.Write(e)
	})
}

// noteExternalCells lists it as tolerated if flattening has dropped placements
// of undefined cells that the layouts do not share.
func (c *comparison) noteExternalCells(pairs []pair) error {
	if !c.options.flattens() || len(c.sides[0].External())+len(c.sides[1].External()) == 0 {
		return nil
	}
	var finders [2]externalFinder
	for i := range finders {
		finders[i] = externalFinder{walker: c.walkers[i], known: map[view]fingerprint.Value{}}
	}
	for _, p := range pairs {
		a, errA := finders[0].sum(view{cell: p[0]})
		b, errB := finders[1].sum(view{cell: p[1]})
		if err := errors.Join(errA, errB); err != nil {
			return err
		}
		if a != b {
			c.losses.Add("cells that are placed but not defined count as empty, and their placements differ", 1, func() string {
				return fmt.Sprintf("below cell %.200q", p[0].Name)
			})
		}
	}
	return nil
}

// An externalFinder fingerprints the placements of undefined cells below a cell.
type externalFinder struct {
	*walker
	known map[view]fingerprint.Value
}

func (f externalFinder) sum(v view) (total fingerprint.Value, err error) {
	if total, known := f.known[v]; known || len(v.cell.Children) == 0 {
		return total, nil
	}
	err = f.Elements(v.cell, func(e *layout.Element) (err error) {
		if e.Kind != layout.Placement {
			return f.ctx.Err()
		}
		child := f.Node(e.Cell)
		placement := layout.Shape{Kind: layout.Placement, Transform: geom.Transform{Orient: v.orient}.After(e.Transform)}
		var inner fingerprint.Value
		switch {
		case child.Cell == nil:
			placement.Cell = f.cellName(e.Cell)
			inner = f.class(&placement)
		case e.Transform.OnGrid():
			inner, err = f.sum(view{child, pose{orient: placement.Transform.Orient}})
		default: // Such a placement equals only one of the same transform and content.
			inner, err = f.sum(view{cell: child})
			inner = f.hasher.Seal(inner).Times(f.class(&placement))
		}
		total = total.Plus(inner.Times(f.copier.Copies(e, v.orient)))
		return err
	})
	f.known[v] = total
	return total, err
}
