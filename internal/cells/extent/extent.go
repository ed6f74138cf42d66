// Package extent finds the bounding box of every cell without flattening. Boxes
// pass up the hierarchy exactly. A cell below an any-angle placement passes up
// its convex hull, since a turned box is too large. The cost is one pass over
// the stored elements, and a sort of the points of those cells.
package extent

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Of returns, by Node.Index, the box around all that each cell holds and places,
// which may be empty. Paths count with their outlines, and texts as points. Each
// magnified or any-angle placement rounds to the grid. If keep is not nil,
// elements other than placements count only where it is true.
func Of(l *store.Layout, keep func(*layout.Element) bool) ([]geom.Box, error) {
	s := survey{Layout: l, keep: keep, hulls: map[*hierarchy.Node][]geom.Point{}}
	s.boxes = slices.Repeat([]geom.Box{geom.EmptyBox()}, l.Len())
	for _, cell := range l.BottomUp() {
		if err := s.measure(cell); err != nil {
			return nil, &layout.InputError{Offset: -1, Cell: cell.Name, Err: err}
		}
	}
	return s.boxes, nil
}

type survey struct {
	*store.Layout
	keep  func(*layout.Element) bool
	boxes []geom.Box
	hulls map[*hierarchy.Node][]geom.Point
}

func (s survey) measure(cell *hierarchy.Node) error {
	box := &s.boxes[cell.Index]
	// Many elements in a row may share one long list.
	var rep *layout.Repetition
	var offsets geom.Box
	return s.each(cell, func(e *layout.Element) error {
		one, err := s.boxOf(e)
		if err != nil {
			return err
		}
		if e.Rep != rep {
			rep = e.Rep
			offsets = e.Rep.Bounds()
		}
		*box = box.Union(one.Sweep(geom.Bounds(e.At)).Sweep(offsets))
		if !box.InRange() {
			return layout.ErrOverflow
		}
		return nil
	})
}

func (s survey) each(cell *hierarchy.Node, visit func(*layout.Element) error) error {
	return s.Elements(cell, func(e *layout.Element) error {
		if e.Kind == layout.VendorElement || e.Kind != layout.Placement && s.keep != nil && !s.keep(e) {
			return nil
		}
		return visit(e)
	})
}

// boxOf returns the box of one copy, relative to its position.
func (s survey) boxOf(e *layout.Element) (geom.Box, error) {
	switch {
	case e.Kind == layout.Placement && e.Transform.OnGrid():
		return e.Transform.Orient.ApplyBox(s.boxes[s.Node(e.Cell).Index]), nil
	case e.Kind == layout.Placement && e.Transform.Angle == 0:
		box := s.boxes[s.Node(e.Cell).Index]
		if box.Empty() {
			return box, nil
		}
		corners, err := transformed([]geom.Point{box.Min, box.Max}, e.Transform)
		return geom.Bounds(corners), err
	case e.Kind == layout.Placement || e.Kind == layout.Path:
		points, err := s.pointsOf(e)
		return geom.Bounds(points), err
	}
	return e.Bounds(), nil
}

// pointsOf returns points whose hull is that of one copy.
func (s survey) pointsOf(e *layout.Element) ([]geom.Point, error) {
	switch {
	case e.Kind == layout.Placement:
		points, err := s.hullOf(s.Node(e.Cell))
		if err != nil {
			return nil, err
		}
		return transformed(points, e.Transform)
	case e.Kind == layout.Node:
		return slices.Clone(e.Points), nil
	case e.Kind.HasArea():
		points, _ := outline.Of(&e.Shape)
		return points, nil
	}
	return make([]geom.Point, 1), nil
}

func (s survey) hullOf(cell *hierarchy.Node) ([]geom.Point, error) {
	all, known := s.hulls[cell]
	if known {
		return all, nil
	}
	settled := 0
	err := s.each(cell, func(e *layout.Element) error {
		points, err := s.pointsOf(e)
		points = sweep(sweep(hull(points), hull(slices.Clone(e.At))), corners(e.Rep))
		all = append(all, points...)
		if len(all) > 2*settled+1024 {
			all = hull(all)
			settled = len(all)
		}
		return err
	})
	s.hulls[cell] = slices.Clone(hull(all))
	return s.hulls[cell], err
}

func transformed(points []geom.Point, t geom.Transform) ([]geom.Point, error) {
	mapped := make([]geom.Point, len(points))
	for i, p := range points {
		if t.OnGrid() {
			mapped[i] = t.Orient.Apply(p)
			continue
		}
		x, y := t.Apply(p)
		if !(max(math.Abs(x), math.Abs(y)) <= geom.MaxCoord) {
			return nil, layout.ErrOverflow
		}
		mapped[i] = geom.Pt(int64(math.Round(x)), int64(math.Round(y)))
	}
	return mapped, nil
}

// corners returns the hull of a repetition's offsets.
func corners(r *layout.Repetition) []geom.Point {
	switch {
	case r == nil:
		return make([]geom.Point, 1)
	case r.Offsets != nil:
		return hull(slices.Clone(r.Offsets))
	}
	a, b := r.A.Mul(r.N-1), r.B.Mul(r.M-1)
	return hull([]geom.Point{{}, a, b, a.Add(b)})
}

// sweep returns the hull of all sums of a point of each of two hulls, by
// merging their edges in order of direction.
func sweep(a, b []geom.Point) []geom.Point {
	if len(a) == 0 {
		return nil
	}
	var sums []geom.Point
	for i, j := 0, 0; i < len(a) || j < len(b); {
		p, q := a[i%len(a)], b[j%len(b)]
		sums = append(sums, p.Add(q))
		if j == len(b) || i < len(a) && !before(b[(j+1)%len(b)].Sub(q), a[(i+1)%len(a)].Sub(p)) {
			i++
		} else {
			j++
		}
	}
	return hull(sums)
}

// before reports whether u comes before v, counter-clockwise from the x axis.
func before(u, v geom.Point) bool {
	downU := u.Compare(geom.Point{}) < 0
	downV := v.Compare(geom.Point{}) < 0
	if downU != downV {
		return downV
	}
	return geom.Turn(u, v) > 0
}

// hull returns the convex hull, counter-clockwise from the lowest, then
// leftmost point. It reorders the points.
func hull(points []geom.Point) []geom.Point {
	slices.SortFunc(points, geom.Point.Compare)
	points = slices.Compact(points)
	if len(points) < 3 {
		return points
	}
	var ring []geom.Point
	for range 2 { // up the right side, then down the left
		base := len(ring)
		for _, p := range points {
			for n := len(ring); n >= base+2 && geom.Turn(ring[n-1].Sub(ring[n-2]), p.Sub(ring[n-1])) <= 0; n-- {
				ring = ring[:n-1]
			}
			ring = append(ring, p)
		}
		ring = ring[:len(ring)-1]
		slices.Reverse(points)
	}
	return ring
}
