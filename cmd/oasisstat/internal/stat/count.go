package stat

import (
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/extent"
	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A census is a Report in the making.
type census struct {
	*Report
	stored      *store.Layout
	chosen      layout.LayerSet
	cells       []CellRow // by Node.Index
	layers      map[layout.Layer]*LayerRow
	kinds       [layout.VendorElement + 1]Count
	repetitions repetitions
}

func (c *Count) add(e *layout.Element, instances int64) {
	c.Records += int64(len(e.At))
	c.Stored = intmath.Add(c.Stored, e.Count())
	c.addFlat(e.Count(), instances)
}

func (c *Count) addFlat(n, times int64) { c.Flat = intmath.Add(c.Flat, intmath.Mul(n, times)) }

type repetitions [reptype.ListOnGrid + 1]RepetitionRow

func (r *repetitions) add(t reptype.Type, records, copies int64) {
	r[t] = RepetitionRow{Type: int(t), Name: t.Name(), Records: r[t].Records + records, Copies: intmath.Add(r[t].Copies, copies)}
}

func (r *repetitions) rows() []*RepetitionRow {
	rows := []*RepetitionRow{}
	for t := range r {
		if r[t].Records > 0 {
			rows = append(rows, &r[t])
		}
	}
	return rows
}

func count(stored *store.Layout, chosen layout.LayerSet) (*census, error) {
	c := &census{
		Report: &Report{
			Unit: stored.Header.Unit, TopCells: []string{}, ExternalCells: []string{},
			Kinds: []*KindRow{}, Layers: []*LayerRow{}, Cells: make([]*CellRow, 0, len(stored.Cells())),
		},
		stored: stored, chosen: chosen, cells: make([]CellRow, stored.Len()), layers: map[layout.Layer]*LayerRow{},
	}
	if err := c.listCells(); err != nil {
		return nil, err
	}
	for _, cell := range slices.Backward(stored.BottomUp()) {
		err := stored.Elements(cell, func(e *layout.Element) error {
			if isOn(chosen, e) {
				c.add(&c.cells[cell.Index], e)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	if err := c.addPlaced(); err != nil {
		return nil, err
	}
	for kind, n := range c.kinds {
		if n.Records > 0 {
			c.Kinds = append(c.Kinds, &KindRow{layout.Kind(kind).String(), n})
		}
	}
	for _, layer := range slices.SortedFunc(maps.Keys(c.layers), layout.Layer.Compare) {
		c.Layers = append(c.Layers, c.layers[layer])
	}
	c.Repetitions = c.repetitions.rows()
	return c, nil
}

// addPlaced adds to each cell's flat counts those of all that it places.
func (c *census) addPlaced() error {
	levels := make([]int, c.stored.Len())
	for _, cell := range c.stored.BottomUp() {
		row, below := &c.cells[cell.Index], 0
		err := c.stored.Placements(cell, func(e *layout.Element, child *hierarchy.Node) {
			inner := &c.cells[child.Index]
			row.Shapes.addFlat(inner.Shapes.Flat, e.Count())
			row.Texts.addFlat(inner.Texts.Flat, e.Count())
			row.Placements.addFlat(inner.Placements.Flat, e.Count())
			below = max(below, levels[child.Index])
		})
		if err != nil {
			return err
		}
		levels[cell.Index] = below + 1
		c.Levels = max(c.Levels, below+1)
	}
	return nil
}

func (c *census) listCells() error {
	boxes, err := extent.Of(c.stored, nil)
	if err != nil {
		return err
	}
	for _, cell := range c.stored.Cells() {
		c.cells[cell.Index] = CellRow{Name: cell.Name, Pattern: cell.Cell.Pattern, Box: newBox(boxes[cell.Index])}
		c.Cells = append(c.Cells, &c.cells[cell.Index])
		if cell.Cell.Pattern {
			c.PatternCells++
		}
	}
	all := geom.EmptyBox()
	for _, top := range c.stored.Tops() {
		c.TopCells = append(c.TopCells, top.Name)
		c.cells[top.Index].Instances = 1
		all = all.Union(boxes[top.Index])
	}
	c.Box = newBox(all)
	for _, cell := range c.stored.External() {
		c.ExternalCells = append(c.ExternalCells, cell.Name)
	}
	return nil
}

func newBox(b geom.Box) *Box {
	if b.Empty() {
		return nil
	}
	return &Box{b.Min.X, b.Min.Y, b.Max.X, b.Max.Y}
}

// add counts an element of a cell whose instances are all known.
func (c *census) add(cell *CellRow, e *layout.Element) {
	c.kinds[e.Kind].add(e, cell.Instances)
	if e.Rep != nil {
		c.repetitions.add(reptype.Of(e.Rep), int64(len(e.At)), e.Count())
	}
	layer := c.layers[e.Layer]
	if layer == nil && e.Kind.HasLayer() {
		layer = &LayerRow{Layer: e.Layer.String(), Name: c.stored.LayerName(e.Layer)}
		c.layers[e.Layer] = layer
	}
	switch {
	case e.Kind.HasArea():
		cell.Shapes.add(e, 1)
		layer.Shapes.add(e, cell.Instances)
		c.Shapes.add(e, cell.Instances)
	case e.Kind == layout.Text:
		cell.Texts.add(e, 1)
		layer.Texts.add(e, cell.Instances)
		c.Texts.add(e, cell.Instances)
	case e.Kind == layout.Placement:
		cell.Placements.add(e, 1)
		c.Placements.add(e, cell.Instances)
		child := &c.cells[c.stored.Node(e.Cell).Index]
		child.Instances = intmath.Add(child.Instances, intmath.Mul(e.Count(), cell.Instances))
	}
}
