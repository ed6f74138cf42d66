package edit

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cells/batch"
	"github.com/oasispipe/oasispipe/internal/cells/extent"
	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A clipper is the stage that clips. A cell that lies inside is placed as before,
// and one that lies across the edge as a variant.
type clipper struct {
	*step
	layout *store.Layout
	boxes  []geom.Box // by Node.Index
	names  *nameSet

	// cells has the variants and top cells. Their order does not matter, but each
	// must be whole before the next begins.
	cells    *store.Layout
	waiting  []variant
	variants map[variantKey]string
	// cutCopies counts the copies that were looked at one by one.
	cutCopies uint64
}

// A variant is a cell seen through a window.
type variant struct {
	name   string
	cell   *hierarchy.Node
	window window
}

type variantKey struct {
	cell   *hierarchy.Node
	window [sha256.Size]byte
}

func (s *step) clip(dst layout.Sink, l *store.Layout) (err error) {
	c := &clipper{step: s, layout: l, names: newNameSet(allCells(l)...), variants: map[variantKey]string{}}
	top, err := l.Top("")
	if err != nil {
		return &layout.InputError{Offset: -1, Err: err}
	}
	c.boxes, err = extent.Of(l, nil)
	if err != nil {
		return err
	}
	w, err := c.window(top)
	if err != nil {
		return err
	}
	c.cells = store.New(store.Options{Memory: s.Memory, Limits: s.Limits})
	defer func() { err = errors.Join(err, c.cells.Close()) }()
	if err := c.cells.Write(l.Header); err != nil {
		return err
	}
	c.waiting = []variant{{top.Name, top, w}}
	for len(c.waiting) > 0 {
		v := c.waiting[len(c.waiting)-1]
		c.waiting = c.waiting[:len(c.waiting)-1]
		if err := c.writeVariant(v); err != nil {
			return inCell(v.cell.Name, err)
		}
	}
	if err := c.cells.Finish(s.Limits); err != nil {
		return err
	}
	return c.writeAll(dst, top)
}

// window returns the area to clip to.
func (c *clipper) window(top *hierarchy.Node) (w window, err error) {
	if c.ClipLayers.All() {
		return newWindow([]pane{{box: *c.Clip}}), nil
	}
	space := boolean.NewWorkspace(boolean.Options{Memory: c.Memory, Limits: c.Limits})
	defer func() { err = errors.Join(err, space.Close()) }()
	region, err := c.windowRegion(space, top)
	if err != nil {
		return nil, err
	}
	var panes []pane
	err = region.Outlines(paneVertices, func(points []geom.Point) error {
		panes = append(panes, newPane(slices.Clone(points)))
		return c.checkRoom(len(panes))
	})
	if rounding := space.Rounding(); rounding.Count > 0 {
		c.report.RoundedPoints += rounding.Count
		c.Warnings.Add(roundedPoints, rounding.Count, func() string { return fmt.Sprintf("the layers to clip to, at %v", rounding.First) })
	}
	return newWindow(panes), err
}

func (c *clipper) writeVariant(v variant) error {
	batched := &batch.Sink{Dst: c.cells}
	cell := &layout.Cell{Name: v.name, Pattern: v.cell.Cell.Pattern, Props: v.cell.Cell.Props}
	// KLayout would put a library's whole cell in the place of the variant.
	cell.Props = slices.DeleteFunc(slices.Clone(cell.Props), func(p layout.Property) bool { return p.Name == layout.ContextProperty })
	if err := batched.Write(cell); err != nil {
		return err
	}
	k := cutter{clipper: c, dst: batched, cell: v.cell.Name, window: v.window}
	err := layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		switch r := record.(type) {
		case *layout.Element:
			return k.element(r)
		case *layout.Separator:
			return nil
		}
		return batched.Write(record)
	}), c.layout.Body(v.cell))
	if err != nil {
		return err
	}
	return batched.Flush()
}

// variantOf returns the name of a cell as it is seen through some panes.
func (c *clipper) variantOf(cell *hierarchy.Node, panes []*pane, orient geom.Orient, at geom.Point) string {
	w, text := view(panes, orient, at, c.boxes[cell.Index])
	key := variantKey{cell, sha256.Sum256([]byte(text))}
	if c.variants[key] == "" {
		c.variants[key] = c.names.numbered(cell.Name + "$CLIP")
		c.waiting = append(c.waiting, variant{c.variants[key], cell, w})
	}
	return c.variants[key]
}

// writeAll writes the variants that hold something, and the whole cells that they place.
func (c *clipper) writeAll(dst layout.Sink, top *hierarchy.Node) error {
	kept := presentNames(c.cells)
	counter := &step{Options: c.Options}
	if err := counter.prune(kept, c.cells); err != nil {
		return err
	}
	// The variants that are left get numbers without gaps.
	free := newNameSet(allCells(c.layout)...)
	for _, cell := range c.cells.Cells() {
		if cell.Placed && kept[cell] != "" {
			kept[cell] = free.numbered(strings.TrimRight(cell.Name, "0123456789"))
			c.report.ClippedCells++
		}
	}
	empty, err := kept.isEmpty(c.cells, c.cells.Node(top.Name))
	if err != nil {
		return err
	}
	if empty {
		c.Warnings.Add("nothing is left after clipping", 1, func() string {
			box, unit := c.boxes[top.Index], c.layout.Header.Unit
			if box.Empty() {
				return "the layout is empty"
			}
			microns := func(v int64) float64 { return float64(v) / unit }
			return fmt.Sprintf("the layout lies within %.12g,%.12g,%.12g,%.12g um", microns(box.Min.X), microns(box.Min.Y), microns(box.Max.X), microns(box.Max.Y))
		})
	}
	var placed []*hierarchy.Node
	for _, cell := range c.cells.External() {
		placed = append(placed, c.layout.Node(cell.Name))
	}
	whole := names{}
	for cell := range hierarchy.Below(placed...) {
		whole[cell] = cell.Name
	}
	if context := c.layout.Node(layout.ContextCell); context != nil {
		whole[context] = context.Name
	}
	if err := c.layout.WriteHead(dst); err != nil {
		return err
	}
	if err := whole.writeCells(dst, c.layout); err != nil {
		return err
	}
	return kept.writeCells(dst, c.cells)
}

func (c *clipper) windowRegion(space *boolean.Workspace, top *hierarchy.Node) (*boolean.Region, error) {
	region := space.NewRegion()
	var copies int64
	err := c.flatten(top, func(e *layout.Element) bool { return e.Kind.HasArea() && c.ClipLayers.Has(e.Layer) }, func(e *layout.Element) error {
		copies = intmath.Add(copies, e.Count())
		if err := c.Limits.CheckCopies(uint64(copies)); err != nil {
			return err
		}
		if _, exact := outline.Of(&e.Shape); !exact {
			c.Warnings.AddElement(roundedOutlines, top.Name, e)
		}
		return region.Add(e)
	})
	switch {
	case err != nil:
		return nil, err
	case copies == 0:
		return nil, errors.New("no shape lies on the layers to clip to; oasisstat lists the layers")
	case c.Clip != nil:
		return region.Clip(*c.Clip)
	}
	return region, nil
}

// flatten emits some shapes of a cell and of all below it.
func (c *clipper) flatten(cell *hierarchy.Node, wanted func(*layout.Element) bool, emit func(*layout.Element) error) error {
	return c.layout.Flatten(cell, func(e *layout.Element) bool {
		// The store hands out a copy, and no placement is lost here.
		e.Props = nil
		return e.Kind == layout.Placement || wanted(e)
	}, emit)
}

// checkRoom returns an error if a window of so many panes would pass the budget.
func (c *clipper) checkRoom(panes int) error {
	const paneBytes = 600 // with the slack of a growing slice
	if budget := memory.Budget(c.Memory); int64(panes) > budget/paneBytes {
		return fmt.Errorf("the layers to clip to have more than %d parts, which is all that %d MiB hold; give more --memory, or use layerop", panes-1, budget>>20)
	}
	return nil
}
