package join

import (
	"cmp"
	"errors"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// mostMended bounds the positions that are mended, and so the time that a join
// spends on that. The seams of larger cells cost little beside their content.
const mostMended = 6_000_000

// writeShards is write for the shards of one layout.
func (j *joiner) writeShards(dst layout.Sink, parts []*part, cells []*outputCell) error {
	dst = withoutShardNotes(dst)
	if j.mend == nil || !slices.ContainsFunc(parts, (*part).isShrunk) {
		return write(dst, parts, cells)
	}
	mended, err := chooseMended(cells)
	if err != nil {
		return err
	}
	if len(mended) == 0 {
		return write(dst, parts, cells)
	}
	var inside, outside []*outputCell
	for _, cell := range cells {
		if mended[cell] || cell.isPattern() {
			inside = append(inside, cell)
		} else {
			outside = append(outside, cell)
		}
	}
	pieces := pipe.Start(func(to layout.Sink) error { return write(unfoldingLists(to), parts, inside) })
	defer pieces.Close()
	if err := j.mend(dst, pieces); err != nil {
		return err
	}
	return writeCells(dst, outside)
}

func (c *outputCell) isPattern() bool { return c.pieces[0].cell.Dissolves() }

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

// chooseMended returns the smallest of the cells that were cut, within mostMended.
func chooseMended(cells []*outputCell) (map[*outputCell]bool, error) {
	type candidate struct {
		cell      *outputCell
		positions int64
	}
	var candidates []candidate
	left := int64(mostMended)
	for _, cell := range cells {
		if len(cell.pieces) == 1 && !cell.isPattern() {
			continue
		}
		positions, err := cell.positions()
		if err != nil {
			return nil, err
		}
		if cell.isPattern() {
			left -= positions
		} else {
			candidates = append(candidates, candidate{cell, positions})
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.positions, b.positions) })
	mended := map[*outputCell]bool{}
	for _, c := range candidates {
		left -= c.positions
		if left >= 0 {
			mended[c.cell] = true
		}
	}
	return mended, nil
}

var errTooMany = errors.New("too many positions")

// positions counts those of the cell with its lists unfolded, up to one more than mostMended.
func (c *outputCell) positions() (count int64, err error) {
	for _, u := range c.pieces {
		err := u.part.Elements(u.cell, func(e *layout.Element) error {
			if isList(e) {
				count = intmath.Add(count, e.Count())
			} else {
				count += int64(len(e.At))
			}
			if count > mostMended {
				return errTooMany
			}
			return nil
		})
		if errors.Is(err, errTooMany) {
			return mostMended + 1, nil
		}
		if err != nil {
			return 0, err
		}
	}
	return count, nil
}

func isList(e *layout.Element) bool { return e.Rep != nil && e.Rep.Offsets != nil }

// unfoldingLists keeps a stage from taking a shard's lists as settled.
func unfoldingLists(dst layout.Sink) layout.Sink {
	return layout.SinkFunc(func(record layout.Record) error {
		e, ok := record.(*layout.Element)
		if !ok || !isList(e) {
			return dst.Write(record)
		}
		for _, at := range e.At {
			copies := layout.Element{At: []geom.Point{at}, Rep: e.Rep}
			unfolded := &layout.Element{Shape: e.Shape, At: slices.Collect(copies.Copies())}
			if err := dst.Write(unfolded); err != nil {
				return err
			}
		}
		return nil
	})
}
