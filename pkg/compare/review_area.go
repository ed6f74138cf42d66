package compare

import (
	"errors"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// areaChanges gathers the differences of area of a pair, to tell which side
// covers each. A nil areaChanges does nothing.
type areaChanges struct {
	*review
	pair pair
	// shapes has the differences as its first operand.
	shapes *boolean.Layers
	layers map[layout.Layer]bool
	// boxes has those of each layer's first differences.
	boxes map[layout.Layer][]geom.Box
}

func (r *review) newAreaChanges(p pair) *areaChanges {
	if r == nil {
		return nil
	}
	return &areaChanges{review: r, pair: p, shapes: r.newLayers(), layers: map[layout.Layer]bool{}, boxes: map[layout.Layer][]geom.Box{}}
}

func (a *areaChanges) add(layer layout.Layer, d boolean.Difference) error {
	if a == nil {
		return nil
	}
	a.layers[layer] = true
	if len(a.boxes[layer]) <= fewDifferences {
		a.boxes[layer] = append(a.boxes[layer], d.Box)
	}
	return writeDifference(layout.SinkFunc(func(record layout.Record) error {
		piece, _ := record.(*layout.Element)
		return a.shapes.Add(piece)
	}), layer, d)
}

// finish reviews the differences unless finding them has failed.
func (a *areaChanges) finish(failure error) error {
	if a == nil {
		return failure
	}
	if failure == nil && len(a.layers) > 0 {
		failure = a.divide()
	}
	return errors.Join(failure, a.shapes.Close())
}

// fewDifferences on a layer are worth picking out the shapes near them.
const fewDifferences = 64

// addNear adds the copies of one of A's elements that may touch a difference.
func (a *areaChanges) addNear(e *layout.Element) error {
	boxes := a.boxes[e.Layer]
	if len(boxes) > fewDifferences {
		return a.shapes.AddSecond(e)
	}
	reach := e.Bounds().Sweep(e.Rep.Bounds())
	kept := &layout.Element{Shape: e.Shape, Rep: e.Rep}
	for _, at := range e.At {
		copies := reach.Add(at)
		if slices.ContainsFunc(boxes, func(box geom.Box) bool { return !copies.Intersect(box).Empty() }) {
			kept.At = append(kept.At, at)
		}
	}
	if kept.At == nil {
		return nil
	}
	return a.shapes.AddSecond(kept)
}

// divide parts the differences into what A covers and what it does not.
func (a *areaChanges) divide() error {
	if err := a.walkers[0].gatherLayers(a.pair[0], a.addNear, a.layers); err != nil {
		return err
	}
	changes := tally{}
	for _, layer := range slices.SortedFunc(maps.Keys(a.layers), layout.Layer.Compare) {
		for i, op := range [2]boolean.Op{boolean.And, boolean.Not} {
			cut := false
			_, err := a.shapes.CombineOrCut(op, layer, func(polygon boolean.Polygon, whole bool) error {
				n := count{atLeast: !whole}
				if whole || !cut { // All pieces count as one.
					n.spare[i] = 1
				}
				cut = cut || !whole
				n.box, _ = polygon.Box()
				changes.add(shelf{layer, true}, n)
				return a.markPolygon(layer, Side(i), polygon)
			})
			if err != nil {
				return err
			}
		}
	}
	a.addCell(a.pair, changes, false)
	return nil
}

func (a *areaChanges) markPolygon(layer layout.Layer, on Side, polygon boolean.Polygon) error {
	if err := a.ctx.Err(); err != nil || a.options.Changes == nil {
		return err
	}
	box, isRect := polygon.Box()
	change := Change{
		Cell: a.pair[0].Name, Layer: a.sides[0].label(layer), Side: on, Unit: a.report.Unit, Box: box,
		What: "area in " + a.sides[on].letter + " only",
	}
	if !isRect {
		change.Polygon = polygon.Rings()
	}
	return a.options.Changes(change)
}
