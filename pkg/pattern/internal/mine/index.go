package mine

import (
	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/internal/parallel"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

const leafEntries = 24

// An entry is an item in an index.
type entry struct {
	at    [2]int32
	group int32 // in miner.groups
	item  int32
}

// A bounds is a box as the least and the greatest coordinate on each axis.
type bounds struct{ min, max [2]int32 }

// longAxis returns the axis on which a range with these bounds is split.
func (b *bounds) longAxis() int {
	if b.max[1]-b.min[1] > b.max[0]-b.min[0] {
		return 1
	}
	return 0
}

// An index finds the items of a space by place. It is a k-d tree that is laid
// out in its entries: the middle one of a range splits it.
type index struct {
	entries []entry
	bounds  bounds
}

func (x *index) build() {
	x.bounds = bounds{min: [2]int32{maxSpot, maxSpot}, max: [2]int32{-maxSpot, -maxSpot}}
	for _, e := range x.entries {
		for axis, at := range e.at {
			x.bounds.min[axis] = min(x.bounds.min[axis], at)
			x.bounds.max[axis] = max(x.bounds.max[axis], at)
		}
	}
	split(x.entries, x.bounds)
}

func split(entries []entry, box bounds) {
	const parallelFrom = 1 << 17
	if len(entries) <= leafEntries {
		return
	}
	axis := box.longAxis()
	mid := len(entries) / 2
	selectNth(entries, mid, axis)
	low, high := box, box
	low.max[axis], high.min[axis] = entries[mid].at[axis], entries[mid].at[axis]
	if len(entries) < parallelFrom {
		split(entries[:mid], low)
		split(entries[mid+1:], high)
		return
	}
	splitBoth([2][]entry{entries[:mid], entries[mid+1:]}, [2]bounds{low, high})
}

func splitBoth(halves [2][]entry, boxes [2]bounds) {
	parallel.Each(2, func(_ *struct{}, i int) { split(halves[i], boxes[i]) })
}

// extent returns the size of the least range around a point that has n entries.
func (x *index) extent(at geom.Point, n int) int64 {
	entries, box := x.entries, x.bounds
	for len(entries) > max(2*n, leafEntries) {
		axis := box.longAxis()
		mid := len(entries) / 2
		if cut := entries[mid].at[axis]; [2]int64{at.X, at.Y}[axis] < int64(cut) {
			entries = entries[:mid]
			box.max[axis] = cut
		} else {
			entries = entries[mid+1:]
			box.min[axis] = cut
		}
	}
	return int64(max(box.max[0]-box.min[0], box.max[1]-box.min[1]))
}

// selectNth puts the n-th entry along the axis in its place, with no greater
// one before it and no smaller one after it.
func selectNth(entries []entry, n, axis int) {
	axis &= 1
	for state := uint32(1); len(entries) > 1; {
		var sample [3]int32
		for i := range sample {
			state = state*1664525 + 1013904223
			sample[i] = entries[uint64(state)*uint64(len(entries))>>32].at[axis]
		}
		pivot := int64(max(min(sample[0], sample[1]), min(max(sample[0], sample[1]), sample[2])))
		below := partition(entries, axis, pivot)
		if below == 0 {
			below = partition(entries, axis, pivot+1)
			if n < below {
				return
			}
		}
		if n < below {
			entries = entries[:below]
		} else {
			entries = entries[below:]
			n -= below
		}
	}
}

// partition moves the entries below the pivot to the front, without a branch
// that depends on them, and returns their number.
func partition(entries []entry, axis int, pivot int64) (below int) {
	for i, e := range entries {
		entries[i], entries[below] = entries[below], e
		below += int(uint64(int64(e.at[axis&1])-pivot) >> 63)
	}
	return below
}

// A search collects the items in a box that are not taken, up to a limit.
type search struct {
	box     bounds
	taken   container.BitSet
	found   []entry
	limit   int
	visited int
}

func (s *search) descend(entries []entry, box bounds) {
	for len(entries) > leafEntries && len(s.found) < s.limit {
		axis := box.longAxis()
		mid := len(entries) / 2
		switch cut := entries[mid].at[axis]; {
		case s.box.max[axis] < cut:
			entries = entries[:mid]
			box.max[axis] = cut
		case s.box.min[axis] > cut:
			entries = entries[mid+1:]
			box.min[axis] = cut
		default:
			low := box
			low.max[axis] = cut
			s.descend(entries[:mid], low)
			s.scan(entries[mid : mid+1])
			entries = entries[mid+1:]
			box.min[axis] = cut
		}
	}
	if len(entries) <= leafEntries {
		s.scan(entries)
	}
}

func (s *search) scan(entries []entry) {
	s.visited += len(entries)
	low, high := s.box.min, s.box.max
	for _, e := range entries {
		if (e.at[0]-low[0])|(high[0]-e.at[0])|(e.at[1]-low[1])|(high[1]-e.at[1]) >= 0 && !s.taken.Has(int(e.item)) {
			s.found = append(s.found, e)
		}
	}
}

// within appends up to about limit more items around a centre.
func (s *search) within(x *index, centre, reach geom.Point, limit int) {
	clamp := func(p geom.Point) [2]int32 {
		return [2]int32{int32(min(max(p.X, -maxSpot), maxSpot)), int32(min(max(p.Y, -maxSpot), maxSpot))}
	}
	s.box = bounds{clamp(centre.Sub(reach)), clamp(centre.Add(reach))}
	s.limit = len(s.found) + limit
	s.descend(x.entries, x.bounds)
}
