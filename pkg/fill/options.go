// Package fill adds dummy shapes to a layout's top cell, so that the density of
// each window and of the whole die lies within bounds, and chooses them so that
// they fold into few repetitions. It changes nothing else, unless asked to strip
// the fill that is there.
//
// A rule costs one flattening and merge of its layers, which spill to disk, one
// bit for each site, and a few passes over the sites, tiles and windows. Amounts
// by tile take up to eight bytes more for each site, and a linear program.
package fill

import (
	"math"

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
	// Strip first removes what is on the rules' fill layers, as the function does.
	Strip bool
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

	// Title is the layer's name in the process, such as "Metal1", or empty.
	Title string
	// Rectangles are more shapes of fill, after the Squares.
	Rectangles []Rectangle
	// Joined puts the rule's shapes into the fill cells of the rule before it. It
	// has a shape for each shape of that rule, of which only the size counts, and
	// that may be zero. The first rule of such a group has the objective Even.
	Joined bool
	// Distances are more layers to keep away from.
	Distances []Distance
	// Slits are holes in the Layers: they count as uncovered, and get no fill.
	// In this and the next three sets, the zero value stands for none.
	Slits layout.LayerSet
	// Die has the shapes whose box stands for a zero Area.
	Die layout.LayerSet
	// Fill stays within the holes of the Ring's shapes, and on those of Boundary.
	Ring, Boundary layout.LayerSet
	// Inset is its least distance from their edges, and from those of the area.
	Inset int64
	// Step is the distance between windows, or 0 for Window over Dissection. The
	// last column and row of windows lie against the area's edges.
	Step int64
	// Tile is the side of the tiles that Even levels and the report maps. Zero
	// stands for none, or under Even for a side that follows from the pitch.
	Tile int64
	// DieDensity holds the bounds on the density of the whole area, or is nil.
	// Even meets them; the other objectives only check them.
	DieDensity *Bounds
	// Margin is how far within all bounds the fill aims. It changes no verdict.
	Margin float64
	// AllowEmpty accepts Layers that have no shapes.
	AllowEmpty bool
}

// A Distance is the least that fill keeps from some layers. At 0 it may touch them.
type Distance struct {
	Layers layout.LayerSet
	Least  int64
	// Edges measures from the edges of each merged layer, so that fill may also lie
	// inside its shapes, as in a well.
	Edges bool
}

// NoLayer returns the FillLayer of a rule that only measures its Layers.
func NoLayer() layout.Layer { return layout.Layer{Number: math.MaxUint64, Type: math.MaxUint64} }

// A Square is a size of fill with its sites: the lower left corners are at
// (i*Pitch + j*Stagger, j*Pitch). Other fill stays Pitch-Size away from it.
type Square struct{ Size, Pitch, Stagger int64 }

// A Rectangle is a shape of fill with its sites: the lower left corners are at
// Offset plus (i*Pitch.X + j*Stagger, j*Pitch.Y). Other fill stays as far away
// from it as its nearest neighbour.
type Rectangle struct {
	Size, Pitch, Offset geom.Point
	Stagger             int64
}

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
	// Even brings every tile as near to one density as it can. Shapes on the same
	// sites are alternatives, of which each tile takes one. The fill is arrays of
	// new cells.
	Even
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
