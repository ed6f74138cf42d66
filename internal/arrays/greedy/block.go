package greedy

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// blockPoints is the most points that are searched together.
const blockPoints = 1024

// blocks cuts points in scan order into bands, and those into blocks, which
// are in scan order again.
func blocks(points []geom.Point) (all [][]geom.Point) {
	across := int(math.Ceil(math.Sqrt(float64(len(points)) / blockPoints)))
	for _, band := range cut(points, across*blockPoints, func(p geom.Point) int64 { return p.Y }) {
		slices.SortFunc(band, byColumn)
		for _, part := range cut(band, blockPoints, func(p geom.Point) int64 { return p.X }) {
			slices.SortFunc(part, geom.Point.Compare)
			all = append(all, part)
		}
	}
	return all
}

func byColumn(p, q geom.Point) int { return cmp.Or(cmp.Compare(p.X, q.X), cmp.Compare(p.Y, q.Y)) }

// cut makes parts of at most size points. They end where the key changes, if
// that leaves them half full.
func cut(points []geom.Point, size int, key func(geom.Point) int64) (parts [][]geom.Point) {
	for len(points) > size {
		end := size
		for end > size/2 && key(points[end-1]) == key(points[end]) {
			end--
		}
		if end == size/2 {
			end = size
		}
		parts = append(parts, points[:end])
		points = points[end:]
	}
	if len(points) > 0 {
		parts = append(parts, points)
	}
	return parts
}

// A block is the state of the search among a few points.
type block struct {
	points []geom.Point // distinct, in scan order
	taken  []bool
	fresh  int64 // the number not taken
	// slots is a hash table of indices into points, each plus one.
	slots []uint16
	shift int

	types               reptype.Set
	threshold           float64
	overlap, coverFirst bool
	groups              []Group
	steps               []step
}

func (b *block) load(points []geom.Point, types reptype.Set) {
	b.points = points
	b.types = types
	b.fresh = int64(len(points))
	b.groups = b.groups[:0]
	b.taken = append(b.taken[:0], make([]bool, len(points))...)
	// Most look-ups miss, and in a sparse table they do so at once.
	order := bits.Len(uint(len(points)-1)) + 4
	b.slots = append(b.slots[:0], make([]uint16, 1<<order)...)
	b.shift = 64 - order
	for i, p := range points {
		slot := b.slot(p)
		for b.slots[slot] != 0 {
			slot = (slot + 1) & (len(b.slots) - 1)
		}
		b.slots[slot] = uint16(i + 1)
	}
}

func (b *block) slot(p geom.Point) int {
	return int(intmath.Hash(p.X, p.Y) >> b.shift)
}

// find returns the index of a point, or -1.
func (b *block) find(p geom.Point) int {
	for slot := b.slot(p); ; slot = (slot + 1) & (len(b.slots) - 1) {
		if i := int(b.slots[slot]) - 1; i < 0 || b.points[i] == p {
			return i
		}
	}
}

// run counts the points p, p+by, ... that a lattice may use, up to most.
func (b *block) run(p, by geom.Point, most int64) (n int64) {
	for ; n < most; n, p = n+1, p.Add(by) {
		if i := b.find(p); i < 0 || b.taken[i] && !b.overlap {
			break
		}
	}
	return n
}

func (b *block) appendFresh(to []geom.Point) []geom.Point {
	for i, p := range b.points {
		if !b.taken[i] {
			to = append(to, p)
		}
	}
	return to
}

// take makes a group of a lattice, unless the cover-first rule refuses it.
func (b *block) take(origin int, c candidate) {
	var before int
	if b.coverFirst {
		before = coverSize(b.appendFresh(nil))
	}
	var marked []int
	for offset := range c.rep.All() {
		if i := b.find(b.points[origin].Add(offset)); !b.taken[i] {
			b.taken[i] = true
			marked = append(marked, i)
		}
	}
	if b.coverFirst && coverSize(b.appendFresh(nil)) == before {
		for _, i := range marked {
			b.taken[i] = false
		}
		return
	}
	b.fresh -= int64(len(marked))
	b.groups = append(b.groups, Group{b.points[origin], &c.rep})
}
