package spelling

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/rank"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A copyOf is one position of an element of the content.
type copyOf struct {
	at    geom.Point
	class int32
}

// A group is the copies of one kind on one layer, in the content's order.
type group struct {
	copies []copyOf
	// sorted has the indexes of the copies in the order that predicts the file's.
	sorted []int32
	unused rank.Set
	left   int
	// cursor is the place in sorted of the last copy, and steps are the last steps to there.
	cursor int
	steps  [3]int64
}

// groupsOf returns the groups in the order of their first elements, and each element's group.
func groupsOf(elements content.Elements) (groups []*group, groupOf []int) {
	type key struct {
		kind  layout.Kind
		layer layout.Layer
	}
	numbers := map[key]int{}
	for class, e := range elements {
		k := key{e.Kind, e.Layer}
		if e.Kind == layout.Polygon || e.Kind == layout.Node {
			k.kind = layout.Rect
		}
		number, known := numbers[k]
		if !known {
			number = len(groups)
			numbers[k] = number
			groups = append(groups, &group{})
		}
		groupOf = append(groupOf, number)
		for _, at := range e.At {
			groups[number].copies = append(groups[number].copies, copyOf{at, int32(class)})
		}
	}
	return groups, groupOf
}

// A sorting is an order in which some tool writes. The numbers are stored.
type sorting int

const (
	byShape sorting = iota
	byRows
	byColumns
	fromTheTop
	byName
	byQuadrants
	byShapeAndColumns
	byTiles

	sortingCount
)

// sort returns the indexes of the copies in an order. Equal ones keep the content's.
func (g *group) sort(by sorting, elements content.Elements) []int32 {
	if by == byTiles {
		if sorted := walkTiles(g.copies, elements); sorted != nil {
			return sorted
		}
		by = byShape
	}
	type keyed struct {
		key   [3]int64
		index int32
	}
	var names map[int32]int64
	if by == byName {
		names = g.nameRanks(elements)
	}
	list := make([]keyed, len(g.copies))
	for i, c := range g.copies {
		list[i].index = int32(i)
		switch key := &list[i].key; by {
		case byRows:
			*key = [3]int64{c.at.Y, c.at.X}
		case byColumns:
			*key = [3]int64{c.at.X, c.at.Y}
		case fromTheTop:
			*key = [3]int64{-c.at.Y - elements[c.class].Size.Y, c.at.X}
		case byName:
			*key = [3]int64{names[c.class], c.at.Y, c.at.X}
		case byQuadrants:
			*key = [3]int64{interleave(c.at)}
		case byShapeAndColumns:
			*key = [3]int64{int64(c.class), c.at.X, c.at.Y}
		default:
		}
	}
	slices.SortFunc(list, func(a, b keyed) int {
		for i := range a.key {
			if a.key[i] != b.key[i] {
				return cmp.Compare(a.key[i], b.key[i])
			}
		}
		return int(a.index - b.index)
	})
	sorted := make([]int32, len(list))
	for i, entry := range list {
		sorted[i] = entry.index
	}
	return sorted
}

// nameRanks numbers the classes by their names: shorter ones first, then by their bytes.
func (g *group) nameRanks(elements content.Elements) map[int32]int64 {
	names := map[int32]string{}
	var all []string
	for _, c := range g.copies {
		if _, known := names[c.class]; !known {
			names[c.class] = content.LastString(elements[c.class].Props)
			all = append(all, names[c.class])
		}
	}
	compare := func(a, b string) int { return cmp.Or(len(a)-len(b), cmp.Compare(a, b)) }
	slices.SortFunc(all, compare)
	ranks := make(map[int32]int64, len(names))
	for class, name := range names {
		place, _ := slices.BinarySearchFunc(all, name, compare)
		ranks[class] = int64(place)
	}
	return ranks
}

// interleave returns a point's place on the Z curve.
func interleave(p geom.Point) int64 {
	x, y := uint32(p.X)^1<<31, uint32(p.Y)^1<<31
	z := int64(0)
	for i := 31; i > 0; i-- {
		z = z<<2 | int64(y>>i&1)<<1 | int64(x>>i&1)
	}
	return z
}

// places returns where each copy stands in an order.
func places(sorted []int32) []int32 {
	place := make([]int32, len(sorted))
	for i, index := range sorted {
		place[index] = int32(i)
	}
	return place
}

// bestSorting returns the order in which the file's sequence of copies takes the
// shortest steps. Of a long sequence it tries only a stretch.
func (g *group) bestSorting(sequence []int32, elements content.Elements) sorting {
	const stretch = 1 << 14
	sequence = sequence[max(len(sequence)-stretch, 0)/2:]
	sequence = sequence[:min(len(sequence), stretch)]
	sample := &group{}
	kept := slices.Sorted(slices.Values(sequence))
	for _, index := range kept {
		sample.copies = append(sample.copies, g.copies[index])
	}
	best, least := byShape, 0
	for by := range sortingCount {
		// Tiles need all their neighbours.
		from := sample
		whole := by == byTiles
		if whole {
			from = g
		}
		place := places(from.sort(by, elements))
		unused := rank.Full(len(place))
		cost, cursor, last := 0, 0, 0
		for _, index := range sequence {
			k := int(index)
			if !whole {
				k, _ = slices.BinarySearch(kept, index)
			}
			step := unused.Below(int(place[k])) - unused.Below(cursor)
			cost += min(bits.Len(uint(intmath.Abs(step))), 1+2*bits.Len(uint(intmath.Abs(step-last))))
			cursor = int(place[k])
			last = step
			unused.Remove(cursor)
		}
		if by == byShape || cost < least {
			best, least = by, cost
		}
	}
	return best
}
