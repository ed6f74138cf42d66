package fracture

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// The notes from Monotone to Rectmap. They are hints: no area depends on them.
const (
	// tagPolygon holds n, and says that the next n elements are the pieces of
	// one polygon.
	tagPolygon = 3
	// tagRules stands before the first cell. It holds Sliver, ShotsPerSliver,
	// MaxShot, CD, and the bits below.
	tagRules = 5
	// tagRounding holds a layer's number and type, how many crossings were
	// rounded on it, and the error of its outlines in millionths of a unit.
	tagRounding = 7
)

const (
	ruleLShapes = 1 << iota
	ruleSnap
	// ruleUnmerged says that merging left out shapes that only Snap can take in.
	ruleUnmerged
)

func newNote(tag uint64, values ...int64) *layout.Note {
	note := &layout.Note{Tag: tag}
	for _, v := range values {
		note.Data = binary.AppendUvarint(note.Data, uint64(v))
	}
	return note
}

// noteValues returns the first n numbers of a note, with 0 for those it lacks.
func noteValues(note *layout.Note, n int) []int64 {
	values, data := make([]int64, n), note.Data
	for i := range values {
		v, size := binary.Uvarint(data)
		if size <= 0 {
			break
		}
		values[i], data = int64(v), data[size:]
	}
	return values
}

// rulesNote returns the rules in force, or nil if there are none.
func (s *stage) rulesNote() *layout.Note {
	bit := func(set bool, value int64) int64 {
		if set {
			return value
		}
		return 0
	}
	bits := bit(s.LShapes, ruleLShapes) | bit(s.Snap, ruleSnap) | bit(s.unmerged, ruleUnmerged)
	values := []int64{s.Sliver, s.ShotsPerSliver, s.MaxShot, s.CD, bits}
	if slices.Max(values) == 0 {
		return nil
	}
	return newNote(tagRules, values...)
}

// inherit takes from an earlier stage the rules that this one was not given.
func (s *stage) inherit(note *layout.Note) error {
	v := noteValues(note, 5)
	s.Sliver, s.ShotsPerSliver = cmp.Or(s.Sliver, v[0]), cmp.Or(s.ShotsPerSliver, v[1])
	s.MaxShot, s.CD = cmp.Or(s.MaxShot, v[2]), cmp.Or(s.CD, v[3])
	s.LShapes, s.Snap = s.LShapes || v[4]&ruleLShapes != 0, s.Snap || v[4]&ruleSnap != 0
	s.unmerged = v[4]&ruleUnmerged != 0
	s.Merge = s.Merge || s.unmerged && s.Snap
	return s.validate()
}

// handOnRounding tells the next stage what this one has rounded, for its report.
func (s *stage) handOnRounding() error {
	for _, layer := range s.layers() {
		if l := s.ledgers[layer]; !s.toShots && (l.RoundedPoints > 0 || l.outlineError > 0) {
			note := newNote(tagRounding, int64(layer.Number), int64(layer.Type), l.RoundedPoints, int64(math.Ceil(l.outlineError*1e6)))
			if err := s.dst.Write(note); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *stage) inheritRounding(note *layout.Note) {
	v := noteValues(note, 4)
	earlier := ledger{Counts: Counts{RoundedPoints: max(v[2], 0)}, outlineError: float64(v[3]) / 1e6}
	s.ledger(layout.Layer{Number: uint64(v[0]), Type: uint64(v[1])}).addLedger(&earlier, 1)
}
