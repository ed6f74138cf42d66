package partition

import (
	"slices"
	"sort"
)

// A level is an edge or a horizontal cut on the scan line.
type level struct {
	y     int64
	since int64 // where the rectangle above it began
	edge  int   // 1 for a floor, -1 for a ceiling, 0 for a cut
}

// chunkLevels is the most levels that a change to the scan line has to shift.
const chunkLevels = 256

// A scanLine holds levels in order of height. A long one, as across the teeth of
// a comb, lies in chunks. The zero value is empty.
type scanLine struct {
	// levels are the chunk at hand, whose first has the index start.
	levels []level
	start  int
	length int

	// chunks and starts are set once there are several. The entry of the chunk at
	// hand may be out of date.
	chunks  [][]level
	starts  []int
	current int
}

func (s *scanLine) turnTo(chunk int) {
	s.chunks[s.current] = s.levels
	s.current = chunk
	s.levels = s.chunks[chunk]
	s.start = s.starts[chunk]
}

// find returns the index of the first level at or above y, and whether it is at y.
func (s *scanLine) find(y int64) (int, bool) {
	if len(s.chunks) > 1 && (y < s.levels[0].y || y > s.levels[len(s.levels)-1].y) {
		s.chunks[s.current] = s.levels
		s.turnTo(sort.Search(len(s.chunks)-1, func(i int) bool { return s.chunks[i+1][0].y > y }))
	}
	lo := 0
	hi := len(s.levels)
	for lo < hi {
		if mid := (lo + hi) / 2; s.levels[mid].y < y {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return s.start + lo, lo < len(s.levels) && s.levels[lo].y == y
}

func (s *scanLine) at(i int) *level {
	if i < s.start || i >= s.start+len(s.levels) {
		s.turnTo(sort.SearchInts(s.starts, i+1) - 1)
	}
	return &s.levels[i-s.start]
}

// insert adds a level at the index that find has just given.
func (s *scanLine) insert(i int, l level) {
	s.levels = slices.Insert(s.levels, i-s.start, l)
	s.resize(1)
	if len(s.levels) <= chunkLevels {
		return
	}
	if s.chunks == nil {
		s.chunks = make([][]level, 1)
		s.starts = make([]int, 1)
	}
	const half = chunkLevels / 2
	s.chunks = slices.Insert(s.chunks, s.current+1, slices.Clone(s.levels[half:]))
	s.starts = slices.Insert(s.starts, s.current+1, s.start+half)
	s.levels = s.levels[:half]
}

// remove takes out the level that find has just found.
func (s *scanLine) remove(i int) {
	s.levels = slices.Delete(s.levels, i-s.start, i-s.start+1)
	s.resize(-1)
	if len(s.levels) > 0 || len(s.chunks) < 2 {
		return
	}
	s.chunks = slices.Delete(s.chunks, s.current, s.current+1)
	s.starts = slices.Delete(s.starts, s.current, s.current+1)
	s.current = 0
	s.levels = s.chunks[0]
	s.start = 0
}

func (s *scanLine) resize(by int) {
	s.length += by
	for i := s.current + 1; i < len(s.starts); i++ {
		s.starts[i] += by
	}
}
