package boolean

import (
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A sorter finds the order of points without moving them, and reuses its buffers.
type sorter struct {
	keys, spare []uint64
	order       []int32
}

// points returns the indexes below n in the order of geom.Point.Compare, and
// equal points by index. The result is valid until the next call.
func (s *sorter) points(n int, at func(int) geom.Point) []int32 {
	s.order = slices.Grow(s.order[:0], n)[:n]
	box := geom.EmptyBox()
	var used int64 // Low bits that no coordinate uses are left out of the keys.
	for i := range n {
		p := at(i)
		used |= p.X | p.Y
		box, s.order[i] = box.Union(geom.Box{Min: p, Max: p}), int32(i)
	}
	indexBits, unused := bits.Len(uint(n)), bits.TrailingZeros64(uint64(used))
	xBits, yBits := bits.Len64(uint64(box.Size().X>>unused)), bits.Len64(uint64(box.Size().Y>>unused))
	if indexBits+xBits+yBits > 64 {
		slices.SortStableFunc(s.order, func(i, j int32) int { return at(int(i)).Compare(at(int(j))) })
		return s.order
	}
	s.keys = slices.Grow(s.keys[:0], n)[:n]
	for i := range s.keys {
		p := at(i).Sub(box.Min)
		s.keys[i] = uint64(p.Y>>unused<<xBits|p.X>>unused)<<indexBits | uint64(i)
	}
	if n < 512 {
		slices.Sort(s.keys)
	} else {
		s.radix(indexBits, indexBits+xBits+yBits)
	}
	for i, key := range s.keys {
		s.order[i] = int32(key & (1<<indexBits - 1))
	}
	return s.order
}

// radix sorts the keys by their bits from lo up to hi.
func (s *sorter) radix(lo, hi int) {
	const digit = 11
	s.spare = slices.Grow(s.spare[:0], len(s.keys))[:len(s.keys)]
	for shift := lo; shift < hi; shift += digit {
		var starts [1 << digit]int32
		for _, key := range s.keys {
			starts[key>>shift%(1<<digit)]++
		}
		var sum int32
		for i, count := range &starts {
			starts[i], sum = sum, sum+count
		}
		for _, key := range s.keys {
			start := &starts[key>>shift%(1<<digit)]
			s.spare[*start] = key
			*start++
		}
		s.keys, s.spare = s.spare, s.keys
	}
}
