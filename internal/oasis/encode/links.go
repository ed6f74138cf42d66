package encode

import (
	"fmt"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/libcontext"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// libraryLinks are what layout.ContextCell says. In OASIS, KLayout takes that cell
// for a second top cell, and wants a property on each library cell instead.
type libraryLinks struct {
	open bool
	// links are the properties of the cells that have not got theirs yet.
	links map[string]layout.Property
}

// takeContext reports whether a record belongs to the context cell, and keeps what it says.
func (w *Writer) takeContext(record layout.Record) bool {
	c := &w.library
	if cell, ok := record.(*layout.Cell); ok {
		c.open = cell.Name == layout.ContextCell && w.batch.pieces != nil
		return c.open
	}
	e, ok := record.(*layout.Element)
	if !ok || !c.open {
		return false
	}
	w.refuse(e.Validate())
	if w.err != nil {
		return true
	}
	if e.Kind != layout.Placement {
		w.options.Warnings.AddElement("of an editor's metadata, only the links of library cells go to OASIS", layout.ContextCell, e)
		return true
	}
	if c.links == nil {
		c.links = map[string]layout.Property{}
	}
	if link := libcontext.Property(e); link.Values != nil {
		c.links[e.Cell] = link
	}
	return true
}

// linkCells gives the cells of the batch their links.
func (w *Writer) linkCells() {
	for _, p := range w.batch.pieces {
		if link, linked := w.library.links[p.source]; linked && p.cell != nil {
			p.props = w.properties([]layout.Property{link}, shared)
			delete(w.library.links, p.source)
		}
	}
}

func (w *Writer) warnOfLostLinks() {
	for _, cell := range slices.Sorted(maps.Keys(w.library.links)) {
		if w.cellNames.checker.Defines(cell) {
			w.options.Warnings.Add("a library cell comes long before "+layout.ContextCell+", and so becomes an ordinary cell", 1, naming(cell))
		}
	}
}

func naming(cell string) func() string {
	return func() string { return fmt.Sprintf("cell %.200q", cell) }
}

func declaredTops(h *layout.Header) (cells []string) {
	for _, p := range h.Props {
		if p.Name == layout.TopCellProperty && len(p.Values) == 1 {
			cells = append(cells, p.Values[0].Text)
		}
	}
	return cells
}

func (w *Writer) warnOfTops() {
	for _, cell := range w.tops {
		if cells := &w.cellNames.checker; cells.Number(cell) < 0 || cells.Places(cell) {
			w.options.Warnings.Add(layout.TopCellProperty+" names a cell that is no longer a top cell", 1, naming(cell))
		}
	}
}
