// Package tile cuts a cell that is too large for memory into parts that are
// compact in the plane. It reads the cell twice: once for a sample of its
// positions, which decides the cuts, and once to sort it into a spool.
package tile

import (
	"errors"

	"github.com/oasispipe/oasispipe/internal/cells/region"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	samplesPerTile = 512
	// maxTiles bounds the sample. Beyond it, tiles are cut further in stream order.
	maxTiles = 4096
)

// A Cell is something to cut.
type Cell struct {
	// Elements visits the same elements each time.
	Elements func(visit func(*layout.Element) error) error
	// Weight is the sum of Weigh over the elements.
	Weight int64
	// Weigh returns the number of items in an element, and what its shape weighs
	// besides. A repetition whose copies count as items is unfolded.
	Weigh func(*layout.Element) (items, shape int64)
}

// Cut calls visit for each tile, with elements that weigh about capacity at most.
func Cut(cell Cell, capacity, spoolBytes int64, visit func([]*layout.Element) error) (err error) {
	// The margin allows for the error of the sample.
	count := int(min(cell.Weight/(capacity-capacity/8)+1, maxTiles))
	sample, err := cell.sample(count * samplesPerTile)
	if err != nil {
		return err
	}
	tree := region.NewTree(sample, count, func(tile int) int64 { return int64(tile) })
	tiles := region.NewSpool(tree, 0, count, spoolBytes)
	defer func() { err = errors.Join(err, tiles.Close()) }()
	err = cell.Elements(func(e *layout.Element) error {
		rep, items := cell.items(e)
		return tiles.Add(layout.Element{Shape: e.Shape, Rep: rep}, items)
	})
	for tile := 0; tile < count && err == nil; tile++ {
		err = cell.replay(tiles, tile, capacity, visit)
	}
	return err
}

// items returns the repetition that an element's items keep, and its items.
func (c Cell) items(e *layout.Element) (*layout.Repetition, *layout.Element) {
	if items, _ := c.Weigh(e); items == e.Count() {
		return nil, e
	}
	return e.Rep, &layout.Element{At: e.At}
}

// sample returns about size positions, each of which stands for an equal weight.
func (c Cell) sample(size int) ([]geom.Point, error) {
	var sample []geom.Point
	var seen int64
	stride := c.Weight/int64(size) + 1
	err := c.Elements(func(e *layout.Element) error {
		_, items := c.items(e)
		_, shape := c.Weigh(e)
		seen += shape
		for at := range items.Copies() {
			for seen++; seen >= stride; seen -= stride {
				sample = append(sample, at)
			}
		}
		return nil
	})
	return sample, err
}

// replay visits a tile, in several pieces if it is over capacity.
func (c Cell) replay(tiles *region.Spool, tile int, capacity int64, visit func([]*layout.Element) error) error {
	var elements []*layout.Element
	var weight int64
	err := tiles.Visit(tile, layout.SinkFunc(func(record layout.Record) error {
		e, _ := record.(*layout.Element) // Nothing else was spooled.
		items, shape := c.Weigh(e)
		elements = append(elements, e)
		weight = intmath.Add(weight, items+shape)
		if weight < capacity {
			return nil
		}
		full := elements
		elements, weight = nil, 0
		return visit(full)
	}))
	if err != nil || elements == nil {
		return err
	}
	return visit(elements)
}
