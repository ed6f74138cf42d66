package fracture

import (
	"cmp"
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
	// layerAt and childAt find the entries of the current cell.
	layerAt map[layout.Layer]int
	childAt map[*cellTally]int
}

type cellTally struct {
	name     string
	layers   []layerExposure
	children []childWeight
	parents  int
	placed   weight // in the flat layout
}

type layerExposure struct {
	layer layout.Layer
	exposure
}

type childWeight struct {
	cell *cellTally
	weight
}

func (t *flatTally) cell(name string) *cellTally {
	if t.byName == nil {
		t.byName = map[string]*cellTally{}
	}
	if t.byName[name] == nil {
		t.byName[name] = &cellTally{name: name}
		t.cells = append(t.cells, t.byName[name])
	}
	return t.byName[name]
}

// follow takes note of a record that is no drawn shape.
func (t *flatTally) follow(record layout.Record) {
	switch r := record.(type) {
	case *layout.Cell:
		t.current = t.cell(r.Name)
		t.layerAt = map[layout.Layer]int{}
		t.childAt = map[*cellTally]int{}
	case *layout.Element:
		if r.Kind == layout.Placement && t.current != t.byName[layout.ContextCell] {
			t.place(r)
		}
	}
}

func (t *flatTally) place(e *layout.Element) {
	child := t.cell(e.Cell)
	i, known := t.childAt[child]
	if !known {
		child.parents++
		i = len(t.current.children)
		t.childAt[child] = i
		t.current.children = append(t.current.children, childWeight{cell: child})
	}
	scale := e.Transform.Scale()
	entry := &t.current.children[i]
	entry.weight = entry.plus(weight{e.Count(), float64(float64(e.Count()) * scale * scale)})
}

// add counts copies of a shape in the current cell.
func (t *flatTally) add(layer layout.Layer, one exposure, copies int64) {
	if t.current == t.byName[layout.ContextCell] {
		return
	}
	i, known := t.layerAt[layer]
	if !known {
		i = len(t.current.layers)
		t.layerAt[layer] = i
		t.current.layers = append(t.current.layers, layerExposure{layer: layer})
	}
	entry := &t.current.layers[i]
	entry.exposure = entry.plus(one, weight{copies, float64(copies)})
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
		for _, own := range cell.layers {
			sums[own.layer] = sums[own.layer].plus(own.exposure, cell.placed)
		}
		// Floats round by their order, which must not depend on that of the placements.
		slices.SortFunc(cell.children, func(a, b childWeight) int { return cmp.Compare(a.cell.name, b.cell.name) })
		for _, placed := range cell.children {
			child := placed.cell
			child.placed = child.placed.plus(cell.placed.times(placed.weight))
			child.parents--
			if child.parents == 0 {
				ready = append(ready, child)
			}
		}
	}
	return sums
}
