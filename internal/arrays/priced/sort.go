package priced

import (
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Sorter sorts points and keeps its buffers. The zero value is ready.
type Sorter struct{ keys, spare []uint64 }

// Rows sorts points by geom.Point.Compare.
func (s *Sorter) Rows(points []geom.Point) {
	if slices.IsSortedFunc(points, geom.Point.Compare) {
		return
	}
	box := geom.Bounds(points)
	xBits, yBits := bits.Len64(uint64(box.Size().X)), bits.Len64(uint64(box.Size().Y))
	if len(points) < 16 || xBits+yBits > 64 {
		slices.SortFunc(points, geom.Point.Compare)
		return
	}
	s.keys = slices.Grow(s.keys[:0], len(points))
	for _, p := range points {
		s.keys = append(s.keys, uint64(p.Y-box.Min.Y)<<xBits|uint64(p.X-box.Min.X))
	}
	s.Keys(s.keys)
	for i, key := range s.keys {
		points[i] = box.Min.Add(geom.Pt(int64(key&(1<<xBits-1)), int64(key>>xBits)))
	}
}

// Keys sorts numbers, many of them by radix.
func (s *Sorter) Keys(keys []uint64) {
	const digit = 11
	if len(keys) < 600 {
		slices.Sort(keys)
		return
	}
	var varying uint64
	for _, key := range keys {
		varying |= key ^ keys[0]
	}
	s.spare = slices.Grow(s.spare[:0], len(keys))
	from, to := keys, s.spare[:len(keys)]
	for varying != 0 {
		shift := bits.TrailingZeros64(varying)
		varying &^= (1<<digit - 1) << shift
		var starts [1 << digit]int32
		for _, key := range from {
			starts[key>>shift%(1<<digit)]++
		}
		var sum int32
		for i, n := range starts {
			starts[i], sum = sum, sum+n
		}
		for _, key := range from {
			start := &starts[key>>shift%(1<<digit)]
			to[*start] = key
			*start++
		}
		from, to = to, from
	}
	copy(keys, from)
}

// Columns sorts points by X, then by Y.
func (s *Sorter) Columns(points []geom.Point) {
	transpose(points)
	s.Rows(points)
	transpose(points)
}

func transpose(points []geom.Point) {
	for i, p := range points {
		points[i] = swap(p)
	}
}

func swap(p geom.Point) geom.Point { return geom.Pt(p.Y, p.X) }
