package boolean

import (
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A column is an upright strip of the work.
type column struct {
	operands [2][]*pile
	// left and right have its seams, where it has neighbours.
	left, right []seam
}

func (c column) forget() {
	for _, p := range slices.Concat(c.operands[:]...) {
		p.forget()
	}
}

// cutColumns returns one column, or more if the items that cross one height
// would be too many for a tile.
func (w *Workspace) cutColumns(operands [2][]*pile, clearance int64) ([]column, error) {
	var sample []geom.Box
	slanted := false
	for _, p := range slices.Concat(operands[:]...) {
		sample = append(sample, p.sample...)
		slanted = slanted || p.slanted
	}
	borders := w.appendBorders(nil, sample)
	if len(borders) > 0 && slanted {
		var err error
		borders, err = freeBorders(borders, operands, clearance)
		if err != nil {
			return nil, err
		}
	}
	if len(borders) == 0 {
		return []column{{operands: operands}}, nil
	}
	columns := make([]column, len(borders)+1)
	for i := range columns {
		columns[i].operands = [2][]*pile{{w.newPile()}, {w.newPile()}}
	}
	for i, x := range borders {
		columns[i].right = []seam{{at: x, vertical: true}}
		columns[i+1].left = columns[i].right
	}
	return columns, deal(columns, borders, operands)
}

// appendBorders halves a sample until few enough of each part cross one height.
// It stops where too many would cross the border.
func (w *Workspace) appendBorders(borders []int64, sample []geom.Box) []int64 {
	if mostAtOneHeight(sample) <= w.tile/sampleWeight {
		return borders
	}
	lefts := make([]int64, len(sample))
	for i, box := range sample {
		lefts[i] = box.Min.X
	}
	slices.Sort(lefts)
	x := lefts[len(lefts)/2]
	var left, right []geom.Box
	for _, box := range sample {
		if box.Max.X <= x {
			left = append(left, box)
		} else if box.Min.X >= x {
			right = append(right, box)
		}
	}
	if crossing := len(sample) - len(left) - len(right); crossing > len(sample)/8 || len(left) == 0 {
		return borders
	}
	return w.appendBorders(append(w.appendBorders(borders, left), x), right)
}

func mostAtOneHeight(boxes []geom.Box) (most int) {
	bottoms := make([]int64, len(boxes))
	tops := make([]int64, len(boxes))
	for i, box := range boxes {
		bottoms[i] = box.Min.Y
		tops[i] = box.Max.Y
	}
	slices.Sort(bottoms)
	slices.Sort(tops)
	passed := 0
	for i, y := range bottoms {
		for passed < len(tops) && tops[passed] <= y {
			passed++
		}
		most = max(most, i+1-passed)
	}
	return most
}

// freeBorders returns the borders that cross no barrier.
func freeBorders(borders []int64, operands [2][]*pile, clearance int64) ([]int64, error) {
	err := eachItem(operands, func(it *item) error {
		for box := range it.barriers(clearance) {
			from, _ := slices.BinarySearch(borders, box.Min.X+1)
			to, _ := slices.BinarySearch(borders, box.Max.X)
			borders = slices.Delete(borders, from, to)
		}
		return nil
	})
	return borders, err
}

// deal puts each item's parts into the columns that it reaches.
func deal(columns []column, borders []int64, operands [2][]*pile) error {
	w := borrowWorker()
	defer w.release()
	var parts, left, right []item
	return eachItem(operands, func(it *item) error {
		i, _ := slices.BinarySearch(borders, it.box.Min.X+1)
		parts = append(parts[:0], *it)
		for ; i < len(borders) && borders[i] < it.box.Max.X; i++ {
			left, right = left[:0], right[:0]
			for j := range parts {
				left, right = w.appendSplit(left, right, &parts[j], columns[i].right[0])
			}
			if err := columns[i].operands[it.operand][0].pushAll(left); err != nil {
				return err
			}
			parts, right = right, parts
		}
		return columns[i].operands[it.operand][0].pushAll(parts)
	})
}
