package join

import (
	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A roll has the pieces of the output's cells in order, in a seventh of the memory
// of those cells. The writer needs the rest.
type roll []piece

type piece struct {
	part *part
	cell *hierarchy.Node
}

func (p piece) final() string { return p.part.finals[p.cell.Index] }

// newRoll lets go of all else that the parts know of their cells.
func newRoll(parts []*part, cells []*outputCell) roll {
	r := make(roll, 0, len(cells))
	for _, cell := range cells {
		for _, u := range cell.pieces {
			r = append(r, piece{u.part, u.cell})
		}
	}
	for _, p := range parts {
		p.uses, p.byIndex = nil, nil
	}
	return r
}

func (r roll) write(dst layout.Sink, parts []*part) error {
	if err := writeHead(dst, parts); err != nil {
		return err
	}
	for len(r) > 0 {
		cell := &outputCell{name: r[0].final()}
		for len(r) > 0 && r[0].final() == cell.name {
			cell.pieces = append(cell.pieces, &use{part: r[0].part, cell: r[0].cell})
			r = r[1:]
		}
		if err := writeCells(dst, []*outputCell{cell}); err != nil {
			return err
		}
	}
	return nil
}
