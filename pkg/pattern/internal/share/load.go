package share

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/internal/parallel"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// leastFolded is the size from which a lattice of the input stays as it is.
const leastFolded = 24

func folded(e *layout.Element) bool {
	return e.Rep != nil && e.Rep.Offsets == nil && e.Rep.Count() >= leastFolded
}

// frame returns the box that a shape's centre is taken from.
func frame(s *layout.Shape) geom.Box {
	if s.Points != nil {
		return geom.Bounds(s.Points)
	}
	return geom.Box{Max: s.Size}
}

// A tally is what a cell has of one shape.
type tally struct {
	copies int
	// family is nil until the shape is known to recur.
	family *family
}

// load makes a family of each shape that recurs, and returns the other elements.
func (f *finder) load(elements []*layout.Element) (others []*layout.Element) {
	f.numbers.Reset(len(elements))
	f.found = slices.Grow(f.found[:0], len(elements))
	tallies := make([]tally, 0, len(elements))
	for _, e := range elements {
		number := none
		if e.Kind <= layout.Placement && !folded(e) {
			number = f.numbers.Number(&e.Shape)
			if number == len(tallies) {
				tallies = append(tallies, tally{})
			}
			tallies[number].copies += int(e.Count())
		}
		f.found = append(f.found, int32(number))
	}
	recurs := func(i int) bool { return f.found[i] != none && tallies[f.found[i]].copies > 1 }
	reach := f.chooseOrigin(elements, recurs)
	for i, e := range elements {
		elements[i] = nil
		if !recurs(i) || reach != nil && !reach(e) {
			others = append(others, e)
			continue
		}
		t := &tallies[f.found[i]]
		if t.family == nil {
			t.family = f.newFamily(e.Shape, t.copies)
		}
		f.addSpots(t.family, e)
	}
	f.sortSpots()
	return others
}

func extent(e *layout.Element) geom.Box {
	return frame(&e.Shape).Sweep(geom.Bounds(e.At)).Sweep(e.Rep.Bounds())
}

// chooseOrigin puts the origin where the chosen elements have spots. If that
// cannot be for all, it returns a test for those that have.
func (f *finder) chooseOrigin(elements []*layout.Element, chosen func(int) bool) (reach func(*layout.Element) bool) {
	box := geom.EmptyBox()
	for i, e := range elements {
		if chosen(i) {
			box = box.Union(extent(e))
		}
	}
	if box.Empty() || box.Size().X < maxSpot && box.Size().Y < maxSpot {
		f.origin = box.Min
		return nil
	}
	at := elements[len(elements)/2].At
	f.origin = at[len(at)/2].Sub(geom.Pt(maxSpot/2, maxSpot/2))
	field := geom.Box{Max: geom.Pt(maxSpot-1, maxSpot-1)}.Add(f.origin)
	return func(e *layout.Element) bool { return field.Union(extent(e)) == field }
}

// newFamily takes a copy of the shape, so that its element can be freed.
func (f *finder) newFamily(shape layout.Shape, copies int) *family {
	box := frame(&shape)
	centre := box.Min.Add(geom.Pt(box.Size().X/2, box.Size().Y/2))
	a := &family{
		members: []member{{shape: int32(len(f.shapes))}},
		box:     box.Add(centre.Mul(-1)),
		records: f.strategy.Record,
		spots:   make([]spot, 0, copies),
	}
	if shape.Kind != layout.Rect {
		// Deflate finds about half of it in the shape's other records.
		a.records += price.Shape(&shape) / 2
	}
	f.shapes = append(f.shapes, placed{&shape, centre})
	f.families = append(f.families, a)
	return a
}

func (f *finder) addSpots(a *family, e *layout.Element) {
	shift := f.shapes[a.members[0].shape].centre.Sub(f.origin)
	if e.Rep == nil {
		for _, at := range e.At {
			a.spots = append(a.spots, spotAt(at.Add(shift)))
		}
		return
	}
	for at := range e.Copies() {
		a.spots = append(a.spots, spotAt(at.Add(shift)))
	}
}

// sortSpots sorts each family, and moves coincident copies to siblings.
func (f *finder) sortSpots() {
	const (
		parallelFrom = 1 << 16
		// Copies of a pile beyond this many take no part in the search.
		mostLayers = 3
	)
	total := 0
	for _, a := range f.families {
		total += len(a.spots)
	}
	sortFamily := func(radix *container.Radix, i int) {
		if spots := f.families[i].spots; !slices.IsSorted(spots) {
			radix.Sort(spots)
		}
	}
	if total >= parallelFrom {
		parallel.Each(len(f.families), sortFamily)
	} else {
		var radix container.Radix
		for i := range f.families {
			sortFamily(&radix, i)
		}
	}
	for _, a := range f.families {
		for layer := 1; ; layer++ {
			again := a.dropCoincident()
			if again == nil {
				break
			}
			a = a.sibling(again)
			if layer == mostLayers {
				f.settled = append(f.settled, a)
				break
			}
			f.families = append(f.families, a)
		}
	}
}

// dropCoincident leaves each of sorted spots once, and returns the other copies.
func (a *family) dropCoincident() (again []spot) {
	n := 1
	for _, s := range a.spots[1:] {
		if s == a.spots[n-1] {
			again = append(again, s)
			continue
		}
		a.spots[n] = s
		n++
	}
	a.spots = a.spots[:n]
	if n < len(again) { // Each layer of a pile would keep the room of all.
		a.spots = slices.Clone(a.spots)
	}
	a.live = n
	return again
}

// joinCongruent merges the families whose spots differ only by a shift.
func (f *finder) joinCongruent() {
	// Fewer spots agree by chance with some at the other end of the cell.
	const leastSpots = 4
	owners := map[uint64]*family{}
	for _, b := range f.families {
		if b.live < leastSpots {
			continue
		}
		var hash uint64
		for _, s := range b.spots {
			hash = (hash<<5 | hash>>59 ^ (s - b.spots[0])) * 0x9E3779B97F4A7C15
		}
		a := owners[hash]
		if a == nil {
			owners[hash] = b
			continue
		}
		offset := b.spots[0] - a.spots[0]
		if slices.EqualFunc(a.spots, b.spots, func(s, t spot) bool { return s+offset == t }) {
			a.adopt(b, offset)
			*b = family{}
		}
	}
}
