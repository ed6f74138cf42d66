package spelling

import (
	"cmp"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A tile is a rectangle of the layer, or a maximal horizontal strip of the space between.
type tile struct {
	left, right, top int64
	// index is that of the copy, or -1 for space.
	index int32
	// child is the highest tile whose lower left corner touches this one, and
	// sibling the next lower one with the same parent. 0 means none.
	child, sibling int32
}

// maxRowWork bounds the tiles that the sweep looks at, for each rectangle.
const maxRowWork = 1024

// walkTiles returns the order in which Magic visits its corner-stitched tiles:
// depth first from the left edge, children from the top. It returns nil unless
// the copies are rectangles that do not overlap.
func walkTiles(copies []copyOf, elements content.Elements) []int32 {
	starts := make([]int32, len(copies))
	levels := make([]int64, 0, 2*len(copies))
	for i, c := range copies {
		e := elements[c.class]
		if e.Kind != layout.Rect || e.Size.X <= 0 || e.Size.Y <= 0 {
			return nil
		}
		starts[i] = int32(i)
		levels = append(levels, c.at.Y, c.at.Y+e.Size.Y)
	}
	slices.SortFunc(starts, func(a, b int32) int { return cmp.Or(copies[a].at.Compare(copies[b].at), int(a-b)) })
	slices.Sort(levels)
	s := sweep{tiles: []tile{{index: -1}}}
	work := 0
	for _, y := range slices.Compact(levels) {
		s.solids = slices.DeleteFunc(s.solids, func(t int32) bool { return s.tiles[t].top <= y })
		firstNew := int32(len(s.tiles))
		for ; len(starts) > 0 && copies[starts[0]].at.Y == y; starts = starts[1:] {
			c := copies[starts[0]]
			size := elements[c.class].Size
			s.tiles = append(s.tiles, tile{left: c.at.X, right: c.at.X + size.X, top: y + size.Y, index: starts[0]})
		}
		work += len(s.solids)
		if work > maxRowWork*len(copies) || !s.nextRow(firstNew) {
			return nil
		}
	}
	return s.walk()
}

// A sweep holds the row of tiles at one height. Tile 0 is the parent of those on the left edge.
type sweep struct {
	tiles                []tile
	solids, spaces       []int32
	oldSolids, oldSpaces []int32
}

func (s *sweep) adopt(parent, child int32) {
	s.tiles[child].sibling = s.tiles[parent].child
	s.tiles[parent].child = child
}

// nextRow merges the tiles from firstNew on into the row, and reports whether none overlap.
func (s *sweep) nextRow(firstNew int32) bool {
	s.solids, s.oldSolids = s.oldSolids[:0], s.solids
	s.spaces, s.oldSpaces = s.oldSpaces[:0], s.spaces
	solids, spaces := s.oldSolids, s.oldSpaces
	edge := int64(math.MinInt64)
	neighbour := int32(0)
	space := func(right int64) {
		for len(spaces) > 0 && s.tiles[spaces[0]].left < edge {
			spaces = spaces[1:]
		}
		if len(spaces) > 0 && s.tiles[spaces[0]].left == edge && s.tiles[spaces[0]].right == right {
			neighbour = spaces[0]
		} else {
			s.tiles = append(s.tiles, tile{left: edge, right: right, index: -1})
			s.adopt(neighbour, int32(len(s.tiles)-1))
			neighbour = int32(len(s.tiles) - 1)
		}
		s.spaces = append(s.spaces, neighbour)
	}
	for fresh, end := firstNew, int32(len(s.tiles)); fresh < end || len(solids) > 0; {
		next := fresh
		if fresh == end || len(solids) > 0 && s.tiles[solids[0]].left < s.tiles[fresh].left {
			next = solids[0]
			solids = solids[1:]
		} else {
			fresh++
		}
		left := s.tiles[next].left
		if left < edge {
			return false
		}
		if left > edge {
			space(left)
		}
		if next >= firstNew {
			s.adopt(neighbour, next)
		}
		s.solids = append(s.solids, next)
		edge, neighbour = s.tiles[next].right, next
	}
	space(math.MaxInt64)
	return true
}

func (s *sweep) walk() []int32 {
	var sorted []int32
	for stack := []int32{s.tiles[0].child}; len(stack) > 0; {
		number := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if number == 0 {
			continue
		}
		t := s.tiles[number]
		if t.index >= 0 {
			sorted = append(sorted, t.index)
		}
		stack = append(stack, t.sibling, t.child)
	}
	return sorted
}
