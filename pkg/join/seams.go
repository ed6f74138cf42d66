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
		if _, chosen := mended[cell]; chosen || cell.isPattern() {
			inside = append(inside, cell)
		} else {
			outside = append(outside, cell)
		}
	}
	pieces := pipe.Start(func(to layout.Sink) error {
		err := writeHead(to, parts)
		for i := 0; err == nil && i < len(inside); i++ {
			err = writeCells(unfolding(to, mended[inside[i]]), inside[i:i+1])
		}
		return err
	})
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

// A size counts the positions of a cell with its lists unfolded, and its copies.
type size struct{ positions, copies int64 }

// chooseMended returns the smallest of the cells that were cut, within mostMended.
// It is true for those whose lattices, which the cuts have parted too, can be
// unfolded within that.
func chooseMended(cells []*outputCell) (map[*outputCell]bool, error) {
	var cut []*outputCell
	sizes := map[*outputCell]size{}
	left := int64(mostMended)
	for _, cell := range cells {
		if len(cell.pieces) == 1 && !cell.isPattern() {
			continue
		}
		measured, err := cell.size()
		if err != nil {
			return nil, err
		}
		if cell.isPattern() {
			left -= measured.positions
			continue
		}
		cut = append(cut, cell)
		sizes[cell] = measured
	}
	slices.SortStableFunc(cut, func(a, b *outputCell) int { return cmp.Compare(sizes[a].positions, sizes[b].positions) })
	mended := map[*outputCell]bool{}
	for i, cell := range cut {
		if sizes[cell].positions > left {
			cut = cut[:i]
			break
		}
		left -= sizes[cell].positions
	}
	for _, cell := range cut {
		more := sizes[cell].copies - sizes[cell].positions
		mended[cell] = more <= left
		if mended[cell] {
			left -= more
		}
	}
	return mended, nil
}

var errTooMany = errors.New("too many positions")

// size stops counting at one more position than mostMended.
func (c *outputCell) size() (s size, err error) {
	for _, u := range c.pieces {
		err := u.part.Elements(u.cell, func(e *layout.Element) error {
			s.copies = intmath.Add(s.copies, e.Count())
			if isList(e) {
				s.positions = intmath.Add(s.positions, e.Count())
			} else {
				s.positions += int64(len(e.At))
			}
			if s.positions > mostMended {
				return errTooMany
			}
			return nil
		})
		if errors.Is(err, errTooMany) {
			return size{positions: mostMended + 1}, nil
		}
		if err != nil {
			return size{}, err
		}
	}
	return s, nil
}

func isList(e *layout.Element) bool { return e.Rep != nil && e.Rep.Offsets != nil }

// unfolding keeps a stage from taking a shard's lists, and lattices if asked, as settled.
func unfolding(dst layout.Sink, lattices bool) layout.Sink {
	const mostPositions = 1 << 16 // of one element
	return layout.SinkFunc(func(record layout.Record) error {
		e, ok := record.(*layout.Element)
		if !ok || e.Rep == nil || !lattices && !isList(e) {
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
