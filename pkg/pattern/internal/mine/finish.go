package mine

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/patternname"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// finish gives a cell its standard origin and orientation, and so its name, and
// sets its placements to match. Then a pattern that other tiles or shards have
// found too is stored once.
func (c emitted) finish(free func(string) string) Pattern {
	var best Pattern
	var turned geom.Orient
	var origin geom.Point
	for o := range geom.Orient(8) {
		elements, at := standardForm(c.body.out, o)
		if name := patternname.InStream(elements); o == 0 || name < best.Name {
			best, turned, origin = Pattern{name, elements}, o, at
		}
	}
	best.Name = free(best.Name)
	for _, placement := range c.placements {
		o := placement.Transform.Orient.After(turned.Inverse())
		placement.Cell, placement.Transform.Orient = best.Name, o
		for i, at := range placement.At {
			placement.At[i] = at.Add(o.Apply(origin))
		}
	}
	return best
}

// standardForm returns elements turned, and moved so that the first position in
// rows is (0,0), which spares its record the coordinates. It also returns where
// that position was.
func standardForm(elements []*layout.Element, o geom.Orient) (moved []*layout.Element, origin geom.Point) {
	for i, e := range elements {
		shape, shift := e.Oriented(o)
		turned := &layout.Element{Shape: shape, At: make([]geom.Point, len(e.At))}
		if e.Rep != nil {
			turned.Rep = forward(e.Rep.Oriented(o))
			shift = shift.Add(o.ApplyBox(e.Rep.Bounds()).Min).Sub(turned.Rep.Bounds().Min)
		}
		for j, at := range e.At {
			turned.At[j] = o.Apply(at).Add(shift)
		}
		slices.SortFunc(turned.At, geom.Point.Compare)
		if i == 0 || turned.At[0].Compare(origin) < 0 {
			origin = turned.At[0]
		}
		moved = append(moved, turned)
	}
	for _, e := range moved {
		for j, at := range e.At {
			e.At[j] = at.Sub(origin)
		}
	}
	return moved, origin
}
