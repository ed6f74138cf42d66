// Package layerop derives layers from others: by and, or, not and xor, by sizing,
// and from boxes.
//
// It flattens only the layers that a program reads, and works on them in tiles, on
// all cores and within a budget of memory. The time grows about in step with the
// flat shapes and the result. The results go into the top cell, and all else passes
// through with its hierarchy.
package layerop

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Options adjust Run. The zero value copies the layout.
type Options struct {
	Program *Program
	// Cell is the cell to work on. If it is empty, there must be one top cell.
	Cell string

	// Memory is the budget in bytes, or 0 for a share of the machine's. It never
	// changes the result. An area that can neither be cut into tiles nor be held
	// within a given budget is a *layout.LimitError.
	Memory   int64
	Limits   layout.Limits
	Warnings *layout.Warnings
}

// A Report describes the results.
type Report struct {
	Cell   string        `json:"cell"`
	Layers []LayerReport `json:"layers"`
	// RoundedPoints counts the corners that lay between grid points, in the
	// results and on the way to them.
	RoundedPoints int64 `json:"rounded_points"`
}

// A LayerReport describes the result on one layer.
type LayerReport struct {
	Layer string `json:"layer"`
	// Shapes are rectangles and polygons that do not overlap.
	Shapes int64 `json:"shapes"`
	// Area is in square microns.
	Area float64 `json:"area_um2"`
}

// A job is one call of Run.
type job struct {
	Options
	stored *store.Layout
	top    *hierarchy.Node
	below  map[*hierarchy.Node]bool // the top cell too
	plan   plan
	// drawn has the layers of each cell's own shapes.
	drawn map[string][]layout.Layer
}

// Run carries out a program. A layer that it assigns to loses the shapes that it
// had, in the cell and all below, and keeps its texts. An error of type *Error
// points into the program.
func Run(dst layout.Sink, src layout.Source, options Options) (report Report, err error) {
	if err := options.Limits.Validate(); err != nil {
		return report, err
	}
	if options.Memory < 0 {
		return report, errors.New("the budget of memory is negative")
	}
	if options.Program == nil {
		return report, layout.Copy(dst, src)
	}
	j := &job{Options: options, drawn: map[string][]layout.Layer{}}
	j.stored = store.New(store.Options{Memory: j.Memory, Limits: j.Limits, Warnings: j.Warnings})
	defer func() { err = errors.Join(err, j.stored.Close()) }()
	if err := j.load(src); err != nil {
		return report, err
	}
	if err := j.makePlan(); err != nil {
		return report, err
	}
	// The results are made while the other cells are written.
	var made Report
	results := pipe.Start(func(dst layout.Sink) (err error) {
		made, err = j.evaluate(dst)
		return err
	})
	defer results.Close()
	if err := j.passThrough(dst); err != nil {
		return report, err
	}
	if err := layout.Copy(dst, results); err != nil {
		return report, err
	}
	return made, nil
}

func (j *job) load(src layout.Source) error {
	var cell string
	lastCell := map[layout.Layer]string{} // that has shapes on each layer
	err := layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		switch r := record.(type) {
		case *layout.Cell:
			cell = r.Name
		case *layout.Element:
			if !r.Kind.HasArea() && r.Kind != layout.VendorGeometry {
				break
			}
			if last, known := lastCell[r.Layer]; !known || last != cell {
				lastCell[r.Layer] = cell
				j.drawn[cell] = append(j.drawn[cell], r.Layer)
			}
		}
		return j.stored.Write(record)
	}), src)
	if err != nil {
		return err
	}
	if err := j.stored.Finish(j.Limits); err != nil {
		return err
	}
	if shard := j.stored.Header.Shard; shard.Count > 1 {
		return fmt.Errorf("this is shard %d/%d, and layers can be derived only from the whole layout", shard.Index, shard.Count)
	}
	j.top, err = j.stored.Top(j.Cell)
	if err != nil {
		return &layout.InputError{Offset: -1, Err: err}
	}
	j.below = hierarchy.Below(j.top)
	return nil
}

func (j *job) makePlan() error {
	drawn := map[layout.Layer]bool{}
	for cell := range j.below {
		for _, layer := range j.drawn[cell.Name] {
			drawn[layer] = true
		}
	}
	j.plan = plan{
		source: j.Program.source, unit: j.stored.Header.Unit, warnings: j.Warnings,
		drawn:  slices.SortedFunc(maps.Keys(drawn), layout.Layer.Compare),
		inputs: map[layout.Layer]*step{}, results: map[layout.Layer]*step{}, names: map[string]*step{},
	}
	for _, record := range j.stored.Names {
		if name, ok := record.(*layout.LayerName); ok && !name.Text {
			j.plan.layerNames = append(j.plan.layerNames, name)
		}
	}
	for _, s := range j.Program.statements {
		if err := j.plan.add(s); err != nil {
			return err
		}
	}
	for _, cell := range j.stored.External() {
		if j.below[cell] {
			j.Warnings.Add("cells that are placed but not defined count as empty", 1, func() string { return fmt.Sprintf("cell %.200q", cell.Name) })
		}
	}
	return j.checkSharedCells()
}

// checkSharedCells refuses to take shapes out of a cell that is also placed where
// no result stands in for them.
func (j *job) checkSharedCells() error {
	var shared []*hierarchy.Node
	for _, cell := range j.stored.Cells() {
		if j.below[cell] || cell.Name == layout.ContextCell {
			continue
		}
		shared = append(shared, slices.DeleteFunc(slices.Clone(cell.Children), func(child *hierarchy.Node) bool {
			return child == j.top || !j.below[child]
		})...)
	}
	isShared := hierarchy.Below(shared...)
	for _, cell := range j.stored.Cells() {
		for _, layer := range j.drawn[cell.Name] {
			if isShared[cell] && j.plan.results[layer] != nil {
				return &layout.InputError{Offset: -1, Cell: cell.Name, Layer: &layer, Err: fmt.Errorf(
					"these shapes would be replaced, but the cell is also placed outside %.200q; assign to another layer, or cut that cell out first with oasisread --cell", j.top.Name)}
			}
		}
	}
	return nil
}

// passThrough writes all but the replaced shapes, and the top cell last.
func (j *job) passThrough(dst layout.Sink) error {
	if err := j.stored.WriteHead(dst); err != nil {
		return err
	}
	rest := layout.SinkFunc(func(record layout.Record) error {
		if e, ok := record.(*layout.Element); ok && e.Kind.HasArea() && j.plan.results[e.Layer] != nil {
			return nil
		}
		return dst.Write(record)
	})
	for _, cell := range j.stored.Cells() {
		to := dst
		if j.below[cell] {
			to = rest
		}
		if cell == j.top {
			continue
		}
		if err := j.stored.WriteCell(to, cell); err != nil {
			return err
		}
	}
	return j.stored.WriteCell(rest, j.top)
}
