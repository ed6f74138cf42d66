package fill

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/density"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/place"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/sites"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// What a tile or window, and a row of sites, take in memory at most.
	tileBytes, rowBytes = 512, 64
	// reportedBytes is what a window takes while a priced report is made into JSON.
	reportedBytes = 1280
	// maxSide keeps every step within an area far from overflow, and maxDie the
	// area of a whole die.
	maxSide, maxDie = 1 << 48, 1 << 31
)

// A job is the work on one rule.
type job struct {
	Rule
	*chip
	// free has the free sites of each size or pass, from the largest.
	free      []*sites.Grid
	siteCount int64 // on all those grids
	// together are the fill layers of all rules that share its cells.
	together []layout.Layer
	// Each gauge is nil where the rule does not ask for it.
	windows, die, tiles *gauge
	report              LayerReport
	// integers is the size of the fill in the published model.
	integers int64
	// bound is the least area of fill that does as well as ours, or 0.
	bound float64
}

// A gauge is boxes in which density is measured.
type gauge struct {
	density.Frame
	Bounds
	// The boxes' covered areas: before, so far, and with all free sites filled.
	before, after, reach []int64
}

func newGauge(frame density.Frame, bounds *Bounds) *gauge {
	return &gauge{Frame: frame, Bounds: *cmp.Or(bounds, &Bounds{Greatest: 1})}
}

// within returns the bounds moved inwards, but for 0 and 1, which cannot fail.
func (b Bounds) within(margin float64) Bounds {
	if b.Least > 0 {
		b.Least += margin
	}
	if b.Greatest < 1 {
		b.Greatest -= margin
	}
	return b
}

// aims returns the least and greatest area in a box that lie a margin within the
// bounds. An area that meets a bound exactly is within it, whatever its float lost.
func (g *gauge) aims(margin float64) (least, most int64) {
	const noise = 1e-15
	b := g.within(margin)
	full := float64(g.Full())
	return int64(math.Ceil(b.Least * full * (1 - noise))), int64(math.Floor(b.Greatest * full * (1 + noise)))
}

// apply carries out one rule, with those that join its cells.
func (c *chip) apply(group []Rule) (reports []LayerReport, err error) {
	var jobs []*job
	for _, rule := range group {
		if group[0].Objective == Even && !c.Check {
			rule.Tile = group[0].evenTile()
		}
		j, err := c.start(rule)
		if err != nil {
			return nil, rule.about(err)
		}
		jobs = append(jobs, j)
	}
	switch lead := jobs[0]; {
	case c.Check:
		err = surveyAll(jobs)
	case lead.Objective == Even:
		err = fillEvenly(jobs)
	default:
		err = lead.about(lead.fillBySize())
	}
	if err != nil {
		return nil, err
	}
	for _, j := range jobs {
		reports = append(reports, j.finish())
	}
	return reports, nil
}

// start lays out the area and the gauges of a rule.
func (c *chip) start(rule Rule) (j *job, err error) {
	j = &job{Rule: rule, chip: c}
	j.Area, err = c.area(&rule)
	if err != nil {
		return nil, err
	}
	j.Types = cmp.Or(j.Types, c.Header.Repetitions)
	if j.Irregular && j.Amounts == ByWindow {
		j.Amounts = Ranged
	}
	j.report = LayerReport{Layer: j.Name, Name: j.Title, Area: corners(j.Area, c.Header.Unit), Sizes: []SizeReport{}, Ratio: 1}
	if j.FillLayer != NoLayer() {
		j.report.FillLayer = j.FillLayer.String()
	}
	size := j.Area.Size()
	longest := int64(maxSide)
	measuresDie := j.DieDensity != nil || j.Tile > 0
	if measuresDie {
		longest = maxDie
	}
	if max(size.X, size.Y) > longest {
		return nil, fmt.Errorf("the area is over %v um long; give a smaller one with --area", microns(longest, c.Header.Unit))
	}
	if measuresDie {
		j.die = newGauge(density.Cut(j.Area, longest), j.DieDensity)
	}
	if j.Tile > 0 {
		if err := j.afford(intmath.Mul(intmath.CeilDiv(size.X, j.Tile), intmath.CeilDiv(size.Y, j.Tile)), "tiles", tileBytes); err != nil {
			return nil, err
		}
		j.tiles = newGauge(density.Cut(j.Area, j.Tile), nil)
	}
	if j.Window > 0 {
		err = j.layWindows()
	}
	return j, err
}

func (j *job) layWindows() error {
	size := j.Area.Size()
	unit := j.Header.Unit
	columns := density.Count(size.X, j.Window, j.step())
	rows := density.Count(size.Y, j.Window, j.step())
	if err := j.afford(intmath.Mul(columns, rows), "windows", tileBytes); err != nil {
		return err
	}
	j.reported += columns * rows
	if err := j.afford(j.reported, "windows in the report", reportedBytes); err != nil && j.Price {
		return err
	}
	if j.Window > min(size.X, size.Y) {
		j.Warnings.Add("the window is larger than the area, and is cut to it", 1, func() string {
			return fmt.Sprintf("%v um on %v by %v um", microns(j.Window, unit), microns(size.X, unit), microns(size.Y, unit))
		})
	}
	j.windows = newGauge(density.Windows(j.Area, j.Window, j.step()), j.Density)
	tiles := j.windows.Tiles()
	return j.afford(intmath.Mul(int64(tiles.Columns), int64(tiles.Rows)), "tiles", tileBytes)
}

func (r *Rule) step() int64 { return cmp.Or(r.Step, r.Window/max(r.Dissection, 1)) }

// patterns returns the rule's shapes with their sites.
func (r *Rule) patterns() (all []sites.Pattern) {
	for _, s := range r.Squares {
		all = append(all, sites.Pattern{Size: geom.Pt(s.Size, s.Size), Pitch: geom.Pt(s.Pitch, s.Pitch), Stagger: s.Stagger})
	}
	for _, s := range r.Rectangles {
		all = append(all, sites.Pattern{Size: s.Size, Pitch: s.Pitch, Origin: s.Offset, Stagger: s.Stagger})
	}
	for k := range all {
		all[k] = all[k].Reduced()
	}
	return all
}

func (j *job) gauges() []*gauge {
	return slices.DeleteFunc([]*gauge{j.windows, j.die, j.tiles}, func(g *gauge) bool { return g == nil })
}

// newSites returns all sites of a pattern that lie within the area.
func (j *job) newSites(p sites.Pattern) (*sites.Grid, error) {
	columns, rows := p.Span(j.Area)
	n := intmath.Mul(columns, rows)
	if err := cmp.Or(j.afford(n, "sites", 1), j.afford(rows, "rows of sites", rowBytes), j.Limits.CheckCopies(uint64(n))); err != nil {
		return nil, err
	}
	// A site has a bit in a few sets of its size. Only the size whose turn it is has
	// more sets than two.
	j.siteCount += n
	if err := j.afford(j.siteCount/2, "pairs of sites of all sizes", 1); err != nil {
		return nil, err
	}
	return sites.New(p, j.Area), nil
}

// afford refuses so many things of a size if they cannot be in memory.
func (j *job) afford(n int64, what string, size int64) error {
	budget := memory.Budget(j.Memory)
	if intmath.Mul(n, size) <= budget {
		return nil
	}
	limit := &layout.LimitError{What: what, Flag: "memory", Found: uint64(n), Limit: uint64(budget / size)}
	return fmt.Errorf("check the lengths, which are microns, or give a smaller --area: %w", limit)
}

// spareBytes returns the memory that is left for arrays of fill. All rules share
// half of a given budget, since their fill is written at the end.
func (c *chip) spareBytes() int64 {
	if c.Memory == 0 {
		return math.MaxInt64
	}
	return max(c.Memory, memory.Least)/2 - c.fillBytes
}

// hold counts a fill against the spare bytes, and refuses one that had too few.
func (c *chip) hold(fill *place.Fill) error {
	c.fillBytes += fill.Bytes()
	if !fill.Overflow {
		return nil
	}
	mebibytes := uint64(max(c.Memory, memory.Least) >> 20)
	limit := &layout.LimitError{What: "MiB or more", Flag: "memory", Found: mebibytes + 1, Limit: mebibytes}
	return fmt.Errorf("the free sites are so scattered that the fill takes too many arrays: %w", limit)
}

// count adds fill, chosen among so many free sites, to the gauges and the report.
func (j *job) count(chosen *sites.Grid, free int64) {
	for _, g := range j.gauges() {
		areas := make([]int64, g.Tiles().Len())
		g.Tiles().AddSites(areas, chosen)
		for k, area := range g.Sum(areas) {
			g.after[k] += area
		}
	}
	unit := j.Header.Unit
	width, height := microns(chosen.Size.X, unit), microns(chosen.Size.Y, unit)
	size := SizeReport{Size: width, FreeSites: free, Squares: chosen.Count()}
	if height != width {
		size.Height = height
	}
	r := &j.report
	r.Squares += size.Squares
	r.FillArea = tidy(r.FillArea + float64(width*height*float64(size.Squares)))
	if n := len(r.Sizes) - 1; n >= 0 && j.together != nil {
		// Even fill comes in several sets of one size.
		if last := &r.Sizes[n]; last.Size == size.Size && last.Height == size.Height && last.FreeSites == free {
			last.Squares += size.Squares
			return
		}
	}
	r.Sizes = append(r.Sizes, size)
}
