package rectpack

import "slices"

// window is how far down the order a gap looks for a better fit than the
// first. It keeps a pass over very many pieces linear.
const window = 1024

// ledge is a level stretch of the skyline.
type ledge struct{ x, w, y int64 }

// placed is a piece at its lower left corner.
type placed struct {
	piece
	x, y int64
}

// skyline fills a box from the bottom: the lowest ledge gets the piece that
// fits it best, the earliest in the order among equals.
type skyline struct {
	ledges  []ledge
	waiting []piece
	placed  []placed
	ceiling int64
	rotate  bool
	steps   int64 // work done, for the budget

	buffer []piece
}

// start begins a pass on top of the given ledges.
func (s *skyline) start(ledges []ledge, order []piece, ceiling int64) {
	s.ledges = append(s.ledges[:0], ledges...)
	s.buffer = append(s.buffer[:0], order...)
	s.waiting = s.buffer
	s.placed = s.placed[:0]
	s.ceiling = ceiling
}

// gap is the lowest ledge, with the height of its walls and its headroom.
type gap struct{ w, left, right, room int64 }

// fit counts the sides of the gap that a piece would meet exactly, or is -1.
func (g *gap) fit(w, h int64) int {
	if w > g.w || h > g.room {
		return -1
	}
	score := 0
	if h == g.left || h == g.right {
		score = 1
	}
	if w == g.w {
		score += 2
		if h == g.left && h == g.right {
			score++
		}
	}
	return score
}

// meets reports whether a piece has a side as long as one of the gap's. Few
// have, so this test is far cheaper than fit, whose branches are erratic.
func (g *gap) meets(w, h int64) bool { return w == g.w || h == g.left || h == g.right }

// choose returns the position of the best waiting piece for the gap, or -1.
func (s *skyline) choose(g gap) (best int, turn bool) {
	s.steps += int64(2*len(s.ledges) + 32)
	pieces := s.waiting
	if len(s.ledges) > 1 {
		pieces = pieces[:min(len(pieces), 8*window)]
	}
	first := 0
	for ; first < len(pieces); first++ {
		c := &pieces[first]
		if (g.w-c.W)|(g.room-c.H) >= 0 || s.rotate && (g.w-c.H)|(g.room-c.W) >= 0 {
			break
		}
	}
	best, bestScore, perfect := -1, -1, 3
	if g.left == g.right {
		perfect = 4
	}
	i := first
	for end := min(len(pieces), first+window); i < end && bestScore < perfect; i++ {
		c := &pieces[i]
		if i == first || g.meets(c.W, c.H) || s.rotate && g.meets(c.H, c.W) {
			s.steps += 12
			if score := g.fit(c.W, c.H); score > bestScore {
				best = i
				bestScore = score
				turn = false
			}
			if score := g.fit(c.H, c.W); s.rotate && score > bestScore {
				best = i
				bestScore = score
				turn = true
			}
		}
	}
	if s.rotate {
		i += i / 2
	}
	s.steps += int64(i)
	return best, turn
}

// fill places pieces until only keep are waiting or none fits.
func (s *skyline) fill(keep int) {
	for len(s.waiting) > keep {
		at := 0
		for i, l := range s.ledges {
			if l.y < s.ledges[at].y {
				at = i
			}
		}
		l := s.ledges[at]
		room := s.ceiling - l.y
		g := gap{l.w, room, room, room}
		if at > 0 {
			g.left = s.ledges[at-1].y - l.y
		}
		if at+1 < len(s.ledges) {
			g.right = s.ledges[at+1].y - l.y
		}
		i, turn := s.choose(g)
		switch {
		case i >= 0:
			c := s.waiting[i]
			copy(s.waiting[1:], s.waiting[:i])
			s.waiting = s.waiting[1:]
			if turn {
				c = c.turn()
			}
			s.put(at, c, c.H != g.left && (c.H == g.right || g.right > g.left))
		case len(s.ledges) == 1:
			return
		default:
			s.ledges[at].y += min(g.left, g.right)
			s.level(at)
		}
	}
}

// put places the piece at the left or the right end of a ledge.
func (s *skyline) put(at int, c piece, right bool) {
	l := s.ledges[at]
	top := ledge{l.x, c.W, l.y + c.H}
	switch {
	case c.W == l.w:
		s.ledges[at] = top
	case right:
		top.x += l.w - c.W
		s.ledges[at].w -= c.W
		at++
		s.ledges = slices.Insert(s.ledges, at, top)
	default:
		s.ledges[at] = ledge{l.x + c.W, l.w - c.W, l.y}
		s.ledges = slices.Insert(s.ledges, at, top)
	}
	s.placed = append(s.placed, placed{c, top.x, l.y})
	s.level(at)
}

// level joins a ledge with the neighbours that are as high.
func (s *skyline) level(at int) {
	for i := min(at+1, len(s.ledges)-1); i >= max(at, 1); i-- {
		if s.ledges[i].y == s.ledges[i-1].y {
			s.ledges[i-1].w += s.ledges[i].w
			s.ledges = append(s.ledges[:i], s.ledges[i+1:]...)
		}
	}
}

// leftOver is the area of the pieces that found no place.
func (s *skyline) leftOver() int64 {
	var area int64
	for _, c := range s.waiting {
		area += c.W * c.H
	}
	return area
}
