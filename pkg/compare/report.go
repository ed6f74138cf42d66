package compare

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Report is the result of a comparison. It calls the first layout A and the
// second B. Lengths are in database units.
type Report struct {
	Equal bool `json:"equal"`
	// Unit is the number of database units in a micron. If the layouts' units
	// differ, it is that of the coarsest grid on which both lie.
	Unit float64 `json:"unit"`
	// Cells counts the cells that were compared, and DifferingCells those of them
	// that differ or are in one layout only.
	Cells          int `json:"cells"`
	DifferingCells int `json:"differing_cells"`
	// Differences are the first ones. There is one at least unless Equal is set.
	Differences []Difference `json:"differences"`
	// Tolerated lists what one layout has and the other's format cannot hold, and
	// what could not be compared. Rounded says that some of it changes drawn area.
	Tolerated []Loss `json:"tolerated"`
	Rounded   bool   `json:"rounded,omitempty"`
	// Layers has the totals of a comparison of area, for the layers that differ.
	Layers []LayerTotal `json:"layers,omitempty"`
	// Summary is set if it was asked for and the layouts differ.
	Summary *Summary `json:"summary,omitempty"`
	// TopsUnpaired says that each layout has one top cell, whose name the other lacks.
	TopsUnpaired bool `json:"-"`
	// LayersMet are the layers on which the paired cells have something to compare.
	LayersMet []layout.Layer `json:"-"`
}

// A Difference is one way in which the layouts differ.
type Difference struct {
	Cell string `json:"cell,omitempty"`
	// Layer is such as "8/0", or the name of a layer that has no number.
	Layer string `json:"layer,omitempty"`
	// Place is a shape's position, or the box around an area: the least x and y,
	// then the greatest.
	Place *[4]int64 `json:"place,omitempty"`
	What  string    `json:"what"`
	// Area is that of a difference of area, in square units.
	Area float64 `json:"area,omitempty"`
}

func (d Difference) String() string {
	var where []string
	if d.Cell != "" {
		where = append(where, fmt.Sprintf("cell %.200q", d.Cell))
	}
	if d.Layer != "" {
		where = append(where, "layer "+d.Layer)
	}
	if p := d.Place; p != nil {
		box := geom.Box{Min: geom.Pt(p[0], p[1]), Max: geom.Pt(p[2], p[3])}
		if box.Min == box.Max {
			where = append(where, "at "+box.Min.String())
		} else {
			where = append(where, "within "+box.String())
		}
	}
	if where == nil {
		return d.What
	}
	return strings.Join(where, ", ") + ": " + d.What
}

func placeOf(b geom.Box) *[4]int64 { return &[4]int64{b.Min.X, b.Min.Y, b.Max.X, b.Max.Y} }

// A Loss is one kind of tolerated difference.
type Loss struct {
	What    string `json:"what"`
	Count   int64  `json:"count"`
	Example string `json:"example"`
}

func (l Loss) String() string { return layout.Warning(l).String() }

// A LayerTotal sums up the differences of area on one layer.
type LayerTotal struct {
	Layer       string  `json:"layer"`
	Differences int64   `json:"differences"`
	Area        float64 `json:"area"`
	// Forgiven counts the differences within the tolerance, which the other fields leave out.
	Forgiven int64 `json:"forgiven"`
}

// A Side is one of the two layouts.
type Side uint8

// The sides. Neither stands for a difference that could not be put down to one.
const (
	A Side = iota
	B
	Neither
)

// A Change is something that one layout has, or has more often, at one place.
type Change struct {
	// Cell is the cell's name in A, if it is there.
	Cell string
	// Layer is as in a Difference. It is empty for placements and whole cells.
	Layer string
	// WholeCell says that it is about the cell itself, and not a thing in it.
	WholeCell bool
	Side      Side
	// Unit is the number of database units in a micron.
	Unit float64
	// Box lies around it. Polygon is its outline followed by its holes, or nil if
	// the box says as much.
	Box     geom.Box
	Polygon [][]geom.Point
	What    string
}

// A Summary says what has changed from A to B.
type Summary struct {
	Added   []string     `json:"cells_added"`
	Removed []string     `json:"cells_removed"`
	Renamed []Rename     `json:"cells_renamed"`
	Changed []CellChange `json:"cells_changed"`
	// Layers sums over all those cells. A shape counts once, however often its
	// cell is placed.
	Layers []LayerChange `json:"layers"`
}

// A Rename is a cell of A whose content B has under a name that A lacks.
type Rename struct {
	From string `json:"from"`
	To   string `json:"to"`
}

// A CellChange says what has changed in a cell that both layouts have.
type CellChange struct {
	Cell   string        `json:"cell"`
	Layers []LayerChange `json:"layers"`
	// Properties says that the cell's own properties differ.
	Properties bool `json:"properties,omitempty"`
}

// A LayerChange counts the shapes and texts that only A has on a layer, and those
// that only B has. In a comparison of area it counts connected areas.
type LayerChange struct {
	// Layer is as in a Difference. It is empty for placements.
	Layer   string `json:"layer"`
	Removed int64  `json:"removed"`
	Added   int64  `json:"added"`
	// AtLeast says that there were too many to count them all.
	AtLeast bool `json:"at_least,omitempty"`
	// Microns is the box around them in one cell: the least x and y, then the greatest.
	Microns *[4]float64 `json:"microns,omitempty"`
}

func (c *comparison) finishReport() {
	met := map[layout.Layer]bool{}
	for i, s := range c.sides {
		maps.Copy(met, c.walkers[i].met)
		c.tolerate(&s.summedLosses, &c.walkers[i].losses, &s.losses)
	}
	c.tolerate(&c.losses)
	c.report.LayersMet = slices.SortedFunc(maps.Keys(met), layout.Layer.Compare)
}

// tolerate reports some lists of losses as one.
func (c *comparison) tolerate(lists ...*layout.Warnings) {
	var all layout.Warnings
	for _, list := range lists {
		for _, loss := range list.List() {
			all.Add(loss.What, loss.Count, func() string { return loss.Example })
		}
	}
	for _, loss := range all.List() {
		c.report.Tolerated = append(c.report.Tolerated, Loss(loss))
		c.report.Rounded = c.report.Rounded || loss.What == oddWidthRounded || loss.What == widthOneDoubled
	}
}
