package encode

import (
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// spelt remembers the latest lists by their address, since stages and readers
// hand over one list for all the elements that share it.
type spelt struct {
	lists   map[*layout.Repetition]*speltRepetition
	offsets int // in lists
	other   speltRepetition
}

// A speltRepetition is what the writer derives from a repetition.
type speltRepetition struct {
	hull  *layout.Repetition
	parts []part
	types typeSet // of parts
}

func (s *spelt) find(r *layout.Repetition) *speltRepetition {
	const shortList, mostOffsets = 8, 1 << 16
	if r == nil || len(r.Offsets) < shortList {
		s.other = speltRepetition{hull: r}
		return &s.other
	}
	if known := s.lists[r]; known != nil {
		return known
	}
	if s.lists == nil || s.offsets > mostOffsets {
		*s = spelt{lists: map[*layout.Repetition]*speltRepetition{}}
	}
	known := &speltRepetition{hull: reptype.Hull(r)}
	s.lists[r] = known
	s.offsets += len(r.Offsets)
	return known
}

// partsOf spells the repetition of e, which is valid.
func (s *speltRepetition) partsOf(e *layout.Element, types typeSet) []part {
	types.placed = e.Kind == layout.Placement
	if s.parts == nil || s.types != types {
		s.parts = types.parts(e.Rep)
		s.types = types
	}
	return s.parts
}
