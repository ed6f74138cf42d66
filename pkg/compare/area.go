package compare

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// An areaComparison proves layers equal in the cheapest way that works: by the
// fingerprint of their edges, then cell by cell, and only then flat.
type areaComparison struct {
	*comparison
	own, flat [2]*walker
	cells     map[*hierarchy.Node]*cellState // by A's cell
	totals    map[layout.Layer]*LayerTotal
}

// A cellState is what is known of the own shapes of two cells of one name.
type cellState struct {
	samePlacements bool
	// unsettled has the layers whose fingerprints differ: true once their areas
	// have proved to, and false before the test.
	unsettled map[layout.Layer]bool
}

func (c *comparison) compareAreas(pairs []pair) error {
	a := areaComparison{c, c.walkers(false), c.walkers(true), map[*hierarchy.Node]*cellState{}, map[layout.Layer]*LayerTotal{}}
	// Losses are counted in the flat walk, which comes first.
	for i, w := range a.own {
		w.seen = a.flat[i].seen
	}
	for _, p := range pairs {
		layers, _, err := unequalLayers(a.flat, p)
		if err == nil && len(layers) > 0 && !c.options.Flat {
			layers, err = a.byCells(p, layers)
		}
		if err == nil {
			err = a.flatten(p, layers)
		}
		if err != nil {
			return err
		}
	}
	for _, layer := range slices.SortedFunc(maps.Keys(a.totals), layout.Layer.Compare) {
		c.report.Layers = append(c.report.Layers, *a.totals[layer])
	}
	return nil
}

// byCells returns those of the layers that cannot be shown equal cell by cell.
func (a *areaComparison) byCells(top pair, layers map[layout.Layer]bool) (map[layout.Layer]bool, error) {
	cells := a.sides[0].namedBelow(top[0])
	if len(cells) == 1 {
		return layers, nil
	}
	pairs := make([]pair, len(cells))
	for i, cell := range cells {
		if pairs[i] = (pair{cell, a.partner(0, cell)}); cell == top[0] {
			pairs[i] = top
		} else if pairs[i][1] == nil {
			return layers, nil
		}
		state, err := a.state(pairs[i])
		if err != nil || !state.samePlacements {
			return layers, err
		}
	}
	// The same placements may name a cell that only B defines.
	if len(a.sides[1].namedBelow(top[1])) != len(cells) {
		return layers, nil
	}
	left := map[layout.Layer]bool{}
	for _, p := range pairs {
		state, untested := a.cells[p[0]], map[layout.Layer]bool{}
		for layer, differs := range state.unsettled {
			if layers[layer] && !left[layer] && !differs {
				untested[layer] = true
			}
		}
		if err := a.testCell(p, state, untested); err != nil {
			return nil, err
		}
		for layer := range state.unsettled {
			if layers[layer] {
				left[layer] = true
			}
		}
	}
	return left, nil
}

func (a *areaComparison) state(p pair) (*cellState, error) {
	if state := a.cells[p[0]]; state != nil {
		return state, nil
	}
	layers, same, err := unequalLayers(a.own, p)
	for layer := range layers {
		layers[layer] = false
	}
	a.cells[p[0]] = &cellState{same, layers}
	return a.cells[p[0]], err
}

// testCell settles the layers on which two cells' own shapes cover the same area.
func (a *areaComparison) testCell(p pair, state *cellState, layers map[layout.Layer]bool) error {
	errDiffers := errors.New("differs")
	return a.eachLayer(a.own, p, layers, func(shapes *boolean.Layers, layer layout.Layer) error {
		forgiven, err := shapes.Differ(layer, a.tolerance(layer), func(boolean.Difference) error { return errDiffers })
		if errors.Is(err, errDiffers) {
			state.unsettled[layer] = true
			return nil
		}
		delete(state.unsettled, layer)
		a.count(layer, LayerTotal{Forgiven: forgiven})
		return err
	})
}

// flatten reports the differences of two flat cells on some layers.
func (a *areaComparison) flatten(p pair, layers map[layout.Layer]bool) error {
	out, differs := a.options.Output, false
	if out != nil {
		if err := out.Write(&layout.Cell{Name: p[0].Name}); err != nil {
			return err
		}
	}
	err := a.eachLayer(a.flat, p, layers, func(shapes *boolean.Layers, layer layout.Layer) error {
		var total LayerTotal
		var err error
		total.Forgiven, err = shapes.Differ(layer, a.tolerance(layer), func(d boolean.Difference) error {
			total.Differences, total.Area, differs = total.Differences+1, total.Area+d.Area, true
			if a.room() > 0 {
				a.differ(Difference{Cell: p[0].Name, Layer: layer.String(), Place: placeOf(d.Box), What: describeArea(d.Area), Area: d.Area})
			}
			return writeDifference(out, layer, d)
		})
		a.count(layer, total)
		return err
	})
	if differs {
		a.report.DifferingCells++
	}
	return err
}

func describeArea(area float64) string {
	if area == 0 {
		return "the areas differ by a sliver far thinner than the grid"
	}
	return fmt.Sprintf("the areas differ by %.12g square units", area)
}

func writeDifference(out layout.Sink, layer layout.Layer, d boolean.Difference) error {
	if out == nil {
		return nil
	}
	for _, polygon := range d.Polygons() {
		pieces := [][]geom.Point{polygon.Outer}
		if len(polygon.Holes) > 0 {
			pieces, _ = decompose.New(polygon.Rings()...).Split(gdsiiPoints - 1) // Merged polygons are sound.
		}
		for _, piece := range pieces {
			shape, at := layout.NewPolygon(layer, piece)
			if err := out.Write(&layout.Element{Shape: shape, At: []geom.Point{at}}); err != nil {
				return err
			}
		}
	}
	return nil
}

func (a *areaComparison) tolerance(layer layout.Layer) int64 {
	if tolerance, ok := a.options.LayerTolerance[layer]; ok {
		return tolerance
	}
	return a.options.Tolerance
}

func (a *areaComparison) count(layer layout.Layer, more LayerTotal) {
	if more == (LayerTotal{}) {
		return
	}
	if a.totals[layer] == nil {
		a.totals[layer] = &LayerTotal{Layer: layer.String()}
	}
	total := a.totals[layer]
	total.Differences, total.Area, total.Forgiven = total.Differences+more.Differences, total.Area+more.Area, total.Forgiven+more.Forgiven
}

// eachLayer gathers the shapes that two cells have on some layers, and calls
// work for each of those in order.
func (c *comparison) eachLayer(walkers [2]*walker, p pair, layers map[layout.Layer]bool, work func(*boolean.Layers, layout.Layer) error) (err error) {
	if len(layers) == 0 {
		return nil
	}
	shapes := c.newLayers()
	defer func() { err = errors.Join(err, shapes.Close()) }()
	keep := func(e *layout.Element) bool { return e.Kind == layout.Placement || e.Kind.HasArea() && layers[e.Layer] }
	for i, w := range walkers {
		if err := w.gather(p[i], shapes, i, keep, func(*layout.Shape) bool { return true }); err != nil {
			return err
		}
	}
	for _, layer := range slices.SortedFunc(maps.Keys(layers), layout.Layer.Compare) {
		if err := work(shapes, layer); err != nil {
			return err
		}
	}
	return nil
}

func (c *comparison) newLayers() *boolean.Layers {
	return boolean.NewLayers(boolean.Options{Memory: c.options.Memory, Limits: c.options.Limits})
}

// gather adds a cell's parts to the first or second operand. Keep chooses among
// the stored elements, and accept among their parts, which it may change.
func (w *walker) gather(cell *hierarchy.Node, to *boolean.Layers, operand int, keep func(*layout.Element) bool, accept func(*layout.Shape) bool) error {
	add := [2]func(*layout.Element) error{to.Add, to.AddSecond}[operand]
	return w.unfold(cell, keep, func(e *layout.Element) error {
		for _, p := range w.parts(nil, part{Shape: e.Shape}, func(string) {}) {
			if !accept(&p.Shape) {
				continue
			}
			moved := &layout.Element{Shape: p.Shape, At: e.At, Rep: e.Rep}
			if p.shift != (geom.Point{}) {
				moved.At = make([]geom.Point, len(e.At))
				for i, at := range e.At {
					moved.At[i] = at.Add(p.shift)
				}
			}
			if err := add(moved); err != nil {
				return err
			}
		}
		return nil
	})
}
