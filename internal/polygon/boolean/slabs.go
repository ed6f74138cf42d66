package boolean

import (
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A slab is a box that reaches from one wall of a Manhattan area to the next.
// Slabs that stand on each other are chained into monotone pieces.
type slab struct {
	geom.Box
	above   int32 // the next of the chain, or 0
	chained bool  // it is the next of another
}

// A stretch is where the area lies on a scan line, between two walls.
type stretch struct{ left, right int32 }

// cutSlabs cuts the area horizontally from every corner. The result is valid
// until the next call.
func (l *ledges) cutSlabs() []slab {
	l.start()
	l.slabs = l.slabs[:0]
	for first := 0; first < len(l.list); {
		row := l.list[first:l.rowEnd(first)]
		first += len(row)
		l.ended = l.stretchesAt(l.ended[:0], row, true)
		for _, e := range row {
			l.walls.toggle(e.left)
			l.walls.toggle(e.right)
		}
		l.begun = l.stretchesAt(l.begun[:0], row, false)
		l.stack(row[0].y)
	}
	return l.slabs
}

// stretchesAt appends the stretches that a row's ledges touch from below or from above.
func (l *ledges) stretchesAt(list []stretch, row []ledge, below bool) []stretch {
	around := func(gap int32) {
		if n := len(list); n == 0 || list[n-1].right <= gap {
			list = append(list, stretch{l.walls.atOrBefore(gap), l.walls.after(gap)})
		}
	}
	for _, e := range row {
		if e.isTop == below {
			around(e.left)
			continue
		}
		if l.walls.has(e.left) {
			around(e.left - 1)
		}
		if l.walls.has(e.right) {
			around(e.right)
		}
	}
	return list
}

// stack closes the slabs of the stretches that end at y, and opens those that begin.
func (l *ledges) stack(y int64) {
	base := int32(len(l.slabs))
	for _, s := range l.begun {
		l.slabs = append(l.slabs, slab{Box: geom.Box{Min: geom.Pt(l.xs[s.left], y), Max: geom.Pt(l.xs[s.right], y)}})
	}
	free := 0
	for _, s := range l.ended {
		lower := &l.slabs[l.at[s.left]]
		lower.Max.Y = y
		for free < len(l.begun) && l.begun[free].right <= s.left {
			free++
		}
		if free < len(l.begun) && l.begun[free].left < s.right {
			lower.above = base + int32(free)
			l.slabs[lower.above].chained = true
			free++
		}
	}
	for i, s := range l.begun {
		l.at[s.left] = base + int32(i)
	}
}

// boxes returns the area as boxes that do not overlap.
func (l *ledges) boxes() []geom.Box {
	slabs := l.cutSlabs()
	boxes := make([]geom.Box, len(slabs))
	for i := range slabs {
		boxes[i] = slabs[i].Box
	}
	return boxes
}

// monotone appends the area as outlines of at most limit vertices, each of which
// every horizontal line meets in one stretch.
func (l *ledges) monotone(out [][]geom.Point, limit int) [][]geom.Point {
	slabs := l.cutSlabs()
	var left, right []geom.Point
	finish := func() {
		slices.Reverse(left[1:])
		out = append(out, slices.Concat(left[:1], right, left[1:]))
		left = left[:0]
		right = right[:0]
	}
	for first := range slabs {
		if slabs[first].chained {
			continue
		}
		for s := &slabs[first]; ; s = &slabs[s.above] {
			if len(left)+len(right)+4 > limit {
				finish()
			}
			left = climb(left, s.Min.X, s.Min.Y, s.Max.Y)
			right = climb(right, s.Max.X, s.Min.Y, s.Max.Y)
			if s.above == 0 {
				break
			}
		}
		finish()
	}
	return out
}

// climb adds a wall to one side of an outline.
func climb(side []geom.Point, x, from, to int64) []geom.Point {
	if n := len(side); n > 0 && side[n-1].X == x {
		side[n-1].Y = to
		return side
	}
	return append(side, geom.Pt(x, from), geom.Pt(x, to))
}
