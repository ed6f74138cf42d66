package compare

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A side is one of the two layouts.
type side struct {
	*store.Layout
	letter string
	// offGrid has, for each cell, those that it places magnified or at any angle.
	offGrid map[string]map[string]bool
	kinds   [layout.VendorElement + 1]bool
	// forbidden says that some string has bytes that OASIS forbids.
	forbidden bool
	// long has the groups of the polygons and paths that GDSII must split.
	long []layout.Shape

	form
	byName map[string]*hierarchy.Node // by the name that form gives it
}

func loadBoth(sources [2]layout.Source, options Options) (sides [2]*side, err error) {
	var failed atomic.Bool
	errStopped := errors.New("the other layout failed")
	err = both(func(i int) error {
		s := &side{
			Layout: store.New(store.Options{Memory: options.Memory, Limits: options.Limits}),
			letter: "AB"[i : i+1], offGrid: map[string]map[string]bool{},
		}
		sides[i] = s
		var cell string
		err := layout.Copy(layout.SinkFunc(func(record layout.Record) error {
			if failed.Load() {
				return errStopped
			}
			if r, ok := record.(*layout.Cell); ok {
				cell = r.Name
			}
			s.note(cell, record)
			return s.Write(record)
		}), sources[i])
		if errors.Is(err, errStopped) {
			return nil
		} else if err == nil {
			err = s.Finish(options.Limits)
		}
		if err != nil {
			failed.Store(true)
		}
		return err
	})
	if err != nil {
		return sides, errors.Join(err, sides[0].Close(), sides[1].Close())
	}
	for i, s := range sides {
		s.adapt(sides[1-i], options)
		s.byName = map[string]*hierarchy.Node{}
		for _, cell := range s.Cells() {
			if !cell.Dissolves() {
				s.byName[s.cellName(cell.Name)] = cell
			}
		}
	}
	return sides, nil
}

// note takes from a record what must be known of the whole layout in advance.
func (s *side) note(cell string, record layout.Record) {
	s.forbidden = s.forbidden || hasForbiddenBytes(record)
	e, ok := record.(*layout.Element)
	if !ok || e.Kind > layout.VendorElement {
		return
	}
	if s.kinds[e.Kind] = true; !e.Transform.OnGrid() {
		if s.offGrid[cell] == nil {
			s.offGrid[cell] = map[string]bool{}
		}
		s.offGrid[cell][e.Cell] = true
	}
	if tooLongForGDSII(&e.Shape) {
		s.long = append(s.long, layout.Shape{Kind: layout.Rect, Layer: e.Layer, Props: e.Props})
	}
}

// cellName returns a cell's name as the other side would spell it.
func (s *side) cellName(name string) string {
	if escaped := escape(name, firstOfName); s.escapes && s.Node(escaped) == nil {
		return escaped
	}
	return name
}

// A pair is the cells of one name.
type pair [2]*hierarchy.Node

// pairCells returns the cells to compare, and reports those that have no partner.
func (c *comparison) pairCells() ([]pair, error) {
	var chosen [2][]*hierarchy.Node
	for i, s := range c.sides {
		chosen[i] = c.choose(s)
	}
	if c.options.Cell != "" && chosen[0] == nil && chosen[1] == nil {
		_, err := c.sides[0].Top(c.options.Cell)
		return nil, cmp.Or(err, fmt.Errorf("%q is a pattern cell, which stands for its content", c.options.Cell))
	}
	if a, b := chosen[0], chosen[1]; (c.options.Flat || c.options.Area) && len(a) == 1 && len(b) == 1 &&
		c.partner(0, a[0]) == nil && c.partner(1, b[0]) == nil {
		c.losses.Add("the top cells have different names", 1, func() string { return fmt.Sprintf("%.200q and %.200q", a[0].Name, b[0].Name) })
		c.report.Cells = 1
		return []pair{{a[0], b[0]}}, nil
	}
	var pairs []pair
	paired := map[*hierarchy.Node]bool{}
	for i, s := range c.sides {
		for _, cell := range chosen[i] {
			if paired[cell] {
				continue
			}
			var p pair
			p[i], p[1-i] = cell, c.partner(i, cell)
			if c.report.Cells++; p[1-i] == nil {
				c.report.DifferingCells++
				c.differ(Difference{Cell: cell.Name, What: "the cell is in " + s.letter + " only"})
				continue
			}
			pairs, paired[p[1]] = append(pairs, p), true
		}
	}
	return pairs, nil
}

// partner returns the other side's cell of the same name, or nil.
func (c *comparison) partner(i int, cell *hierarchy.Node) *hierarchy.Node {
	return c.sides[1-i].byName[c.sides[i].cellName(cell.Name)]
}

// choose returns the cells of one side that the options ask for.
func (c *comparison) choose(s *side) []*hierarchy.Node {
	roots := s.Tops()
	if c.options.Cell != "" {
		root := s.byName[c.options.Cell]
		if root = cmp.Or(root, s.byName[escape(c.options.Cell, firstOfName)]); root == nil {
			return nil
		}
		roots = []*hierarchy.Node{root}
	}
	if c.options.Flat || c.options.Area {
		return roots
	}
	return s.namedBelow(roots...)
}

// namedBelow returns the defined cells at or below the roots, but for patterns.
func (s *side) namedBelow(roots ...*hierarchy.Node) []*hierarchy.Node {
	below := hierarchy.Below(roots...)
	return slices.DeleteFunc(slices.Clone(s.Cells()), func(n *hierarchy.Node) bool { return !below[n] || n.Dissolves() })
}
