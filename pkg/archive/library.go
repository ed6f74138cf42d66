package archive

import (
	"errors"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// libraryCellCopies is the most that a cell of a library has.
	libraryCellCopies = 2000
	// libraryBytes is the most memory of a library, and libraryShare its share of a part's.
	libraryBytes = 32 << 20
	libraryShare = 4
	// positionBytes and elementBytes are what those take in memory.
	positionBytes = 16
	elementBytes  = 320
)

// A library keeps the first small cells of a member. The models learn from those that a large cell places.
type library struct {
	// cells has nil for one that is too large.
	cells content.Library
	// room is the bytes that are left.
	room int64
}

func newLibrary(partLimit int64) *library {
	return &library{cells: content.Library{}, room: min(libraryBytes, partLimit*copyBytes/libraryShare)}
}

func (l *library) add(name string, elements content.Elements) {
	if l.room <= 0 {
		return
	}
	l.cells[name] = elements
	for _, e := range elements {
		l.room -= elementBytes + positionBytes*int64(len(e.At)+len(e.Points))
	}
}

// placedBy returns the cells that the elements place.
func (l *library) placedBy(elements content.Elements) content.Library {
	var placed content.Library
	for _, e := range elements {
		child := l.cells[e.Cell]
		if e.Kind != layout.Placement || child == nil {
			continue
		}
		if placed == nil {
			placed = content.Library{}
		}
		placed[e.Cell] = child
	}
	return placed
}

var errTooLarge = errors.New("the cell is too large for a library")

// loadChildren adds the cells that one places.
func (l *library) loadChildren(cells *store.Layout, parent *hierarchy.Node) error {
	for _, child := range parent.Children {
		if _, seen := l.cells[child.Name]; seen || l.room <= 0 {
			continue
		}
		elements, err := loadSmall(cells, child)
		if err != nil && !errors.Is(err, errTooLarge) {
			return err
		}
		l.add(child.Name, elements)
	}
	return nil
}

func loadSmall(cells *store.Layout, cell *hierarchy.Node) (content.Elements, error) {
	var b content.Builder
	copies := int64(0)
	err := cells.Elements(cell, func(e *layout.Element) error {
		copies = intmath.Add(copies, intmath.Add(e.Count(), int64(len(e.Points)/4)))
		if copies > libraryCellCopies {
			return errTooLarge
		}
		b.Add(&e.Shape, nil, slices.Collect(e.Copies())...)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return b.Elements(), nil
}
