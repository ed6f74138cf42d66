// Package unfold rewrites a layout with one position for each copy, and if asked
// in the one form that all equal layouts have. It stores the layout and sorts
// each cell's copies, both on disk if they are large.
package unfold

import (
	"errors"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// chunk is the most positions in one element that is written.
const chunk = 4096

// Copies writes a layout with its pattern cells dissolved and its repetitions unfolded.
func Copies(dst layout.Sink, src layout.Source, options store.Options) (err error) {
	stored, cells, err := load(src, options)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, stored.Close()) }()
	if err := stored.WriteHead(dst); err != nil {
		return err
	}
	for _, cell := range cells {
		if err := dst.Write(&layout.Cell{Name: cell.Name, Props: cell.Cell.Props}); err != nil {
			return err
		}
		err := stored.Dissolve(cell, func(e *layout.Element) error {
			return inChunks(e, func(at []geom.Point) error {
				return dst.Write(&layout.Element{Shape: e.Shape, At: slices.Clone(at), Piece: e.Piece, SymbolBits: e.SymbolBits})
			})
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// load stores a layout and returns its cells but for the patterns. It refuses one
// with too many copies before any is written.
func load(src layout.Source, options store.Options) (*store.Layout, []*hierarchy.Node, error) {
	stored, err := store.Load(src, options)
	if err != nil {
		return nil, nil, err
	}
	if err := checkCopies(stored, options.Limits); err != nil {
		return nil, nil, errors.Join(err, stored.Close())
	}
	return stored, slices.DeleteFunc(slices.Clone(stored.Cells()), (*hierarchy.Node).Dissolves), nil
}

func checkCopies(stored *store.Layout, limits layout.Limits) error {
	var total int64
	copies := make([]int64, stored.Len())
	for _, cell := range stored.BottomUp() {
		var own int64
		err := stored.Elements(cell, func(e *layout.Element) error {
			each := int64(1)
			if e.Kind == layout.Placement && stored.Node(e.Cell).Dissolves() {
				each = copies[stored.Node(e.Cell).Index]
			}
			own = intmath.Add(own, intmath.Mul(each, e.Count()))
			return nil
		})
		if err != nil {
			return err
		}
		copies[cell.Index] = own
		if !cell.Dissolves() {
			total = intmath.Add(total, own)
		}
		if err := limits.CheckCopies(uint64(total)); err != nil {
			return &layout.InputError{Offset: -1, Cell: cell.Name, Err: err}
		}
	}
	return nil
}

// inChunks hands over the positions of all copies, in a slice that it reuses.
func inChunks(e *layout.Element, take func([]geom.Point) error) error {
	at := make([]geom.Point, 0, min(e.Count(), chunk))
	for p := range e.Copies() {
		if len(at) == chunk {
			if err := take(at); err != nil {
				return err
			}
			at = at[:0]
		}
		at = append(at, p)
	}
	return take(at)
}
