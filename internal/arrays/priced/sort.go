package priced

import (
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Sorter sorts points and keeps its buffers. The zero value is ready.
type Sorter struct {
	keys  []uint64
	radix container.Radix
}

// Rows sorts points by geom.Point.Compare.
func (s *Sorter) Rows(points []geom.Point) {
	if inRows(points) {
		return
	}
	box := geom.Bounds(points)
	xBits := bits.Len64(uint64(box.Size().X))
	if xBits+bits.Len64(uint64(box.Size().Y)) > 64 {
		slices.SortFunc(points, geom.Point.Compare)
		return
	}
	s.keys = slices.Grow(s.keys[:0], len(points))[:len(points)]
	// Points that come in columns need no pass over x.
	var descents int64
	last := box.Min.X
	for i, p := range points {
		s.keys[i] = uint64(p.Y-box.Min.Y)<<(xBits&63) | uint64(p.X-box.Min.X)
		descents |= p.X - last
		last = p.X
	}
	if descents >= 0 {
		s.radix.SortIndexed(s.keys, xBits)
	} else {
		s.radix.Sort(s.keys)
	}
	for i, key := range s.keys {
		points[i] = box.Min.Add(geom.Pt(int64(key&(1<<(xBits&63)-1)), int64(key>>(xBits&63))))
	}
}

func inRows(points []geom.Point) bool {
	for i := 1; i < len(points); i++ {
		p := points[i-1]
		q := points[i]
		if q.Y < p.Y || q.Y == p.Y && q.X < p.X {
			return false
		}
	}
	return true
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
