package mine

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/internal/arrays/priced"
	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A use is items of one class that are written together.
type use struct {
	space *space
	class class
	spots []spot
	// rep repeats each of them, if it is not nil.
	rep *layout.Repetition
	// records is how many they take.
	records int
}

// An emitter turns kinds into elements, each before the kinds that it holds.
type emitter struct {
	*miner
	uses [][]use
	// cells are the kinds that became cells, each before those that it places.
	cells []emitted
}

type emitted struct {
	body       *space
	placements []*layout.Element
}

// emit decides which patterns and arrays become cells, and dissolves the others.
func (m *miner) emit(cells []*space) []Pattern {
	e := emitter{miner: m, uses: make([][]use, len(m.kinds))}
	for _, s := range cells {
		for _, u := range usesOf(s) {
			e.add(u)
		}
	}
	for _, k := range m.topDown() {
		uses := gatherSmall(e.uses[k.id])
		e.uses[k.id] = nil
		if k.shape != nil {
			e.writeShapes(k, uses)
		} else if body := e.bodyOf(k); e.worthACell(body, uses) {
			e.writeCell(k, body, uses)
		} else {
			e.dissolve(body, uses)
		}
	}
	var patterns []Pattern
	for _, cell := range slices.Backward(e.cells) {
		patterns = append(patterns, cell.finish(m.options.Name))
	}
	return patterns
}

// topDown returns the kinds, largest first, each after all that hold it. Size
// alone will not do: a body may have become a single array or pattern.
func (m *miner) topDown() (order []*kind) {
	holders := make([][]*kind, len(m.kinds))
	for _, k := range m.kinds {
		if k.array != nil {
			holders[k.array.of>>3] = append(holders[k.array.of>>3], k)
		} else if k.body != nil {
			for _, g := range k.body.groups {
				holders[g.class>>3] = append(holders[g.class>>3], k)
			}
		}
	}
	placed := make([]bool, len(m.kinds))
	var place func(*kind)
	place = func(k *kind) {
		if placed[k.id] {
			return
		}
		placed[k.id] = true
		for _, holder := range holders[k.id] {
			place(holder)
		}
		order = append(order, k)
	}
	for _, k := range slices.SortedStableFunc(slices.Values(m.kinds), func(a, b *kind) int { return cmp.Compare(b.leaves, a.leaves) }) {
		place(k)
	}
	return order
}

func (e *emitter) add(u use) { e.uses[u.class>>3] = append(e.uses[u.class>>3], u) }

func usesOf(s *space) (uses []use) {
	for _, g := range s.groups {
		uses = append(uses, use{space: s, class: g.class, spots: g.spots, records: g.records})
	}
	s.groups, s.byClass = nil, nil
	return uses
}

func (e *emitter) bodyOf(k *kind) []use {
	if k.array == nil {
		return usesOf(k.body)
	}
	bounds := k.array.rep.Bounds()
	first := spotAt(bounds.Min.Add(bounds.Max).Mul(-1))
	return []use{{class: k.array.of, spots: []spot{first}, rep: k.array.rep, records: 1}}
}

// gatherSmall joins the uses that are too small to share a list with anything.
func gatherSmall(uses []use) (gathered []use) {
	type key struct {
		space *space
		class class
	}
	index := map[key]int{}
	for _, u := range uses {
		if u.rep != nil || len(u.spots) >= priced.LeastShared {
			gathered = append(gathered, u)
		} else if i, known := index[key{u.space, u.class}]; known {
			gathered[i].spots = append(gathered[i].spots, u.spots...)
		} else {
			u.spots = slices.Clone(u.spots)
			u.records = 1
			index[key{u.space, u.class}] = len(gathered)
			gathered = append(gathered, u)
		}
	}
	return gathered
}

func (e *emitter) worthACell(body, uses []use) bool {
	inline, cell, placements := 0, price.Cell, 0
	for _, b := range body {
		cell += price.Record + e.kindOf(b.class).alone + price.Repetition(b.rep) + (len(b.spots)-1)*price.Record/2
	}
	for _, u := range uses {
		placements += u.records * (price.Record + price.Placement)
		for _, b := range body {
			first := price.Record + e.kindOf(b.class).bits
			switch {
			case b.rep != nil && u.rep != nil:
				return true
			case b.rep != nil || e.kindOf(b.class).array != nil:
				inline += first + price.Repetition(b.rep) + (len(b.spots)*len(u.spots)-1)*price.Record/2
			case len(u.spots) < priced.LeastShared && u.rep == nil:
				inline += first + (len(b.spots)*len(u.spots)-1)*price.Record/2
			default:
				inline += first + (len(b.spots)*u.records-1)*price.Record
			}
		}
	}
	return len(uses) > 0 && price.Raw(cell)+placements < inline
}

func (e *emitter) dissolve(body, uses []use) {
	for _, u := range uses {
		o := u.class.orient()
		for _, b := range body {
			part := use{space: u.space, class: e.turn(b.class, o), rep: cmp.Or(u.rep, b.rep.Oriented(o)), records: u.records}
			if b.rep != nil {
				part.records = len(u.spots)
			}
			for _, at := range b.spots {
				offset := offsetOf(o.Apply(pointOf(at)))
				part.spots = make([]spot, len(u.spots))
				for i, s := range u.spots {
					part.spots[i] = s + offset
				}
				e.add(part)
			}
		}
	}
}

func (e *emitter) writeCell(k *kind, body, uses []use) {
	// Until finish moves it, the cell's origin is the lower left corner of its box.
	cell := emitted{body: &space{zero: k.size}}
	for _, b := range body {
		b.space = cell.body
		e.add(b)
	}
	for _, u := range uses {
		o := u.class.orient()
		shape := layout.Shape{Kind: layout.Placement, Transform: geom.Transform{Orient: o}}
		cell.placements = append(cell.placements, u.write(shape, o.Apply(k.size)))
	}
	e.cells = append(e.cells, cell)
}

func (e *emitter) writeShapes(k *kind, uses []use) {
	var shapes [8]*layout.Shape
	for _, u := range uses {
		o := u.class.orient()
		if shapes[o] == nil {
			turned, _ := k.shape.Oriented(o)
			shapes[o] = &turned
		}
		box := frame(shapes[o])
		u.write(*shapes[o], box.Min.Add(box.Max))
	}
}

// write adds the element for a use to its space. centre is the offset of the
// shape's centre from its position, in half units.
func (u use) write(shape layout.Shape, centre geom.Point) *layout.Element {
	element := &layout.Element{Shape: shape, At: make([]geom.Point, len(u.spots)), Rep: u.rep}
	for i, s := range u.spots {
		element.At[i] = halve(pointOf(s).Add(u.space.zero).Sub(centre))
	}
	u.space.out = append(u.space.out, element)
	return element
}
