package amounts

import (
	"math"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/density"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/sites"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

const square = 100 // the area of one

// A small case has 3 by 3 tiles of 4 sites, in 2 by 2 windows.
type small struct {
	*density.Ledger
	free *sites.Grid
	room []int64
}

func newSmall(seed int) small {
	random := testkit.Rand(seed)
	area := geom.Box{Max: geom.Pt(60, 60)}
	c := small{&density.Ledger{Frame: density.Windows(area, 40, 20)}, sites.New(sites.Pattern{Size: geom.Pt(10, 10), Pitch: geom.Pt(10, 10)}, area), make([]int64, 9)}
	design := c.free.Empty()
	for i, j := range c.free.All() {
		if kind := random.IntN(8); kind < 4 {
			c.free.Set(j, i, i+1, false)
			design.Set(j, i, i+1, kind < 2)
		}
	}
	c.Area = make([]int64, 4)
	c.AddSites(c.Area, design)
	c.Tiles().AddSites(c.room, c.free)
	return c
}

// each calls visit with the windows' areas and the fill for every choice of amounts.
func (c small) each(t int, tiles []int64, fill int64, visit func(areas []int64, fill int64)) {
	if t == len(tiles) {
		areas := slices.Clone(c.Area)
		for w := range areas {
			k := w/2*3 + w%2
			areas[w] += tiles[k] + tiles[k+1] + tiles[k+3] + tiles[k+4]
		}
		visit(areas, fill)
		return
	}
	for tiles[t] = 0; tiles[t] <= c.room[t]; tiles[t] += square {
		c.each(t+1, tiles, fill+tiles[t], visit)
	}
}

func TestLeastFillAgainstBruteForce(t *testing.T) {
	feasible := 0
	for seed := range 150 {
		c := newSmall(seed)
		least := int64(6+seed%4) * square
		most := max(least+int64(seed%3)*square, slices.Max(c.Area))
		best := int64(math.MaxInt64)
		c.each(0, make([]int64, 9), 0, func(areas []int64, fill int64) {
			if slices.Min(areas) >= least && slices.Max(areas) <= most {
				best = min(best, fill)
			}
		})
		c.Least, c.Most = slices.Repeat([]int64{least}, 4), slices.Repeat([]int64{most}, 4)
		plan := LeastFill(c.Ledger, c.room, square/4)
		bins := Sort(c.free, c.Tiles())
		bins.Round(c.Ledger, plan, c.room)
		if slices.Max(c.Area) > most || c.Reached() != (best < math.MaxInt64) {
			t.Fatalf("seed %d: areas %v for %d to %d, and the best fill is %d", seed, c.Area, least, most, best)
		}
		if !c.Reached() {
			continue
		}
		feasible++
		var fill int64
		for _, bin := range bins.List {
			fill += bin.Least * square
		}
		if fill > best+square || plan.Bound > float64(best)+1e-6 || plan.Bound < float64(best-square) {
			t.Errorf("seed %d: fill %d with the bound %v, and the best is %d", seed, fill, plan.Bound, best)
		}
		bins.Widen(c.Ledger)
		for _, bin := range bins.List {
			for w, area := range c.Overlaps(bin.Square) {
				c.Area[w] += area * (bin.Most - bin.Least)
				if c.Area[w] > most || bin.Most > bin.Free {
					t.Fatalf("seed %d: the ranges overfill window %d", seed, w)
				}
			}
		}
	}
	if feasible < 50 || feasible > 140 {
		t.Errorf("%d of 150 cases are feasible, which tests too little", feasible)
	}
}

// Fractions of squares can do better than whole ones, but by less than one.
func TestBandAgainstBruteForce(t *testing.T) {
	const tolerance = square / 10
	for seed := range 100 {
		c := newSmall(seed)
		most := max(int64(9+seed%4)*square, slices.Max(c.Area))
		low := int64(0)
		high := int64(0)
		c.each(0, make([]int64, 9), 0, func(areas []int64, _ int64) {
			if l, h := slices.Min(areas), slices.Max(areas); h <= most && (l > low || l == low && h < high) {
				low, high = l, h
			}
		})
		l, h := Band(c.Frame, c.Area, c.room, most, tolerance)
		if l < low-tolerance || l >= low+square || h > most || h-l > high-low+2*tolerance {
			t.Errorf("seed %d: band %d to %d, want %d to %d", seed, l, h, low, high)
		}
	}
}
