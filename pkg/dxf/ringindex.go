package dxf

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A ringIndex finds the rings whose boxes hold a box, among those that have been
// added. It is a binary tree over all rings in the Z order of their middles, so it
// stays quick where the boxes overlap, as those of a slanted grating do.
type ringIndex struct {
	rings []*ring
	// Node k has the children 2k and 2k+1, and the second half are the leaves.
	nodes []ringNode
	leaf  []int
}

// A ringNode sums up the added rings below it. Without any, latest is -1.
type ringNode struct {
	box             geom.Box
	latest, deepest int
}

func newRingIndex(rings []*ring) *ringIndex {
	type middle struct {
		x, y uint64
		id   int
	}
	const signBit = 1 << 63
	middles := make([]middle, len(rings))
	for i, r := range rings {
		doubled := r.box.Min.Add(r.box.Max)
		middles[i] = middle{uint64(doubled.X) ^ signBit, uint64(doubled.Y) ^ signBit, i}
	}
	slices.SortFunc(middles, func(a, b middle) int {
		if bits.Len64(a.x^b.x) > bits.Len64(a.y^b.y) {
			return cmp.Compare(a.x, b.x)
		}
		return cmp.Or(cmp.Compare(a.y, b.y), a.id-b.id)
	})
	x := &ringIndex{rings: rings, leaf: make([]int, len(rings))}
	x.nodes = slices.Repeat([]ringNode{{box: geom.EmptyBox(), latest: -1}}, 2*len(rings))
	for k, m := range middles {
		x.leaf[m.id] = len(rings) + k
	}
	return x
}

// add takes the rings in the order of their ids.
func (x *ringIndex) add(id, depth int) {
	for k := x.leaf[id]; k > 0; k /= 2 {
		node := &x.nodes[k]
		node.box = node.box.Union(x.rings[id].box)
		node.latest = id
		node.deepest = max(node.deepest, depth)
	}
}

// reaches reports whether a box reaches at least as far as another on each side.
func reaches(box, other geom.Box) bool {
	return box.Min.X <= other.Min.X && box.Min.Y <= other.Min.Y && box.Max.X >= other.Max.X && box.Max.Y >= other.Max.Y
}

// search visits the rings around a box, below node k and through the nodes that are
// wanted. Of two nodes, that with the later ring goes first.
func (x *ringIndex) search(k int, box geom.Box, wanted func(*ringNode) bool, visit func(id int)) {
	node := &x.nodes[k]
	switch {
	case node.latest < 0 || !reaches(node.box, box) || !wanted(node):
	case k >= len(x.rings):
		visit(node.latest)
	default:
		first := 2 * k
		if x.nodes[first].latest != node.latest {
			first++
		}
		x.search(first, box, wanted, visit)
		x.search(first^1, box, wanted, visit)
	}
}

// last returns the highest id that matches among the rings around a box, or -1.
func (x *ringIndex) last(box geom.Box, matches func(id int) bool) int {
	best := -1
	later := func(node *ringNode) bool { return node.latest > best }
	x.search(1, box, later, func(id int) {
		if matches(id) {
			best = id
		}
	})
	return best
}

// atDepth returns the rings of one depth around a box.
func (x *ringIndex) atDepth(box geom.Box, depth int) (ids []int) {
	deepEnough := func(node *ringNode) bool { return node.deepest >= depth }
	x.search(1, box, deepEnough, func(id int) {
		if x.rings[id].depth == depth {
			ids = append(ids, id)
		}
	})
	return ids
}
