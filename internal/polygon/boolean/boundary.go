package boolean

import (
	"sort"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A node is a corner of the result. Nodes are made in the scan line's order.
type node struct {
	at   geom.Point // rounded
	next int32      // -1 while the edge that leaves it has not ended
	// beside is set where the result lies all around and below the corner. It is
	// a node of the edge to the left, which bounds the same polygon.
	beside int32
}

// A slant is the exact line of the edge that leaves a node, kept if it is
// neither horizontal nor vertical.
type slant struct {
	line
	node int32
}

// An end is an edge of the result that touches the current stop. It arrives
// there or leaves, with the result on its left.
type end struct {
	line
	arrives bool
	strand  int32 // if it lies above the stop, else -1
	node    int32 // at its other end, if it lies below
}

// A boundary is the rings of the result, as linked nodes.
type boundary struct {
	nodes   []node
	slants  []slant
	offGrid []int32 // nodes
	ends    []end   // clockwise around the stop, from the lower right
}

func (b *boundary) reset() {
	b.nodes = b.nodes[:0]
	b.slants = b.slants[:0]
	b.offGrid = b.offGrid[:0]
}

func (b *boundary) nodesBelow(y int64) int {
	return sort.Search(len(b.nodes), func(i int) bool { return b.nodes[i].at.Y >= y })
}

// join links each arriving edge to the next edge clockwise. That closes the
// wedge of the result between them, and so keeps apart areas that only touch.
func (s *sweep) join(at spot, below, lo int) {
	for i := len(s.ends) - 1; i >= 0; i-- {
		in, out := &s.ends[i], &s.ends[0]
		if !in.arrives {
			continue
		}
		if i+1 < len(s.ends) {
			out = &s.ends[i+1]
		}
		if (in.strand < 0) != (out.strand < 0) && geom.Turn(in.direction(), out.direction()) == 0 {
			s.strands[max(in.strand, out.strand)].node = in.node + out.node // Only the end below has one.
			continue
		}
		id := s.corner(at, in, out)
		if below == 0 && i+1 == len(s.ends) {
			s.nodes[id].beside = s.boundBefore(lo).node
		}
	}
}

func (s *sweep) corner(at spot, in, out *end) int32 {
	id := int32(len(s.nodes))
	s.nodes = append(s.nodes, node{at: at.nearest(), next: out.node, beside: -1})
	if in.strand < 0 {
		s.nodes[in.node].next = id
	} else {
		s.strands[in.strand].node = id
	}
	if out.strand >= 0 {
		s.strands[out.strand].node, s.nodes[id].next = id, -1
	}
	if out.slanted() {
		s.slants = append(s.slants, slant{out.line, id})
	}
	if at.rest != nil {
		s.offGrid = append(s.offGrid, id)
	}
	return id
}

// polygons appends the rings to out as polygons, and uses the nodes up.
func (b *boundary) polygons(out []Polygon) []Polygon {
	points := make([]geom.Point, 0, len(b.nodes))
	for first := range b.nodes {
		if b.nodes[first].next < 0 {
			continue
		}
		// A ring's first node is its lowest. Used nodes note their polygon.
		owner := int32(len(out))
		start := len(points)
		beside := b.nodes[first].beside
		if beside >= 0 {
			owner = b.nodes[beside].beside
		}
		for n := &b.nodes[first]; n.next >= 0; {
			next := n.next
			points = append(points, n.at)
			n.next, n.beside = -1, owner
			n = &b.nodes[next]
		}
		if ring := points[start:len(points):len(points)]; beside >= 0 {
			out[owner].Holes = append(out[owner].Holes, ring)
		} else {
			out = append(out, Polygon{Outer: ring})
		}
	}
	return out
}
