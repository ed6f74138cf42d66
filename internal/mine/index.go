package mine

import (
	"sync"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

const leafEntries = 24

// An entry is an item in an index.
type entry struct {
	at    [2]int32
	group int32 // in miner.groups
	item  int32
}

// An index finds the items of a space by place. It is a k-d tree that is laid
// out in its entries: the middle one of a range splits it.
type index struct {
	entries []entry
	bounds  geom.Box
}

func (x *index) build() {
	x.bounds = geom.EmptyBox()
	for _, e := range x.entries {
		p := geom.Pt(int64(e.at[0]), int64(e.at[1]))
		x.bounds = x.bounds.Union(geom.Box{Min: p, Max: p})
	}
	split(x.entries, x.bounds)
}

// longAxis returns the axis on which a range with that box is split.
func longAxis(box geom.Box) int {
	if size := box.Size(); size.Y > size.X {
		return 1
	}
	return 0
}

func halves(box geom.Box, axis int, at int32) (low, high geom.Box) {
	low, high = box, box
	if axis == 0 {
		low.Max.X, high.Min.X = int64(at), int64(at)
	} else {
		low.Max.Y, high.Min.Y = int64(at), int64(at)
	}
	return low, high
}

func split(entries []entry, box geom.Box) {
	const parallelFrom = 1 << 17
	if len(entries) <= leafEntries {
		return
	}
	axis, mid := longAxis(box), len(entries)/2
	selectNth(entries, mid, axis)
	low, high := halves(box, axis, entries[mid].at[axis])
	if len(entries) < parallelFrom {
		split(entries[:mid], low)
		split(entries[mid+1:], high)
		return
	}
	var other sync.WaitGroup
	other.Go(func() { split(entries[:mid], low) })
	split(entries[mid+1:], high)
	other.Wait()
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
			if below = partition(entries, axis, pivot+1); n < below {
				return
			}
		}
		if n < below {
			entries = entries[:below]
		} else {
			entries, n = entries[below:], n-below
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
	box     geom.Box
	taken   bitset
	found   []entry
	limit   int
	visited int
}

func (s *search) descend(entries []entry, box geom.Box) {
	for len(entries) > leafEntries {
		axis, mid := longAxis(box), len(entries)/2
		low, high := halves(box, axis, entries[mid].at[axis])
		switch {
		case s.box.Max.X < high.Min.X || s.box.Max.Y < high.Min.Y:
			entries, box = entries[:mid], low
		case s.box.Min.X > low.Max.X || s.box.Min.Y > low.Max.Y:
			entries, box = entries[mid+1:], high
		case len(s.found) >= s.limit:
			return
		default:
			s.descend(entries[:mid], low)
			s.scan(entries[mid : mid+1])
			entries, box = entries[mid+1:], high
		}
	}
	s.scan(entries)
}

func (s *search) scan(entries []entry) {
	s.visited += len(entries)
	low, size := s.box.Min, s.box.Size()
	for _, e := range entries {
		if uint64(int64(e.at[0])-low.X) <= uint64(size.X) && uint64(int64(e.at[1])-low.Y) <= uint64(size.Y) && !s.taken.has(int(e.item)) {
			s.found = append(s.found, e)
		}
	}
}

// within appends up to about limit more items around a centre.
func (s *search) within(x *index, centre, reach geom.Point, limit int) {
	s.box, s.limit = geom.Box{Min: centre.Sub(reach), Max: centre.Add(reach)}, len(s.found)+limit
	s.descend(x.entries, x.bounds)
}
