package fill

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/density"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/sites"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// What a tile and a row of sites take in memory at most, with their reports.
	tileBytes, rowBytes = 512, 64
	// maxSide keeps every step within an area far from overflow.
	maxSide = 1 << 48
)

// A job is the work on one rule.
type job struct {
	Rule
	*chip
	// free has the free sites of each size, from the largest.
	free    []*sites.Grid
	windows density.Frame
	bounds  Bounds
	// The windows' areas: before, so far, and with all free sites filled.
	before, after, reach []int64
	// bound is the least area of fill that does as well as ours, or 0.
	bound float64
}

// start lays out the sites and windows of a rule.
func (c *chip) start(rule *Rule) (j *job, err error) {
	j = &job{Rule: *rule, chip: c, bounds: *cmp.Or(rule.Density, &Bounds{Greatest: 1})}
	if j.Area, err = c.area(rule); err != nil {
		return nil, err
	}
	j.Types = cmp.Or(j.Types, c.Header.Repetitions)
	if j.Irregular && j.Amounts == ByWindow {
		j.Amounts = Ranged
	}
	j.Irregular = j.Irregular && !c.Header.KeepHierarchy
	size, unit := j.Area.Size(), c.Header.Unit
	if max(size.X, size.Y) > maxSide {
		return nil, fmt.Errorf("the area is over %v um long; give a smaller one with --area", microns(maxSide, unit))
	}
	if j.Window > 0 {
		j.windows = density.Windows(j.Area, j.Window, cmp.Or(j.Dissection, 1))
		if j.windows.Columns == 0 || j.windows.Rows == 0 {
			return nil, fmt.Errorf("no window of %v um fits into the area of %v by %v um", microns(j.Window, unit), microns(size.X, unit), microns(size.Y, unit))
		}
		tiles := j.windows.Tiles()
		if err := j.afford(intmath.Mul(int64(tiles.Columns), int64(tiles.Rows)), "tiles", tileBytes); err != nil {
			return nil, err
		}
	}
	if c.Check {
		return j, nil
	}
	for _, s := range slices.SortedFunc(slices.Values(j.Squares), func(s, t Square) int { return cmp.Compare(t.Size, s.Size) }) {
		columns, rows := sites.Pattern(s).Span(j.Area)
		n := intmath.Mul(columns, rows)
		if err := cmp.Or(j.afford(n, "sites", 1), j.afford(rows, "rows of sites", rowBytes), c.Limits.CheckCopies(uint64(n))); err != nil {
			return nil, err
		}
		j.free = append(j.free, sites.New(sites.Pattern(s), j.Area))
	}
	return j, nil
}

// afford refuses so many things of a size if they cannot be in memory.
func (j *job) afford(n int64, what string, size int64) error {
	if budget := memory.Budget(j.Memory); intmath.Mul(n, size) > budget {
		return fmt.Errorf("%d %s do not fit into %d MiB; check the lengths, which are microns, or give a smaller --area or more --memory", n, what, budget>>20)
	}
	return nil
}

// survey blocks sites and measures the windows, in one pass over the flat layers.
func (j *job) survey() (err error) {
	covered := boolean.NewLayers(boolean.Options{Memory: j.Memory, Limits: j.Limits})
	defer func() { err = errors.Join(err, covered.Close()) }()
	near := j.Area.Sweep(geom.Box{Min: geom.Pt(-2*sites.MaxLength, -2*sites.MaxLength), Max: geom.Pt(2*sites.MaxLength, 2*sites.MaxLength)})
	var found, avoided bool
	var copies int64
	visit := func(e *layout.Element) error {
		counts, avoid, filled := j.Layers.Has(e.Layer), j.avoids(e.Layer), e.Layer == j.FillLayer
		if !counts && !avoid && !filled {
			return nil
		}
		if e.Kind == layout.VendorGeometry {
			j.Warnings.AddElement("XGEOMETRY records have no known outline, so fill may cover them", j.top.Name, e)
			return nil
		}
		found, avoided = found || counts, avoided || avoid
		box := e.Extent()
		if box.Intersect(near).Empty() {
			return nil
		}
		copies = intmath.Add(copies, e.Count())
		if err := j.Limits.CheckCopies(uint64(copies)); err != nil {
			return err
		}
		j.block(e, counts || avoid, filled)
		if j.Window == 0 || !counts && !filled || box.Intersect(j.Area).Empty() {
			return nil
		}
		one := *e
		one.Layer = j.FillLayer
		return covered.Add(&one)
	}
	if err := j.flatten(visit); err != nil {
		return err
	}
	if !found {
		return fmt.Errorf("cell %.200q has no shapes on this layer; oasisstat lists its layers", j.top.Name)
	}
	if !avoided && !j.Avoid.All() {
		j.Warnings.Add("no shapes lie on the layers to avoid", 1, func() string { return "in the rule for " + j.Name })
	}
	return j.measure(covered)
}

// flatten visits the shapes that may matter, with the fill of earlier rules.
func (j *job) flatten(visit func(*layout.Element) error) error {
	if err := j.sketch.Flatten(j.sketch.Node(j.top.Name), j.sees, visit); err != nil {
		return err
	}
	for _, a := range j.added {
		for _, e := range a.flat {
			if err := visit(e); err != nil {
				return err
			}
		}
	}
	return nil
}

func (j *job) block(e *layout.Element, design, filled bool) {
	for _, g := range j.free {
		var distance int64
		if design {
			distance = j.KeepOut
		}
		if filled {
			distance = max(distance, g.Pitch-g.Size)
		}
		g.Block(e, distance)
	}
}

func (j *job) measure(covered *boolean.Layers) error {
	if j.Window == 0 {
		return nil
	}
	meter := density.NewMeter(j.windows.Tiles())
	for _, layer := range covered.List() {
		_, err := covered.Merge(layer, func(p boolean.Polygon) error {
			meter.Add(p.Outer)
			for _, hole := range p.Holes {
				meter.Add(hole)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	j.before = j.windows.Sum(meter.Areas())
	j.after = slices.Clone(j.before)
	return nil
}
