// Package pattern is the stage that finds groups of shapes that recur. Their
// shapes come to share one list of positions, and unless the hierarchy is to be
// kept, they first become pattern cells. Decode dissolves those again.
//
// Without new cells it holds the cells that it is searching. With them it stores
// the layout, on disk if that is large, and searches as many cells at a time as
// fit a tile. Either way, a larger cell is cut into tiles in the plane.
package pattern

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/oasispipe/oasispipe/internal/cells/batch"
	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/lz78"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Method is a way to find patterns.
type Method uint8

const (
	// Mine searches the plane for groups of any shapes, in all orientations, and
	// keeps those that make the file smaller.
	Mine Method = iota
	// LZ78 is the published method: frequent phrases among the symbols of the
	// rectangles that rectmap made.
	LZ78
)

// Options adjust Run and Decode. The zero value works.
type Options struct {
	Method Method
	// Effort is 1 to 3, or 0 for 2. At 1, Mine passes the layout on as it is.
	Effort int
	// MineTexts lets texts move into pattern cells, where they are no longer ports.
	MineTexts bool
	// KeepHierarchy makes no cells. Mine still groups shapes so that they can
	// share a repetition.
	KeepHierarchy bool
	// Types has bit t set for each OASIS repetition type t that prices may count
	// on. Zero allows all.
	Types uint16
	// MinRepeat is how often a phrase of LZ78 must occur, or 0 for 50.
	MinRepeat int
	// Dictionary, if not nil, has patterns that Mine places before it seeks new ones.
	Dictionary *Dictionary

	// Memory is the budget of the process in bytes, or 0 for the default.
	Memory   int64
	Limits   layout.Limits
	Warnings *layout.Warnings
}

// A Report has the figures of one Run.
type Report struct {
	*Phrases `json:",omitempty"`
	// Mined is nil for LZ78, and Phrases for Mine.
	Mined *Mined `json:"mined,omitempty"`
}

// Phrases are the published tables of the LZ78 method.
type Phrases = lz78.Report

// Mined are the figures of Mine.
type Mined struct {
	Tiles int64 `json:"tiles"`
	// Patterns are the new cells.
	Patterns int64 `json:"patterns"`
	// CopiesIn and CopiesOut count shapes, texts and placements in all cells.
	CopiesIn  int64 `json:"copies_in"`
	CopiesOut int64 `json:"copies_out"`
}

// Run copies a layout from src to dst with its patterns as cells. Each new cell
// comes before the cells that place it.
func Run(dst layout.Sink, src layout.Source, options Options) (Report, error) {
	return RunContext(context.Background(), dst, src, options)
}

// RunContext is like Run, but stops with the context's error once that ends.
func RunContext(ctx context.Context, dst layout.Sink, src layout.Source, options Options) (Report, error) {
	if err := options.check(); err != nil {
		return Report{}, err
	}
	src = pipe.Source(ctx, src)
	dst = markHeader(pipe.Sink(ctx, dst), options.KeepHierarchy)
	if options.Method == LZ78 {
		phrases, err := lz78.Run(ctx, dst, src, lz78.Options{
			MinRepeat: options.MinRepeat, Memory: options.Memory, Limits: options.Limits, Warnings: options.Warnings,
		})
		return Report{Phrases: &phrases}, err
	}
	mined := &Mined{}
	src = countingSource{src, &mined.CopiesIn}
	dst = countingSink(dst, &mined.CopiesOut)
	if layout.Effort(options.Effort) == layout.Fast {
		return Report{Mined: mined}, layout.Copy(dst, src)
	}
	tiles, err := withSharing(ctx, dst, options, func(dst layout.Sink) error {
		if options.KeepHierarchy {
			return layout.Copy(dst, src)
		}
		return makeCells(ctx, dst, src, options, mined)
	})
	if options.KeepHierarchy {
		mined.Tiles = max(tiles, 1)
	}
	return Report{Mined: mined}, err
}

func (o Options) check() error {
	_, err := layout.Effort(o.Effort).Resolve()
	switch {
	case err != nil:
		return err
	case o.Method > LZ78:
		return fmt.Errorf("there is no method %d of finding patterns", o.Method)
	case o.Method == LZ78 && o.KeepHierarchy:
		return errors.New("the method lz78 always makes cells, so it cannot keep the hierarchy")
	case o.Dictionary != nil && (o.Method != Mine || o.KeepHierarchy):
		return errors.New("a dictionary has cells for the method mine, so it cannot go with lz78 or with keeping the hierarchy")
	case o.MinRepeat < 0:
		return errors.New("MinRepeat is negative")
	case o.Types>>(reptype.ListOnGrid+1) != 0:
		return errors.New("the repetition types are 0 to 11")
	}
	return cmp.Or(memory.Check(o.Memory), o.Limits.Validate())
}

func (o Options) storing() store.Options {
	return store.Options{Memory: o.Memory, Limits: o.Limits, Warnings: o.Warnings}
}

// allowsLists reports whether any set of positions can be one repetition.
func (o Options) allowsLists() bool { return reptype.Set(o.Types).HasList(reptype.List) }

// Decode copies a layout with its pattern cells dissolved.
func Decode(dst layout.Sink, src layout.Source, options Options) error {
	if err := options.check(); err != nil {
		return err
	}
	return withStore(src, options, func(stored *store.Layout) error {
		batched := &batch.Sink{Dst: markHeader(dst, true)}
		if err := stored.WriteHead(batched); err != nil {
			return err
		}
		for _, cell := range stored.Cells() {
			if cell.Dissolves() {
				continue
			}
			if err := batched.Write(&layout.Cell{Name: cell.Name, Props: cell.Cell.Props}); err != nil {
				return err
			}
			if err := stored.WriteDissolved(batched, cell, (*hierarchy.Node).Dissolves); err != nil {
				return err
			}
		}
		return batched.Flush()
	})
}

func withStore(src layout.Source, options Options, work func(*store.Layout) error) error {
	stored, err := store.Load(src, options.storing())
	if err != nil {
		return err
	}
	return errors.Join(work(stored), stored.Close())
}
