package share

import (
	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A spot is a position from the finder's origin, with y packed above x, so that
// spots sort in rows and an offset is added in one step. Both lie below maxSpot.
type spot = uint64

const maxSpot = 1 << 30

// spotAt also packs an offset, whose coordinates may be negative.
func spotAt(p geom.Point) spot { return spot(p.Y<<32 + p.X) }

func pointOf(s spot) geom.Point {
	x := int64(int32(s))
	return geom.Pt(x, (int64(s)-x)>>32)
}

// A placed shape has its centre at a spot, where neighbours on any side see it alike.
type placed struct {
	shape *layout.Shape
	// centre is its offset from the shape's position.
	centre geom.Point
}

// A member is a shape of a family, with its centre's offset from the family's spot.
type member struct {
	shape  int32
	offset spot
}

// A family is shapes that occur together.
type family struct {
	number  int32
	members []member
	// box lies around the members, from the family's spot.
	box geom.Box
	// records is the price of the members' records.
	records int

	// spots are distinct and sorted, and items are their places in the grid. All
	// but live of them have gone to other families.
	spots []spot
	items []int32
	live  int
	// listBits was the price of the list when it had priced spots.
	listBits, priced int
}

// listHead is the price of a list without its steps.
const listHead = 36

// adopt makes the members of b, at an offset, members of a too.
func (a *family) adopt(b *family, offset spot) {
	for _, m := range b.members {
		a.members = append(a.members, member{m.shape, m.offset + offset})
	}
	a.box = a.box.Union(b.box.Add(pointOf(offset)))
	a.records += b.records
}

// sibling returns a family of the same members with other spots.
func (a *family) sibling(spots []spot) *family {
	members := a.members[:len(a.members):len(a.members)]
	return &family{members: members, box: a.box, records: a.records, spots: spots, live: len(spots)}
}

// refresh drops the spots that have left a family.
func (f *finder) refresh(a *family) {
	if a.live == len(a.spots) {
		return
	}
	n := 0
	for i, item := range a.items {
		if f.grid.items[item].family == a.number {
			a.spots[n] = a.spots[i]
			a.items[n] = item
			n++
		}
	}
	f.work += len(a.items) / 4
	a.spots = a.spots[:n]
	a.items = a.items[:n]
}

// listBits prices sorted spots as a list, a long one by some stretches of it.
func (f *finder) listBits(spots []spot) int {
	const (
		stretches = 3
		stretch   = 1024
	)
	if len(spots) < 2 {
		return 0
	}
	if len(spots) <= stretches*stretch {
		return listHead + f.stepBits(spots)
	}
	bits := 0
	for i := range stretches {
		from := (2*i+1)*len(spots)/(2*stretches) - stretch/2
		bits += f.stepBits(spots[from : from+stretch])
	}
	return listHead + bits*len(spots)/(stretches*stretch)
}

func (f *finder) stepBits(spots []spot) int {
	f.points = f.points[:0]
	for _, s := range spots {
		f.points = append(f.points, pointOf(s))
	}
	f.work += len(spots)
	return f.steps.Bits(f.points)
}

// reprice measures a family's list, unless it has changed little since the last time.
func (f *finder) reprice(a *family) {
	if a.priced > 0 && 4*a.live > 3*a.priced {
		return
	}
	f.refresh(a)
	a.listBits = f.listBits(a.spots)
	a.priced = a.live
}

// cost estimates the price of a family if n of its spots are left. Each step
// takes one bit more when a list loses half its points.
func (a *family) cost(n int) int {
	if n < 2 {
		return n * a.records
	}
	steps := (a.listBits - listHead) * (n - 1) / (a.priced - 1)
	thinning := int64(n-1) * (price.Log2(int64(a.priced)) - price.Log2(int64(n))) >> 8
	return a.records + listHead + steps + int(thinning)
}

// saving estimates what it saves if n spots leave a family for one in which its
// members need records again.
func (f *finder) saving(b *family, n int) int {
	f.reprice(b)
	return b.cost(b.live) - b.cost(b.live-n) - b.records
}
