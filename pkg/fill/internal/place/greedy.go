package place

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/arrays/greedy"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/amounts"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/sites"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// reach is the longest step of a lattice, in sites.
const reach = 3

// Greedy is the published generator. At each free site in scan order it takes
// the lattice of the highest ratio that overfills no bin, if that ratio is
// above the threshold. Uneven rows and columns, longest first, then bring each
// bin to its Least. With irregular, irregular arrays come before the lattices.
// It uses up the free sites and the bins' amounts.
func Greedy(free *sites.Grid, bins *amounts.Bins, types reptype.Set, irregular bool) Fill {
	g := generator{free: free, bins: bins, types: types}
	if irregular {
		g.takeIrregular()
	}
	g.takeLattices(greedy.DefaultThreshold)
	if !types.HasList(reptype.UnevenRow) && !types.HasList(reptype.UnevenColumn) {
		g.takeLattices(1)
	}
	g.takeLines()
	return g.fill
}

type generator struct {
	free  *sites.Grid
	bins  *amounts.Bins
	types reptype.Set
	fill  Fill
	// rows holds the bins of the lattice being tried.
	rows [][]*amounts.Bin
}

// claim counts a site against its bin, and returns the bin, or nil if the site
// is not free or the bin is full.
func (g *generator) claim(p geom.Point) *amounts.Bin {
	i, j, ok := g.free.Index(p)
	if !ok || !g.free.Has(i, j) || g.bins.Of(i, j).Most == 0 {
		return nil
	}
	bin := g.bins.Of(i, j)
	bin.Least--
	bin.Most--
	return bin
}

func release(bins ...*amounts.Bin) {
	for _, bin := range bins {
		bin.Least++
		bin.Most++
	}
}

// take claims the sites of a group for good.
func (g *generator) take(group greedy.Group) {
	for offset := range group.Rep.All() {
		g.claim(group.At.Add(offset))
		i, j, _ := g.free.Index(group.At.Add(offset))
		g.free.Set(j, i, i+1, false)
	}
}

func (g *generator) add(group greedy.Group) {
	g.take(group)
	g.fill.Groups = append(g.fill.Groups, group)
}

// steps returns the pairs of steps that lattices may have. The first is along a row.
func (g *generator) steps() (pairs [][2]geom.Point) {
	pitch, period := g.free.Pitch.X, g.free.Period()
	for n := int64(1); n <= reach; n++ {
		for m := int64(1); m <= reach; m++ {
			if m*period <= int64(g.free.Rows) || m == 1 {
				pairs = append(pairs, [2]geom.Point{{X: n * pitch}, {Y: m * period * g.free.Pitch.Y}})
			}
			for aside := int64(-1); aside <= 1 && (g.types.Has(reptype.Lattice) || g.types.Has(reptype.Line)); aside++ {
				if up := g.free.Up(m).Add(geom.Pt(aside*pitch, 0)); up.X != 0 {
					pairs = append(pairs, [2]geom.Point{{X: n * pitch}, up})
				}
			}
		}
	}
	return pairs
}

func (g *generator) takeLattices(threshold float64) {
	pairs := g.steps()
	for i, j := range g.free.All() {
		if g.bins.Of(i, j).Least <= 0 {
			continue
		}
		var best *layout.Repetition
		at, ratio := g.free.Point(i, j), threshold
		for _, pair := range pairs {
			g.staircase(at, pair[0], pair[1], func(n, m int64) {
				r := layout.Repetition{N: n, M: m, A: pair[0], B: pair[1]}
				if n*m == 1 {
					return
				}
				if v := float64(greedy.RecordIntegers*n*m) / float64(greedy.Integers(&r)); v > ratio && g.types.States(&r) {
					best, ratio = new(r), v
				}
			})
		}
		if best != nil {
			g.add(greedy.Group{At: at, Rep: best})
		}
	}
}

// staircase calls offer for each number of rows with the most columns that fit,
// and with a single column.
func (g *generator) staircase(at, a, b geom.Point, offer func(n, m int64)) {
	m := 0
	for width := g.free.Columns; width > 0; m++ {
		if m == len(g.rows) {
			g.rows = append(g.rows, nil)
		}
		row := g.rows[m][:0]
		for p := at.Add(b.Mul(int64(m))); len(row) < width; p = p.Add(a) {
			bin := g.claim(p)
			if bin == nil {
				break
			}
			row = append(row, bin)
		}
		g.rows[m] = row
		if len(row) < width {
			width = len(row)
			for k, earlier := range g.rows[:m] {
				release(earlier[width:]...)
				g.rows[k] = earlier[:width]
			}
		}
		if width > 0 {
			offer(int64(width), int64(m+1))
			offer(1, int64(m+1))
		}
	}
}

// takeLines brings all bins to their Least.
func (g *generator) takeLines() {
	var lines [][]geom.Point
	numbers := map[[2]int64]int{}
	join := func(key [2]int64, p geom.Point) {
		if _, known := numbers[key]; !known {
			numbers[key] = len(lines)
			lines = append(lines, nil)
		}
		lines[numbers[key]] = append(lines[numbers[key]], p)
	}
	rows, columns := g.types.HasList(reptype.UnevenRow), g.types.HasList(reptype.UnevenColumn)
	for i, j := range g.free.All() {
		if p := g.free.Point(i, j); g.bins.Of(i, j).Least > 0 {
			if columns {
				join([2]int64{0, p.X}, p)
			}
			if rows || !columns {
				join([2]int64{1, p.Y}, p)
			}
		}
	}
	queue := newBestFirst[[]geom.Point]()
	for _, line := range lines {
		queue.push(line, float64(len(line)))
	}
	for queue.Len() > 0 {
		line := queue.pop()
		switch needed := g.needed(line); {
		case len(needed) == 0:
		case float64(len(needed)) < queue.best():
			queue.push(line, float64(len(needed)))
		case rows || columns || g.types.HasList(reptype.List):
			g.add(greedy.List(needed, g.types))
		default:
			for _, p := range needed {
				g.add(greedy.Group{At: p})
			}
		}
	}
}

// needed returns as many of the free points as their bins still need.
func (g *generator) needed(points []geom.Point) []geom.Point {
	var claimed []*amounts.Bin
	defer func() { release(claimed...) }()
	return slices.DeleteFunc(slices.Clone(points), func(p geom.Point) bool {
		i, j, _ := g.free.Index(p)
		if !g.free.Has(i, j) || g.bins.Of(i, j).Least <= 0 {
			return true
		}
		claimed = append(claimed, g.claim(p))
		return false
	})
}
