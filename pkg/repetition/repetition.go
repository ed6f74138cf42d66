// Package repetition is the stage that states equal shapes, texts and placements
// as repetitions.
//
// It reads a window of cells, or of part of a large cell, gathers the positions
// of each shape, and arranges them on all cores. Shapes whose positions differ
// only by a shift get one repetition, which OASIS stores once. The input's own
// repetitions stay where they are cheaper or too large to unfold. Placements get
// no skewed lattices. Unless the hierarchy is to be kept, irregular arrays become
// cells, for which it stores the layout first.
package repetition

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/oasispipe/oasispipe/internal/arrays/greedy"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Method is a way to find repetitions.
type Method uint8

const (
	// Priced tries several kinds of lattice and list, and chooses by compressed bytes.
	Priced Method = iota
	// ESBG is the published exhaustive-search-based greedy method.
	ESBG
	// RSBG is the published regularity-search-based greedy method.
	RSBG
)

// A Cover is how ESBG and RSBG state the copies that no lattice took.
type Cover uint8

const (
	// MinimumCover takes the fewest rows and columns.
	MinimumCover Cover = iota
	// GreedyCover takes the fullest row or column again and again.
	GreedyCover
	// CoverFirst admits only lattices that make the minimum cover smaller.
	CoverFirst
)

// Options adjust Run. The zero value works.
type Options struct {
	Method Method
	// Types has bit t set for each allowed OASIS repetition type t. Zero allows all.
	Types uint16
	// Effort is 1 (fast) to 3 (smallest), or 0 for 2.
	Effort int
	// KeepHierarchy forbids new cells, here and in the writer.
	KeepHierarchy bool

	// Threshold is the ratio that a lattice of ESBG or RSBG must exceed, or 0 for 5.
	Threshold float64
	Cover     Cover
	// AllowOverlap lets the lattices of ESBG and RSBG overlap. That doubles
	// shapes, so the result has the same area but is not lossless.
	AllowOverlap bool

	// EstimateBytes fills in TypeCount.Bytes, which takes time.
	EstimateBytes bool

	// Memory is the budget of the process in bytes, or 0 for the default.
	Memory   int64
	Warnings *layout.Warnings
}

// Run copies a layout from src to dst with its repetitions chosen anew.
func Run(dst layout.Sink, src layout.Source, options Options) (Report, error) {
	return RunContext(context.Background(), dst, src, options)
}

// RunContext is like Run, but stops with the context's error once that ends.
func RunContext(ctx context.Context, dst layout.Sink, src layout.Source, options Options) (Report, error) {
	if err := options.check(); err != nil {
		return Report{}, err
	}
	s := newStage(ctx, dst, options)
	if err := s.read(pipe.Source(ctx, src)); err != nil {
		return Report{}, err
	}
	if err := s.flush(true); err != nil {
		return Report{}, err
	}
	return s.tally.report(), nil
}

// makesCells reports whether irregular arrays may become cells.
func (o Options) makesCells() bool {
	return !o.KeepHierarchy && o.Method == Priced && layout.Effort(o.Effort) != layout.Fast
}

func (o Options) check() error {
	_, err := layout.Effort(o.Effort).Resolve()
	switch {
	case err != nil:
		return err
	case o.Method > RSBG:
		return fmt.Errorf("there is no method %d of finding repetitions", o.Method)
	case o.Cover > CoverFirst:
		return fmt.Errorf("there is no cover %d", o.Cover)
	case o.Types>>(reptype.ListOnGrid+1) != 0:
		return errors.New("the repetition types are 0 to 11")
	case !(o.Threshold >= 0) || math.IsInf(o.Threshold, 0):
		return fmt.Errorf("the threshold %v is not a positive number", o.Threshold)
	}
	return memory.Check(o.Memory)
}

func (o Options) types() reptype.Set { return reptype.Set(o.Types) }

func (o Options) published() greedy.Options {
	return greedy.Options{
		Method:       map[Method]greedy.Method{ESBG: greedy.ESBG, RSBG: greedy.RSBG}[o.Method],
		Cover:        map[Cover]greedy.Cover{GreedyCover: greedy.Greedy, CoverFirst: greedy.CoverFirst}[o.Cover],
		Threshold:    o.Threshold,
		Types:        o.Types,
		AllowOverlap: o.AllowOverlap,
	}
}
