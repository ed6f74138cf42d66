package compare

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// An areaComparison proves layers equal in the cheapest way that works: by the
// fingerprint of their edges, then cell by cell, and only then flat.
type areaComparison struct {
	*comparison
	own, flat [2]*walker
	cells     map[pair]*cellState
	totals    map[layout.Layer]*LayerTotal
	review    *review // or nil
}

// A cellState is what is known of the own shapes of two cells of one name.
type cellState struct {
	samePlacements bool
	// unsettled has the layers whose fingerprints differ: true once their areas
	// have proved to, and false before the test.
	unsettled map[layout.Layer]bool
}

func (c *comparison) compareAreas(pairs []pair) (err error) {
	if c.options.Output != nil {
		if err := c.options.Output.Write(&layout.Header{Unit: c.report.Unit}); err != nil {
			return err
		}
	}
	if c.walkers, err = c.read(pairs, true); err != nil {
		return err
	}
	a := areaComparison{
		comparison: c, flat: c.walkers, own: c.newWalkers(reading{lenient: c.walkers[0].lenient}),
		cells: map[pair]*cellState{}, totals: map[layout.Layer]*LayerTotal{},
	}
	if a.review, err = c.startReview(); err != nil {
		return err
	}
	// A difference within the tolerance may be beyond it once it is magnified.
	byCells := !c.options.Flat && (c.options.Tolerance == 0 || !c.sides[0].magnifies)
	for _, p := range pairs {
		layers, _, err := unequalLayers(a.flat, p)
		if err == nil && len(layers) > 0 && byCells {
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
	a.adoptOwnLosses()
	a.review.finish()
	return nil
}

// adoptOwnLosses lists what was tolerated only where cells were compared by themselves.
func (a *areaComparison) adoptOwnLosses() {
	for i, w := range a.flat {
		listed := w.losses.List()
		for _, loss := range a.own[i].losses.List() {
			if !slices.ContainsFunc(listed, func(known layout.Warning) bool { return known.What == loss.What }) {
				w.losses.Add(loss.What, loss.Count, func() string { return loss.Example })
			}
		}
	}
}

// byCells returns those of the layers that cannot be shown equal cell by cell.
func (a *areaComparison) byCells(top pair, layers map[layout.Layer]bool) (map[layout.Layer]bool, error) {
	pairs := a.pairsBelow(top)
	if len(pairs) <= 1 {
		return layers, nil
	}
	for _, p := range pairs {
		state, err := a.state(p)
		if err != nil || !state.samePlacements {
			return layers, err
		}
	}
	left := map[layout.Layer]bool{}
	for _, p := range pairs {
		state := a.cells[p]
		untested := map[layout.Layer]bool{}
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
	if state := a.cells[p]; state != nil {
		return state, nil
	}
	layers, same, err := unequalLayers(a.own, p)
	for layer := range layers {
		layers[layer] = false
	}
	a.cells[p] = &cellState{same, layers}
	return a.cells[p], err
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
	changes := a.review.newAreaChanges(p)
	err := a.eachLayer(a.flat, p, layers, func(shapes *boolean.Layers, layer layout.Layer) error {
		var total LayerTotal
		forgiven, err := shapes.Differ(layer, a.tolerance(layer), func(d boolean.Difference) error {
			differs = true
			total.Differences++
			total.Area += d.Area
			if a.room() > 0 {
				a.differ(Difference{Cell: p[0].Name, Layer: a.sides[0].label(layer), Place: placeOf(d.Box), What: describeArea(d.Area), Area: d.Area})
			}
			if out != nil {
				if err := writeDifference(out, a.sides[0].plainNumber(layer), d); err != nil {
					return err
				}
			}
			return cmp.Or(changes.add(layer, d), a.ctx.Err())
		})
		total.Forgiven = forgiven
		a.count(layer, total)
		return err
	})
	if differs {
		a.report.DifferingCells++
	}
	return changes.finish(err)
}

func describeArea(area float64) string {
	if area == 0 {
		return "the areas differ by a sliver far thinner than the grid"
	}
	return fmt.Sprintf("the areas differ by %.12g square units", area)
}

func writeDifference(dst layout.Sink, layer layout.Layer, d boolean.Difference) error {
	return d.Each(func(p boolean.Polygon) error { return p.Write(dst, layer) })
}

func (a *areaComparison) tolerance(layer layout.Layer) int64 {
	if tolerance, ok := a.options.LayerTolerance[a.sides[0].plainNumber(layer)]; ok {
		return tolerance
	}
	return a.options.Tolerance
}

func (a *areaComparison) count(layer layout.Layer, more LayerTotal) {
	if more == (LayerTotal{}) {
		return
	}
	if a.totals[layer] == nil {
		a.totals[layer] = &LayerTotal{Layer: a.sides[0].label(layer)}
	}
	total := a.totals[layer]
	total.Differences += more.Differences
	total.Area += more.Area
	total.Forgiven += more.Forgiven
}

// eachLayer gathers the shapes that two cells have on some layers, and calls
// work for each of those in order.
func (c *comparison) eachLayer(walkers [2]*walker, p pair, layers map[layout.Layer]bool, work func(*boolean.Layers, layout.Layer) error) (err error) {
	if len(layers) == 0 {
		return nil
	}
	shapes := c.newLayers()
	defer func() { err = errors.Join(err, shapes.Close()) }()
	for i, w := range walkers {
		if err := w.gatherLayers(p[i], operand(shapes, i), layers); err != nil {
			return err
		}
	}
	for _, layer := range slices.SortedFunc(maps.Keys(layers), layout.Layer.Compare) {
		if err := cmp.Or(c.ctx.Err(), work(shapes, layer)); err != nil {
			return err
		}
	}
	return nil
}

func (c *comparison) newLayers() *boolean.Layers {
	return boolean.NewLayers(boolean.Options{Memory: c.options.Memory, Limits: c.options.Limits, Context: c.ctx})
}

// operand returns the function that adds shapes to one side's operand.
func operand(shapes *boolean.Layers, side int) func(*layout.Element) error {
	if side == 0 {
		return shapes.Add
	}
	return shapes.AddSecond
}

func (w *walker) gatherLayers(node *cell, add func(*layout.Element) error, layers map[layout.Layer]bool) error {
	keep := func(e *layout.Element) bool {
		return e.Kind == layout.Placement || e.Kind.HasArea() && layers[w.layer(e.Layer)]
	}
	return w.gather(node, add, keep, func(*layout.Shape) bool { return true })
}

// gather hands over a cell's parts. Keep chooses among
// the stored elements, and accept among their parts, which it may change.
func (w *walker) gather(node *cell, add func(*layout.Element) error, keep func(*layout.Element) bool, accept func(*layout.Shape) bool) error {
	return w.unfold(node, keep, func(e *layout.Element) error {
		if err := w.ctx.Err(); err != nil {
			return err
		}
		for _, p := range w.parts(nil, &part{Shape: e.Shape}, func(string) {}) {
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
