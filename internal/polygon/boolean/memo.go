package boolean

import (
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A memo keeps the results of small clusters. Layouts repeat them, and a moved
// cluster has the moved result, rounding included.
type memo [1 << memoBits]memoEntry

const (
	memoBits     = 11
	memoVertices = 256 // in a cluster
)

type memoEntry struct {
	hash  uint64
	op    Op
	items []item // where they first were; none until the hash has come twice
	result
}

// find returns the entry in which a cluster belongs and its hash, or nil if the
// cluster is too large.
func (m *memo) find(cluster []item) (*memoEntry, uint64) {
	const odd = 0x9e3779b97f4a7c15
	var hash uint64
	origin, vertices := cluster[0].box.Min, 0
	for _, it := range cluster {
		vertices += 4
		for _, ring := range it.rings {
			vertices += len(ring)
		}
		if vertices > memoVertices {
			return nil, 0
		}
		at, size := it.box.Min.Sub(origin), it.box.Size()
		hash = (hash>>32 ^ hash ^ uint64(at.X+at.Y<<16+size.X<<32+size.Y<<48) ^ uint64(it.operand)<<63 ^ uint64(vertices)<<56) * odd
	}
	return &m[hash>>(64-memoBits)], hash
}

// matches reports whether a cluster is the entry's, moved.
func (e *memoEntry) matches(op Op, cluster []item) (shift geom.Point, ok bool) {
	if len(e.items) != len(cluster) || e.op != op {
		return shift, false
	}
	shift = cluster[0].box.Min.Sub(e.items[0].box.Min)
	return shift, slices.EqualFunc(e.items, cluster, func(a, b item) bool {
		return a.figure == b.figure && a.box.Min.Add(shift) == b.box.Min && a.box.Max.Add(shift) == b.box.Max
	})
}
