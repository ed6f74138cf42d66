package rectpack

import (
	"cmp"
	"slices"
)

// Order is a way to sort rectangles, largest first.
type Order int

// The sort orders. AnyOrder tries the others and keeps the smallest box,
// except that Stack takes it to mean ByWidth.
const (
	AnyOrder Order = iota
	ByHeight
	ByWidth
	ByLongSide
	ByArea
)

var orders = []Order{ByHeight, ByWidth, ByLongSide, ByArea}

func (o Order) key(s Size) (first, second int64) {
	switch o {
	case ByHeight:
		return s.H, s.W
	case ByLongSide:
		return max(s.W, s.H), min(s.W, s.H)
	case ByArea:
		return s.Area(), 0
	default:
		return s.W, s.H
	}
}

// piece is a rectangle in the orientation in which it is offered.
type piece struct {
	Size
	index  int32
	turned bool
}

func (c piece) turn() piece { return piece{c.Turned(), c.index, !c.turned} }

func (c piece) at(x, y int64) Spot { return Spot{x, y, c.turned} }

// sorted lists the rectangles in the order. Those that may turn lie flat,
// if the width allows.
func (p *problem) sorted(o Order) []piece {
	pieces := make([]piece, len(p.sizes))
	for i, s := range p.sizes {
		pieces[i] = piece{Size: s, index: int32(i)}
		if p.rotate && (s.W > p.maxWidth || s.W < s.H && s.H <= p.maxWidth) {
			pieces[i] = pieces[i].turn()
		}
	}
	slices.SortFunc(pieces, func(a, b piece) int {
		a1, a2 := o.key(a.Size)
		b1, b2 := o.key(b.Size)
		return cmp.Or(cmp.Compare(b1, a1), cmp.Compare(b2, a2), cmp.Compare(a.index, b.index))
	})
	return pieces
}
