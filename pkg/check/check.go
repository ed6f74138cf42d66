// Package check holds a layout to the rules of a shuttle's intake: its top cell,
// unit, grid, layers, outline, cell names, shapes and library cells.
//
// The layout is stored, on disk if it is large, and each cell is read a few
// times. Nothing is flattened: an array is unfolded only where it offends, and a
// placement is opened only where it lies across the outline.
package check

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/extent"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Rule is a kind of offence.
type Rule string

// The rules. Those marked so hold only if the options ask for them.
const (
	Top       Rule = "top"       // one top cell, not empty, and of the expected name
	Unit      Rule = "unit"      // if asked: the database unit
	Name      Rule = "name"      // legal cell names
	Undefined Rule = "undefined" // every placed cell is defined
	Layer     Rule = "layer"     // if asked: only allowed layers
	Grid      Rule = "grid"      // if asked: vertices and placements on a grid
	Empty     Rule = "empty"     // every shape has an area
	Crossing  Rule = "crossing"  // no polygon or path crosses itself
	Outside   Rule = "outside"   // if asked: all lies within a box or a boundary
	Library   Rule = "library"   // if asked: library cells equal their reference
)

// Rules returns all rules, in the order of a report.
func Rules() []Rule {
	return []Rule{Top, Unit, Name, Undefined, Layer, Grid, Empty, Crossing, Outside, Library}
}

// A Box is a rectangle in microns.
type Box struct{ X0, Y0, X1, Y1 float64 }

// Options say what to check. Lengths are in microns, so that one set of options
// serves layouts of any unit. The zero value checks the rules that need no asking.
type Options struct {
	// Top is the name that the top cell must have, or empty for any.
	Top string
	// Unit is the size of a database unit, and Grid that of the grid; or 0.
	Unit, Grid float64
	// Layers, unless nil, are the layers that may hold shapes and texts.
	Layers *Layers
	// Box, unless nil, must hold all shapes and texts.
	Box *Box
	// Boundary, unless nil, has the layers whose shapes must cover all others: the
	// top cell's own shapes there, or if it has none, those of all it places.
	Boundary *Layers
	// Names must match every cell name. Nil allows letters, digits, _, ? and $,
	// as GDSII does, at any length.
	Names *regexp.Regexp
	// MayBeUndefined, unless nil, matches the cells that someone else supplies.
	MayBeUndefined *regexp.Regexp
	// References have the library cells. The first that defines a name counts.
	References []*Reference
	// Skip has rules that are not checked.
	Skip []Rule
	// Listed is how many offences against each rule are listed; 0 is 100.
	Listed int

	// Memory is the budget in bytes, or 0.
	Memory   int64
	Limits   layout.Limits
	Warnings *layout.Warnings
}

// A Report is what Run has found. Its boxes are in database units.
type Report struct {
	// Unit is the number of database units in a micron.
	Unit float64
	Tops []string
	// Box is around all top cells, and may be empty.
	Box   geom.Box
	Cells int
	// LibraryCells were compared with a reference.
	LibraryCells int
	// Tallies has one entry for each rule that was checked.
	Tallies  []Tally
	Offences []Offence
}

// A Tally counts the offences against a rule, listed or not.
type Tally struct {
	Rule  Rule
	Count int64
	// Stopped says that there are more: the search ends at 100,000.
	Stopped bool
}

// An Offence is one place where a rule is broken.
type Offence struct {
	Rule Rule
	// Cell and Layer are empty where they do not apply. A layer is "8/0" or a name.
	Cell, Layer string
	// Box is the place in Cell, and TopBox the place of one instance in Top. Both
	// are empty if there is no place.
	Box, TopBox geom.Box
	Top         string
	Message     string
}

// Passed reports whether there is no offence.
func (r Report) Passed() bool { return len(r.Offences) == 0 }

// Run checks a layout. An offence is no error.
func Run(src layout.Source, options Options) (report Report, err error) {
	if err := options.validate(); err != nil {
		return report, err
	}
	stored, err := store.Load(src, store.Options{Memory: options.Memory, Limits: options.Limits, Warnings: options.Warnings})
	if err != nil {
		return report, err
	}
	defer func() { err = errors.Join(err, stored.Close()) }()
	if stored.Header.Shard.Count > 1 {
		return report, errors.New("the layout is one shard of several; join the shards first")
	}
	c := checker{Options: options, design: newDesign(stored), tallies: map[Rule]*Tally{}}
	c.Listed = cmp.Or(c.Listed, defaultListed)
	return c.run()
}

func (o *Options) validate() error {
	for _, length := range []float64{o.Unit, o.Grid} {
		if !(length >= 0) || math.IsInf(length, 0) {
			return fmt.Errorf("a unit or grid of %v is not a positive length", length)
		}
	}
	for _, rule := range o.Skip {
		if !slices.Contains(Rules(), rule) {
			return fmt.Errorf("there is no rule %q; the rules are %q", rule, Rules())
		}
	}
	switch {
	case o.Box != nil && !(o.Box.X0 < o.Box.X1 && o.Box.Y0 < o.Box.Y1):
		return errors.New("the box has no area")
	case o.Box != nil && math.IsInf(o.Box.X1-o.Box.X0+o.Box.Y1-o.Box.Y0, 0):
		return errors.New("the box is infinite")
	case o.Listed < 0:
		return errors.New("the number of offences to list is negative")
	case slices.Contains(o.References, nil):
		return errors.New("a reference is nil")
	}
	return cmp.Or(memory.Check(o.Memory), o.Limits.Validate())
}

// checks reports whether a rule is in force.
func (o *Options) checks(rule Rule) bool {
	unasked := map[Rule]bool{
		Unit: o.Unit == 0, Layer: o.Layers == nil, Grid: o.Grid == 0,
		Outside: o.Box == nil && o.Boundary == nil, Library: len(o.References) == 0,
	}
	return !unasked[rule] && !slices.Contains(o.Skip, rule)
}

type checker struct {
	Options
	*design
	report Report
	// tallies has the rules in force.
	tallies map[Rule]*Tally
	boxes   []geom.Box // by Node.Index
	// instances has by Node.Index where a top cell first shows each cell.
	instances []instance
}

func (c *checker) run() (_ Report, err error) {
	for _, rule := range Rules() {
		if c.checks(rule) {
			c.tallies[rule] = &Tally{Rule: rule}
		}
	}
	c.boxes, err = extent.Of(c.Layout, nil)
	if err != nil {
		return Report{}, err
	}
	c.describe()
	c.checkTop()
	c.checkUnit()
	for _, step := range []func() error{c.checkCells, c.checkOutline, c.checkLibrary} {
		if err := step(); err != nil {
			return Report{}, err
		}
	}
	c.checkNames()
	order := Rules()
	for _, rule := range order {
		if tally := c.tallies[rule]; tally != nil {
			c.report.Tallies = append(c.report.Tallies, *tally)
		}
	}
	slices.SortStableFunc(c.report.Offences, func(a, b Offence) int { return slices.Index(order, a.Rule) - slices.Index(order, b.Rule) })
	return c.report, nil
}

func (c *checker) describe() {
	c.report = Report{Unit: c.Header.Unit, Box: geom.EmptyBox(), Cells: len(c.Cells())}
	for _, top := range c.Tops() {
		c.report.Tops = append(c.report.Tops, top.Name)
		c.report.Box = c.report.Box.Union(c.boxes[top.Index])
	}
}
