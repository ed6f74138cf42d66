package fracture

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// The notes to later stages. They are hints: no area depends on them.
const (
	// tagPolygon holds n, and says that the next n elements are the pieces of
	// one polygon.
	tagPolygon = 3
	// tagRules stands before the first cell. It holds Sliver, ShotsPerSliver,
	// MaxShot, CD, the bits below, and with fields Field and FieldOrigin.
	tagRules = 5
	// tagLayer holds a layer's number and type, how many crossings were rounded
	// on it, the error of its outlines in millionths of a unit, and how many of
	// its figures a border has cut.
	tagLayer = 7
	// tagField holds a field's column and row, how many figures in it a border
	// has cut, and the name of its top cell.
	tagField = 11
)

const (
	ruleLShapes = 1 << iota
	ruleSnap
	// ruleUnmerged says that merging left out shapes that only Snap can take in.
	ruleUnmerged
	ruleMeander
	// ruleMergedApart says that cells were merged each without those that it places.
	ruleMergedApart
)

// errorSteps is how many steps of an outline's error in a note make a unit.
const errorSteps = 1e6

func newNote(tag uint64, values ...int64) *layout.Note {
	note := &layout.Note{Tag: tag}
	for _, v := range values {
		note.Data = binary.AppendUvarint(note.Data, uint64(v))
	}
	return note
}

// A noteReader is what is left to read of a note.
type noteReader []byte

// next returns a number, or 0 if the note has no more.
func (r *noteReader) next() int64 {
	v, size := binary.Uvarint(*r)
	if size <= 0 {
		return 0
	}
	*r = (*r)[size:]
	return int64(v)
}

func (r *noteReader) point() geom.Point {
	x := r.next()
	return geom.Pt(x, r.next())
}

// handOnRules tells later stages of the rules in force, if there are any.
func (s *stage) handOnRules() error {
	if s.toShots {
		if s.Snap {
			return s.pass(newNote(wire.TrapezoidsNote))
		}
		return nil
	}
	bits := bitIf(s.LShapes, ruleLShapes) | bitIf(s.Snap, ruleSnap) | bitIf(s.Meander, ruleMeander) |
		bitIf(s.unmerged, ruleUnmerged) | bitIf(s.mergedApart, ruleMergedApart)
	values := []int64{s.Sliver, s.ShotsPerSliver, s.MaxShot, s.CD, bits}
	if s.Field > 0 || s.FieldOrigin != (geom.Point{}) {
		values = append(values, s.Field, s.FieldOrigin.X, s.FieldOrigin.Y)
	} else if slices.Max(values) == 0 {
		return nil
	}
	return s.pass(newNote(tagRules, values...))
}

func bitIf(set bool, bit int64) int64 {
	if set {
		return bit
	}
	return 0
}

// inheritRules takes from an earlier stage the rules that this one was not given.
func (s *stage) inheritRules(note noteReader) error {
	s.Sliver = cmp.Or(s.Sliver, note.next())
	s.ShotsPerSliver = cmp.Or(s.ShotsPerSliver, note.next())
	s.MaxShot = cmp.Or(s.MaxShot, note.next())
	s.CD = cmp.Or(s.CD, note.next())
	bits := note.next()
	s.LShapes = s.LShapes || bits&ruleLShapes != 0
	s.Snap = s.Snap || bits&ruleSnap != 0
	s.Meander = s.Meander || bits&ruleMeander != 0
	s.unmerged = bits&ruleUnmerged != 0
	s.mergedApart = bits&ruleMergedApart != 0
	s.earlierGrid.Size = note.next()
	s.earlierGrid.Origin = note.point()
	s.Field = cmp.Or(s.Field, s.earlierGrid.Size)
	s.FieldOrigin = cmp.Or(s.FieldOrigin, s.earlierGrid.Origin)
	s.Merge = s.Merge || s.unmerged && s.Snap || s.mergedApart && s.Field > 0
	return s.validate()
}

// handOnCounts tells Rectmap, for its report, what Monotone has rounded and cut.
func (s *stage) handOnCounts() error {
	if s.toShots {
		return nil
	}
	for _, layer := range s.layers() {
		l := s.ledgers[layer]
		if l.RoundedPoints == 0 && l.outlineError == 0 && l.CutByBorder == 0 {
			continue
		}
		steps := int64(math.Ceil(l.outlineError * errorSteps))
		if err := s.dst.Write(newNote(tagLayer, int64(layer.Number), int64(layer.Type), l.RoundedPoints, steps, l.CutByBorder)); err != nil {
			return err
		}
	}
	for _, cell := range slices.Sorted(maps.Keys(s.used.cells)) {
		fields := s.used.cells[cell]
		for _, at := range slices.SortedFunc(maps.Keys(fields), geom.Point.Compare) {
			if fields[at].cut == 0 {
				continue
			}
			note := newNote(tagField, at.X, at.Y, fields[at].cut)
			note.Data = append(note.Data, cell...)
			if err := s.dst.Write(note); err != nil {
				return err
			}
		}
	}
	return nil
}

// inheritsFields reports whether an earlier stage has cut on this one's grid.
func (s *stage) inheritsFields() bool { return s.Field > 0 && s.grid() == s.earlierGrid && !s.Merge }

func (s *stage) inheritLayer(note noteReader) {
	var layer layout.Layer
	layer.Number = uint64(note.next())
	layer.Type = uint64(note.next())
	var earlier ledger
	earlier.RoundedPoints = max(note.next(), 0)
	earlier.outlineError = float64(note.next()) / errorSteps
	if s.inheritsFields() {
		earlier.CutByBorder = max(note.next(), 0)
	}
	s.ledger(layer).addLedger(&earlier, 1)
}

func (s *stage) inheritField(note noteReader) error {
	if !s.inheritsFields() {
		return nil
	}
	at := note.point()
	cut := max(note.next(), 0)
	return s.used.add(string(note), at, fieldTally{cut: cut})
}
