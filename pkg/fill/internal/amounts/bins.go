package amounts

import (
	"math"
	"slices"
	"sort"

	"github.com/oasispipe/oasispipe/pkg/fill/internal/density"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/sites"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Bin is free sites that are alike to every window: those inside one tile, or
// those that a tile's edge cuts in the same place. Amounts for bins give exact
// densities, whichever sites are then chosen.
type Bin struct {
	// Square is that of one of the sites.
	Square geom.Box
	Free   int64
	// Any number of squares from Least to Most keeps the windows in bounds.
	Least, Most int64
}

// Bins is the free sites of a grid, sorted into bins.
type Bins struct {
	List []Bin
	// rows has, for each row of sites, where its free sites change their bin.
	rows [][]stretch
}

// A stretch is the free sites of a row from a column up to the next stretch.
type stretch struct{ column, bin int32 }

// Of returns the bin of a free site.
func (b *Bins) Of(i, j int) *Bin { return &b.List[b.Number(i, j)] }

// Number returns the place in List of a free site's bin.
func (b *Bins) Number(i, j int) int {
	row := b.rows[j]
	after := sort.Search(len(row), func(k int) bool { return int(row[k].column) > i })
	return int(row[after-1].bin)
}

// Whole returns one bin that takes all free sites.
func Whole(free *sites.Grid) *Bins {
	n := free.Count()
	return &Bins{[]Bin{{Free: n, Least: n, Most: n}}, slices.Repeat([][]stretch{{{}}}, free.Rows)}
}

// Sort puts the free sites into bins, whose amounts are 0.
func Sort(free *sites.Grid, tiles density.Frame) *Bins {
	b := &Bins{rows: make([][]stretch, free.Rows)}
	// class is the start of the tile that holds a square, else the square's own.
	class := func(axis density.Axis, start, size int64) int64 {
		if first, end := axis.Over(start, start+size); end == first+1 {
			return axis.Starts[first]
		}
		return start
	}
	numbers := map[geom.Point]int{}
	number := -1
	var last geom.Point
	for i, j := range free.All() {
		at := free.Point(i, j)
		if key := geom.Pt(class(tiles.X, at.X, free.Size.X), class(tiles.Y, at.Y, free.Size.Y)); key != last || number < 0 {
			if key.Y != last.Y {
				clear(numbers)
			}
			var known bool
			number, known = numbers[key]
			if !known {
				number = len(b.List)
				numbers[key] = number
				b.List = append(b.List, Bin{Square: free.Box(at)})
			}
			last = key
		}
		if row := b.rows[j]; len(row) == 0 || int(row[len(row)-1].bin) != number {
			b.rows[j] = append(row, stretch{int32(i), int32(number)})
		}
		b.List[number].Free++
	}
	return b
}

// Widen raises each bin's Most as far as the windows allow when all bins are
// that full. The ledger holds the amounts already. A window's slack is shared
// out in proportion to the sites left.
func (b *Bins) Widen(l *density.Ledger) {
	spare := make([]int64, l.Len())
	for _, bin := range b.List {
		for w, area := range l.Overlaps(bin.Square) {
			spare[w] += area * (bin.Free - bin.Least)
		}
	}
	full := l.Clone()
	for k := range b.List {
		bin := &b.List[k]
		more := bin.Free - bin.Least
		share := 1.0
		for w, area := range l.Overlaps(bin.Square) {
			more = min(more, (l.Most[w]-full.Area[w])/area)
			share = min(share, float64(l.Most[w]-l.Area[w])/float64(max(spare[w], 1)))
		}
		more = min(more, int64(math.Floor(share*float64(bin.Free-bin.Least))))
		for w, area := range l.Overlaps(bin.Square) {
			full.Area[w] += more * area
		}
		bin.Most = bin.Least + more
	}
}
