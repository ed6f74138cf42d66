package boolean

import (
	"slices"
	"sort"
)

// chunkStrands is the most strands that a stop may have to shift.
const chunkStrands = 512

// focus makes active the chunk that holds the strands through a stop, with one
// more on either side where there is one.
func (s *sweep) focus(at spot) {
	if len(s.active) > chunkStrands {
		half := len(s.active) / 2
		s.chunks = slices.Insert(s.chunks, s.current+1, slices.Clone(s.active[half:]))
		s.active = s.active[:half]
	}
	if len(s.chunks) == 1 {
		return
	}
	side := func(id int32) int { return s.strands[id].sideOf(at) }
	if side(s.active[0]) < 0 && side(s.active[len(s.active)-1]) > 0 {
		return
	}
	s.chunks[s.current] = s.active
	s.current = sort.Search(len(s.chunks)-1, func(i int) bool { return side(s.chunks[i][len(s.chunks[i])-1]) >= 0 })
	s.active = s.chunks[s.current]
	if s.current > 0 && side(s.active[0]) >= 0 {
		left := s.chunks[s.current-1]
		s.active = slices.Insert(s.active, 0, left[len(left)-1])
		s.current -= s.shorten(s.current-1, left[:len(left)-1])
	}
	for s.current+1 < len(s.chunks) && side(s.active[len(s.active)-1]) <= 0 {
		right := s.chunks[s.current+1]
		s.active = append(s.active, right[0])
		s.shorten(s.current+1, right[1:])
	}
}

// shorten replaces a chunk by what is left of it, and returns how many chunks
// that has removed.
func (s *sweep) shorten(i int, rest []int32) int {
	if len(rest) > 0 {
		s.chunks[i] = rest
		return 0
	}
	s.chunks = slices.Delete(s.chunks, i, i+1)
	return 1
}

// boundBefore returns the nearest edge of the result to the left of active[i].
func (s *sweep) boundBefore(i int) *strand {
	ids := s.active[:i]
	for chunk := s.current; ; ids = s.chunks[chunk] {
		for _, id := range slices.Backward(ids) {
			if s.strands[id].bound != 0 {
				return &s.strands[id]
			}
		}
		chunk--
	}
}
