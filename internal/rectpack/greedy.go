package rectpack

import "slices"

// greedy runs one of the one-pass methods.
func (p *problem) greedy(method Method, order Order) Packing {
	if order == AnyOrder && method != Stack {
		var best Packing
		for i, o := range orders {
			if next := p.greedy(method, o); i == 0 || p.cost(next.Box) < p.cost(best.Box) {
				best = next
			}
		}
		return best
	}
	pieces := p.sorted(order)
	switch method {
	case Tree:
		return p.packing(p.tree(pieces))
	case Grid:
		return p.packing(p.grid(pieces))
	default:
		return p.packing(stack(pieces))
	}
}

// stack lays each piece on top of the one before.
func stack(pieces []piece) []Spot {
	spots := make([]Spot, len(pieces))
	var y int64
	for _, c := range pieces {
		spots[c.index] = c.at(0, y)
		y += c.H
	}
	return spots
}

// smallest is the least width and the least height among the pieces.
func smallest(pieces []piece) Size {
	least := pieces[0].Size
	for _, c := range pieces {
		least = Size{min(least.W, c.W), min(least.H, c.H)}
	}
	return least
}

// tree is the growing binary tree: a piece takes the first empty leaf that
// holds it and splits the rest into a leaf to its right and one above. Only
// the empty leaves are kept, in the order in which a walk would meet them.
func (p *problem) tree(pieces []piece) []Spot {
	spots := make([]Spot, len(pieces))
	least := smallest(pieces)
	box := pieces[0].Size
	leaves := newSpaceList(space{0, 0, box.W, box.H})
	for _, c := range pieces {
		k := slices.IndexFunc(leaves.chunks, func(leaves *chunk) bool { return leaves.first(c.Size) >= 0 })
		// The leaf is s, and what is left of it takes the place of spaces[from:to].
		var s space
		var from, to int
		switch {
		case k >= 0:
			from = leaves.chunks[k].first(c.Size)
			to = from + 1
			s = leaves.chunks[k].spaces[from]
		case p.growsRight(box, c.Size):
			box = Size{box.W + c.W, max(box.H, c.H)}
			s = space{box.W - c.W, 0, box.W, box.H}
			k = 0
		default:
			box = Size{max(box.W, c.W), box.H + c.H}
			s = space{0, box.H - c.H, box.W, box.H}
			k = len(leaves.chunks) - 1
			from = len(leaves.chunks[k].spaces)
			to = from
		}
		spots[c.index] = c.at(s.x0, s.y0)
		rest := []space{{s.x0 + c.W, s.y0, s.x1, s.y0 + c.H}, {s.x0, s.y0 + c.H, s.x1, s.y1}}
		rest = slices.DeleteFunc(rest, func(s space) bool { return !s.holds(least) })
		leaves.replace(k, from, to, rest...)
	}
	return spots
}

// growsRight chooses the side that keeps the box nearer to a square.
func (p *problem) growsRight(box, c Size) bool {
	canRight, canUp := c.H <= box.H, c.W <= box.W
	switch {
	case box.W+c.W > p.maxWidth:
		return false
	case canRight && box.H >= box.W+c.W:
		return true
	case canUp && box.W >= box.H+c.H:
		return false
	}
	return canRight || !canUp
}

// grid gives each piece the first free place, row by row, in a box that starts
// as large as the largest sides and grows by the smallest ones until there is
// such a place. That place is always the corner of a maximal empty rectangle,
// so a list of those replaces the matrix of unit cells, and the time does not
// depend on the lengths.
func (p *problem) grid(pieces []piece) []Spot {
	spots := make([]Spot, len(pieces))
	step := smallest(pieces)
	var start Size
	for _, c := range pieces {
		start = Size{max(start.W, c.W), max(start.H, c.H)}
	}
	free := newSpaceList(space{0, 0, p.maxWidth, maxArea})
	var grown int64
	for _, c := range pieces {
		var first space
		need := int64(maxArea)
		for s := range free.holding(c.Size) {
			k := max(grown, (s.x0+c.W-start.W+step.W-1)/step.W, (s.y0+c.H-start.H+step.H-1)/step.H)
			if k < need {
				first, need = s, k
			}
			if need == grown {
				break
			}
		}
		grown = need
		spots[c.index] = c.at(first.x0, first.y0)
		free.occupy(space{first.x0, first.y0, first.x0 + c.W, first.y0 + c.H}, step)
	}
	return spots
}
