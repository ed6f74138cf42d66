package mine

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/patternname"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// manyRecords is the number of records that place a pattern from which their
// coordinates count for more than those of its own first record.
const manyRecords = 6

// finish gives a cell its standard origin and orientation, and so its name, and
// sets its placements to match. Then a pattern that other tiles or shards have
// found too is stored once.
func (c emitted) finish(free func(string) string) Pattern {
	var best Pattern
	var turned geom.Orient
	var origin geom.Point
	for o := range geom.Orient(8) {
		elements := turnedElements(c.body.out, o)
		at := firstPosition(elements)
		if len(c.placements) >= manyRecords {
			at = trackPoint(elements)
		}
		moveOrigin(elements, at)
		if name := patternname.InStream(elements); o == 0 || name < best.Name {
			best = Pattern{name, elements}
			turned = o
			origin = at
		}
	}
	best.Name = free(best.Name)
	for _, placement := range c.placements {
		o := placement.Transform.Orient.After(turned.Inverse())
		placement.Cell = best.Name
		placement.Transform.Orient = o
		for i, at := range placement.At {
			placement.At[i] = at.Add(o.Apply(origin))
		}
	}
	return best
}

// turnedElements returns copies of elements in an orientation, with their positions in rows.
func turnedElements(elements []*layout.Element, o geom.Orient) (all []*layout.Element) {
	for _, e := range elements {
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
		all = append(all, turned)
	}
	return all
}

// firstPosition returns the first in rows. As the origin, it spares its record the coordinates.
func firstPosition(elements []*layout.Element) geom.Point {
	first := slices.MinFunc(elements, func(e, f *layout.Element) int { return e.At[0].Compare(f.At[0]) })
	return first.At[0]
}

// trackPoint returns the point that a router most likely put where its tracks
// cross. As the origin, it gives all placements coordinates from the same few.
func trackPoint(elements []*layout.Element) (best geom.Point) {
	var least int64
	for i, e := range elements {
		point, doubt := trackPointOf(e)
		if i == 0 || doubt < least || doubt == least && point.Compare(best) < 0 {
			best = point
			least = doubt
		}
	}
	return best
}

// trackPointOf is surest of the origin of an inner pattern, then of the centre of
// a small square, which is a via, and then of the end of a wire's centre line.
func trackPointOf(e *layout.Element) (point geom.Point, doubt int64) {
	if e.Kind == layout.Placement {
		return e.At[0], 0
	}
	if e.Kind != layout.Rect {
		return e.At[0], math.MaxInt64
	}
	width := min(e.Size.X, e.Size.Y)
	point = e.At[0].Add(geom.Pt(width/2, width/2))
	if e.Size.X == e.Size.Y {
		return point, width
	}
	return point, maxSpot + width
}

func moveOrigin(elements []*layout.Element, origin geom.Point) {
	for _, e := range elements {
		for j, at := range e.At {
			e.At[j] = at.Sub(origin)
		}
	}
}
