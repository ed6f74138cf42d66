package encode

import (
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A tour orders records so that each shares much with the one before it. That is
// a travelling salesman's path: it starts as a chain of nearest neighbours, then
// reverses and moves stretches while that pays. Only records that lie close in
// one of the sorted orders are tried as neighbours.
type tour struct {
	stops    []stop
	relative bool
	raw      bool // price whole bytes, not what deflate makes of them

	lists [tourOrders][]neighbours
	near  []int32 // nearCount for each stop, cheapest first
	visit int32
	path  []int32
	place []int32 // of each stop in path
}

// A stop is what pricing needs to know of a record.
type stop struct {
	at, size        geom.Point
	layer, datatype uint64
	rep             *repetition
	name            *name
	form            int32
	body            int32 // the bits that a record of the same form leaves out
	visit           int32 // the last search that came by
	id              byte
}

type neighbours struct{ prev, next int32 }

const none = -1

const (
	reach     = 3  // records to each side in each sorted order that may become neighbours
	nearCount = 12 // of those, the cheapest that improving tries
	maxRounds = 6
)

func (t *tour) load(records []record, raw bool) {
	t.stops = t.stops[:0]
	t.raw = raw
	t.visit = 0
	for i := range records {
		r := &records[i]
		s := stop{
			at: r.position(), size: r.size, layer: r.layer.Number, datatype: r.layer.Type,
			rep: r.rep, name: r.name, form: r.form, id: r.id,
		}
		switch {
		case r.outline != nil && raw:
			s.body = int32(8 * min(len(r.outline.list), 1000))
		case r.outline != nil:
			s.body = matchBits
		case r.name != nil:
			s.body = int32(8 * uintSize(uint64(r.name.number)))
		}
		t.stops = append(t.stops, s)
	}
}

// matchBits is about what deflate takes to repeat earlier bytes.
const matchBits = 14

// A tariff is the bits that a change of each field takes, or that keeping it saves.
type tariff struct {
	layer, datatype, id, form int
	sizeEighths               int // the share of a size's bits that a match would not have saved
}

var (
	rawTariff      = tariff{layer: 8, datatype: 8, id: 1, sizeEighths: 8}
	deflatedTariff = tariff{layer: 13, datatype: 6, id: 2, form: 4, sizeEighths: 5}
)

// bits guesses the price of a number.
func (t *tour) bits(v uint64) int {
	if t.raw {
		return 8 * uintSize(v)
	}
	return 5 + bits.Len64(v)
}

// price is symmetric: the bits of two neighbours, less what they take anywhere.
func (t *tour) price(i, j int32) (sum int) {
	if i == none || j == none {
		return t.priceOfEnd(max(i, j))
	}
	a, b := &t.stops[i], &t.stops[j]
	tariff := &deflatedTariff
	if t.raw {
		tariff = &rawTariff
	}
	if a.layer != b.layer {
		sum += tariff.layer
	}
	if a.datatype != b.datatype {
		sum += tariff.datatype
	}
	switch {
	case a.id != b.id:
		sum += tariff.id
	case a.id == spec.Rectangle:
		if a.size.X == b.size.X {
			sum -= t.bits(uint64(a.size.X)) * tariff.sizeEighths / 8
		}
		if a.size.Y == b.size.Y && a.size.X != a.size.Y && b.size.X != b.size.Y {
			sum -= t.bits(uint64(a.size.Y)) * tariff.sizeEighths / 8
		}
	case a.form == b.form || a.name != nil && a.name == b.name:
		sum -= int(a.body)
	}
	if a.form == b.form {
		sum -= tariff.form
	}
	if a.rep != nil && a.rep == b.rep {
		if n := len(a.rep.code) - 1; t.raw {
			sum -= 8 * n
		} else {
			sum -= 4 * min(n, 4+n/64)
		}
	}
	return sum + t.priceOfStep(a.at.X, b.at.X) + t.priceOfStep(a.at.Y, b.at.Y)
}

func (t *tour) priceOfStep(from, to int64) int {
	switch {
	case t.relative && from != to:
		return t.bits(intmath.Magnitude(to-from) << 1)
	case !t.relative && from == to:
		return -t.bits(intmath.Magnitude(to) << 1)
	}
	return 0
}

// priceOfEnd halves the step from the origin, which only one end of the path takes.
func (t *tour) priceOfEnd(i int32) int {
	if i == none {
		return 0
	}
	return (t.priceOfStep(0, t.stops[i].at.X) + t.priceOfStep(0, t.stops[i].at.Y)) / 2
}

// chain sets the path by going on to the cheapest record that is left.
func (t *tour) chain(sorted [][]sortKey, relative bool) {
	t.relative = relative
	t.path = t.path[:0]
	lists := t.link(sorted)
	for at := sorted[0][0].index; at != none; {
		t.path = append(t.path, at)
		from := at
		least := 1 << 30
		at = none
		t.around(lists, from, func(i int32, backwards int) {
			if price := 2*t.price(from, i) + backwards; price < least {
				at, least = i, price
			}
		})
		for _, list := range lists {
			if n := list[from]; n.prev != none {
				list[n.prev].next = n.next
			}
			if n := list[from]; n.next != none {
				list[n.next].prev = n.prev
			}
		}
	}
}

// link turns each sorted order into a doubly linked list.
func (t *tour) link(sorted [][]sortKey) [][]neighbours {
	for k, keys := range sorted {
		list := slices.Grow(t.lists[k][:0], len(keys))[:len(keys)]
		prev := int32(none)
		for _, key := range keys {
			list[key.index] = (neighbours{prev, none})
			if prev != none {
				list[prev].next = key.index
			}
			prev = key.index
		}
		t.lists[k] = list
	}
	return t.lists[:len(sorted)]
}

// around visits the records near one in each list.
func (t *tour) around(lists [][]neighbours, from int32, visit func(i int32, backwards int)) {
	t.visit++
	for _, list := range lists {
		for i, left := list[from].next, reach; i != none && left > 0; i, left = list[i].next, left-1 {
			if s := &t.stops[i]; s.visit != t.visit {
				s.visit = t.visit
				visit(i, 0)
			}
		}
		for i, left := list[from].prev, reach; i != none && left > 0; i, left = list[i].prev, left-1 {
			if s := &t.stops[i]; s.visit != t.visit {
				s.visit = t.visit
				visit(i, 2)
			}
		}
	}
}
