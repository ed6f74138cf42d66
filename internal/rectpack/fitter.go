package rectpack

import "math/bits"

// set has a bit for each piece of a fitter.
type set uint32

func (s set) first() int { return bits.TrailingZeros32(uint32(s)) }

// fitter decides whether pieces fit in a box. It first gives each piece an x
// such that no column holds more than the height of the box, and only for such
// a solution looks for the y. A piece starts at 0 or where another ends, so
// the time does not depend on the lengths.
type fitter struct {
	box    Size
	pieces []placed // by falling area, equal ones together
	rotate bool
	steps  *int64

	count int // the search is over pieces[:count]
	twins set // pieces equal to the one before
}

// solve tries the larger pieces alone first: the small ones multiply the
// search, and seldom are the reason why a box fails.
func (f *fitter) solve() bool {
	for i := 1; i < len(f.pieces); i++ {
		if f.pieces[i].Size == f.pieces[i-1].Size {
			f.twins |= 1 << i
		}
	}
	slack := f.box.Area()
	for f.count = 1; f.count <= len(f.pieces); f.count++ {
		slack -= f.pieces[f.count-1].Area()
		if !f.column(0, f.box.H, slack, 1<<f.count-1, 0, 0) {
			return false
		}
	}
	return true
}

// column starts waiting pieces from position from on at x, where the open
// pieces leave free of the height, and then moves on to the next x. slack is
// the area that may still be wasted.
func (f *fitter) column(x, free, slack int64, waiting, open set, from int) bool {
	if waiting == 0 {
		return f.stackUp(1<<f.count-1, 0, -1)
	}
	*f.steps -= int64(f.count)
	if *f.steps < 0 {
		return false
	}
	for rest := (waiting &^ (f.twins & (waiting << 1))) >> from << from; rest != 0; rest &= rest - 1 {
		i := rest.first()
		c := &f.pieces[i]
		upright := c.piece
		for turns := 0; turns == 0 || turns == 1 && f.rotate && c.W != c.H; turns++ {
			if turns == 1 {
				c.piece = upright.turn()
			}
			// Of a packing and its mirror image, one has piece 0 in the left half.
			if c.H > free || x+c.W > f.box.W || i == 0 && 2*x+c.W > f.box.W {
				continue
			}
			c.x = x
			if f.column(x, free-c.H, slack, waiting&^(1<<i), open|1<<i, i+1) {
				return true
			}
		}
		c.piece = upright
	}
	return open != 0 && f.advance(x, free, slack, waiting, open)
}

// advance moves to the first x at which an open piece ends.
func (f *fitter) advance(x, free, slack int64, waiting, open set) bool {
	next := f.box.W
	for rest := open; rest != 0; rest &= rest - 1 {
		c := &f.pieces[rest.first()]
		next = min(next, c.x+c.W)
	}
	slack -= free * (next - x)
	if slack < 0 {
		return false
	}
	for rest := open; rest != 0; rest &= rest - 1 {
		if c := &f.pieces[rest.first()]; c.x+c.W == next {
			open &^= rest & -rest
			free += c.H
		}
	}
	return f.promising(next, free, slack, waiting, open) && f.column(next, free, slack, waiting, open, 0)
}

// slim is the least width and the least height that the piece can have.
func (f *fitter) slim(i int) Size {
	s := f.pieces[i].Size
	if f.rotate {
		return Size{min(s.W, s.H), min(s.W, s.H)}
	}
	return s
}

// promising applies the bounds to the space right of x. The rows behind an
// open piece can only be filled by pieces that are narrow enough, and the
// columns beside the open pieces only by those that are low enough.
func (f *fitter) promising(x, free, slack int64, waiting, open set) bool {
	if waiting&1 != 0 && 2*x+f.slim(0).W > f.box.W {
		return false
	}
	for rest := waiting; rest != 0; rest &= rest - 1 {
		if x+f.slim(rest.first()).W > f.box.W {
			return false
		}
	}
	for rest := open; rest != 0; rest &= rest - 1 {
		*f.steps -= int64(f.count)
		end := f.pieces[rest.first()].x + f.pieces[rest.first()].W
		rows := int64(0)
		columns := free * (end - x)
		height := free
		for others := open; others != 0; others &= others - 1 {
			c := &f.pieces[others.first()]
			if e := c.x + c.W; e >= end {
				rows += c.H * (f.box.W - e)
			} else {
				columns += c.H * (end - e)
				height += c.H
			}
		}
		for others := waiting; others != 0; others &= others - 1 {
			c := &f.pieces[others.first()]
			slim := f.slim(others.first())
			narrow := slim.W <= f.box.W-end
			low := slim.H <= height
			if !narrow && !low {
				return false
			}
			if narrow {
				rows -= c.W * c.H
			}
			if low {
				columns -= c.W * c.H
			}
		}
		if max(rows, columns) > slack {
			return false
		}
	}
	return true
}

// stackUp finds the y of the waiting pieces. Each drops onto those before it,
// in the order of (y, position), which the last one placed has at (floor, last).
func (f *fitter) stackUp(waiting set, floor int64, last int) bool {
	if waiting == 0 {
		return true
	}
	*f.steps -= int64(f.count * f.count)
	if *f.steps < 0 {
		return false
	}
	var rests [exactLimit]int64
	for rest := waiting; rest != 0; rest &= rest - 1 {
		i := rest.first()
		c := &f.pieces[i]
		base := floor
		load := int64(0) // of the column at the left edge of c
		for j := range f.pieces[:f.count] {
			switch d := &f.pieces[j]; {
			case d.x >= c.x+c.W || c.x >= d.x+d.W:
			case waiting&(1<<j) == 0:
				rests[i] = max(rests[i], d.y+d.H)
				if d.x <= c.x {
					base = max(base, d.y+d.H)
				}
			case d.x <= c.x:
				load += d.H
			}
		}
		if max(base+load, rests[i]+c.H) > f.box.H {
			return false
		}
	}
	for rest := waiting; rest != 0; rest &= rest - 1 {
		if i := rest.first(); rests[i] > floor || rests[i] == floor && i > last {
			f.pieces[i].y = rests[i]
			if f.stackUp(waiting&^(1<<i), rests[i], i) {
				return true
			}
		}
	}
	return false
}
