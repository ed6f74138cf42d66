package join

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Mending says how to mend the seams between shrunk shards, which part
// patterns and lists of positions. The zero value leaves them.
type Mending struct {
	// Stage gets a layout of the pattern cells and the cells that were cut, as
	// many as have 6 million positions together, the smallest first. If the shards
	// were allowed new cells, the patterns that fewest of them have are dissolved
	// within that bound, for the stage to find better ones.
	Stage layout.Stage
	// KeepHierarchy says that Stage makes no cells, so that no pattern is dissolved.
	KeepHierarchy bool
}

// writeShards is write for the shards of one layout.
func (j *joiner) writeShards(dst layout.Sink, parts []*part, cells []*outputCell) error {
	dst = withoutShardNotes(dst)
	if j.mending.Stage == nil || !slices.ContainsFunc(parts, (*part).isShrunk) {
		return write(dst, parts, cells)
	}
	addsCells := !j.mending.KeepHierarchy && slices.ContainsFunc(parts, (*part).addsCells)
	plan, err := planMending(cells, j.window(addsCells))
	if err != nil {
		return err
	}
	if len(plan.cut) == 0 {
		return write(dst, parts, cells)
	}
	if addsCells {
		plan.dissolveRare(len(parts))
	}
	plan.unfoldLattices()
	inside, outside := plan.divide(cells)
	pieces := pipe.Start(func(to layout.Sink) error {
		err := writeHead(to, parts)
		for i := 0; err == nil && i < len(inside); i++ {
			err = plan.writeCell(to, inside[i])
		}
		return err
	})
	defer pieces.Close()
	if err := j.mending.Stage(dst, pieces); err != nil {
		return err
	}
	return writeCells(dst, outside)
}

// window returns how many positions of a cell the stage searches at a time. With
// pattern cells, its tiles share what they find, and so leave no seams to speak of.
func (j *joiner) window(addsCells bool) int64 {
	if addsCells {
		return mostMended
	}
	return int64(memory.Window(j.Memory, memory.TileItemBytes, mostMended))
}

func (c *outputCell) isPattern() bool { return c.pieces[0].cell.Dissolves() }

func (p *part) addsCells() bool { return p.Header.AddCells }

func (p *part) isShrunk() bool {
	return slices.ContainsFunc(p.Names, func(record layout.Record) bool { return isNote(record, wire.ShrunkNote) })
}

func isNote(record layout.Record, tag uint64) bool {
	note, ok := record.(*layout.Note)
	return ok && note.Tag == tag
}

func withoutShardNotes(dst layout.Sink) layout.Sink {
	return layout.SinkFunc(func(record layout.Record) error {
		if isNote(record, wire.ShrunkNote) || isNote(record, wire.SealedNote) {
			return nil
		}
		return dst.Write(record)
	})
}

// writeCell writes a pattern, or a cell that was cut, as the stage is to get it.
func (m *mendPlan) writeCell(dst layout.Sink, cell *outputCell) error {
	dst = unfolding(dst, m.unfolded[cell])
	if cell.isPattern() || !m.opensAny(m.tallies[cell]) {
		return writeCells(dst, []*outputCell{cell})
	}
	if err := dst.Write(cell.record()); err != nil {
		return err
	}
	for _, u := range cell.pieces {
		opens := func(child *hierarchy.Node) bool { return m.opens(u.part.byIndex[child.Index].variant) }
		if err := u.part.WriteDissolved(u.part.translating(dst), u.cell, opens); err != nil {
			return err
		}
	}
	return nil
}

// unfolds is true for a list, and for a small lattice if lattices are asked for. A
// large one costs next to nothing, and a search may not find it again among others.
func unfolds(e *layout.Element, lattices bool) bool {
	const largeLattice = 4096
	return e.Rep != nil && (e.Rep.Offsets != nil || lattices && e.Rep.Count() < largeLattice)
}

// unfolding keeps a stage from taking a shard's lists, and small lattices if asked, as settled.
func unfolding(dst layout.Sink, lattices bool) layout.Sink {
	const mostPositions = 1 << 16 // of one element
	return layout.SinkFunc(func(record layout.Record) error {
		e, ok := record.(*layout.Element)
		if !ok || !unfolds(e, lattices) {
			return dst.Write(record)
		}
		var at []geom.Point
		for position := range e.Copies() {
			if len(at) == mostPositions {
				if err := dst.Write(&layout.Element{Shape: e.Shape, At: at}); err != nil {
					return err
				}
				at = nil
			}
			at = append(at, position)
		}
		return dst.Write(&layout.Element{Shape: e.Shape, At: at})
	})
}
