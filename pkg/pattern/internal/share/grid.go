package share

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"sort"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

const (
	itemsPerBin = 3
	// A bin of more items than crowded is sorted, and searched by halves.
	crowded = 24
	// taken is the family of an item that has become part of another.
	taken = -1
	none  = -1
)

// An item is one copy of a family.
type item struct {
	x, y   uint32
	family int32
}

func (it item) spot() spot { return spot(it.y)<<32 | spot(it.x) }

// A grid finds items by place. Its rows hold equally many items, and so do its
// columns, which keeps the bins small where a layout is dense.
type grid struct {
	columns, rows axis
	// The items of bin i are those from starts[i] to starts[i+1], row by row.
	starts []int32
	items  []item
	// numbers backs the families' items.
	numbers []int32
	live    int
}

// An axis is cut into strips.
type axis struct {
	// A coordinate v lies in the strip strips[(v-low)>>shift].
	low, span uint32
	shift     uint8
	strips    []int32
	// edges are where the strips begin, and where the last one ends.
	edges []uint32
}

// reset prepares strips for counting the coordinates from low to high.
func (a *axis) reset(low, high int64, count int) {
	const finerBits = 3
	a.low = uint32(low)
	a.span = uint32(high - low)
	a.shift = uint8(max(bits.Len32(a.span)-bits.Len(uint(count))-finerBits, 0))
	size := int(a.span>>a.shift) + 1
	a.strips = slices.Grow(a.strips[:0], size)[:size]
	clear(a.strips)
}

// cut turns the counts in strips into about so many strips.
func (a *axis) cut(total, count int) {
	a.edges = append(a.edges[:0], a.low)
	held := 0
	for i, n := range a.strips {
		if held > 0 && (2*held+int(n))*count > 2*total {
			a.edges = append(a.edges, a.low+uint32(i)<<a.shift)
			held = 0
		}
		held += int(n)
		a.strips[i] = int32(len(a.edges) - 1)
	}
	a.edges = append(a.edges, a.low+a.span+1)
}

func (a *axis) count() int { return len(a.edges) - 1 }

func (a *axis) slot(v uint32) *int32 { return &a.strips[(v-a.low)>>(a.shift&31)] }

// nearest returns the strip that is nearest to any coordinate.
func (a *axis) nearest(v int64) int {
	return int(*a.slot(uint32(min(max(v, int64(a.low)), int64(a.low+a.span)))))
}

func (g *grid) bin(s spot) int {
	return int(*g.rows.slot(uint32(s >> 32)))*g.columns.count() + int(*g.columns.slot(uint32(s)))
}

// build fills the grid with the spots of the families, and sets their items.
func (g *grid) build(families []*family) {
	total := g.cutAxes(families)
	g.live = total
	g.items = slices.Grow(g.items[:0], total)[:total]
	if total == 0 {
		return
	}
	bins := g.columns.count() * g.rows.count()
	g.starts = slices.Grow(g.starts[:0], bins+2)[:bins+2]
	clear(g.starts)
	g.numbers = slices.Grow(g.numbers[:0], total)[:total]
	numbers := g.numbers
	for _, a := range families {
		a.items = numbers[:len(a.spots):len(a.spots)]
		numbers = numbers[len(a.spots):]
		for i, s := range a.spots {
			bin := g.bin(s)
			a.items[i] = int32(bin)
			g.starts[bin+2]++
		}
	}
	for i := 2; i < len(g.starts); i++ {
		g.starts[i] += g.starts[i-1]
	}
	for _, a := range families {
		for i, s := range a.spots {
			next := &g.starts[a.items[i]+1]
			g.items[*next] = item{uint32(s), uint32(s >> 32), a.number}
			a.items[i] = *next
			*next++
		}
	}
	for bin := range bins {
		if g.starts[bin+1]-g.starts[bin] > crowded {
			g.sortBin(bin, families)
		}
	}
}

// cutAxes returns the number of spots.
func (g *grid) cutAxes(families []*family) (total int) {
	box := geom.EmptyBox()
	for _, a := range families {
		total += len(a.spots)
		box.Min.Y = min(box.Min.Y, int64(a.spots[0]>>32))
		box.Max.Y = max(box.Max.Y, int64(a.spots[len(a.spots)-1]>>32))
		for _, s := range a.spots {
			box.Min.X = min(box.Min.X, int64(uint32(s)))
			box.Max.X = max(box.Max.X, int64(uint32(s)))
		}
	}
	if total == 0 {
		return 0
	}
	size := box.Size()
	bins := total/itemsPerBin + 1
	columns := int(math.Sqrt(float64(int64(bins) * (size.X + 1) / (size.Y + 1))))
	columns = min(max(columns, 1), bins)
	rows := bins / columns
	g.columns.reset(box.Min.X, box.Max.X, columns)
	g.rows.reset(box.Min.Y, box.Max.Y, rows)
	for _, a := range families {
		for _, s := range a.spots {
			*g.columns.slot(uint32(s))++
			*g.rows.slot(uint32(s >> 32))++
		}
	}
	g.columns.cut(total, columns)
	g.rows.cut(total, rows)
	return total
}

func compareItems(p, q item) int {
	if p.spot() != q.spot() {
		return cmp.Compare(p.spot(), q.spot())
	}
	return cmp.Compare(p.family, q.family)
}

// sortBin sorts a bin by spot, and tells the families of their items' new places.
func (g *grid) sortBin(bin int, families []*family) {
	start := g.starts[bin]
	items := g.items[start:g.starts[bin+1]]
	slices.SortFunc(items, compareItems)
	for i, it := range items {
		a := families[it.family]
		at, _ := slices.BinarySearch(a.spots, it.spot())
		a.items[at] = start + int32(i)
	}
}

// find returns the item of a family at a spot, or none.
func (g *grid) find(s spot, family int32) int32 {
	// So many items of one spot are searched, and no more.
	const mostCoincident = 64
	want := item{uint32(s), uint32(s >> 32), family}
	if want.x-g.columns.low > g.columns.span || want.y-g.rows.low > g.rows.span {
		return none
	}
	bin := g.bin(s)
	start := g.starts[bin]
	items := g.items[start:g.starts[bin+1]]
	if len(items) > crowded {
		first := sort.Search(len(items), func(i int) bool { return items[i].spot() >= s })
		start += int32(first)
		items = items[first:min(first+mostCoincident, len(items))]
	}
	for i, it := range items {
		if it == want {
			return start + int32(i)
		}
	}
	return none
}

// within appends the items in a box that are not taken. It looks at no more
// than limit, and also returns at how many.
func (g *grid) within(found []int32, box geom.Box, limit int) (_ []int32, visited int) {
	left := g.columns.nearest(box.Min.X)
	right := g.columns.nearest(box.Max.X)
	size := box.Size()
	top := g.rows.nearest(box.Max.Y)
	for row := g.rows.nearest(box.Min.Y); row <= top && visited < limit; row++ {
		bins := g.starts[row*g.columns.count():]
		start := bins[left]
		items := g.items[start:min(int(bins[right+1]), int(start)+limit-visited)]
		visited += len(items) + 1
		for i, it := range items {
			inside := uint64(int64(it.x)-box.Min.X) <= uint64(size.X) && uint64(int64(it.y)-box.Min.Y) <= uint64(size.Y)
			if inside && it.family != taken {
				found = append(found, start+int32(i))
			}
		}
	}
	return found, visited
}

// share returns about how much area there is to an item near a point.
func (g *grid) share(p geom.Point) int64 {
	column := g.columns.nearest(p.X)
	row := g.rows.nearest(p.Y)
	left := max(column-1, 0)
	right := min(column+2, g.columns.count())
	bottom := max(row-1, 0)
	top := min(row+2, g.rows.count())
	items := int32(0)
	for row := bottom; row < top; row++ {
		bins := g.starts[row*g.columns.count():]
		items += bins[right] - bins[left]
	}
	width := int64(g.columns.edges[right] - g.columns.edges[left])
	height := int64(g.rows.edges[top] - g.rows.edges[bottom])
	return width*height/int64(max(items, 1)) + 1
}

// take removes an item.
func (g *grid) take(item int32) {
	g.items[item].family = taken
	g.live--
}
