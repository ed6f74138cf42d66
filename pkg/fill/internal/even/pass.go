package even

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/fill/internal/density"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/sites"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A comb is a lattice within a lattice: every so many columns and rows, from a first.
type comb struct{ every, first geom.Point }

// combs[k] has 2^k sixteenths of the sites. All but the last are disjoint, so
// the bits of a number of sixteenths name the combs that make it up.
var combs = [...]comb{
	{every: geom.Pt(4, 4), first: geom.Pt(3, 1)},
	{every: geom.Pt(4, 2), first: geom.Pt(1, 1)},
	{every: geom.Pt(2, 2), first: geom.Pt(0, 1)},
	{every: geom.Pt(1, 2)},
	{every: geom.Pt(1, 1)},
}

const (
	// whole is all sites, in sixteenths.
	whole = 16
	// mostArrays is the most that the outline of a tile's sites counts for. Routed
	// blocks take far more, and must not stay sparse to save them.
	mostArrays = 8
	// finestStep is the least difference in density that is worth a thinned level.
	finestStep = 0.03
)

// A level is a cell on some sixteenths of the sites.
type level struct {
	cell       int
	sixteenths uint
	// cover is the density of the pattern on each layer, and total their sum.
	cover []float64
	total float64
}

// A pass is a Pass with what each tile has of it.
type pass struct {
	Pass
	area geom.Box
	// levels rise from no fill at all.
	levels []level
	// free is the share of each tile that the free sites stand for, and arrays about
	// how many arrays their outline costs there.
	free, arrays []float64
	chosen       []int
	// dropped marks the cells that are not worth their bytes.
	dropped []bool
	sets    [len(combs)]*sites.Grid
}

func newPass(from Pass, tiles density.Frame) *pass {
	p := &pass{Pass: from, area: tiles.Box(0).Union(tiles.Box(tiles.Len() - 1)), chosen: make([]int, tiles.Len())}
	p.dropped = make([]bool, len(p.Cells))
	p.listLevels()
	areas := make([]int64, tiles.Len())
	tiles.AddSites(areas, p.Free.Centred(p.Free.Pitch))
	for t, area := range areas {
		p.free = append(p.free, float64(area)/float64(tiles.Area(t)))
	}
	p.arrays = make([]float64, tiles.Len())
	for corner := range p.Free.Corners() {
		for t := range tiles.Overlaps(geom.Box{Min: corner, Max: corner.Add(geom.Pt(1, 1))}) {
			p.arrays[t] = min(p.arrays[t]+0.5, mostArrays)
		}
	}
	return p
}

// listLevels lists each cell, and under them thinned forms of the smallest.
func (p *pass) listLevels() {
	byTotal := func(a, b level) int { return cmp.Compare(a.total, b.total) }
	for cell := range p.Cells {
		p.levels = append(p.levels, p.level(cell, whole))
	}
	smallest := slices.MinFunc(p.levels, byTotal)
	step := uint(whole)
	for step > 1 && slices.Max(smallest.cover)*float64(step/2)/whole >= finestStep {
		step /= 2
	}
	for sixteenths := uint(0); sixteenths < whole; sixteenths += step {
		p.levels = append(p.levels, p.level(smallest.cell, sixteenths))
	}
	slices.SortStableFunc(p.levels, byTotal)
}

func (p *pass) level(cell int, sixteenths uint) level {
	l := level{cell: cell, sixteenths: sixteenths}
	for _, size := range p.Cells[cell] {
		cover := float64(size.X*size.Y) / float64(p.Free.Pitch.X*p.Free.Pitch.Y) * float64(sixteenths) / whole
		l.cover = append(l.cover, cover)
		l.total += cover
	}
	return l
}

// combCount returns how many arrays a level takes for a box of free sites.
func (l level) combCount() int { return bits.OnesCount(l.sixteenths) }

// combed returns the free sites of the k-th comb, on a grid of its own.
func (p *pass) combed(k int) *sites.Grid {
	if p.sets[k] == nil {
		p.sets[k] = p.Free.Thinned(p.area, combs[k].every, combs[k].first)
	}
	return p.sets[k]
}

// runs yields the rows of sites that a level takes in a tile, each with its comb.
// A site belongs to the tile that holds its middle.
func (p *pass) runs(tile geom.Box, l level) iter.Seq2[int, sites.Array] {
	corners := tile.Add(geom.Pt(-p.Free.Size.X/2, -p.Free.Size.Y/2))
	return func(yield func(int, sites.Array) bool) {
		for k := range combs {
			if l.sixteenths>>k&1 == 0 {
				continue
			}
			for run := range p.combed(k).RunsIn(corners) {
				if !yield(k, run) {
					return
				}
			}
		}
	}
}
