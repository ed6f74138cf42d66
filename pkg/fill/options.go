// Package fill adds dummy squares to a layout's top cell, so that the density
// of each window lies within bounds, and chooses them so that they fold into few
// repetitions. It changes nothing else.
//
// A rule costs one flattening and merge of its layers, one bit for each site,
// and a few passes over the sites and windows. Amounts by tile take four bytes
// more for each site, and a linear program.
package fill

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/fill/internal/sites"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Options adjust Run. The zero value has no rules, and so changes nothing.
type Options struct {
	// Rules are applied in order, and each sees the fill of those before it.
	Rules []Rule
	// Cell is the cell to fill. Empty stands for the only top cell.
	Cell string
	// Check measures and adds nothing.
	Check bool
	// Price fills in the report's byte counts and its bound, which takes time.
	Price bool
	// Memory is the budget of the whole process in bytes, or 0.
	Memory   int64
	Limits   layout.Limits
	Warnings *layout.Warnings
}

// A Rule says how to fill one layer. Lengths are in database units.
type Rule struct {
	// Name is what messages and the report call the rule.
	Name string
	// Layers count towards density, and fill keeps away from them and from Avoid.
	// The zero Layers is all layers, and the zero Avoid is none.
	Layers, Avoid layout.LayerSet
	// FillLayer takes the squares. What is on it already counts towards density.
	FillLayer layout.Layer
	// Squares are placed from the largest to the smallest.
	Squares []Square
	KeepOut int64
	// Area is where to fill and measure. The zero Area stands for the box around
	// the cell's drawn shapes.
	Area geom.Box
	// Window is the side of a window, or 0 to measure nothing. It is Dissection
	// tiles wide, where 0 stands for 1.
	Window, Dissection int64
	// Density holds the bounds on a window's density, or is nil.
	Density *Bounds
	// Max fills every free site, whatever the bounds.
	Max       bool
	Objective Objective
	Method    Method
	Amounts   Amounts
	// Types has bit t set for each OASIS repetition type t that the fill may use.
	// Zero allows those that the layout's header allows.
	Types uint16
	// Irregular allows arrays of uneven columns and rows, as pattern cells. It
	// turns ByWindow into Ranged.
	Irregular bool
	Seed      uint64
}

// NoLayer returns the FillLayer of a rule that only measures its Layers.
func NoLayer() layout.Layer { return layout.Layer{Number: math.MaxUint64, Type: math.MaxUint64} }

// A Square is a size of fill with its sites: the lower left corners are at
// (i*Pitch + j*Stagger, j*Pitch). Other fill stays Pitch-Size away from it.
type Square struct{ Size, Pitch, Stagger int64 }

// Bounds are the least and greatest density allowed, from 0 to 1.
type Bounds struct{ Least, Greatest float64 }

// An Objective is what the amounts of fill aim at within the bounds.
type Objective uint8

// The objectives.
const (
	// LeastFill brings each window to the lower bound.
	LeastFill Objective = iota
	// LeastVariation makes the least density as high as the upper bound allows,
	// and then the greatest as low as it can be.
	LeastVariation
)

// A Method is a way to choose among the free sites.
type Method uint8

// The methods.
const (
	// Greedy takes the largest repetitions that fit the amounts.
	Greedy Method = iota
	// Random draws a fixed amount in each tile.
	Random
)

// Amounts says what holds the Greedy method back.
type Amounts uint8

// The kinds of amount, from the fewest bytes to the least fill.
const (
	// ByWindow gives each window a range, which its tiles share.
	ByWindow Amounts = iota
	// Ranged gives each tile a range.
	Ranged
	// Fixed gives each tile one amount.
	Fixed
)

// validate reports what is impossible about a rule.
func (r *Rule) validate(check bool, unit float64) error {
	um := func(v int64) string { return fmt.Sprintf("%v um", microns(v, unit)) }
	lengths := []int64{r.KeepOut, r.Window}
	for k, s := range r.Squares {
		switch lengths = append(lengths, s.Pitch); {
		case s.Size <= 0:
			return fmt.Errorf("the size %s is not positive", um(s.Size))
		case s.Pitch < s.Size:
			return fmt.Errorf("the pitch %s is under the size %s, so the squares would overlap", um(s.Pitch), um(s.Size))
		case slices.ContainsFunc(r.Squares[:k], func(t Square) bool { return t.Size == s.Size }):
			return fmt.Errorf("the size %s is given twice", um(s.Size))
		}
	}
	switch b := r.Density; {
	case slices.Min(lengths) < 0 || slices.Max(lengths) > sites.MaxLength:
		return fmt.Errorf("the pitch, keep-out and window must lie between 0 and %s", um(sites.MaxLength))
	case r.Dissection < 0 || r.Window%cmp.Or(r.Dissection, 1) != 0:
		return fmt.Errorf("a window of %s cannot be cut into %d tiles on the layout's grid; change the window or the dissection", um(r.Window), r.Dissection)
	case r.Area != geom.Box{} && (!r.Area.InRange() || r.Area.Min.X >= r.Area.Max.X || r.Area.Min.Y >= r.Area.Max.Y):
		return errors.New("the area is empty; give its lower left and then its upper right corner")
	case b != nil && !(b.Least >= 0 && b.Least <= 1 && b.Greatest >= 0 && b.Greatest <= 1):
		return fmt.Errorf("the density bounds %v:%v must lie between 0 and 1", b.Least, b.Greatest)
	case b != nil && b.Least > b.Greatest:
		return fmt.Errorf("the density bounds are crossed: the lower, %v, is above the upper, %v", b.Least, b.Greatest)
	case r.Window == 0 && (check || b != nil):
		return errors.New("density needs a window; give its side, such as --window 100")
	case !check && len(r.Squares) == 0:
		return errors.New("fill needs a size and a pitch, such as --size 2 --pitch 2.5")
	case !check && b == nil && !r.Max:
		return errors.New("say how much to fill: --density LEAST:GREATEST with --window, or --max")
	}
	return nil
}
