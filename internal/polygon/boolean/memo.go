package boolean

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A memo keeps the results of small clusters. Layouts repeat them, and a moved
// cluster has the moved result, rounding included.
type memo [1 << memoBits]memoEntry

const (
	memoBits   = 11
	memoWeight = 256 // of a cluster, and half that of its result
)

type memoEntry struct {
	hash    uint64
	task    task
	cluster []item // where it first was; none until the hash has come twice
	result  *result
}

// find returns the entry in which a cluster belongs and its hash, or nil if the
// cluster is too large.
func (m *memo) find(cluster []item) (*memoEntry, uint64) {
	const odd = 0x9e3779b97f4a7c15
	var hash uint64
	origin, weight := cluster[0].box.Min, 0
	for i := range cluster {
		it := &cluster[i]
		weight += it.weight()
		if weight > memoWeight {
			return nil, 0
		}
		at := it.box.Min.Sub(origin)
		size := it.box.Size()
		hash = (hash>>32 ^ hash ^ uint64(at.X+at.Y<<16+size.X<<32+size.Y<<48) ^ uint64(it.operand)<<63 ^ uint64(weight)<<54) * odd
	}
	return &m[hash>>(64-memoBits)], hash
}

// matches reports whether a cluster is the entry's, moved.
func (e *memoEntry) matches(t task, cluster []item) (shift geom.Point, ok bool) {
	if len(e.cluster) != len(cluster) || e.task != t {
		return shift, false
	}
	shift = cluster[0].box.Min.Sub(e.cluster[0].box.Min)
	return shift, slices.EqualFunc(e.cluster, cluster, func(a, b item) bool { return a.moved(shift) == b })
}

// recall is scan, by way of the memo.
func (w *worker) recall(t task, cluster []item, room int, out *result) (cut int64) {
	entry, hash := w.memo.find(cluster)
	if entry == nil {
		return w.scan(t, cluster, room, out)
	}
	// A small cluster is never cut, whether the memo has it or not.
	if entry.hash != hash {
		*entry = memoEntry{hash: hash}
		return w.scan(t, cluster, math.MaxInt, out)
	}
	shift, known := entry.matches(t, cluster)
	if !known {
		*entry = memoEntry{hash: hash, task: t, cluster: slices.Clone(cluster), result: new(result)}
		shift = geom.Point{}
		w.scan(t, cluster, math.MaxInt, entry.result)
	}
	found, weight := entry.result, out.weight
	if found.rounding.Count > 0 {
		out.rounding.Add(Rounding{found.rounding.Count, found.rounding.First.Add(shift)})
	}
	for _, p := range found.polygons {
		out.addMoved(p.Outer, p.Holes, shift)
	}
	for i := range found.items {
		out.items = append(out.items, found.items[i].moved(shift))
	}
	out.weight = weight + found.weight
	if found.weight > 2*memoWeight {
		*entry = memoEntry{}
	}
	return noCut
}
