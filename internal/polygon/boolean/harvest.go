package boolean

import (
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// harvest appends the polygons that are final while the scan line is still
// under way, and frees their nodes. It leaves those that snapping may need.
func (s *sweep) harvest(out []Polygon) []Polygon {
	faces, stays := s.faces(), make([]bool, len(s.nodes))
	for id, pinned := range s.nearSlants() {
		if pinned && faces[id] >= 0 {
			stays[faces[id]] = true
		}
	}
	// Nodes point only to nodes of their own polygon, so each part is renumbered
	// by itself, in the same order.
	number := make([]int32, len(s.nodes))
	kept, done := s.nodes[:0], s.ripe.nodes[:0]
	for id, n := range s.nodes {
		if faces[id] < 0 || stays[faces[id]] {
			number[id], kept = int32(len(kept)), append(kept, n)
		} else {
			number[id], done = int32(len(done)), append(done, n)
		}
	}
	renumber := func(id *int32) {
		if *id >= 0 {
			*id = number[*id]
		}
	}
	for _, nodes := range [][]node{kept, done} {
		for i := range nodes {
			renumber(&nodes[i].next)
			renumber(&nodes[i].beside)
		}
	}
	for i := range s.slants {
		renumber(&s.slants[i].node)
	}
	for i := range s.offGrid {
		renumber(&s.offGrid[i])
	}
	for _, id := range s.active {
		if st := &s.strands[id]; st.bound != 0 {
			renumber(&st.node)
		}
	}
	s.nodes, s.ripe.nodes = kept, done
	return s.ripe.polygons(out)
}

// faces returns for each node the first node of its polygon, or -1 if the outer
// ring of that is still open.
func (b *boundary) faces() []int32 {
	const open, unknown = -1, -2
	faces := slices.Repeat([]int32{unknown}, len(b.nodes))
	for first := range int32(len(faces)) {
		if faces[first] != unknown {
			continue
		}
		id := first
		for ; id >= 0 && faces[id] == unknown; id = b.nodes[id].next {
			faces[id] = open
		}
		if id != first {
			continue
		}
		face := first
		if beside := b.nodes[first].beside; beside >= 0 {
			face = faces[beside]
		}
		for ; faces[id] != face; id = b.nodes[id].next {
			faces[id] = face
		}
	}
	return faces
}

// nearSlants marks the nodes whose edge holds a corner through which a slanted
// edge might be bent. Edges that have yet to start lie above all closed rings.
func (s *sweep) nearSlants() []bool {
	type stretch struct {
		line
		box geom.Box
	}
	var stretches []stretch
	for _, slant := range s.slants {
		if next := s.nodes[slant.node].next; next >= 0 {
			stretches = append(stretches, stretch{slant.line, geom.Bounds([]geom.Point{s.nodes[slant.node].at, s.nodes[next].at})})
		}
	}
	for _, id := range s.active {
		if st := &s.strands[id]; st.bound != 0 && st.slanted() {
			stretches = append(stretches, stretch{st.line, geom.Bounds([]geom.Point{s.nodes[st.node].at, st.to})})
		}
	}
	if stretches == nil {
		return nil
	}
	tree := newPixelTree(s.corners())
	var way []int32
	for _, l := range stretches {
		way = tree.find(way, 0, len(tree), l.box, &l.line)
	}
	passed := make([]geom.Point, len(way))
	for i, pixel := range way {
		passed[i] = tree[pixel].at
	}
	tree = newPixelTree(passed)
	near := make([]bool, len(s.nodes))
	for id, n := range s.nodes {
		if n.next >= 0 {
			way = tree.find(way[:0], 0, len(tree), geom.Bounds([]geom.Point{n.at, s.nodes[n.next].at}), nil)
			near[id] = len(way) > 0
		}
	}
	return near
}
