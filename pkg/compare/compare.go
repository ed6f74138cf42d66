// Package compare tells whether two layouts hold the same shapes, or cover the
// same area, and names the places where they do not.
//
// It compares each cell by a random fingerprint that needs no repetition or
// placement unfolded. That costs time linear in the stored size, and calls
// different cells equal with a chance below 2^-64. Only what differs is searched
// for places, or merged. Layouts stores both layouts for that, on disk if they
// are large; a Verifier takes the fingerprints as the records pass.
package compare

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/oasispipe/oasispipe/internal/spill/memory"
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
	// Pairs maps names of A's cells to the names that those have in B. PairTops
	// pairs the only top cell of A with the only one of B.
	Pairs    map[string]string
	PairTops bool
	// IgnoreStacked counts equal copies at one position as one.
	IgnoreStacked bool

	// Area compares the area that each top cell covers on each layer, and nothing else.
	Area bool
	// Tolerance forgives differences of area up to that many database units wide.
	// LayerTolerance replaces it on some layers.
	Tolerance      int64
	LayerTolerance map[layout.Layer]int64
	// Output, if not nil, takes the differences of area as a layout.
	Output layout.Sink

	// Summarize asks for Report.Summary, and Changes, if not nil, is called for
	// every difference that has a place. Either makes the search go on to the end.
	Summarize bool
	Changes   func(Change) error

	// MaxDifferences bounds Report.Differences. Zero means 10.
	MaxDifferences int
	// Memory is the most bytes to use, or 0 for half of the machine's.
	Memory int64
	Limits layout.Limits
}

// maxTolerance is the largest Tolerance.
const maxTolerance = 1 << 40

// ErrNothingCompared says that the options leave no shape of either layout to
// compare, so that there is no verdict.
var ErrNothingCompared = errors.New("nothing was compared")

// Layouts compares two layouts, which it reads at the same time. Layouts that
// differ are no error.
func Layouts(a, b layout.Source, options Options) (Report, error) {
	return LayoutsContext(context.Background(), a, b, options)
}

// LayoutsContext is like Layouts, but stops when the context ends.
func LayoutsContext(ctx context.Context, a, b layout.Source, options Options) (_ Report, err error) {
	if err := options.check(); err != nil {
		return Report{}, err
	}
	layouts := [2]*stored{newStored(options), newStored(options)}
	defer func() { err = errors.Join(err, layouts[0].Close(), layouts[1].Close()) }()
	if err := loadBoth(ctx, layouts, [2]layout.Source{a, b}); err != nil {
		return Report{}, err
	}
	c := newComparison(ctx, options)
	if err := c.run(layouts); err != nil {
		return Report{}, err
	}
	if err := c.checkNotVacuous(); err != nil {
		return Report{}, err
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
	return cmp.Or(memory.Check(o.Memory), o.Limits.Validate())
}

// flattens reports whether the hierarchy does not count.
func (o Options) flattens() bool { return o.Flat || o.Area }

// wholeFile reports whether what belongs to the file as a whole counts.
func (o Options) wholeFile() bool { return o.Cell == "" && o.Layers.All() && !o.Area }

// A comparison is one verdict in the making.
type comparison struct {
	ctx     context.Context
	options Options
	sides   [2]*side
	// walkers are those of the reading that the verdict rests on.
	walkers [2]*walker
	// unpaired has the cells that are in one layout only.
	unpaired [2][]*cell
	report   Report
	losses   layout.Warnings // that belong to neither side
	// derived are the rewritten layouts that the comparison has to close.
	derived []*stored
	// summed says that the layouts lack the elements that a Verifier has summed.
	summed bool
	// excused has for each pair the groups that differ only in how shapes are split.
	excused map[pair]map[string]bool
	// searchBytes is how much memory each part of a search for places may take.
	searchBytes int64
	// spareSteps is what is left for searches among too many copies to list.
	spareSteps int
}

func newComparison(ctx context.Context, options Options) *comparison {
	options.MaxDifferences = cmp.Or(options.MaxDifferences, 10)
	report := Report{Equal: true, Differences: []Difference{}, Tolerated: []Loss{}}
	return &comparison{
		ctx: ctx, options: options, report: report,
		excused: map[pair]map[string]bool{}, searchBytes: memory.Located.Of(options.Memory), spareSteps: 8 * searchSteps,
	}
}

func (c *comparison) run(layouts [2]*stored) (err error) {
	defer func() {
		for _, l := range c.derived {
			err = errors.Join(err, l.Close())
		}
	}()
	layouts, onOneGrid, err := c.onOneGrid(layouts)
	if err != nil || !onOneGrid {
		return err
	}
	if layouts, err = c.asCIFHoldsThem(layouts); err != nil {
		return err
	}
	pairs, err := c.pairCells(layouts)
	if err != nil {
		return err
	}
	if c.options.Area {
		err = c.compareAreas(pairs)
	} else {
		err = c.compareShapes(pairs)
	}
	if err != nil {
		return err
	}
	if err := c.noteExternalCells(pairs); err != nil {
		return err
	}
	c.finishReport()
	return c.ctx.Err()
}

// checkNotVacuous refuses a verdict of "equal" that rests on no shape, where
// there are shapes that it has not seen.
func (c *comparison) checkNotVacuous() error {
	switch {
	case !c.report.Equal || len(c.report.LayersMet) > 0:
		return nil
	case !c.options.Layers.All():
		return fmt.Errorf("%w: neither layout has a shape on the chosen layers", ErrNothingCompared)
	case c.options.flattens() && len(c.sides[0].External())+len(c.sides[1].External()) > 0:
		return fmt.Errorf("%w: the layouts have no shapes of their own, and place cells that they do not define", ErrNothingCompared)
	}
	return nil
}

func (c *comparison) differ(d Difference) {
	c.report.Equal = false
	if c.room() > 0 {
		c.report.Differences = append(c.report.Differences, d)
	}
}

// room returns how many more differences the report takes.
func (c *comparison) room() int { return c.options.MaxDifferences - len(c.report.Differences) }

// both runs work for the two sides at once.
func both(work func(i int) error) error {
	second := make(chan error)
	go func() { second <- work(1) }()
	first := work(0)
	return cmp.Or(first, <-second)
}
