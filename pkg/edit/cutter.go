package edit

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	roundedOutlines = "circles and paths whose outline leaves the grid are rounded to it in clipping"
	keptByPosition  = "external cells and XGEOMETRY records have no known outline, and are kept whole or dropped by their position"
	flattenedToCut  = "magnified and any-angle placements that are cut are flattened"

	// fewPanes is how many panes are looked at to settle many copies at once.
	fewPanes = 32
)

// A cutter clips the elements of one cell to a window.
type cutter struct {
	*clipper
	dst    layout.Sink
	cell   string
	window window
}

// A subject is an element that is being clipped.
type subject struct {
	*layout.Element
	// box is around one copy, relative to its position.
	box     geom.Box
	outline []geom.Point    // of a drawn shape
	exact   bool            // the outline was not rounded
	child   *hierarchy.Node // of a placement whose box is known
	whole   []geom.Point    // the positions found so far at which all of Rep is inside
}

func (k *cutter) subject(e *layout.Element) *subject {
	s := &subject{Element: e}
	switch child := k.layout.Node(e.Cell); {
	case e.Kind.HasArea():
		s.outline, s.exact = outline.Of(&e.Shape)
		s.box = geom.Bounds(s.outline)
	case e.Kind == layout.VendorGeometry || e.Kind == layout.Placement && child.Cell == nil:
		k.Warnings.AddElement(keptByPosition, k.cell, e)
	case e.Kind == layout.Placement && !k.boxes[child.Index].Empty():
		s.child = child
		s.box = placedBox(k.boxes[child.Index], e.Transform)
	}
	return s
}

// placedBox returns a box around all that a placement makes of another.
func placedBox(box geom.Box, t geom.Transform) geom.Box {
	if t.OnGrid() {
		return t.Orient.ApplyBox(box)
	}
	points := boxOutline(box)
	var r rounder
	for i, p := range points {
		points[i] = frame{Transform: t}.point(&r, p)
	}
	if r.overflow {
		return geom.Box{Min: geom.Pt(-geom.MaxCoord, -geom.MaxCoord), Max: geom.Pt(geom.MaxCoord, geom.MaxCoord)}
	}
	return geom.Bounds(points).Grown(1)
}

func (k *cutter) element(e *layout.Element) error {
	if e.Kind == layout.VendorElement {
		return k.dst.Write(e)
	}
	s := k.subject(e)
	spread := s.box.Sweep(e.Rep.Bounds())
	for _, at := range e.At {
		var err error
		switch where, _ := k.glance(spread.Add(at)); {
		case where == outside:
		case where == inside:
			s.whole = append(s.whole, at)
		case e.Rep == nil:
			err = k.copies(s, at, nil)
		case e.Rep.Offsets != nil:
			err = k.list(s, at)
		default:
			err = k.lattice(s, at, [2]row{{e.Rep.N, e.Rep.A}, {e.Rep.M, e.Rep.B}})
		}
		if err != nil {
			return err
		}
	}
	if s.whole == nil {
		return nil
	}
	return k.dst.Write(&layout.Element{Shape: e.Shape, At: s.whole, Rep: e.Rep})
}

// glance also returns the panes that touch the box, or more than fewPanes of them.
func (k *cutter) glance(box geom.Box) (side, []*pane) {
	panes := k.window.appendTouching(nil, box, fewPanes)
	return glance(box, panes), panes
}

// list keeps the copies of a list that lie inside in one list.
func (k *cutter) list(s *subject, at geom.Point) error {
	var kept []geom.Point
	for _, offset := range s.Rep.Offsets {
		switch where, _ := k.glance(s.box.Add(at.Add(offset))); where {
		case inside:
			kept = append(kept, at.Add(offset))
		case across:
			if err := k.copies(s, at.Add(offset), nil); err != nil {
				return err
			}
		case outside:
		}
	}
	if kept == nil {
		return nil
	}
	first, list := newList(kept)
	return k.put(s.Shape, first, list)
}

func (k *cutter) put(shape layout.Shape, at geom.Point, rep *layout.Repetition) error {
	return write(k.dst, &layout.Element{Shape: shape, At: []geom.Point{at}, Rep: rep})
}

// A row is one direction of a lattice.
type row struct {
	count int64
	step  geom.Point
}

// lattice splits a lattice until all copies of each part are cut alike.
func (k *cutter) lattice(s *subject, at geom.Point, rows [2]row) error {
	rep := newLattice(rows[0].count, rows[0].step, rows[1].count, rows[1].step)
	spread := s.box.Sweep(rep.Bounds()).Add(at)
	where, panes := k.glance(spread)
	if where == across && len(panes) <= fewPanes && rep != nil && hasArea(spread) {
		if exactly, _, _ := cut(boxOutline(spread), panes); exactly == inside {
			where = inside
		}
	}
	switch where {
	case outside:
		return nil
	case inside:
		return k.put(s.Shape, at, rep)
	case across:
	}
	which, first := split(s.box.Add(at), rows, spread, panes)
	if first == 0 {
		return k.copies(s, at, rep)
	}
	before, after := rows, rows
	before[which].count = first
	after[which].count -= first
	if err := k.lattice(s, at, before); err != nil {
		return err
	}
	return k.lattice(s, at.Add(rows[which].step.Mul(first)), after)
}

// split returns along which row to split a lattice, and how many copies come
// first. That is 0 if the window looks the same from all copies.
func split(first geom.Box, rows [2]row, spread geom.Box, panes []*pane) (which int, count int64) {
	var longest int64
	for i, r := range rows {
		if r.count == 1 || r.step == (geom.Point{}) {
			continue
		}
		at, alike := r.edgeAt(first, spread, panes)
		if at > 0 {
			return i, at
		}
		if length := (r.count - 1) * max(intmath.Abs(r.step.X), intmath.Abs(r.step.Y)); !alike && length > longest {
			which = i
			count = r.count / 2
			longest = length
		}
	}
	return which, count
}

// edgeAt returns how many copies of a row lie before the edge of some pane, or 0.
// Alike says that the row runs along all edges that are near.
func (r row) edgeAt(first, spread geom.Box, panes []*pane) (count int64, alike bool) {
	if r.step.X != 0 && r.step.Y != 0 || len(panes) > fewPanes {
		return 0, false
	}
	// Turn the row so that it runs to the right.
	var turn geom.Orient
	for turn.Apply(r.step).X <= 0 {
		turn++
	}
	first, spread = turn.ApplyBox(first), turn.ApplyBox(spread)
	pitch := turn.Apply(r.step).X
	alike = true
	for _, p := range panes {
		if p.outline != nil {
			alike = false
			continue
		}
		box := turn.ApplyBox(p.box)
		alike = alike && box.Min.X <= spread.Min.X && spread.Max.X <= box.Max.X
		// For each edge, the copies that have not reached it, and that have not passed it.
		for _, n := range [4]int64{
			intmath.CeilDiv(box.Min.X-first.Max.X, pitch), intmath.CeilDiv(box.Min.X-first.Min.X, pitch),
			intmath.FloorDiv(box.Max.X-first.Max.X, pitch) + 1, intmath.FloorDiv(box.Max.X-first.Min.X, pitch) + 1,
		} {
			if 0 < n && n < r.count {
				return n, false
			}
		}
	}
	return 0, alike
}

// copies clips copies that the window cuts alike.
func (k *cutter) copies(s *subject, at geom.Point, rep *layout.Repetition) error {
	k.cutCopies++
	if err := k.Limits.CheckCopies(k.cutCopies); err != nil {
		return err
	}
	box := s.box.Add(at)
	panes := k.window.touching(box)
	switch {
	case s.child != nil:
		return k.placements(s, at, rep, panes)
	case s.outline != nil && hasArea(box):
		return k.shapes(s, at, rep, panes)
	case k.window.holds(box.Min) && k.window.holds(box.Max):
		return k.put(s.Shape, at, rep)
	}
	return nil
}

func (k *cutter) shapes(s *subject, at geom.Point, rep *layout.Repetition, panes []*pane) error {
	points := slices.Clone(s.outline)
	for i := range points {
		points[i] = points[i].Add(at)
	}
	where, parts, rounding := cut(points, panes)
	if where == inside {
		return k.put(s.Shape, at, rep)
	}
	if where == across && !s.exact {
		k.warnOf(roundedOutlines, rep.Count(), k.cell, s.Element)
	}
	if err := k.count(k.cell, s.Element, rounder{rounded: rounding.Count}, rep.Count()); err != nil {
		return err
	}
	put := layout.SinkFunc(func(record layout.Record) error {
		part := record.(*layout.Element)
		part.Props = s.Props
		return k.put(part.Shape, part.At[0], rep)
	})
	for _, p := range parts {
		if err := p.Write(put, s.Layer); err != nil {
			return err
		}
	}
	return nil
}

func (k *cutter) placements(s *subject, at geom.Point, rep *layout.Repetition, panes []*pane) error {
	where := glance(s.box.Add(at), panes)
	if where == across && hasArea(s.box) {
		// A cell that only touches the window may have a text on its edge.
		if exactly, _, _ := cut(boxOutline(s.box.Add(at)), panes); exactly == inside {
			where = inside
		}
	}
	switch {
	case where == outside:
		return nil
	case where == inside:
		return k.put(s.Shape, at, rep)
	case s.Transform.OnGrid():
		shape := s.Shape
		shape.Cell = k.variantOf(s.child, panes, s.Transform.Orient, at)
		return k.put(shape, at, rep)
	}
	k.warnOf(flattenedToCut, rep.Count(), k.cell, s.Element)
	if err := k.Limits.CheckCopies(uint64(rep.Count())); err != nil {
		return err
	}
	clipped := layout.SinkFunc(func(record layout.Record) error { return k.element(record.(*layout.Element)) })
	for offset := range rep.All() {
		f := frame{s.Transform, at.Add(offset)}
		err := k.layout.Flatten(s.child, nil, func(e *layout.Element) error {
			return k.carry(clipped, s.child.Name, e, f, k.layout.Header.Origin == layout.GDSII)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
