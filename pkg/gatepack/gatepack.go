// Package gatepack places the top cells of a layout side by side in a new top
// cell with the smallest bounding box that it can find: a multi-project reticle.
//
// Each cell counts as its bounding box. Small sets are searched exactly, and
// large ones by annealing a skyline packer for a fixed number of steps, a few
// seconds' worth. The layout is stored, on disk if it is large, and not flattened.
package gatepack

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/oasispipe/oasispipe/internal/cells/extent"
	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/rectpack"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Options adjust Run. The zero value packs all top cells edge to edge.
type Options struct {
	// Method is "best", "stack", "tree" or "grid"; empty is "best".
	Method string
	// Sort is the order for the last three: "height", "width", "side" or "area",
	// largest first. Empty or "auto" keeps the best of them.
	Sort string
	// Effort is 1, 2 or 3; each has ten times the steps of the one before. 0 is 2.
	Effort int
	// Rotate allows quarter turns.
	Rotate bool
	// Spacing is the least gap between cells, in database units.
	Spacing int64
	// MaxWidth and MaxHeight, unless 0, limit the new cell, in database units.
	MaxWidth, MaxHeight int64
	// Cells are the cells to place, each as often as it is named. Nil is all top cells.
	Cells []string
	// Top names the new cell. Empty is "RETICLE", with a number if that is taken.
	Top string

	// Memory is the budget of the whole process in bytes, or 0.
	Memory   int64
	Limits   layout.Limits
	Warnings *layout.Warnings
}

// A Report says where the cells went, in database units.
type Report struct {
	Top     string
	Size    geom.Point // of the new cell, whose lower left corner is the origin
	Optimal bool       // no smaller box exists
	Cells   []Placed
}

// Placed is the bounding box of a cell in the new one.
type Placed struct {
	Name    string
	Box     geom.Box
	Rotated bool // by 90 degrees, counter-clockwise
}

// Run copies src to dst, and adds the new top cell.
func Run(dst layout.Sink, src layout.Source, options Options) (report Report, err error) {
	search, err := rectpack.ParseOptions(options.Method, options.Sort, options.Effort)
	if err != nil {
		return report, err
	}
	search.Rotate, search.Spacing = options.Rotate, options.Spacing
	search.MaxWidth, search.MaxHeight = options.MaxWidth, options.MaxHeight
	stored, err := store.Load(src, store.Options{Memory: options.Memory, Limits: options.Limits, Warnings: options.Warnings})
	if err != nil {
		return report, err
	}
	defer func() { err = errors.Join(err, stored.Close()) }()
	top, err := topName(stored, options.Top)
	if err != nil {
		return report, err
	}
	dies, err := measure(stored, options)
	if err != nil {
		return report, err
	}
	report, records, err := arrange(top, dies, search)
	if err != nil {
		return report, err
	}
	if err := stored.WriteAll(dst); err != nil {
		return report, err
	}
	for _, record := range records {
		if err := dst.Write(record); err != nil {
			return report, err
		}
	}
	return report, nil
}

func topName(stored *store.Layout, name string) (string, error) {
	if name != "" {
		if stored.Node(name) != nil {
			return "", fmt.Errorf("the name %q of the new top cell is taken", name)
		}
		return name, nil
	}
	name = "RETICLE"
	for n := 2; stored.Node(name) != nil; n++ {
		name = "RETICLE_" + strconv.Itoa(n)
	}
	return name, nil
}

// measure returns the cells to place, each with its box in its own coordinates.
func measure(stored *store.Layout, options Options) ([]Placed, error) {
	if stored.Header.Shard.Count > 1 {
		return nil, errors.New("the layout is one shard of several, so its cells may be larger than they seem; join the shards first")
	}
	cells := stored.Tops()
	if options.Cells != nil {
		cells = nil
		for _, name := range options.Cells {
			cell := stored.Node(name)
			if cell == nil || cell.Cell == nil {
				return nil, fmt.Errorf("there is no cell %q", name)
			}
			cells = append(cells, cell)
		}
	}
	boxes, err := extent.Boxes(stored, nil)
	if err != nil {
		return nil, err
	}
	warn := func(what string, cell *hierarchy.Node) {
		options.Warnings.Add(what, 1, func() string { return fmt.Sprintf("cell %.200q", cell.Name) })
	}
	below := hierarchy.Below(cells...)
	for _, cell := range stored.External() {
		if below[cell] {
			warn("cells that are placed but not defined count as empty, and may overlap their neighbours", cell)
		}
	}
	var dies []Placed
	for _, cell := range cells {
		if box := boxes[cell]; box.Empty() || box.Size().X == 0 || box.Size().Y == 0 {
			warn("cells without area are not placed", cell)
		} else {
			dies = append(dies, Placed{Name: cell.Name, Box: box})
		}
	}
	if dies == nil {
		return nil, errors.New("there is no cell with any area to place")
	}
	return dies, nil
}

// arrange packs the dies, and returns the records of the new cell.
func arrange(top string, dies []Placed, search rectpack.Options) (Report, []layout.Record, error) {
	sizes := make([]rectpack.Size, len(dies))
	for i, die := range dies {
		sizes[i] = rectpack.Size{W: die.Box.Size().X, H: die.Box.Size().Y}
	}
	packed, err := rectpack.Pack(sizes, search)
	if size := (*rectpack.SizeError)(nil); errors.As(err, &size) {
		err = &layout.InputError{Offset: -1, Cell: dies[size.Index].Name, Err: errors.New("it " + size.Reason)}
	}
	if err != nil {
		return Report{}, nil, err
	}
	report := Report{Top: top, Size: geom.Pt(packed.Box.W, packed.Box.H), Optimal: packed.Optimal}
	records := []layout.Record{&layout.Cell{Name: top}}
	for i, spot := range packed.Spots {
		var orient geom.Orient
		if spot.Turned {
			orient = 1
		}
		box := orient.ApplyBox(dies[i].Box)
		origin := geom.Pt(spot.X, spot.Y).Sub(box.Min)
		placement := &layout.Element{
			Shape: layout.Shape{Kind: layout.Placement, Cell: dies[i].Name, Transform: geom.Transform{Orient: orient}},
			At:    []geom.Point{origin},
		}
		if err := placement.Validate(); err != nil {
			return Report{}, nil, &layout.InputError{Offset: -1, Cell: dies[i].Name, Err: err}
		}
		records = append(records, placement)
		report.Cells = append(report.Cells, Placed{dies[i].Name, box.Add(origin), spot.Turned})
	}
	return report, records, nil
}
