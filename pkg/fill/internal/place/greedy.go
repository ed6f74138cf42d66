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
// It uses up the free sites and the bins' amounts, and stops once it takes more
// than room bytes.
func Greedy(free *sites.Grid, bins *amounts.Bins, types reptype.Set, irregular bool, room int64) Fill {
	g := generator{free: free, bins: bins, types: types, room: room}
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
	room  int64
	// rows holds the bins of the lattice being tried, by their numbers.
	rows [][]int32
}

// spend takes bytes from the room.
func (g *generator) spend(bytes int64) {
	g.room -= bytes
	g.fill.Overflow = g.room < 0
}

// noBin stands for a site that cannot be claimed.
const noBin = -1

// claim counts a site against its bin, and returns the bin's number, or noBin if
// the site is not free or the bin is full.
func (g *generator) claim(p geom.Point) int32 {
	i, j, ok := g.free.Index(p)
	if !ok || !g.free.Has(i, j) {
		return noBin
	}
	number := g.bins.Number(i, j)
	bin := &g.bins.List[number]
	if bin.Most == 0 {
		return noBin
	}
	bin.Least--
	bin.Most--
	return int32(number)
}

// release undoes claims.
func (g *generator) release(numbers []int32) {
	for _, number := range numbers {
		if number != noBin {
			g.bins.List[number].Least++
			g.bins.List[number].Most++
		}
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
	g.fill.groups = append(g.fill.groups, group)
	g.spend(bytesOf(group))
}

// steps returns the pairs of steps that lattices may have. The first is along a row.
func (g *generator) steps() (pairs [][2]geom.Point) {
	pitch := g.free.Pitch.X
	period := g.free.Period()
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
		if g.fill.Overflow {
			return
		}
		if g.bins.Of(i, j).Least <= 0 {
			continue
		}
		var best *layout.Repetition
		at := g.free.Point(i, j)
		ratio := threshold
		for _, pair := range pairs {
			g.staircase(at, pair[0], pair[1], func(n, m int64) {
				r := layout.Repetition{N: n, M: m, A: pair[0], B: pair[1]}
				if n*m == 1 {
					return
				}
				if v := float64(greedy.RecordIntegers*n*m) / float64(greedy.Integers(&r)); v > ratio && g.types.States(&r) {
					best = new(r)
					ratio = v
				}
			})
		}
		if best != nil {
			g.add(greedy.Group{At: at, Rep: best})
		}
	}
}

// staircase calls offer for each number of rows with the most columns that fit,
// and with a single column. Where the types have no such lattice it tries one row
// and one column, since nothing would take the sites that it had looked at.
func (g *generator) staircase(at, a, b geom.Point, offer func(n, m int64)) {
	states := func(n, m int64) bool { return g.types.States(&layout.Repetition{N: n, M: m, A: a, B: b}) }
	most := geom.Pt(int64(g.free.Columns), int64(g.free.Rows))
	if states(2, 2) {
		g.climb(at, a, b, most, offer)
		return
	}
	if states(2, 1) {
		g.climb(at, a, b, geom.Pt(most.X, 1), offer)
	}
	if states(1, 2) {
		g.climb(at, a, b, geom.Pt(1, most.Y), offer)
	}
}

// climb is staircase up to so many columns and rows.
func (g *generator) climb(at, a, b geom.Point, most geom.Point, offer func(n, m int64)) {
	m := 0
	for width := int(most.X); width > 0 && m < int(most.Y); m++ {
		if m == len(g.rows) {
			g.rows = append(g.rows, nil)
		}
		row := g.rows[m][:0]
		for p := at.Add(b.Mul(int64(m))); len(row) < width; p = p.Add(a) {
			bin := g.claim(p)
			if bin == noBin {
				break
			}
			row = append(row, bin)
		}
		g.rows[m] = row
		if len(row) < width {
			width = len(row)
			for k, earlier := range g.rows[:m] {
				g.release(earlier[width:])
				g.rows[k] = earlier[:width]
			}
		}
		if width > 0 {
			offer(int64(width), int64(m+1))
			offer(1, int64(m+1))
		}
	}
	for _, row := range g.rows[:m] {
		g.release(row)
	}
}

// takeLines brings all bins to their Least.
func (g *generator) takeLines() {
	type line struct {
		upright bool
		at      int64
	}
	var lines [][]geom.Point
	numbers := map[line]int{}
	join := func(key line, p geom.Point) {
		if _, known := numbers[key]; !known {
			numbers[key] = len(lines)
			lines = append(lines, nil)
		}
		lines[numbers[key]] = append(lines[numbers[key]], p)
		g.spend(pointBytes)
	}
	rows := g.types.HasList(reptype.UnevenRow)
	columns := g.types.HasList(reptype.UnevenColumn)
	for i, j := range g.free.All() {
		if g.fill.Overflow {
			return
		}
		if p := g.free.Point(i, j); g.bins.Of(i, j).Least > 0 {
			if columns {
				join(line{upright: true, at: p.X}, p)
			}
			if rows || !columns {
				join(line{at: p.Y}, p)
			}
		}
	}
	queue := newBestFirst[[]geom.Point]()
	for _, line := range lines {
		queue.push(line, float64(len(line)))
	}
	for queue.Len() > 0 && !g.fill.Overflow {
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
	var claimed []int32
	defer func() { g.release(claimed) }()
	return slices.DeleteFunc(slices.Clone(points), func(p geom.Point) bool {
		i, j, _ := g.free.Index(p)
		if !g.free.Has(i, j) || g.bins.Of(i, j).Least <= 0 {
			return true
		}
		claimed = append(claimed, g.claim(p))
		return false
	})
}
