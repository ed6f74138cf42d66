package rectpack

import (
	"cmp"
	"slices"
)

// maxSums caps the list of possible box sides.
const maxSums = 1 << 17

// exact improves on best until it is proven optimal or the steps run out.
//
// Pushed left and down, a packing has a width and a height that are sums of
// sides. For each such width it is enough to refute the highest box that would
// beat the best.
func (p *problem) exact(best Packing, steps int64) Packing {
	widths := p.sums(func(s Size) int64 { return s.W }, p.widest(best.Box))
	heights := p.sums(func(s Size) int64 { return s.H }, p.ceiling(p.least.W, p.cost(best.Box)))
	if len(widths) > maxSums || len(heights) > maxSums {
		return best
	}
	highest := func(width int64) int64 {
		i, _ := slices.BinarySearch(heights, p.ceiling(width, p.cost(best.Box))+1)
		return heights[i-1]
	}
	pieces := p.sorted(ByArea)
	mirrored := p.symmetric() && p.maxWidth == maxArea && p.maxHeight == maxArea
	refuted, _ := slices.BinarySearch(widths, p.least.W) // widths[:refuted] cannot beat best
	for i := refuted; i < len(widths); i++ {
		box := Size{widths[i], highest(widths[i])}
		if i+1 < len(widths) && highest(widths[i+1]) == box.H {
			continue // the next box contains this one
		}
		var spots []Spot
		if box.H >= p.least.H && box.Area() >= p.area && (!mirrored || box.W <= box.H) {
			spots = fitBox(pieces, box, p.rotate, &steps)
		}
		switch {
		case spots != nil:
			best = p.packing(spots)
			i = refuted - 1
		case steps < 0:
			return best
		default:
			refuted = i + 1
		}
	}
	best.Optimal = true
	return best
}

// symmetric reports whether every packing is also one when x and y are swapped.
func (p *problem) symmetric() bool {
	return p.gap.W == p.gap.H && (p.rotate || !slices.ContainsFunc(p.sizes, func(s Size) bool { return s.W != s.H }))
}

// sums lists in order the sums up to limit of one side of some rectangles. It
// stops early with more than maxSums.
func (p *problem) sums(side func(Size) int64, limit int64) []int64 {
	sums := []int64{0}
	for _, s := range p.sizes {
		for _, sum := range sums {
			sums = append(sums, sum+side(s))
			if p.rotate {
				sums = append(sums, sum+side(s.Turned()))
			}
		}
		sums = slices.DeleteFunc(sums, func(sum int64) bool { return sum > limit })
		slices.Sort(sums)
		sums = slices.Compact(sums)
		if len(sums) > maxSums {
			break
		}
	}
	return sums
}

// fitBox returns a packing of the pieces in the box, or nil if there is none
// or the steps ran out.
func fitBox(pieces []piece, box Size, rotate bool, steps *int64) []Spot {
	// The sweep is quickest along the long side, where few pieces share a column.
	transposed := box.H > box.W
	f := fitter{box: box, rotate: rotate, steps: steps}
	for _, c := range pieces {
		if transposed {
			c.Size = c.Turned()
		}
		f.pieces = append(f.pieces, placed{piece: c})
	}
	if transposed {
		f.box = box.Turned()
	}
	slices.SortStableFunc(f.pieces, func(a, b placed) int {
		return cmp.Or(cmp.Compare(b.Area(), a.Area()), cmp.Compare(b.H, a.H))
	})
	if !f.solve() {
		return nil
	}
	spots := make([]Spot, len(pieces))
	for _, c := range f.pieces {
		if transposed {
			c.x, c.y = c.y, c.x
		}
		spots[c.index] = c.at(c.x, c.y)
	}
	return spots
}
