// Package known finds patterns that are known already, from another tile or run,
// among the shapes of a cell.
//
// It keeps each pattern with all the patterns in it dissolved. The largest is
// sought first, in each orientation, at every copy of its rarest shape. That costs
// a short forward search for each shape found, and about one for each copy tried.
package known

import (
	"github.com/oasispipe/oasispipe/internal/cells/distinct"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// A pattern of more leaves than this is not sought.
	mostLeaves = 1 << 13
	// An element that is kept takes as much memory as so many leaves.
	elementLeaves = 8
)

// A Dictionary is a set of patterns.
type Dictionary struct {
	// room is how many more leaves it takes.
	room     int
	patterns []*pattern
	byName   map[string]*pattern
	reach    int64

	// classes are the shapes of the leaves in all orientations, by number.
	numbers distinct.Shapes
	classes []class
}

// A class is a shape without a position.
type class struct {
	shape layout.Shape
	// turned says what it becomes in each orientation. It is nil until that is asked.
	turned *[8]leaf
}

// A leaf is a copy of a class.
type leaf struct {
	class int32
	at    geom.Point
}

type pattern struct {
	name     string
	elements []*layout.Element
	// leaves is nil for a pattern that is not sought.
	leaves []leaf
}

// New returns an empty dictionary that holds about so many shapes.
func New(leaves int) *Dictionary { return &Dictionary{room: leaves, byName: map[string]*pattern{}} }

// Elements returns the content of a pattern, or nil if it is not known.
func (d *Dictionary) Elements(name string) []*layout.Element {
	if p := d.byName[name]; p != nil {
		return p.elements
	}
	return nil
}

// Reach returns the longest side of a pattern of many shapes, or 0 if there is none.
func (d *Dictionary) Reach() int64 { return d.reach }

// Full reports whether the dictionary takes no more patterns.
func (d *Dictionary) Full() bool { return d.room <= 0 }

// Add enters a pattern, after those that it places. It reports whether the
// dictionary has it then.
func (d *Dictionary) Add(name string, elements []*layout.Element) bool {
	// Cutting a smaller pattern in two loses little.
	const manyLeaves = 16
	if d.byName[name] != nil {
		return true
	}
	if d.Full() || len(elements) == 0 {
		return false
	}
	p := &pattern{name: name, elements: elements}
	if d.countLeaves(elements) <= mostLeaves {
		p.leaves = d.dissolve(elements)
	}
	d.room -= len(p.leaves)/4 + elementLeaves*len(elements)/2
	d.byName[name] = p
	d.patterns = append(d.patterns, p)
	if len(p.leaves) >= manyLeaves {
		box := geom.EmptyBox()
		for _, l := range p.leaves {
			box = box.Union(geom.Box{Min: l.at, Max: l.at})
		}
		d.reach = max(d.reach, box.Size().X, box.Size().Y)
	}
	return true
}

// inner returns the pattern that an element places, or nil.
func (d *Dictionary) inner(e *layout.Element) *pattern {
	if e.Kind != layout.Placement {
		return nil
	}
	return d.byName[e.Cell]
}

// countLeaves returns more than mostLeaves for elements that cannot be sought.
func (d *Dictionary) countLeaves(elements []*layout.Element) (count int64) {
	// Sums of so small coordinates cannot overflow.
	const farthest = 1 << 40
	near := geom.Box{Min: geom.Pt(-farthest, -farthest), Max: geom.Pt(farthest, farthest)}
	for _, e := range elements {
		each := int64(1)
		if p := d.inner(e); p != nil {
			each = int64(len(p.leaves))
			if !e.Transform.OnGrid() || e.Props != nil {
				each = 0
			}
		}
		if each == 0 || !turnsExactly(&e.Shape) || near.Union(e.Extent()) != near {
			return mostLeaves + 1
		}
		count = intmath.Add(count, intmath.Mul(each, e.Count()))
	}
	return count
}

func turnsExactly(s *layout.Shape) bool {
	pointPath := s.Kind == layout.Path && geom.Bounds(s.Points) == geom.Box{}
	return s.Kind <= layout.Placement && s.Transform.Angle == 0 && !pointPath
}

func (d *Dictionary) dissolve(elements []*layout.Element) (leaves []leaf) {
	for _, e := range elements {
		var each []leaf
		if p := d.inner(e); p != nil {
			each = d.turn(nil, p.leaves, e.Transform.Orient)
		} else {
			each = []leaf{{class: d.classOf(&e.Shape)}}
		}
		for at := range e.Copies() {
			for _, l := range each {
				leaves = append(leaves, leaf{l.class, l.at.Add(at)})
			}
		}
	}
	for _, l := range leaves {
		d.turnings(l.class) // Match must know the class in all orientations.
	}
	return leaves
}

func (d *Dictionary) classOf(shape *layout.Shape) int32 {
	number := d.numbers.Number(shape)
	if number == len(d.classes) {
		d.classes = append(d.classes, class{shape: *shape})
		d.room -= 2 + len(shape.Points)/8
	}
	return int32(number)
}

func (d *Dictionary) turnings(of int32) *[8]leaf {
	if d.classes[of].turned == nil {
		turned := new([8]leaf)
		for o := range geom.Orient(8) {
			shape, shift := d.classes[of].shape.Oriented(o)
			turned[o] = leaf{d.classOf(&shape), shift}
		}
		d.classes[of].turned = turned
	}
	return d.classes[of].turned
}

// turn appends leaves as a placement in that orientation shows them.
func (d *Dictionary) turn(to, leaves []leaf, o geom.Orient) []leaf {
	for _, l := range leaves {
		turned := d.turnings(l.class)[o]
		to = append(to, leaf{turned.class, o.Apply(l.at).Add(turned.at)})
	}
	return to
}
