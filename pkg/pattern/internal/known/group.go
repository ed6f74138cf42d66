package known

import (
	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A group is the copies of one class in the cell.
type group struct {
	// at is sorted in rows.
	at    []geom.Point
	taken container.BitSet
	live  int
}

// compact drops the copies that are taken.
func (g *group) compact() {
	left := g.at[:0]
	for i, at := range g.at {
		if !g.taken.Has(i) {
			left = append(left, at)
		}
	}
	g.at = left
	g.taken = container.NewBitSet(len(left))
}

// A probe looks for one leaf at origins that ascend in rows.
type probe struct {
	group  *group
	offset geom.Point
	// next is the first copy that was not before the last one sought.
	next int
}

// find returns the index of a copy at that place that is not taken, or -1.
func (p *probe) find(at geom.Point) int {
	// So many coincident copies are searched, and no more.
	const mostCoincident = 16
	copies := p.group.at
	before := func(i int) bool { return copies[i].Y < at.Y || copies[i].Y == at.Y && copies[i].X < at.X }
	high := p.next
	for step := 1; high < len(copies) && before(high); step *= 4 {
		p.next = high + 1
		high = min(high+step, len(copies))
	}
	for p.next < high {
		if middle := (p.next + high) / 2; before(middle) {
			p.next = middle + 1
		} else {
			high = middle
		}
	}
	for i := p.next; i < min(p.next+mostCoincident, len(copies)) && copies[i] == at; i++ {
		if !p.group.taken.Has(i) {
			return i
		}
	}
	return -1
}
