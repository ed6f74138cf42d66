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

// space is an empty rectangle.
type space struct{ x0, y0, x1, y1 int64 }

func (s space) holds(c Size) bool { return c.W <= s.x1-s.x0 && c.H <= s.y1-s.y0 }

func (s space) contains(t space) bool {
	return s.x0 <= t.x0 && s.y0 <= t.y0 && t.x1 <= s.x1 && t.y1 <= s.y1
}

func (s space) overlaps(t space) bool {
	return s.x0 < t.x1 && t.x0 < s.x1 && s.y0 < t.y1 && t.y0 < s.y1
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
	leaves := []space{{0, 0, box.W, box.H}}
	for _, c := range pieces {
		i := slices.IndexFunc(leaves, func(s space) bool { return s.holds(c.Size) })
		switch {
		case i >= 0:
		case p.growsRight(box, c.Size):
			i, box = 0, Size{box.W + c.W, max(box.H, c.H)}
			leaves = slices.Insert(leaves, 0, space{box.W - c.W, 0, box.W, box.H})
		default:
			i, box = len(leaves), Size{max(box.W, c.W), box.H + c.H}
			leaves = append(leaves, space{0, box.H - c.H, box.W, box.H})
		}
		s := leaves[i]
		spots[c.index] = c.at(s.x0, s.y0)
		rest := []space{{s.x0 + c.W, s.y0, s.x1, s.y0 + c.H}, {s.x0, s.y0 + c.H, s.x1, s.y1}}
		rest = slices.DeleteFunc(rest, func(s space) bool { return !s.holds(least) })
		leaves = slices.Replace(leaves, i, i+1, rest...)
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
	free := []space{{0, 0, p.maxWidth, maxArea}}
	var grown int64
	for _, c := range pieces {
		var first space
		need := int64(maxArea)
		for _, s := range free {
			if !s.holds(c.Size) {
				continue
			}
			k := max(grown, (s.x0+c.W-start.W+step.W-1)/step.W, (s.y0+c.H-start.H+step.H-1)/step.H)
			if k < need || k == need && (s.y0 < first.y0 || s.y0 == first.y0 && s.x0 < first.x0) {
				first, need = s, k
			}
		}
		grown = need
		spots[c.index] = c.at(first.x0, first.y0)
		free = occupy(free, space{first.x0, first.y0, first.x0 + c.W, first.y0 + c.H}, step)
	}
	return spots
}

// occupy takes used out of the maximal empty rectangles, and drops those that
// cannot hold least.
func occupy(free []space, used space, least Size) []space {
	var parts []space
	kept := free[:0]
	for _, s := range free {
		if !s.overlaps(used) {
			kept = append(kept, s)
			continue
		}
		parts = append(parts, space{s.x0, s.y0, used.x0, s.y1}, space{used.x1, s.y0, s.x1, s.y1},
			space{s.x0, s.y0, s.x1, used.y0}, space{s.x0, used.y1, s.x1, s.y1})
	}
	for i, part := range parts {
		covers := func(s space) bool { return s.contains(part) }
		if part.holds(least) && !slices.ContainsFunc(parts[i+1:], covers) && !slices.ContainsFunc(kept, covers) {
			kept = append(kept, part)
		}
	}
	return kept
}
