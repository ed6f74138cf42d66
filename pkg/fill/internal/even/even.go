// Package even spreads fill so that all tiles come near one density.
//
// A pass is a lattice of sites with cells of several sizes. Each tile takes one
// level of each pass: a cell, on all of its free sites or on some sixteenths of
// them. The lattice never changes, so tiles of one level join into large arrays.
//
// The levels minimise one sum: the squared distance from the target of each
// tile's density, the same of the pattern within the tile, and a price for each
// array. A scan picks the target. Dynamic programming along rows and columns then
// joins tiles, and the cheapest changes of level bring the exact areas of windows
// and die within their bounds. Where those conflict, a local search trades fill
// between windows. Each step is linear in the sites and tiles, but for a heap.
//
// Every product that feeds a sum is converted, which forbids fused multiply-add.
package even

import (
	"github.com/oasispipe/oasispipe/pkg/fill/internal/density"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/sites"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Cell has the size of a rectangle for each layer, which may be zero. Each
// stands in the middle of the site.
type Cell []geom.Point

// A Pass is cells that share their sites. The first pass fills open areas, and
// later ones the gaps that it leaves. No two passes have free sites that conflict.
type Pass struct {
	// Free has the size of the box around all the cells.
	Free  *sites.Grid
	Cells []Cell
}

// A Layer is what one layer has, and what it must have.
type Layer struct {
	// Design is the area that is covered in each tile.
	Design []int64
	Limits []*Limit
}

// A Limit bounds the covered area in each box of a frame.
type Limit struct {
	density.Frame
	// Design is the area that is covered in each box.
	Design []int64
	// Aim lies within Bounds, and is met where that can be done.
	Bounds, Aim Range
	// Reach is set by Spread to the areas with all the fill that there is room for.
	Reach []int64
}

// A Range is the least and the greatest of some areas.
type Range struct{ Least, Most int64 }

// A Choice is sites that take one cell.
type Choice struct {
	Pass, Cell int
	Sites      *sites.Grid
}

// Spread chooses the fill. It takes no box past its upper bound. With all, each
// free site takes its largest cell, whatever the limits.
func Spread(tiles density.Frame, passes []Pass, layers []Layer, all bool) []Choice {
	p := newPlan(tiles, passes, layers)
	p.takeAll()
	for _, a := range p.accounts() {
		a.Reach = a.area
	}
	if !all {
		p.aim()
		p.join()
		p.dropCells()
		p.join()
		p.meet(p.accounts())
	}
	return p.choices()
}

// choices returns the sites of each cell, in one set for each comb.
func (p *plan) choices() (all []Choice) {
	for n, pass := range p.passes {
		sets := make([][len(combs)]*sites.Grid, len(pass.Cells))
		for t, k := range pass.chosen {
			level := pass.levels[k]
			for comb, run := range pass.runs(p.tiles.Box(t), level) {
				set := &sets[level.cell][comb]
				if *set == nil {
					*set = pass.combed(comb).Empty()
				}
				(*set).SetArray(run, true)
			}
		}
		for cell := range sets {
			for _, set := range sets[cell] {
				if set != nil {
					all = append(all, Choice{n, cell, set})
				}
			}
		}
	}
	return all
}
