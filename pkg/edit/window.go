package edit

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// paneVertices is the most vertices of a pane.
const paneVertices = 16

// A pane is a small part of a window.
type pane struct {
	box     geom.Box
	outline []geom.Point // nil if it fills its box
	// around is the box around the panes below it in the window's tree.
	around geom.Box
}

func newPane(outline []geom.Point) pane {
	box, isRect := boolean.Polygon{Outer: outline}.Box()
	if isRect {
		return pane{box: box}
	}
	return pane{box: box, outline: outline}
}

func boxOutline(b geom.Box) []geom.Point {
	corners := b.Corners()
	return corners[:]
}

// holds reports whether a point lies in the pane or on its edge.
func (p *pane) holds(at geom.Point) bool {
	point := geom.Box{Min: at, Max: at}
	if p.outline == nil {
		return within(point, p.box)
	}
	inside := false
	from := p.outline[len(p.outline)-1]
	for _, to := range p.outline {
		side := geom.Turn(to.Sub(from), at.Sub(from))
		if side == 0 && within(point, geom.Bounds([]geom.Point{from, to})) {
			return true
		}
		if (from.Y > at.Y) != (to.Y > at.Y) && (side > 0) == (to.Y > from.Y) {
			inside = !inside
		}
		from = to
	}
	return inside
}

func within(inner, outer geom.Box) bool { return inner.Intersect(outer) == inner }

func hasArea(b geom.Box) bool { return b.Min.X < b.Max.X && b.Min.Y < b.Max.Y }

// A window is the area to clip to, as panes that do not overlap. They form a
// binary tree, in which the middle of each range is its root.
type window []pane

// newWindow reorders the panes.
func newWindow(panes []pane) window {
	if len(panes) == 0 {
		return nil
	}
	around := geom.EmptyBox()
	for i := range panes {
		around = around.Union(panes[i].box)
	}
	middle := func(p pane) int64 { return p.box.Min.Y + p.box.Max.Y }
	if size := around.Size(); size.X > size.Y {
		middle = func(p pane) int64 { return p.box.Min.X + p.box.Max.X }
	}
	slices.SortFunc(panes, func(p, q pane) int { return cmp.Or(cmp.Compare(middle(p), middle(q)), p.box.Min.Compare(q.box.Min)) })
	root := len(panes) / 2
	panes[root].around = around
	newWindow(panes[:root])
	newWindow(panes[root+1:])
	return panes
}

// appendTouching appends the panes whose boxes touch a box, until there are more
// than most.
func (w window) appendTouching(found []*pane, box geom.Box, most int) []*pane {
	root := len(w) / 2
	if len(w) == 0 || len(found) > most || w[root].around.Intersect(box).Empty() {
		return found
	}
	if !w[root].box.Intersect(box).Empty() {
		found = append(found, &w[root])
	}
	found = w[:root].appendTouching(found, box, most)
	return w[root+1:].appendTouching(found, box, most)
}

func (w window) touching(box geom.Box) []*pane { return w.appendTouching(nil, box, len(w)) }

func (w window) holds(at geom.Point) bool {
	return slices.ContainsFunc(w.touching(geom.Box{Min: at, Max: at}), func(p *pane) bool { return p.holds(at) })
}

// A side says where something lies.
type side uint8

const (
	outside side = iota
	inside
	across
)

// glance returns where a box lies if that is plain to see, and else across.
func glance(box geom.Box, panes []*pane) side {
	if len(panes) == 0 {
		return outside
	}
	if slices.ContainsFunc(panes, func(p *pane) bool { return p.outline == nil && within(box, p.box) }) {
		return inside
	}
	return across
}

// cut returns where an outline lies, and if that is across, its parts within the panes.
func cut(outline []geom.Point, panes []*pane) (side, []boolean.Polygon, boolean.Rounding) {
	shape := [][]geom.Point{outline}
	glass := make([][]geom.Point, len(panes))
	for i, p := range panes {
		glass[i] = p.outline
		if p.outline == nil {
			glass[i] = boxOutline(p.box)
		}
	}
	parts, rounding := boolean.Combine(boolean.And, shape, glass)
	if len(parts) == 0 {
		return outside, nil, rounding
	}
	if rest, lost := boolean.Combine(boolean.Not, shape, glass); len(rest) == 0 && lost.Count == 0 {
		return inside, nil, boolean.Rounding{}
	}
	return across, parts, rounding
}

// view returns the window as a placed cell sees it, as far as it touches the
// cell's box. Equal views have equal keys.
func view(panes []*pane, orient geom.Orient, at geom.Point, cell geom.Box) (w window, key string) {
	back := orient.Inverse()
	near := cell.Grown(1)
	for _, p := range panes {
		seen := pane{box: back.ApplyBox(p.box.Add(at.Mul(-1)))}
		for _, v := range p.outline {
			seen.outline = append(seen.outline, back.Apply(v.Sub(at)))
		}
		if seen.outline == nil {
			seen.box = seen.box.Intersect(near)
		}
		w = append(w, seen)
	}
	w = newWindow(w)
	var bytes []byte
	for _, p := range w {
		bytes = binary.AppendVarint(bytes, int64(len(p.outline)))
		for _, v := range append([]geom.Point{p.box.Min, p.box.Max}, p.outline...) {
			bytes = binary.AppendVarint(binary.AppendVarint(bytes, v.X), v.Y)
		}
	}
	return w, string(bytes)
}
