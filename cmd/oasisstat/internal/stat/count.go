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
	cells       map[*hierarchy.Node]*CellRow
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
			Kinds: []*KindRow{}, Layers: []*LayerRow{}, Cells: []*CellRow{},
		},
		stored: stored, chosen: chosen, cells: map[*hierarchy.Node]*CellRow{}, layers: map[layout.Layer]*LayerRow{},
	}
	if err := c.listCells(); err != nil {
		return nil, err
	}
	placed := map[*hierarchy.Node]map[*hierarchy.Node]int64{}
	for _, cell := range slices.Backward(stored.BottomUp()) {
		placed[cell] = map[*hierarchy.Node]int64{}
		err := stored.Elements(cell, func(e *layout.Element) error {
			if isOn(chosen, e) {
				c.add(c.cells[cell], e, placed[cell])
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	levels := map[*hierarchy.Node]int{}
	for _, cell := range stored.BottomUp() {
		row := c.cells[cell]
		levels[cell] = 1
		for child, n := range placed[cell] {
			row.Shapes.addFlat(c.cells[child].Shapes.Flat, n)
			row.Texts.addFlat(c.cells[child].Texts.Flat, n)
			row.Placements.addFlat(c.cells[child].Placements.Flat, n)
			levels[cell] = max(levels[cell], levels[child]+1)
		}
		c.Levels = max(c.Levels, levels[cell])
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

func (c *census) listCells() error {
	boxes, err := extent.Boxes(c.stored, nil)
	if err != nil {
		return err
	}
	for _, cell := range c.stored.Cells() {
		c.cells[cell] = &CellRow{Name: cell.Name, Pattern: cell.Cell.Pattern, Box: newBox(boxes[cell])}
		c.Cells = append(c.Cells, c.cells[cell])
		if cell.Cell.Pattern {
			c.PatternCells++
		}
	}
	all := geom.EmptyBox()
	for _, top := range c.stored.Tops() {
		c.TopCells = append(c.TopCells, top.Name)
		c.cells[top].Instances = 1
		all = all.Union(boxes[top])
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
func (c *census) add(cell *CellRow, e *layout.Element, placed map[*hierarchy.Node]int64) {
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
		if child := c.stored.Node(e.Cell); child.Cell != nil {
			placed[child] = intmath.Add(placed[child], e.Count())
			c.cells[child].Instances = intmath.Add(c.cells[child].Instances, intmath.Mul(e.Count(), cell.Instances))
		}
	}
}
