// Package compare tells whether two layouts hold the same shapes, or cover the
// same area, and names the first places where they do not.
//
// It stores both layouts, on disk if they are large, and compares each cell by
// a random fingerprint that needs no repetition or placement unfolded. That
// costs time linear in the stored size, and calls different cells equal with a
// chance below 2^-64. Only what differs is searched for places, or merged.
package compare

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Options say what to compare. The zero value compares everything, losslessly.
type Options struct {
	// Flat compares the top cells with all placements replaced by their content.
	Flat bool
	// Cell narrows the comparison to that cell and what it places, and Layers to
	// those layers. Either leaves out what belongs to the file as a whole.
	Cell   string
	Layers layout.LayerSet

	// Area compares the area that each top cell covers on each layer, and nothing else.
	Area bool
	// Tolerance forgives differences of area up to that many database units wide.
	// LayerTolerance replaces it on some layers.
	Tolerance      int64
	LayerTolerance map[layout.Layer]int64
	// Output, if not nil, takes the differences of area as a layout.
	Output layout.Sink

	// MaxDifferences bounds Report.Differences. Zero means 10.
	MaxDifferences int
	// Memory is the most bytes to use, or 0 for half of the machine's.
	Memory int64
	Limits layout.Limits
}

// maxTolerance is the largest Tolerance.
const maxTolerance = 1 << 40

// A Report is the result of a comparison. It calls the first layout A and the
// second B. Lengths are in database units.
type Report struct {
	Equal bool `json:"equal"`
	// Cells counts the cells that were compared, and DifferingCells those of them
	// that differ or are in one layout only.
	Cells          int `json:"cells"`
	DifferingCells int `json:"differing_cells"`
	// Differences are the first ones. There is one at least unless Equal is set.
	Differences []Difference `json:"differences"`
	// Tolerated lists what one layout has and the other's format cannot hold.
	Tolerated []Loss `json:"tolerated"`
	// Layers has the totals of a comparison of area, for the layers that differ.
	Layers []LayerTotal `json:"layers,omitempty"`
}

// A Difference is one way in which the layouts differ.
type Difference struct {
	Cell  string `json:"cell,omitempty"`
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
		if box := (geom.Box{Min: geom.Pt(p[0], p[1]), Max: geom.Pt(p[2], p[3])}); box.Min == box.Max {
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

// Layouts compares two layouts, which it reads at the same time. Layouts that
// differ are no error.
func Layouts(a, b layout.Source, options Options) (_ Report, err error) {
	if err := options.check(); err != nil {
		return Report{}, err
	}
	options.MaxDifferences = cmp.Or(options.MaxDifferences, 10)
	c := &comparison{options: options, report: Report{Equal: true, Differences: []Difference{}, Tolerated: []Loss{}}}
	if c.sides, err = loadBoth([2]layout.Source{a, b}, options); err != nil {
		return Report{}, err
	}
	defer func() { err = errors.Join(err, c.sides[0].Close(), c.sides[1].Close()) }()
	if err := c.run(); err != nil {
		return Report{}, err
	}
	for _, losses := range []*layout.Warnings{&c.sides[0].losses, &c.sides[1].losses, &c.losses} {
		for _, loss := range losses.List() {
			c.report.Tolerated = append(c.report.Tolerated, Loss(loss))
		}
	}
	return c.report, nil
}

func (o Options) check() error {
	least, most := o.Tolerance, o.Tolerance
	for _, tolerance := range o.LayerTolerance {
		least, most = min(least, tolerance), max(most, tolerance)
	}
	switch {
	case least < 0 || most > maxTolerance:
		return fmt.Errorf("a tolerance is not between 0 and %d", int64(maxTolerance))
	case o.MaxDifferences < 0:
		return errors.New("the number of differences to list is negative")
	case !o.Area && (most > 0 || o.Output != nil):
		return errors.New("only a comparison of area has a tolerance or an output")
	}
	return nil
}

// A comparison is one run of Layouts.
type comparison struct {
	options Options
	sides   [2]*side
	report  Report
	losses  layout.Warnings // that belong to neither side
}

func (c *comparison) run() error {
	a, b := c.sides[0].Header, c.sides[1].Header
	if c.options.Output != nil {
		if err := c.options.Output.Write(&layout.Header{Unit: a.Unit}); err != nil {
			return err
		}
	}
	if !dbunit.Same(a.Unit, b.Unit) {
		c.differ(Difference{What: fmt.Sprintf("the units differ: %v to the micron in A, %v in B", a.Unit, b.Unit)})
		return nil
	}
	pairs, err := c.pairCells()
	if err != nil {
		return err
	}
	if c.options.Area {
		return c.compareAreas(pairs)
	}
	return c.compareShapes(pairs)
}

func (c *comparison) differ(d Difference) {
	if c.report.Equal = false; c.room() > 0 {
		c.report.Differences = append(c.report.Differences, d)
	}
}

// room returns how many more differences the report takes.
func (c *comparison) room() int { return c.options.MaxDifferences - len(c.report.Differences) }

// both runs work for the two sides at once.
func both(work func(i int) error) error {
	second := make(chan error)
	go func() { second <- work(1) }()
	return cmp.Or(work(0), <-second)
}
