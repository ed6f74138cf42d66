package join

import (
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// An outputCell is written from one piece, or from several if it is overlaid
// or comes in shards.
type outputCell struct {
	name    string
	pieces  []*use
	reached bool
}

// outputCells returns the cells that the parts' roots still reach: patterns
// first, and otherwise in the order of the inputs. So what only a replaced cell
// placed does not become a stray top cell.
func (j *joiner) outputCells(parts []*part) (cells []*outputCell, byName map[string]*outputCell) {
	var patterns, ordinary []*outputCell
	byName = make(map[string]*outputCell, len(j.names))
	for _, p := range parts {
		for _, cell := range p.Cells() {
			u := p.byIndex[cell.Index]
			if u == nil || u.variant.source != u || u.variant.fate == replaced {
				continue
			}
			if cell.Dissolves() {
				u.variant.final = j.freeName(cell.Name)
			}
			out := byName[u.final()]
			if out == nil {
				out = &outputCell{name: u.final()}
				byName[out.name] = out
				if cell.Dissolves() {
					patterns = append(patterns, out)
				} else {
					ordinary = append(ordinary, out)
				}
			}
			out.pieces = append(out.pieces, u)
		}
	}
	roots := []string{layout.ContextCell}
	for _, p := range parts {
		roots = append(roots, p.rootNames()...)
	}
	reach(byName, roots)
	j.names = nil
	maps.DeleteFunc(byName, func(_ string, c *outputCell) bool { return !c.reached })
	return slices.DeleteFunc(append(patterns, ordinary...), func(c *outputCell) bool { return !c.reached }), byName
}

// rootNames returns what the output calls the part's roots.
func (p *part) rootNames() []string {
	names := []string{}
	for _, root := range p.roots {
		names = append(names, p.byIndex[root.Index].final())
	}
	return names
}

// reach marks the named cells and all that they place.
func reach(cells map[string]*outputCell, todo []string) {
	for len(todo) > 0 {
		cell := cells[todo[len(todo)-1]]
		todo = todo[:len(todo)-1]
		if cell == nil || cell.reached {
			continue
		}
		cell.reached = true
		for _, u := range cell.pieces {
			for _, child := range u.cell.Children {
				todo = append(todo, u.part.byIndex[child.Index].final())
			}
		}
	}
}

// settleParts notes what writing needs of the names.
func (j *joiner) settleParts(parts []*part) {
	j.order = nil
	for _, p := range parts {
		p.properties = p.fileProperties()
		p.finals = make([]string, p.Len())
		for _, u := range p.uses {
			p.finals[u.cell.Index] = u.final()
		}
	}
}

func writeCells(dst layout.Sink, cells []*outputCell) error {
	for _, cell := range cells {
		if err := dst.Write(cell.record()); err != nil {
			return err
		}
		for _, u := range cell.pieces {
			if err := u.writeBody(dst); err != nil {
				return err
			}
		}
	}
	return nil
}

// record returns the start of the cell, with the properties of all pieces.
func (c *outputCell) record() *layout.Cell {
	record := *c.pieces[0].cell.Cell
	record.Name = c.name
	if len(c.pieces) > 1 {
		record.Props = nil
		seen := map[string]bool{}
		for _, u := range c.pieces {
			record.Props = append(record.Props, freshProperties(seen, u.cell.Cell.Props)...)
		}
	}
	return &record
}

func (u *use) writeBody(dst layout.Sink) error {
	return layout.Copy(u.part.translating(dst), u.part.Body(u.cell))
}

// translating returns a sink that gives the part's elements the output's layers and names.
func (p *part) translating(dst layout.Sink) layout.Sink {
	return layout.SinkFunc(func(record layout.Record) error {
		e, ok := record.(*layout.Element)
		switch {
		case !ok:
			return dst.Write(record)
		case e.Kind == layout.Placement:
			return dst.Write(p.translated(e, p.finals[p.Node(e.Cell).Index]))
		}
		return dst.Write(p.translated(e, ""))
	})
}
