// Package shard cuts a layout into disjoint parts, so that each can go through
// the stages on its own machine; package join undoes that.
//
// The cells are laid end to end by their number of copies, and that line is cut
// into equal lengths. A small cell goes whole to the shard that has its middle.
// A large one that is cut is divided by a k-d tree over a sample of its
// positions, so that neighbours stay together. The layout waits in a temporary
// file, from which a cell that is cut is read twice, whatever the number of
// shards. Memory grows with the number of cells only.
package shard

import (
	"errors"
	"fmt"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// MaxCount is the most parts that a layout can be cut into.
	MaxCount = 1 << 20
	// MaxSplit is the most parts that Split makes.
	MaxSplit = 1 << 12
)

// Options say which part to take. The zero value takes the whole layout.
type Options struct {
	// Index is from 1 to Count.
	Index, Count int64
	Limits       layout.Limits
}

// Run writes one part of src to dst. Its cells may place cells that other parts
// define. Pattern cells are in every part that places them. Run reads all of
// src, so Split is quicker where one process can make all parts.
func Run(dst layout.Sink, src layout.Source, options Options) error {
	if options.Index == 0 && options.Count == 0 {
		return layout.Copy(dst, src)
	}
	if options.Index < 1 || options.Index > options.Count || options.Count > MaxCount {
		return fmt.Errorf("there is no shard %d/%d; they count from 1, up to %d", options.Index, options.Count, MaxCount)
	}
	only := int(options.Index - 1)
	c := cutter{count: options.Count, first: only, end: only + 1, limits: options.Limits}
	return c.run(src, func(_ int64, write func(layout.Sink) error) error { return write(dst) })
}

// SplitOptions adjust Split.
type SplitOptions struct {
	// Count is the number of parts, up to MaxSplit. Zero means one.
	Count  int64
	Limits layout.Limits
}

// Split reads src once, and calls each for every part in turn, with an index
// from 1. During that call, write gives a sink the records that Run would.
func Split(src layout.Source, options SplitOptions, each func(index int64, write func(layout.Sink) error) error) error {
	switch {
	case options.Count < 0 || options.Count > MaxSplit:
		return fmt.Errorf("cannot split into %d shards; the most is %d", options.Count, MaxSplit)
	case each == nil:
		return errors.New("there is no function to take the shards")
	}
	count := max(options.Count, 1)
	c := cutter{count: count, end: int(count), limits: options.Limits}
	return c.run(src, each)
}
