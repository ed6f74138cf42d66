package boolean

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Corners says up to which bend the moved edges are drawn on until they meet. A
// sharper corner is cut off. These are KLayout's modes 2, 0, 1, 3 and 5.
type Corners uint8

// The kinds of corner.
const (
	Square  Corners = iota // up to 90 degrees
	Diamond                // never
	Octagon                // up to 45 degrees
	Acute                  // up to 135 degrees
	Sharp                  // up to 179 degrees
)

// reach returns how far a moved edge may be drawn on, in units of its distance.
func (c Corners) reach() float64 {
	return [...]float64{Square: 1, Diamond: 0, Octagon: math.Sqrt2 - 1, Acute: math.Sqrt2 + 1, Sharp: 100}[c]
}

// A bias moves vertical edges outwards by x and horizontal ones by y. Where one
// is negative, the other is not positive.
type bias struct {
	geom.Point
	corners Corners
}

func (b bias) shrinks() bool { return b.X+b.Y < 0 }

// keepsManhattan reports whether right angles stay.
func (b bias) keepsManhattan() bool { return b.corners.reach() >= 1 || b.X == 0 || b.Y == 0 }

func (b bias) box(box geom.Box) geom.Box {
	return geom.Box{Min: box.Min.Sub(b.Point), Max: box.Max.Add(b.Point)}
}

func (b bias) opposite() bias { return bias{b.Mul(-1), b.corners} }

// Size returns the merged region with its vertical edges moved outwards by by.X
// and its horizontal ones by by.Y. Negative values shrink it. If the signs
// differ, x comes first.
func (r *Region) Size(by geom.Point, corners Corners) (*Region, error) {
	if by == (geom.Point{}) {
		return r, nil
	}
	if min(by.X, by.Y) < 0 && max(by.X, by.Y) > 0 {
		half, err := r.Size(geom.Pt(by.X, 0), corners)
		if err != nil {
			return nil, err
		}
		return half.Size(geom.Pt(0, by.Y), corners)
	}
	b := bias{by, corners}
	if !r.leavesRoom(b) {
		return nil, layout.ErrOverflow
	}
	if !r.slanted() && b.keepsManhattan() && !b.shrinks() {
		return r.growBoxes(b)
	}
	return r.sizePolygons(b)
}

func (r *Region) slanted() bool {
	return slices.ContainsFunc(slices.Concat(r.operands[:]...), func(p *pile) bool { return p.slanted })
}

// leavesRoom reports whether all that sizing draws lies within geom.MaxCoord.
func (r *Region) leavesRoom(b bias) bool {
	if !b.InRange() {
		return false
	}
	reach := geom.Pt(intmath.Abs(b.X), intmath.Abs(b.Y))
	if r.slanted() {
		far := intmath.Mul(max(reach.X, reach.Y), int64(b.corners.reach())+2)
		reach = geom.Pt(far, far)
	}
	if !reach.InRange() {
		return false
	}
	return !slices.ContainsFunc(slices.Concat(r.operands[:]...), func(p *pile) bool {
		return !p.extent.Sweep(geom.Box{Min: reach.Mul(-1), Max: reach}).InRange()
	})
}

// growBoxes needs no merging, since a union of boxes grows as each of them does.
func (r *Region) growBoxes(b bias) (*Region, error) {
	if err := r.Settle(); err != nil {
		return nil, err
	}
	const mostKnown = 1 << 10
	known := map[*figure]*figure{}
	grown := r.space.NewRegion()
	return grown, eachItem(r.operands, func(it *item) error {
		f := known[it.figure]
		if f == nil && it.figure != nil {
			boxes := slices.Clone(it.figure.boxes)
			for i := range boxes {
				boxes[i] = b.box(boxes[i])
			}
			f = newItem(nil, boxes, false).figure
			f.repeated = it.figure.repeated
			if len(known) == mostKnown {
				clear(known)
			}
			known[it.figure] = f
		}
		return grown.own().push(item{box: b.box(it.box), figure: f})
	})
}

// sizePolygons sizes each polygon by itself. A piece of one may grow like that
// too, as long as its cuts keep away from slanted edges. Pieces shrink together,
// by growing what lies around them.
func (r *Region) sizePolygons(b bias) (*Region, error) {
	type batch struct {
		sized, postponed []item
		rounding         Rounding
		err              error
	}
	work := func(w *worker, pieces []piece) (out batch) {
		for _, p := range pieces {
			if b.shrinks() && !p.whole {
				out.postponed = w.appendPolygon(out.postponed, p.Polygon)
				continue
			}
			if n := p.Vertices(); n > r.space.tile && !manhattan(p.Rings()) {
				out.err = r.space.capacity().check(sizedBytes*int64(n), p.Outer[0])
			}
			if out.err != nil {
				break
			}
			var rounding Rounding
			out.sized, rounding = w.appendSized(out.sized, p.Polygon, b)
			out.rounding.Add(rounding)
		}
		return out
	}
	sized, large := r.space.NewRegion(), r.space.NewRegion()
	clearance := 2*max(intmath.Abs(b.X), intmath.Abs(b.Y)) + 2
	err := mapPieces(r, clearance, work, func(out batch) error {
		if out.err != nil {
			return out.err
		}
		r.space.rounding.Add(out.rounding)
		if err := large.own().pushAll(out.postponed); err != nil {
			return err
		}
		return sized.own().pushAll(out.sized)
	})
	if err != nil || large.own().extent.Empty() {
		return sized, err
	}
	shrunk, err := large.shrinkFromAround(b)
	if err != nil {
		return nil, err
	}
	return sized.Combine(Or, shrunk)
}

func (r *Region) shrinkFromAround(b bias) (*Region, error) {
	frame := r.space.NewRegion()
	margin := bias{Point: geom.Pt(1-b.X, 1-b.Y)}
	if err := frame.AddBox(margin.box(r.own().extent)); err != nil {
		return nil, err
	}
	around, err := frame.Combine(Not, r)
	if err != nil {
		return nil, err
	}
	around, err = around.Size(b.opposite().Point, b.corners)
	if err != nil {
		return nil, err
	}
	return r.Combine(Not, around)
}

// appendSized appends the items of a polygon with a bias.
func (w *worker) appendSized(items []item, p Polygon, b bias) ([]item, Rounding) {
	box, isRect := p.Box()
	box = b.box(box)
	rings := p.Rings()
	switch {
	case box.Min.X >= box.Max.X || box.Min.Y >= box.Max.Y:
		return items, Rounding{}
	case isRect && (b.shrinks() || b.keepsManhattan()):
		return append(items, item{box: box}), Rounding{}
	case b.keepsManhattan() && manhattan(rings):
		return w.appendSizedManhattan(items, rings, b), Rounding{}
	}
	var rounding Rounding
	s := &w.sweep
	s.reset(positive)
	for _, ring := range rings {
		s.add(b.contour(ring, &rounding), geom.Point{}, 0)
	}
	s.advance(math.MaxInt64)
	polygons, crossings := s.finish(nil)
	rounding.Add(crossings)
	for _, sized := range polygons {
		items = w.appendPolygon(items, sized)
	}
	return items, rounding
}

func (w *worker) appendSizedManhattan(items []item, rings [][]geom.Point, b bias) []item {
	if b.shrinks() {
		w.scanEroded(rings, b.opposite().box(geom.Box{}), math.MaxInt)
		return w.appendSlabs(items, 0)
	}
	w.scanRings(rings...)
	first := len(items)
	items = w.appendSlabs(items, 0)
	for i := first; i < len(items); i++ {
		items[i].box = b.box(items[i].box)
	}
	return items
}

// scanEroded runs the Manhattan scan over what is left within rings once a box
// is dragged along all their edges.
func (w *worker) scanEroded(rings [][]geom.Point, dragged geom.Box, room int) {
	m := &w.manhattan
	m.reset()
	m.addRings(rings...)
	for _, ring := range rings {
		from := ring[len(ring)-1]
		for _, to := range ring {
			near := geom.Bounds([]geom.Point{from, to}).Sweep(dragged)
			if size := near.Size(); size.X > 0 && size.Y > 0 {
				m.addBox(near, 1)
			}
			from = to
		}
	}
	m.run(Not, room)
}
