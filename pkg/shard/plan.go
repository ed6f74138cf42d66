package shard

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/region"
	"github.com/oasispipe/oasispipe/internal/cells/sealed"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// This file decides where the cuts lie. Shards of one ID and count are joined
// on trust, even if different releases made them, so a change to the cuts must
// change the ID too.
const (
	// heaviest bounds the weight of a lattice or a pattern. One that is larger
	// stays folded in the stages, and costs them no more.
	heaviest = 1 << 12
	// A cell is small up to this fraction of a shard, which bounds the imbalance.
	smallFraction = 8
	// sampleSize is about how many positions decide the cuts of a cell.
	sampleSize = 1 << 17
)

// load stores the layout, and returns a hash of it.
func (c *cutter) load(src layout.Source) (id uint64, err error) {
	sum := sha256.New()
	var scratch []byte
	var finder sealed.Finder
	err = layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		if h, ok := record.(*layout.Header); ok && h.Shard.Count > 1 {
			return fmt.Errorf("the input is shard %d/%d already; cut the whole layout into more shards instead", h.Shard.Index, h.Shard.Count)
		}
		scratch = wire.AppendRecord(scratch[:0], record)
		sum.Write(scratch)
		finder.Add(record)
		return c.Write(record)
	}), src)
	if err != nil {
		return 0, err
	}
	if err := c.Finish(c.limits); err != nil {
		return 0, err
	}
	c.sealed = finder.Names(c.Layout)
	return binary.LittleEndian.Uint64(sum.Sum(nil)), nil
}

// items returns what can go to different shards: an element's positions, with
// a list unfolded, as it may span the cell. Each keeps rep, and has this weight.
func (c *cutter) items(e *layout.Element) (items *layout.Element, rep *layout.Repetition, weight int64) {
	items, weight = e, 1
	if e.Rep != nil && e.Rep.Offsets == nil {
		items = &layout.Element{At: e.At}
		rep = e.Rep
	}
	if pattern := c.placedPattern(e); pattern != nil {
		weight = max(1, c.weights[pattern.Index])
	}
	return items, rep, min(intmath.Mul(weight, rep.Count()), heaviest)
}

// placedPattern returns the pattern cell that an element places, or nil.
func (c *cutter) placedPattern(e *layout.Element) *hierarchy.Node {
	if e.Kind != layout.Placement || !c.Node(e.Cell).Dissolves() {
		return nil
	}
	return c.Node(e.Cell)
}

func (c *cutter) weigh() error {
	c.weights = make([]int64, c.Len())
	var unfolded int64
	for _, cell := range c.BottomUp() {
		var sum int64
		err := c.Elements(cell, func(e *layout.Element) error {
			items, _, weight := c.items(e)
			sum = intmath.Add(sum, intmath.Mul(items.Count(), weight))
			unfolded = intmath.Add(unfolded, items.Count())
			return c.limits.CheckCopies(uint64(unfolded))
		})
		if err != nil {
			return &layout.InputError{Offset: -1, Cell: cell.Name, Err: err}
		}
		if !cell.Dissolves() {
			sum = intmath.Add(sum, 1) // so that an empty cell has a place
			c.total = intmath.Add(c.total, sum)
		}
		c.weights[cell.Index] = sum
	}
	return nil
}

// A span is a cell's stretch of the line of all copies, and the shards, from 0,
// that get some of it.
type span struct {
	cell        *hierarchy.Node
	from, to    int64
	first, last int
}

// spans lays the cells end to end.
func (c *cutter) spans() []span {
	shardAt := func(point int64) int {
		shard, _ := intmath.MulDiv(c.count, min(point, c.total-1), c.total)
		return int(shard)
	}
	var spans []span
	var from int64
	for _, cell := range c.Cells() {
		if cell.Dissolves() {
			continue
		}
		weight := c.weights[cell.Index]
		s := span{cell: cell, from: from, to: intmath.Add(from, weight)}
		s.first = shardAt(s.from)
		s.last = shardAt(s.to - 1)
		if weight <= c.total/c.count/smallFraction {
			s.first = shardAt(from + weight/2)
			s.last = s.first
		}
		spans = append(spans, s)
		from = s.to
	}
	return spans
}

// tree shares a cell out among its shards as the line does.
func (c *cutter) tree(s span) (region.Tree, error) {
	sample, err := c.sample(s.cell)
	if err != nil {
		return region.Tree{}, err
	}
	parts := s.last - s.first + 1
	return region.NewTree(sample, parts, func(part int) int64 {
		switch part {
		case 0:
			return s.from
		case parts:
			return s.to
		}
		start, _ := intmath.MulDiv(c.total, int64(s.first+part), c.count)
		return min(max(start, s.from), s.to)
	}), nil
}

// sample returns positions of a cell, each of which stands for an equal weight.
func (c *cutter) sample(cell *hierarchy.Node) ([]geom.Point, error) {
	stride := c.weights[cell.Index]/sampleSize | 1
	var points []geom.Point
	var due int64
	err := c.Elements(cell, func(e *layout.Element) error {
		items, _, weight := c.items(e)
		for at := range items.Copies() {
			for due += weight; due >= stride; due -= stride {
				points = append(points, at)
			}
		}
		return nil
	})
	return points, err
}
