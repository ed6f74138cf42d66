package boolean

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A sorter finds the order of things without moving them, and reuses its
// buffers. Equal things stay in the order of their indexes. A result is valid
// until the next call.
type sorter struct {
	radix container.Radix
	keys  []uint64
	order []int32
}

// resized returns a slice of n items, which hold anything.
func resized[T any](list []T, n int) []T { return slices.Grow(list[:0], n)[:n] }

// zeroed returns a slice of n zero items.
func zeroed[T any](list []T, n int) []T {
	list = resized(list, n)
	clear(list)
	return list
}

// values returns the indexes of values, that of the least first.
func (s *sorter) values(values []int64) []int32 {
	least, most := int64(math.MaxInt64), int64(math.MinInt64)
	for _, v := range values {
		least = min(least, v)
		most = max(most, v)
	}
	indexBits := bits.Len(uint(len(values)))
	if indexBits+bits.Len64(uint64(most-least)) > 64 {
		return s.byComparing(len(values), func(i, j int32) int { return cmp.Compare(values[i], values[j]) })
	}
	s.keys = resized(s.keys, len(values))
	for i, v := range values {
		s.keys[i] = uint64(v-least)<<indexBits | uint64(i)
	}
	return s.byKeys(indexBits)
}

// points returns the indexes below n in the order of geom.Point.Compare.
func (s *sorter) points(n int, at func(int) geom.Point) []int32 {
	box := geom.EmptyBox()
	var used int64 // Low bits that no coordinate uses are left out of the keys.
	for i := range n {
		p := at(i)
		used |= p.X | p.Y
		box = box.Union(geom.Box{Min: p, Max: p})
	}
	indexBits := bits.Len(uint(n))
	unused := bits.TrailingZeros64(uint64(used))
	xBits := bits.Len64(uint64(box.Size().X >> unused))
	yBits := bits.Len64(uint64(box.Size().Y >> unused))
	if indexBits+xBits+yBits > 64 {
		return s.byComparing(n, func(i, j int32) int { return at(int(i)).Compare(at(int(j))) })
	}
	s.keys = resized(s.keys, n)
	for i := range s.keys {
		p := at(i).Sub(box.Min)
		s.keys[i] = uint64(p.Y>>unused<<xBits|p.X>>unused)<<indexBits | uint64(i)
	}
	return s.byKeys(indexBits)
}

func (s *sorter) byKeys(indexBits int) []int32 {
	s.radix.SortIndexed(s.keys, indexBits)
	s.order = resized(s.order, len(s.keys))
	for i, key := range s.keys {
		s.order[i] = int32(key & (1<<indexBits - 1))
	}
	return s.order
}

func (s *sorter) byComparing(n int, compare func(i, j int32) int) []int32 {
	s.order = resized(s.order, n)
	for i := range s.order {
		s.order[i] = int32(i)
	}
	slices.SortStableFunc(s.order, compare)
	return s.order
}
