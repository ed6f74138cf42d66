package rowfile

import (
	"cmp"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/textfile"
)

// noTop is the top of a node that has no rectangle on the line.
const noTop = textfile.Decimal(math.MinInt64)

// A sweepLine holds the rectangles that a line has reached and not left behind.
// It is a binary tree over all rectangles, from bottom to top, whose nodes have
// the highest top among those on the line.
type sweepLine struct {
	rects []owned
	tops  []textfile.Decimal
	dmin  textfile.Decimal
	visit func(earlier, later owned) bool
}

// sweep calls visit for each two rectangles that are nearer than dmin along both
// x and y, until it returns false. The rectangles are sorted by Y0. It takes
// O(log n) for each of them and for each call.
func sweep(rects []owned, dmin textfile.Decimal, visit func(earlier, later owned) bool) {
	if dmin == 0 {
		return
	}
	order := make([]int, len(rects))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(rects[a].X0, rects[b].X0) })
	line := sweepLine{rects: rects, tops: slices.Repeat([]textfile.Decimal{noTop}, 4*len(rects)), dmin: dmin, visit: visit}
	for _, i := range order {
		if !line.meet(1, 0, len(rects), rects[i]) {
			return
		}
		line.add(i)
	}
}

// meet visits the neighbours of r among rects[from:to], which the node covers,
// and drops those that the line has left behind.
func (l *sweepLine) meet(node, from, to int, r owned) bool {
	if l.tops[node] <= r.Y0-l.dmin || l.rects[from].Y0 >= r.Y1+l.dmin {
		return true
	}
	if to-from == 1 {
		if r.X0-l.rects[from].X1 < l.dmin {
			return l.visit(l.rects[from], r)
		}
		l.tops[node] = noTop
		return true
	}
	middle := (from + to) / 2
	more := l.meet(2*node, from, middle, r) && l.meet(2*node+1, middle, to, r)
	l.tops[node] = max(l.tops[2*node], l.tops[2*node+1])
	return more
}

func (l *sweepLine) add(i int) {
	node := 1
	from := 0
	to := len(l.rects)
	for {
		l.tops[node] = max(l.tops[node], l.rects[i].Y1)
		if to-from == 1 {
			return
		}
		middle := (from + to) / 2
		node *= 2
		if i < middle {
			to = middle
		} else {
			node++
			from = middle
		}
	}
}
