package lift

import (
	"math/bits"
	"slices"
)

// An index finds boxes by their place, in a grid of buckets.
type index struct {
	boxes   []box
	bounds  box
	shift   int
	columns int
	// The boxes of bucket k are entries[starts[k]:starts[k+1]].
	starts, entries []int32
}

func newIndex(boxes []box) *index {
	x := &index{boxes: boxes}
	if len(boxes) > 0 {
		x.bounds = boxes[0]
	}
	for _, b := range boxes {
		x.bounds = x.bounds.Union(b)
	}
	size := x.bounds.Size()
	x.shift = bits.Len64(uint64(size[0]+1)*uint64(size[1]+1)/uint64(len(boxes)/2+1)) / 2
	// Buckets grow until large boxes no longer fill too many of them.
	for x.load() > 8*int64(len(boxes))+16 {
		x.shift++
	}
	x.columns = size[0]>>x.shift + 1
	x.starts = make([]int32, x.columns*(size[1]>>x.shift+1)+2)
	for _, b := range boxes {
		x.buckets(b, func(k int) { x.starts[k+2]++ })
	}
	for k := 1; k < len(x.starts); k++ {
		x.starts[k] += x.starts[k-1]
	}
	x.entries = make([]int32, x.starts[len(x.starts)-1])
	for i, b := range boxes {
		x.buckets(b, func(k int) {
			x.entries[x.starts[k+1]] = int32(i)
			x.starts[k+1]++
		})
	}
	return x
}

// load returns about the number of buckets and entries.
func (x *index) load() int64 {
	count := func(size point) int64 { return int64(size[0]>>x.shift+1) * int64(size[1]>>x.shift+1) }
	load := count(x.bounds.Size())
	for _, b := range x.boxes {
		load += count(b.Size())
	}
	return load
}

func (x *index) buckets(b box, visit func(k int)) {
	size := x.bounds.Size()
	b = b.Sub(x.bounds.Min)
	for row := max(b.Min[1], 0) >> x.shift; row <= min(b.Max[1], size[1])>>x.shift; row++ {
		for column := max(b.Min[0], 0) >> x.shift; column <= min(b.Max[0], size[0])>>x.shift; column++ {
			visit(row*x.columns + column)
		}
	}
}

// maxBucket is the most boxes of one bucket that are looked at. Layers that are
// more crowded are no routing, and what is missed there stays in the rest.
const maxBucket = 1024

func (x *index) bucket(k int) []int32 {
	return x.entries[x.starts[k]:min(x.starts[k+1], x.starts[k]+maxBucket)]
}

// near calls visit for the boxes that may touch b, some of them more than once.
func (x *index) near(b box, visit func(i int32)) {
	x.buckets(b, func(k int) {
		for _, i := range x.bucket(k) {
			visit(i)
		}
	})
}

// at returns a box that has a point, or -1.
func (x *index) at(p point) int32 {
	if !x.bounds.Has(p) {
		return -1
	}
	offset := p.Sub(x.bounds.Min)
	entries := x.bucket(offset[1]>>x.shift*x.columns + offset[0]>>x.shift)
	if k := slices.IndexFunc(entries, func(i int32) bool { return x.boxes[i].Has(p) }); k >= 0 {
		return entries[k]
	}
	return -1
}

// touching joins the boxes that share more than a corner.
func (x *index) touching() sets {
	polygons := newSets(len(x.boxes))
	for k := range len(x.starts) - 2 {
		entries := x.bucket(k)
		for i, a := range entries {
			for _, b := range entries[:i] {
				if shared := x.boxes[a].Overlap(x.boxes[b]); min(shared[0], shared[1]) >= 0 && shared != (point{}) {
					polygons.join(a, b)
				}
			}
		}
	}
	return polygons
}
