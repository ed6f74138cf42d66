package decompose

import (
	"slices"
	"sort"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A stop is the scan line at one vertex. Before and after list the edges around
// the inside stretches that touch the vertex, from below: floor, ceiling,
// floor, ceiling. An edge that runs through the vertex is in both.
type stop struct {
	at            geom.Point
	before, after []int32
	// under and over say that the first floor and the last ceiling pass the
	// vertex at a distance.
	under, over bool
}

// A scan moves a vertical line from left to right.
type scan struct {
	edges    []Edge // all forward
	isFloor  []bool
	vertices []geom.Point
	active   activeList
}

func newScan(r Region) *scan {
	s := &scan{edges: make([]Edge, len(r)), isFloor: make([]bool, len(r)), vertices: make([]geom.Point, 0, 2*len(r))}
	s.active = newActiveList(len(r))
	r = slices.Clone(r)
	slices.SortFunc(r, func(a, b Edge) int {
		a, _ = a.forward()
		b, _ = b.forward()
		return CompareColumns(a.From, b.From)
	})
	for i, e := range r {
		s.edges[i], s.isFloor[i] = e.forward()
		s.vertices = append(s.vertices, e.From, e.To)
	}
	slices.SortFunc(s.vertices, CompareColumns)
	s.vertices = slices.Compact(s.vertices)
	return s
}

// run visits every vertex, or returns false where the region proves unsound.
func (s *scan) run(visit func(*stop)) bool {
	var here stop
	var leaving []int32
	next := int32(0)
	for _, p := range s.vertices {
		lo := sort.Search(s.active.len(), func(i int) bool { return s.edges[s.active.at(i)].side(p) <= 0 })
		hi := lo
		leaving = leaving[:0]
		for ; hi < s.active.len() && s.edges[s.active.at(hi)].side(p) == 0; hi++ {
			if s.edges[s.active.at(hi)].To != p {
				leaving = append(leaving, s.active.at(hi))
			}
		}
		for ; int(next) < len(s.edges) && s.edges[next].From == p; next++ {
			leaving = append(leaving, next)
		}
		if (hi-lo+len(leaving))%2 != 0 || !s.fanOut(leaving, lo) {
			return false
		}
		here.at = p
		here.under = lo%2 == 1
		here.over = hi%2 == 1
		here.before = append(here.before[:0], s.active.slice(lo-lo%2, hi+hi%2)...)
		s.active.replace(lo, hi, leaving)
		hi = lo + len(leaving)
		if s.crossAhead(lo) || s.crossAhead(hi) {
			return false
		}
		here.after = s.active.slice(lo-lo%2, hi+hi%2)
		visit(&here)
	}
	return s.active.len() == 0
}

// fanOut sorts the edges that leave a vertex from below, and reports whether
// they are floors and ceilings in turn, none on top of another.
func (s *scan) fanOut(leaving []int32, below int) bool {
	compare := func(a, b int32) int { return geom.Turn(s.edges[b].step(), s.edges[a].step()) }
	slices.SortFunc(leaving, compare)
	for i, e := range leaving {
		if s.isFloor[e] != ((below+i)%2 == 0) || i > 0 && compare(leaving[i-1], e) == 0 {
			return false
		}
	}
	return true
}

// crossAhead reports whether active edge i and the one below it will cross.
func (s *scan) crossAhead(i int) bool {
	if i == 0 || i == s.active.len() {
		return false
	}
	lower := s.edges[s.active.at(i-1)]
	upper := s.edges[s.active.at(i)]
	if CompareColumns(lower.To, upper.To) < 0 {
		return upper.side(lower.To) > 0
	}
	return lower.side(upper.To) < 0
}

// Sound reports whether the edges wind once or not at all around every point.
func (r Region) Sound() bool { return newScan(r).run(func(*stop) {}) }
