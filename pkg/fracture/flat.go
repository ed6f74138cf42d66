package fracture

import (
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// An exposure is what a writer has to do for some shapes.
type exposure struct {
	shots, uncut int64
	area         float64
}

// A weight says how often a cell is placed. Its area counts each copy by the
// square of its magnification.
type weight struct {
	copies int64
	area   float64
}

func (w weight) times(v weight) weight {
	return weight{intmath.Mul(w.copies, v.copies), float64(w.area * v.area)}
}

func (w weight) plus(v weight) weight {
	return weight{intmath.Add(w.copies, v.copies), w.area + v.area}
}

func (e exposure) plus(more exposure, w weight) exposure {
	return exposure{
		shots: intmath.Add(e.shots, intmath.Mul(more.shots, w.copies)),
		uncut: intmath.Add(e.uncut, intmath.Mul(more.uncut, w.copies)),
		area:  e.area + float64(more.area*w.area),
	}
}

// A flatTally counts the flat layout without flattening it. Its memory grows
// with the cells, their layers and their distinct children.
type flatTally struct {
	byName  map[string]*cellTally
	cells   []*cellTally // in the layout's order
	current *cellTally
}

type cellTally struct {
	layers   map[layout.Layer]exposure
	children map[string]weight
	parents  int
	placed   weight // in the flat layout
}

func (t *flatTally) cell(name string) *cellTally {
	if t.byName == nil {
		t.byName = map[string]*cellTally{}
	}
	if t.byName[name] == nil {
		t.byName[name] = new(cellTally)
		t.cells = append(t.cells, t.byName[name])
	}
	return t.byName[name]
}

// follow takes note of a record that is no drawn shape.
func (t *flatTally) follow(record layout.Record) {
	switch r := record.(type) {
	case *layout.Cell:
		t.current = t.cell(r.Name)
	case *layout.Element:
		if r.Kind == layout.Placement && t.current != t.byName[layout.ContextCell] {
			t.place(r)
		}
	}
}

func (t *flatTally) place(e *layout.Element) {
	if t.current.children == nil {
		t.current.children = map[string]weight{}
	}
	before, known := t.current.children[e.Cell]
	if !known {
		t.cell(e.Cell).parents++
	}
	scale := e.Transform.Scale()
	t.current.children[e.Cell] = before.plus(weight{e.Count(), float64(float64(e.Count()) * scale * scale)})
}

// add counts copies of a shape in the current cell.
func (t *flatTally) add(layer layout.Layer, one exposure, copies int64) {
	if t.current == t.byName[layout.ContextCell] {
		return
	}
	if t.current.layers == nil {
		t.current.layers = map[layout.Layer]exposure{}
	}
	t.current.layers[layer] = t.current.layers[layer].plus(one, weight{copies, float64(copies)})
}

// total returns the sums over all top cells. It uses the tally up.
func (t *flatTally) total() map[layout.Layer]exposure {
	var ready []*cellTally // all their parents are done
	for _, cell := range t.cells {
		if cell.parents == 0 {
			cell.placed = weight{1, 1}
			ready = append(ready, cell)
		}
	}
	sums := map[layout.Layer]exposure{}
	for ; len(ready) > 0; ready = ready[1:] {
		cell := ready[0]
		for layer, own := range cell.layers {
			sums[layer] = sums[layer].plus(own, cell.placed)
		}
		for _, name := range slices.Sorted(maps.Keys(cell.children)) {
			child := t.byName[name]
			child.placed = child.placed.plus(cell.placed.times(cell.children[name]))
			child.parents--
			if child.parents == 0 {
				ready = append(ready, child)
			}
		}
	}
	return sums
}
