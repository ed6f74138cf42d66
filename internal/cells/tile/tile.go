// Package tile cuts a cell that is too large for memory into parts that are
// compact in the plane. It reads the cell twice: once for a sample of its
// positions, which decides the cuts, and once to deal it out to a spool.
package tile

import (
	"cmp"
	"errors"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	samplesPerTile = 512
	// maxTiles bounds the sample. Beyond it, tiles are cut further in stream order.
	maxTiles = 4096
	// chunkPoints is the most positions in an element of a tile.
	chunkPoints = 64 << 10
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
	root, err := plan(cell, count)
	if err != nil {
		return err
	}
	d := dealer{records: spool.NewRecords(spoolBytes), ranges: make([][][2]int64, count), at: make([][]geom.Point, count)}
	defer func() { err = errors.Join(err, d.records.Close()) }()
	if err := cell.Elements(func(e *layout.Element) error { return d.deal(root, cell, e) }); err != nil {
		return err
	}
	for _, ranges := range d.ranges {
		if err := d.replay(ranges, cell, capacity, visit); err != nil {
			return err
		}
	}
	return nil
}

// items returns the repetition that an element's items keep, and its items.
func (c Cell) items(e *layout.Element) (*layout.Repetition, *layout.Element) {
	if items, _ := c.Weigh(e); items == e.Count() {
		return nil, e
	}
	return e.Rep, &layout.Element{At: e.At}
}

// A node is a cut, or a tile if it has no sides.
type node struct {
	tile       int
	horizontal bool
	at         int64
	sides      *[2]node
}

func plan(cell Cell, count int) (*node, error) {
	var sample []geom.Point
	stride, seen := cell.Weight/int64(count*samplesPerTile)+1, int64(0)
	err := cell.Elements(func(e *layout.Element) error {
		_, items := cell.items(e)
		_, shape := cell.Weigh(e)
		seen += shape
		for at := range items.Copies() {
			for seen++; seen >= stride; seen -= stride {
				sample = append(sample, at)
			}
		}
		return nil
	})
	root := divide(sample, 0, count)
	return &root, err
}

func divide(sample []geom.Point, first, count int) node {
	if count == 1 || len(sample) < 2 {
		return node{tile: first}
	}
	size := geom.Bounds(sample).Size()
	n := node{horizontal: size.Y > size.X}
	slices.SortFunc(sample, func(p, q geom.Point) int { return cmp.Or(cmp.Compare(n.along(p), n.along(q)), p.Compare(q)) })
	low, mid := count/2, len(sample)*(count/2)/count
	n.at = n.along(sample[mid])
	n.sides = &[2]node{divide(sample[:mid], first, low), divide(sample[mid:], first+low, count-low)}
	return n
}

func (n *node) along(p geom.Point) int64 {
	if n.horizontal {
		return p.Y
	}
	return p.X
}

func (n *node) tileOf(p geom.Point) int {
	for n.sides != nil {
		if n.along(p) < n.at {
			n = &n.sides[0]
		} else {
			n = &n.sides[1]
		}
	}
	return n.tile
}

// A dealer spools the records of all tiles, and remembers where each tile's lie.
type dealer struct {
	records *spool.Records
	ranges  [][][2]int64
	at      [][]geom.Point
	touched []int
}

func (d *dealer) deal(root *node, cell Cell, e *layout.Element) error {
	rep, items := cell.items(e)
	held := 0
	for at := range items.Copies() {
		tile := root.tileOf(at)
		if d.at[tile] == nil {
			d.touched = append(d.touched, tile)
		}
		d.at[tile] = append(d.at[tile], at)
		if held++; held%chunkPoints == 0 {
			if err := d.flush(e.Shape, rep); err != nil {
				return err
			}
		}
	}
	return d.flush(e.Shape, rep)
}

func (d *dealer) flush(shape layout.Shape, rep *layout.Repetition) error {
	for _, tile := range d.touched {
		from := d.records.Size()
		if err := d.records.Write(&layout.Element{Shape: shape, At: d.at[tile], Rep: rep}); err != nil {
			return err
		}
		if ranges := d.ranges[tile]; len(ranges) > 0 && ranges[len(ranges)-1][1] == from {
			ranges[len(ranges)-1][1] = d.records.Size()
		} else {
			d.ranges[tile] = append(ranges, [2]int64{from, d.records.Size()})
		}
		d.at[tile] = nil
	}
	d.touched = d.touched[:0]
	return nil
}

func (d *dealer) replay(ranges [][2]int64, cell Cell, capacity int64, visit func([]*layout.Element) error) error {
	var elements []*layout.Element
	var weight int64
	gather := layout.SinkFunc(func(record layout.Record) error {
		e, _ := record.(*layout.Element) // Nothing else was spooled.
		items, shape := cell.Weigh(e)
		if elements, weight = append(elements, e), intmath.Add(weight, items+shape); weight < capacity {
			return nil
		}
		full := elements
		elements, weight = nil, 0
		return visit(full)
	})
	for _, r := range ranges {
		if err := layout.Copy(gather, d.records.Range(r[0], r[1])); err != nil {
			return err
		}
	}
	if elements == nil {
		return nil
	}
	return visit(elements)
}
