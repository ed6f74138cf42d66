// Package gatepack places the top cells of a layout side by side in a new top
// cell with the smallest bounding box that it can find: a multi-project reticle.
//
// Each cell counts as its bounding box. Some may have fixed places, and the rest
// are packed around them, on a grid if asked. Small sets are searched exactly,
// and large ones by annealing a skyline packer for a fixed number of steps, a few
// seconds' worth. The layout is stored, on disk if it is large, and not flattened.
package gatepack

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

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
	// Cells are the cells to pack, each as often as it is named. Without Cells and
	// Dies, those are all top cells.
	Cells []string
	// Dies are more cells, with how and where to place them.
	Dies []Die
	// Grid, unless 0, puts the origin of each packed cell on a multiple of it.
	Grid int64
	// Area, unless nil, is where packed cells may lie. A frame needs it.
	Area *geom.Box
	// Boundary, unless it selects all, has the layers whose box is a cell's outline.
	Boundary layout.LayerSet
	// Top names the new cell. Empty is "RETICLE", with a number if that is taken.
	Top string

	// Joined says that the source comes from joining several layouts, which has
	// warned of the cells that they place but do not define.
	Joined bool
	// Memory is the budget of the whole process in bytes, or 0.
	Memory   int64
	Limits   layout.Limits
	Warnings *layout.Warnings
}

// A Mode says how a die finds its place.
type Mode uint8

// The modes.
const (
	Packed   Mode = iota // wherever there is room
	AtOrigin             // its origin is At
	AtCorner             // the lower left corner of its outline, as it lies, is At
	Frame                // like AtOrigin, and other dies may lie within it
)

// A Die is a cell to place, or an array of it.
type Die struct {
	Cell   string
	Mode   Mode
	At     geom.Point
	Orient geom.Orient
	// Columns and Rows count the copies along x and y of the new cell; 0 is 1.
	// An array is packed as one block.
	Columns, Rows int64
	// Step is the array's pitch, which is not negative. Where it is 0, the copies
	// lie as close as the spacing and the grid allow.
	Step geom.Point
	// Label is what messages call the die, if not by its cell.
	Label string
}

// A Report says where the cells went, in database units.
type Report struct {
	Top     string
	Size    geom.Point // of the new cell
	Corner  geom.Point // its lower left corner: the origin, unless dies or an area lie elsewhere
	Optimal bool       // no smaller box exists
	Cells   []Placed
}

// Placed is the outline of one copy of a cell in the new one.
type Placed struct {
	Name    string
	Box     geom.Box
	Rotated bool // by 90 degrees, counter-clockwise, to pack it
	Origin  geom.Point
	Orient  geom.Orient
	// Die is its index in Options.Dies, or -1.
	Die int
}

// Run copies src to dst, and adds the new top cell.
func Run(dst layout.Sink, src layout.Source, options Options) (report Report, err error) {
	search, err := options.search()
	if err != nil {
		return report, err
	}
	stored, err := store.Load(src, store.Options{Memory: options.Memory, Limits: options.Limits, Warnings: options.Warnings})
	if err != nil {
		return report, err
	}
	defer func() { err = errors.Join(err, stored.Close()) }()
	top, err := topName(stored, options.Top)
	if err != nil {
		return report, err
	}
	blocks, err := measure(stored, options)
	if err != nil {
		return report, err
	}
	optimal, err := arrange(blocks, options, search)
	if err != nil {
		return report, err
	}
	report = describe(blocks, options)
	report.Top = top
	report.Optimal = optimal
	if err := options.checkLimits(report.Size); err != nil {
		return report, err
	}
	stored.Header = withoutDeclaredTops(*stored.Header)
	if err := stored.WriteAll(dst); err != nil {
		return report, err
	}
	return report, writeTop(dst, top, blocks)
}

// withoutDeclaredTops drops what the new top cell makes untrue.
func withoutDeclaredTops(header layout.Header) *layout.Header {
	header.Props = slices.DeleteFunc(slices.Clone(header.Props), func(p layout.Property) bool { return p.Name == layout.TopCellProperty })
	return &header
}

// search checks the options, and returns those of the packer.
func (o *Options) search() (rectpack.Options, error) {
	search, err := rectpack.ParseOptions(o.Method, o.Sort, o.Effort)
	search.Rotate = o.Rotate
	switch {
	case err != nil:
		return search, err
	case o.Spacing < 0 || o.Spacing >= rectpack.MaxSide || o.Grid < 0 || o.Grid >= rectpack.MaxSide:
		return search, errors.New("the spacing or the grid is out of range")
	case min(o.MaxWidth, o.MaxHeight) < 0:
		return search, errors.New("a maximum side is negative")
	case o.Area != nil && (o.Area.Empty() || !o.Area.InRange()):
		return search, errors.New("the area is empty or out of range")
	case o.Memory < 0:
		return search, errors.New("the budget of memory is negative")
	}
	return search, o.Limits.Validate()
}

// checkLimits catches what the packer cannot: fixed dies that lie too far apart.
func (o *Options) checkLimits(size geom.Point) error {
	if o.MaxWidth > 0 && size.X > o.MaxWidth || o.MaxHeight > 0 && size.Y > o.MaxHeight {
		return errors.New("with the fixed dies, the new cell is past the maximum width or height")
	}
	return nil
}

func describe(blocks []*block, options Options) Report {
	var report Report
	whole := geom.EmptyBox()
	for _, b := range blocks {
		if b.Mode == Packed && options.Area == nil {
			whole = whole.Union(geom.Box{})
		}
		for offset := range b.repetition().All() {
			origin := b.At.Add(offset)
			box := b.outline.Add(origin)
			whole = whole.Union(box)
			report.Cells = append(report.Cells, Placed{Name: b.Cell, Box: box, Rotated: b.turned, Origin: origin, Orient: b.Orient, Die: b.index})
		}
	}
	report.Corner = whole.Min
	report.Size = whole.Size()
	return report
}

func writeTop(dst layout.Sink, top string, blocks []*block) error {
	if err := dst.Write(&layout.Cell{Name: top}); err != nil {
		return err
	}
	for _, b := range blocks {
		placement := &layout.Element{
			Shape: layout.Shape{Kind: layout.Placement, Cell: b.Cell, Transform: geom.Transform{Orient: b.Orient}},
			At:    []geom.Point{b.At},
			Rep:   b.repetition(),
		}
		if err := placement.Validate(); err != nil {
			return b.fault(err)
		}
		if err := dst.Write(placement); err != nil {
			return err
		}
	}
	return nil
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
