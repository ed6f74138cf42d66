package boolean

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A figure is a shape made ready for the scan lines, once for all its copies. No
// point has a negative winding, so figures never cancel each other.
type figure struct {
	rings [][]geom.Point // A Manhattan figure may lack them.
	boxes []geom.Box     // A figure has them unless it is slanted.
	box   geom.Box
	// clean says that the rings are a Polygon's, the outer one first.
	clean bool
	// repeated says that the figure is worth keeping in memory.
	repeated bool
	weight   int // its vertices
}

// An item is one copy of a figure, or a box if it has none.
type item struct {
	box     geom.Box
	figure  *figure
	operand uint8
}

const boxWeight = 4

func (it *item) shift() geom.Point { return it.box.Min.Sub(it.figure.box.Min) }

func (it *item) slanted() bool { return it.figure != nil && it.figure.boxes == nil }

func (it *item) weight() int {
	if it.figure == nil {
		return boxWeight
	}
	return it.figure.weight
}

func (it *item) moved(by geom.Point) item {
	return item{geom.Box{Min: it.box.Min.Add(by), Max: it.box.Max.Add(by)}, it.figure, it.operand}
}

// appendBoxes appends the boxes of a Manhattan figure as items of their own.
func (it *item) appendBoxes(items []item) []item {
	for _, box := range it.figure.boxes {
		items = append(items, item{box: box.Add(it.shift()), operand: it.operand})
	}
	return items
}

func weigh(items []item) (weight int) {
	for i := range items {
		weight += items[i].weight()
	}
	return weight
}

// newItem returns the item with some rings or boxes, or both.
func newItem(rings [][]geom.Point, boxes []geom.Box, clean bool) item {
	if len(boxes) == 1 {
		return item{box: boxes[0]}
	}
	f := &figure{rings: rings, boxes: boxes, box: geom.EmptyBox(), clean: clean, weight: boxWeight * len(boxes)}
	for _, box := range boxes {
		f.box = f.box.Union(box)
	}
	if boxes == nil {
		for _, ring := range rings {
			f.box = f.box.Union(geom.Bounds(ring))
			f.weight += len(ring)
		}
	}
	return item{box: f.box, figure: f}
}

// mostBoxes bounds a Manhattan figure. The boxes of a larger one are items of
// their own, which tiles can part.
const mostBoxes = 256

// appendPolygon appends the items of a polygon, and keeps its rings.
func (w *worker) appendPolygon(items []item, p Polygon) []item {
	if box, isRect := p.Box(); isRect {
		return append(items, item{box: box})
	}
	rings := p.Rings()
	if !manhattan(rings) {
		return append(items, newItem(rings, nil, true))
	}
	w.scanRings(rings...)
	return w.appendScanned(items, rings, true)
}

// appendScanned appends the items of the area that the Manhattan scan has found.
func (w *worker) appendScanned(items []item, rings [][]geom.Point, clean bool) []item {
	boxes := w.manhattan.boundary.boxes()
	if len(boxes) > 0 && len(boxes) <= mostBoxes {
		return append(items, newItem(rings, boxes, clean))
	}
	for _, box := range boxes {
		items = append(items, item{box: box})
	}
	return items
}

// scanRings runs the Manhattan scan over the area within rings.
func (w *worker) scanRings(rings ...[]geom.Point) {
	w.manhattan.reset()
	w.manhattan.addRings(rings...)
	w.manhattan.run(Or, math.MaxInt)
}

// appendOutline appends the items of an outline, which it reorders and keeps. One
// that crosses itself may have to be rounded.
func (w *worker) appendOutline(items []item, outline []geom.Point) ([]item, Rounding) {
	if len(outline) < 3 {
		return items, Rounding{}
	}
	ring := geom.Normalize(outline)
	if convex(ring) {
		return w.appendPolygon(items, Polygon{Outer: ring}), Rounding{}
	}
	if geom.Manhattan(ring) {
		w.scanRings(ring)
		if !w.manhattan.tangled {
			if polygons := w.manhattan.boundary.polygons(nil); len(polygons) == 1 {
				return w.appendScanned(items, polygons[0].Rings(), true), Rounding{}
			}
			return w.appendScanned(items, nil, false), Rounding{}
		}
	}
	s := &w.sweep
	s.reset(Or)
	s.add(ring, geom.Point{}, 0)
	s.advance(math.MaxInt64)
	if len(s.offGrid) > 0 && !s.backwards {
		// Its crossings can wait, and may turn out to be hidden.
		return append(items, newItem([][]geom.Point{ring}, nil, false)), Rounding{}
	}
	polygons, rounding := s.finish(nil)
	for _, p := range polygons {
		items = w.appendPolygon(items, p)
	}
	return items, rounding
}

func manhattan(rings [][]geom.Point) bool {
	return !slices.ContainsFunc(rings, func(ring []geom.Point) bool { return !geom.Manhattan(ring) })
}

// convex reports whether a normalised ring turns left only, and once round.
func convex(ring []geom.Point) bool {
	if len(ring) < 3 {
		return false
	}
	lows := 0
	before, at := ring[len(ring)-2], ring[len(ring)-1]
	for _, after := range ring {
		if geom.Turn(at.Sub(before), after.Sub(at)) <= 0 {
			return false
		}
		if at.Compare(before) < 0 && at.Compare(after) < 0 {
			lows++
		}
		before, at = at, after
	}
	return lows == 1
}

// appendLoosened appends an item, cut up if it spans much of a cell of the given
// size and fills little of its own box, as a seal ring does. Whole, it would draw
// all within it into one cluster. The cuts are exact, and cancel in the scan.
func (w *worker) appendLoosened(items []item, it item, cell geom.Point) []item {
	f := it.figure
	size := it.box.Size()
	if f == nil || !f.clean || size.X < cell.X/16 || size.Y < cell.Y/16 {
		return append(items, it)
	}
	if !it.slanted() {
		return it.appendBoxes(items)
	}
	if (Polygon{f.rings[0], f.rings[1:]}).Area() > float64(size.X)*float64(size.Y)/4 {
		return append(items, it)
	}
	pieces, sound := decompose.New(f.rings...).Split(max(4, len(f.rings[0])/16))
	if !sound {
		return append(items, it)
	}
	for _, piece := range pieces {
		if geom.Manhattan(piece) {
			items, _ = w.appendOutline(items, piece) // Nothing is rounded in it.
		} else {
			items = append(items, newItem([][]geom.Point{piece}, nil, false))
		}
	}
	return items
}
