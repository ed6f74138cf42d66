package store

import (
	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A spread is how much a cell holds once a walker has opened all it will.
type spread struct {
	copies int64
	// positions counts the copies that are unfolded. It is a lower bound where
	// a cell mixes large and small repetitions.
	positions int64
}

// An unfoldCount finds spreads without unfolding anything.
type unfoldCount struct {
	walker // a copy, whose filter stays the caller's
	known  map[*hierarchy.Node]spread
}

// counted returns a spread that is known without reading the cell.
func (u unfoldCount) counted(cell *hierarchy.Node) (spread, bool) {
	if u.keep == nil && len(cell.Children) == 0 {
		b := u.body(cell)
		return spread{b.shapes, b.positions}, true
	}
	total, ok := u.known[cell]
	return total, ok
}

func (u unfoldCount) of(cell *hierarchy.Node) (spread, error) {
	total, ok := u.counted(cell)
	if ok {
		return total, nil
	}
	err := u.Elements(cell, func(e *layout.Element) (err error) {
		if u.keep != nil && !u.keep(e) {
			return nil
		}
		inner := spread{1, 1}
		child := u.opened(e)
		if child != nil {
			inner, err = u.of(child)
			if err != nil {
				return err
			}
		}
		copies := intmath.Mul(e.Count(), inner.copies)
		// Either this repetition is unfolded, or those below it are.
		positions := intmath.Mul(int64(len(e.At)), min(inner.copies, intmath.Mul(e.Rep.Count(), inner.positions)))
		if child != nil && !e.Transform.OnGrid() {
			positions = copies
		}
		total = spread{intmath.Add(total.copies, copies), intmath.Add(total.positions, positions)}
		return nil
	})
	u.known[cell] = total
	return total, err
}

// withoutEmpty returns the walker's filter, narrowed so that it does not walk
// arrays of cells that hold nothing.
func (u unfoldCount) withoutEmpty() func(*layout.Element) bool {
	return func(e *layout.Element) bool {
		if u.keep != nil && !u.keep(e) {
			return false
		}
		child := u.opened(e)
		if child == nil {
			return true
		}
		inner, _ := u.counted(child)
		return inner.copies > 0
	}
}
