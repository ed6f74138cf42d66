// Package pattern is the stage that turns groups of shapes that recur into
// pattern cells and their placements, and that dissolves them again.
//
// It stores the layout, on disk if that is large, and searches as many cells
// at a time as fit a tile. A larger cell is cut into tiles in the plane.
package pattern

import (
	"errors"

	"github.com/oasispipe/oasispipe/internal/cells/batch"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/lz78"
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
	dst = markHeader(dst, options.KeepHierarchy)
	if options.Method == LZ78 {
		if options.KeepHierarchy {
			return Report{}, errors.New("the method lz78 always makes cells, so it cannot keep the hierarchy")
		}
		phrases, err := lz78.Run(dst, src, lz78.Options{
			MinRepeat: options.MinRepeat, Memory: options.Memory, Limits: options.Limits, Warnings: options.Warnings,
		})
		return Report{Phrases: &phrases}, err
	}
	m := &mining{dst: dst, options: options, written: map[string]bool{}}
	if options.Effort == 1 {
		return Report{Mined: &m.Mined}, layout.Copy(layout.SinkFunc(m.pass), src)
	}
	return Report{Mined: &m.Mined}, withStore(src, options, m.run)
}

// markHeader tells later stages whether they may add cells.
func markHeader(dst layout.Sink, keepHierarchy bool) layout.Sink {
	return layout.SinkFunc(func(record layout.Record) error {
		r, ok := record.(*layout.Header)
		if !ok {
			return dst.Write(record)
		}
		header := *r
		header.KeepHierarchy = keepHierarchy
		header.AddCells = !keepHierarchy
		return dst.Write(&header)
	})
}

// Decode copies a layout with its pattern cells dissolved.
func Decode(dst layout.Sink, src layout.Source, options Options) error {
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
			if err := copyNotes(batched, stored.Body(cell)); err != nil {
				return err
			}
			if err := stored.Dissolve(cell, func(e *layout.Element) error { return batched.Write(e) }); err != nil {
				return err
			}
		}
		return batched.Flush()
	})
}

func withStore(src layout.Source, options Options, work func(*store.Layout) error) error {
	stored, err := store.Load(src, store.Options{Memory: options.Memory, Limits: options.Limits, Warnings: options.Warnings})
	if err != nil {
		return err
	}
	return errors.Join(work(stored), stored.Close())
}

func copyNotes(dst layout.Sink, body layout.Source) error {
	return layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		if _, ok := record.(*layout.Note); ok {
			return dst.Write(record)
		}
		return nil
	}), body)
}
