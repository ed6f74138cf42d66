package partition

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Side is a horizontal or vertical edge of a shape, as a box without area.
// High says that the shape lies below it or to its left.
type Side struct {
	geom.Box
	Owner int32
	High  bool
}

// AppendSides appends the four sides of a rectangle.
func AppendSides(sides []Side, b geom.Box, owner int32) []Side {
	across, up := geom.Pt(b.Max.X, b.Min.Y), geom.Pt(b.Min.X, b.Max.Y)
	return append(sides,
		Side{geom.Box{Min: b.Min, Max: across}, owner, false}, Side{geom.Box{Min: up, Max: b.Max}, owner, true},
		Side{geom.Box{Min: b.Min, Max: up}, owner, false}, Side{geom.Box{Min: across, Max: b.Max}, owner, true})
}

// Contacts calls visit for every stretch that the sides of two shapes share,
// the horizontal ones first. The shapes must not overlap.
func Contacts(sides []Side, visit func(a, b int32, shared geom.Box)) {
	vertical := func(s Side) int {
		if s.Min.X == s.Max.X {
			return 1
		}
		return 0
	}
	slices.SortFunc(sides, func(a, b Side) int {
		order := cmp.Compare(vertical(a), vertical(b))
		if order == 0 && vertical(a) == 1 {
			order = decompose.CompareColumns(a.Min, b.Min)
		} else if order == 0 {
			order = a.Min.Compare(b.Min)
		}
		if order == 0 {
			return int(a.Owner - b.Owner)
		}
		return order
	})
	// Along a line, a side can only meet the last one that faces the other way.
	var lastLow, lastHigh *Side
	for i := range sides {
		s, facing := &sides[i], lastHigh
		if s.High {
			facing, lastHigh = lastLow, s
		} else {
			lastLow = s
		}
		if facing != nil {
			if shared := s.Intersect(facing.Box); !shared.Empty() && shared.Min != shared.Max {
				visit(facing.Owner, s.Owner, shared)
			}
		}
	}
}

// neighbours returns, for each rectangle, those that share a stretch of its
// sides and pass the test.
func neighbours(boxes []geom.Box, wanted func(a, b geom.Box) bool) [][]int32 {
	sides := make([]Side, 0, 4*len(boxes))
	for i, b := range boxes {
		sides = AppendSides(sides, b, int32(i))
	}
	lists := make([][]int32, len(boxes))
	Contacts(sides, func(a, b int32, _ geom.Box) {
		if wanted(boxes[a], boxes[b]) {
			lists[a] = append(lists[a], b)
			lists[b] = append(lists[b], a)
		}
	})
	return lists
}
