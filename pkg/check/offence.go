package check

import (
	"errors"
	"math"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	defaultListed = 100
	// maxSearched is where a search for offences, one by one, ends.
	maxSearched = 100_000
)

// errEnough ends a search. The tally says that it did.
var errEnough = errors.New("enough offences")

// An instance is where a top cell shows a cell. The whole part of its origin is
// kept apart, so that no precision is lost.
type instance struct {
	top       *hierarchy.Node
	transform geom.Transform
	origin    geom.Point
	x, y      float64
}

func (in instance) exact() bool { return in.transform.OnGrid() && in.x == 0 && in.y == 0 }

// child returns the instance of a cell that this one's places.
func (in instance) child(t geom.Transform, at geom.Point) instance {
	if in.transform.OnGrid() {
		in.origin = in.origin.Add(in.transform.Orient.Apply(at))
	} else {
		x, y := in.transform.Apply(at)
		in.x += x
		in.y += y
	}
	in.transform = in.transform.After(t)
	return in
}

func (in instance) point(p geom.Point) geom.Point {
	if in.exact() {
		return in.origin.Add(in.transform.Orient.Apply(p))
	}
	round := func(v float64) int64 { return int64(max(-geom.MaxCoord, min(math.Round(v), geom.MaxCoord))) }
	x, y := in.transform.Apply(p)
	return in.origin.Add(geom.Pt(round(in.x+x), round(in.y+y)))
}

func (in instance) box(b geom.Box) geom.Box {
	if b.Empty() {
		return b
	}
	if in.exact() {
		return in.transform.Orient.ApplyBox(b).Add(in.origin)
	}
	corners := b.Corners()
	for i, corner := range corners {
		corners[i] = in.point(corner)
	}
	return geom.Bounds(corners[:])
}

// boxOf returns the box of one copy of an element, relative to its position.
func (c *checker) boxOf(e *layout.Element) geom.Box {
	switch e.Kind {
	case layout.Placement:
		return instance{transform: e.Transform}.box(c.boxes[c.Node(e.Cell).Index])
	case layout.Path:
		points, _ := outline.Of(&e.Shape)
		return geom.Bounds(points)
	default:
		return e.Bounds()
	}
}

// placeOf returns the box of the copy at a position, or else just that point.
func (c *checker) placeOf(e *layout.Element, at geom.Point) geom.Box {
	box := c.boxOf(e)
	if box.Empty() {
		box = geom.Box{}
	}
	return box.Add(at)
}

// lists reports whether the next offence against a rule goes into the list.
func (c *checker) lists(rule Rule) bool {
	return c.tallies[rule] != nil && c.tallies[rule].Count < int64(c.Listed)
}

// add counts an offence if its rule is in force.
func (c *checker) add(o Offence) {
	if c.lists(o.Rule) {
		c.report.Offences = append(c.report.Offences, o)
	}
	if tally := c.tallies[o.Rule]; tally != nil {
		tally.Count = intmath.Add(tally.Count, 1)
	}
}

// addUnplaced adds an offence that has no place. The cell may be empty.
func (c *checker) addUnplaced(rule Rule, cell, message string) {
	c.add(Offence{Rule: rule, Cell: cell, Box: geom.EmptyBox(), TopBox: geom.EmptyBox(), Message: message})
}

// addAt adds an offence at a box of a cell.
func (c *checker) addAt(rule Rule, cell *hierarchy.Node, layer string, box geom.Box, message string) {
	in := c.instances[cell.Index]
	c.add(Offence{Rule: rule, Cell: cell.Name, Layer: layer, Box: box, Top: in.top.Name, TopBox: in.box(box), Message: message})
}

// addCopies adds an offence for each copy of an element.
func (c *checker) addCopies(rule Rule, cell *hierarchy.Node, e *layout.Element, message string) {
	left := e.Count()
	for at := range e.Copies() {
		if !c.lists(rule) {
			break
		}
		c.addAt(rule, cell, c.label(e), c.placeOf(e, at), message)
		left--
	}
	c.tallies[rule].Count = intmath.Add(c.tallies[rule].Count, left)
}

// proceed returns errEnough if a search has just met one offence too many.
func (c *checker) proceed(rule Rule) error {
	tally := c.tallies[rule]
	if tally.Count >= max(maxSearched, int64(c.Listed)) {
		tally.Stopped = true
		return errEnough
	}
	return nil
}

// A group is some copies of an element: those at one position and its offsets.
type group struct {
	at     geom.Point
	rep    *layout.Repetition
	bounds geom.Box // of the offsets
}

// suspects calls visit for each copy for which suspect is true. It asks about
// groups first, and halves the lattices among them, so that a huge array with a
// few suspects takes little time.
func suspects(e *layout.Element, suspect func(group) (bool, error), visit func(geom.Point) error) error {
	var search func(group) error
	search = func(g group) error {
		found, err := suspect(g)
		switch {
		case err != nil || !found:
			return err
		case g.rep.Count() == 1:
			return visit(g.at)
		}
		for part := range g.parts {
			if err := search(part); err != nil {
				return err
			}
		}
		return nil
	}
	bounds := e.Rep.Bounds()
	for _, at := range e.At {
		if err := search(group{at, e.Rep, bounds}); err != nil {
			return err
		}
	}
	return nil
}

// parts yields the copies of a list, or the halves of a lattice.
func (g group) parts(yield func(group) bool) {
	if g.rep.Offsets != nil {
		for _, offset := range g.rep.Offsets {
			if !yield(group{at: g.at.Add(offset)}) {
				return
			}
		}
		return
	}
	first, second := *g.rep, *g.rep
	var shift geom.Point
	if first.N >= first.M {
		first.N /= 2
		second.N -= first.N
		shift = first.A.Mul(first.N)
	} else {
		first.M /= 2
		second.M -= first.M
		shift = first.B.Mul(first.M)
	}
	if yield(group{g.at, &first, first.Bounds()}) {
		yield(group{g.at.Add(shift), &second, second.Bounds()})
	}
}
