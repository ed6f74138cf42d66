// Package shard takes one of several disjoint parts of a layout, so that each
// can go through the stages on its own machine; package join undoes that.
//
// The cells are laid end to end by their number of copies, and that line is cut
// into equal lengths. A small cell goes whole to the part that has its middle.
// A large one that is cut is divided by a k-d tree over a sample of its
// positions, so that neighbours stay together. Every part finds the same cuts
// by itself, in three passes over the layout, which waits in a temporary file.
package shard

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/batch"
	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// MaxCount is the most parts that a layout can be cut into.
const MaxCount = 1 << 20

// Options say which part to take. The zero value takes the whole layout.
type Options struct {
	// Index is from 1 to Count.
	Index, Count int64
	Limits       layout.Limits
}

// Run writes one part of src to dst. Its cells may place cells that other parts
// define. Pattern cells are in every part that places them.
func Run(dst layout.Sink, src layout.Source, options Options) (err error) {
	if options.Index == 0 && options.Count == 0 {
		return layout.Copy(dst, src)
	}
	if options.Index < 1 || options.Index > options.Count || options.Count > MaxCount {
		return fmt.Errorf("there is no shard %d/%d; they count from 1, up to %d", options.Index, options.Count, MaxCount)
	}
	c := &cutter{Layout: store.New(store.Options{Memory: memory.Least, Limits: options.Limits}), options: options}
	defer func() { err = errors.Join(err, c.Close()) }()
	id, err := c.load(src)
	if err != nil {
		return err
	}
	if err := c.weigh(); err != nil {
		return err
	}
	header := *c.Header
	header.Shard = layout.Shard{Index: uint64(options.Index), Count: uint64(options.Count), ID: id}
	c.Header = &header
	if err := c.WriteHead(dst); err != nil {
		return err
	}
	return c.writeCells(dst)
}

type cutter struct {
	*store.Layout
	options Options
	weights map[*hierarchy.Node]int64
	total   int64 // of the cells that are no patterns
	// written has the patterns that this part has so far.
	written map[*hierarchy.Node]bool
}

// load stores the layout, and returns a hash of it.
func (c *cutter) load(src layout.Source) (id uint64, err error) {
	sum := sha256.New()
	var scratch []byte
	err = layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		if h, ok := record.(*layout.Header); ok && h.Shard.Count > 1 {
			return fmt.Errorf("the input is shard %d/%d already; cut the whole layout into more shards instead", h.Shard.Index, h.Shard.Count)
		}
		scratch = wire.AppendRecord(scratch[:0], record)
		sum.Write(scratch)
		return c.Write(record)
	}), src)
	if err != nil {
		return 0, err
	}
	return binary.LittleEndian.Uint64(sum.Sum(nil)), c.Finish(c.options.Limits)
}

// heaviest bounds the weight of a lattice or a pattern. One that is larger
// stays folded in the stages, and costs them no more.
const heaviest = 1 << 12

// items returns what can go to different parts: an element's positions, with
// a list unfolded, as it may span the cell. Each of them has this weight.
func (c *cutter) items(e *layout.Element) (items *layout.Element, rep *layout.Repetition, weight int64) {
	items, weight = e, 1
	if e.Rep != nil && e.Rep.Offsets == nil {
		items, rep = &layout.Element{At: e.At}, e.Rep
	}
	if e.Kind == layout.Placement && c.Node(e.Cell).Dissolves() {
		weight = max(1, c.weights[c.Node(e.Cell)])
	}
	return items, rep, min(intmath.Mul(weight, rep.Count()), heaviest)
}

func (c *cutter) weigh() error {
	c.weights = map[*hierarchy.Node]int64{}
	var unfolded int64
	for _, cell := range c.BottomUp() {
		var sum int64
		err := c.Elements(cell, func(e *layout.Element) error {
			items, _, weight := c.items(e)
			sum, unfolded = intmath.Add(sum, intmath.Mul(items.Count(), weight)), intmath.Add(unfolded, items.Count())
			return c.options.Limits.CheckCopies(uint64(unfolded))
		})
		if err != nil {
			return &layout.InputError{Offset: -1, Cell: cell.Name, Err: err}
		}
		if c.weights[cell] = sum; !cell.Dissolves() {
			// A cell weighs one more than its content, so that empty ones have a place.
			c.weights[cell]++
			c.total = intmath.Add(c.total, c.weights[cell])
		}
	}
	return nil
}

// scale returns v*n/d, rounded down, where n is at most d.
func scale(v, n, d int64) int64 {
	hi, lo := bits.Mul64(uint64(v), uint64(n))
	quotient, _ := bits.Div64(hi, lo, uint64(d))
	return int64(quotient)
}

// partAt returns the part, from 0, that has a point of the line.
func (c *cutter) partAt(point int64) int64 { return scale(c.options.Count, point, c.total) }

// A cell is small up to this fraction of a part, which bounds the imbalance.
const smallFraction = 8

func (c *cutter) writeCells(dst layout.Sink) error {
	c.written = map[*hierarchy.Node]bool{}
	ours, start := c.options.Index-1, int64(0)
	for _, cell := range c.Cells() {
		if cell.Dissolves() {
			continue
		}
		weight := c.weights[cell]
		first, last := c.partAt(start), c.partAt(start+weight-1)
		if weight <= c.total/c.options.Count/smallFraction {
			first = c.partAt(start + weight/2)
			last = first
		}
		var err error
		if first == ours && last == ours {
			err = c.writeWhole(dst, cell)
		} else if first <= ours && ours <= last {
			err = c.writeRegion(dst, cell, span{start, start + weight, first, last})
		}
		if err != nil {
			return err
		}
		start += weight
	}
	return nil
}

// writeWhole writes a cell after the patterns that it needs.
func (c *cutter) writeWhole(dst layout.Sink, cell *hierarchy.Node) error {
	if err := c.writePatterns(dst, cell.Children); err != nil {
		return err
	}
	return c.WriteCell(dst, cell)
}

func (c *cutter) writePatterns(dst layout.Sink, cells []*hierarchy.Node) error {
	for _, cell := range cells {
		if cell.Dissolves() && !c.written[cell] {
			c.written[cell] = true
			if err := c.writeWhole(dst, cell); err != nil {
				return err
			}
		}
	}
	return nil
}

// writeRegion writes this part's share of a cell.
func (c *cutter) writeRegion(dst layout.Sink, cell *hierarchy.Node, s span) error {
	ours, err := c.findRegion(cell, s)
	if err != nil {
		return err
	}
	// A pattern that the share does not place would become a top cell.
	placed := map[*hierarchy.Node]bool{}
	err = c.Elements(cell, func(e *layout.Element) error {
		if child := c.Node(e.Cell); e.Kind != layout.Placement || !child.Dissolves() || placed[child] {
			return nil
		}
		return c.share(e, ours, func(*layout.Element) error {
			placed[c.Node(e.Cell)] = true
			return nil
		})
	})
	if err != nil {
		return err
	}
	if err := c.writePatterns(dst, slices.DeleteFunc(slices.Clone(cell.Children), func(n *hierarchy.Node) bool { return !placed[n] })); err != nil {
		return err
	}
	batched := &batch.Sink{Dst: dst}
	if err := batched.Write(cell.Cell); err != nil {
		return err
	}
	err = layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		switch r := record.(type) {
		case *layout.Element:
			return c.share(r, ours, func(e *layout.Element) error { return batched.Write(e) })
		case *layout.Note:
			// Lower tags, like separators, speak of the elements around them.
			if r.Tag >= wire.FirstUserTag && s.first == c.options.Index-1 {
				return batched.Write(r)
			}
		}
		return nil
	}), c.Body(cell))
	if err != nil {
		return err
	}
	return batched.Flush()
}

// share yields the items of an element that lie in a region.
func (c *cutter) share(e *layout.Element, ours region, yield func(*layout.Element) error) error {
	const chunk = 1 << 16
	items, rep, _ := c.items(e)
	next := layout.Element{Shape: e.Shape, Rep: rep, Piece: e.Piece, SymbolBits: e.SymbolBits}
	for at := range items.Copies() {
		if !ours.has(at) {
			continue
		}
		if next.At = append(next.At, at); len(next.At) == chunk {
			if err := yield(new(next)); err != nil {
				return err
			}
			next.At = nil
		}
	}
	if next.At == nil {
		return nil
	}
	return yield(&next)
}
