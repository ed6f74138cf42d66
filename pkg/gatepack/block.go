package gatepack

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/oasispipe/oasispipe/internal/cells/extent"
	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// maxCopies is the default limit on placed copies, each of which is reported.
const maxCopies = 1e5

// A block is a measured die. Its At is the origin of its first copy, once that
// is known, and its counts and steps are set.
type block struct {
	Die
	index int
	// outline is that of one copy as it lies, around its origin.
	outline geom.Box
	turned  bool
	unit    float64 // of its layout, for messages
}

func (b *block) fault(err error) error {
	if b.Label != "" {
		return fmt.Errorf("%s: cell %.200q: %w", b.Label, b.Cell, err)
	}
	return &layout.InputError{Offset: -1, Cell: b.Cell, Err: err}
}

func (b *block) String() string {
	if b.Label != "" {
		return fmt.Sprintf("%.200q (%s)", b.Cell, b.Label)
	}
	return fmt.Sprintf("%.200q", b.Cell)
}

func (b *block) repetition() *layout.Repetition {
	if b.Columns == 1 && b.Rows == 1 {
		return nil
	}
	return &layout.Repetition{N: b.Columns, M: b.Rows, A: geom.Pt(b.Step.X, 0), B: geom.Pt(0, b.Step.Y)}
}

// hull returns the box around all copies, relative to At.
func (b *block) hull() geom.Box { return b.outline.Sweep(b.repetition().Bounds()) }

// turn gives the block a quarter turn. Its first copy is again the lower left one.
func (b *block) turn() {
	const quarter = geom.Orient(1)
	b.turned = true
	b.Orient = quarter.After(b.Orient)
	b.outline = quarter.ApplyBox(b.outline)
	b.Columns, b.Rows = b.Rows, b.Columns
	b.Step = geom.Pt(b.Step.Y, b.Step.X)
}

// measure returns the blocks to place.
func measure(stored *store.Layout, options Options) ([]*block, error) {
	if stored.Header.Shard.Count > 1 {
		return nil, errors.New("the layout is one shard of several, so its cells may be larger than they seem; join the shards first")
	}
	wanted, cells, err := choose(stored, options)
	if err != nil {
		return nil, err
	}
	boxes, err := extent.Of(stored, func(e *layout.Element) bool {
		return options.Boundary.All() || e.Kind.HasArea() && options.Boundary.Has(e.Layer)
	})
	if err != nil {
		return nil, err
	}
	warn := func(what string, cell *hierarchy.Node) {
		options.Warnings.Add(what, 1, func() string { return fmt.Sprintf("cell %.200q", cell.Name) })
	}
	below := hierarchy.Below(cells...)
	for _, cell := range stored.External() {
		if below[cell] && !options.Joined {
			warn("cells that are placed but not defined count as empty, and may overlap their neighbours", cell)
		}
	}
	var blocks []*block
	for i, b := range wanted {
		b.unit = stored.Header.Unit
		box := boxes[cells[i].Index]
		hasArea := !box.Empty() && box.Size().X > 0 && box.Size().Y > 0
		switch {
		case hasArea:
			err = b.setOutline(box, options)
			blocks = append(blocks, b)
		case !options.Boundary.All():
			err = errors.New("it has no shape on the boundary layer")
		case b.Mode != Packed:
			err = errors.New("it has no area")
		default:
			warn("cells without area are not placed", cells[i])
		}
		if err != nil {
			return nil, b.fault(err)
		}
	}
	if blocks == nil {
		return nil, errors.New("there is no cell with any area to place")
	}
	return blocks, nil
}

// choose returns a block for each cell and die of the options, and its cell.
func choose(stored *store.Layout, options Options) ([]*block, []*hierarchy.Node, error) {
	var blocks []*block
	for i, die := range options.Dies {
		blocks = append(blocks, &block{Die: die, index: i})
	}
	for _, name := range options.Cells {
		blocks = append(blocks, &block{Die: Die{Cell: name}, index: -1})
	}
	if options.Cells == nil && options.Dies == nil {
		for _, top := range stored.Tops() {
			blocks = append(blocks, &block{Die: Die{Cell: top.Name}, index: -1})
		}
	}
	limits := options.Limits
	limits.Copies = cmp.Or(limits.Copies, maxCopies)
	var cells []*hierarchy.Node
	var copies int64
	for _, b := range blocks {
		cell := stored.Node(b.Cell)
		if cell == nil || cell.Cell == nil {
			return nil, nil, fmt.Errorf("there is no cell %q", b.Cell)
		}
		if b.Mode > Frame || b.Orient >= 2*geom.Mirror || min(b.Columns, b.Rows, b.Step.X, b.Step.Y) < 0 {
			return nil, nil, b.fault(errors.New("its mode or orientation is unknown, or a count or step is negative"))
		}
		b.Columns = max(b.Columns, 1)
		b.Rows = max(b.Rows, 1)
		copies = intmath.Add(copies, intmath.Mul(b.Columns, b.Rows))
		if err := limits.CheckCopies(uint64(copies)); err != nil {
			return nil, nil, b.fault(err)
		}
		cells = append(cells, cell)
	}
	return blocks, cells, nil
}

// setOutline takes the box of the block's cell, and completes its steps and origin.
func (b *block) setOutline(box geom.Box, options Options) error {
	b.outline = b.Orient.ApplyBox(box)
	grid := max(options.Grid, 1)
	least := b.outline.Size().Add(geom.Pt(options.Spacing, options.Spacing))
	b.Step.X = cmp.Or(b.Step.X, intmath.CeilDiv(least.X, grid)*grid)
	b.Step.Y = cmp.Or(b.Step.Y, intmath.CeilDiv(least.Y, grid)*grid)
	_, widthFits := geom.Pt(b.Step.X, 0).MulChecked(b.Columns - 1)
	_, heightFits := geom.Pt(0, b.Step.Y).MulChecked(b.Rows - 1)
	switch {
	case !widthFits || !heightFits || !b.At.InRange():
		return layout.ErrOverflow
	case b.Columns > 1 && b.Step.X < least.X || b.Rows > 1 && b.Step.Y < least.Y:
		return errors.New("its steps are so short that its copies overlap or are closer than the spacing")
	case b.Mode == Packed && (b.Columns > 1 && b.Step.X%grid != 0 || b.Rows > 1 && b.Step.Y%grid != 0):
		return errors.New("its steps are off the grid")
	case b.Mode == AtCorner:
		b.At = b.At.Sub(b.outline.Min)
	}
	if !b.hull().Add(b.At).InRange() {
		return layout.ErrOverflow
	}
	return nil
}
