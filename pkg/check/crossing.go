package check

import (
	"cmp"
	"slices"

	"github.com/google/btree"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// crossesItself reports whether two segments of an open line cross. Ending on the
// line or running along it is no crossing.
func crossesItself(line []geom.Point) bool {
	if len(line) < 4 {
		return false
	}
	return newSweep().findsCrossing(segmentsOf(withoutStraightJoints(line)))
}

// withoutStraightJoints keeps a crossing from hiding in a needless vertex.
func withoutStraightJoints(line []geom.Point) []geom.Point {
	kept := []geom.Point{line[0]}
	for _, p := range line[1:] {
		if n := len(kept); n > 1 && liesBetween(kept[n-2], kept[n-1], p) {
			kept = kept[:n-1]
		}
		kept = append(kept, p)
	}
	return kept
}

func liesBetween(before, p, after geom.Point) bool {
	around := geom.Bounds([]geom.Point{before, after})
	return geom.Turn(p.Sub(before), after.Sub(p)) == 0 && around.Union(geom.Box{Min: p, Max: p}) == around
}

// A segment runs from its lesser end, as Point.Compare orders them.
type segment struct {
	edge
	number int
}

func segmentsOf(line []geom.Point) []*segment {
	segments := make([]*segment, 0, len(line))
	for i, to := range line[1:] {
		switch from := line[i]; from.Compare(to) {
		case -1:
			segments = append(segments, &segment{edge{from, to}, i})
		case 1:
			segments = append(segments, &segment{edge{to, from}, i})
		}
	}
	return segments
}

// leftOf orders two segments on the scan line that have not crossed so far. The
// one that starts later tells by its start, or if that touches, by its direction.
func (s *segment) leftOf(t *segment) bool {
	if s.from.Compare(t.from) > 0 {
		return t.sideOf(s) > 0
	}
	return s.sideOf(t) < 0
}

// sideOf returns a positive number for a later segment on the left.
func (s *segment) sideOf(later *segment) int {
	along := s.to.Sub(s.from)
	if side := geom.Turn(along, later.from.Sub(s.from)); side != 0 {
		return side
	}
	return cmp.Or(geom.Turn(along, later.to.Sub(s.from)), s.number-later.number)
}

// crosses reports whether each of two segments, if there are two, parts the other's ends.
func (s *segment) crosses(t *segment) bool {
	return s != nil && t != nil && s.parts(t.edge) && t.parts(s.edge)
}

// parts reports whether the ends of another edge lie on both sides of e's line.
func (e edge) parts(other edge) bool {
	along := e.to.Sub(e.from)
	return geom.Turn(along, other.from.Sub(e.from))*geom.Turn(along, other.to.Sub(e.from)) < 0
}

// A sweep moves a scan line up over segments. Two that cross are neighbours on it
// before they do, so n segments take n log n steps, as Shamos and Hoey showed.
type sweep struct{ active *btree.BTreeG[*segment] }

func newSweep() sweep {
	const degree = 8
	return sweep{btree.NewG(degree, (*segment).leftOf)}
}

func (w sweep) findsCrossing(segments []*segment) bool {
	starting := segments
	ending := slices.Clone(segments)
	slices.SortFunc(starting, func(s, t *segment) int { return s.from.Compare(t.from) })
	slices.SortFunc(ending, func(s, t *segment) int { return s.to.Compare(t.to) })
	for _, ended := range ending {
		// At one point, ends come first: they may lie between two that cross there.
		for len(starting) > 0 && starting[0].from.Compare(ended.to) < 0 {
			started := starting[0]
			starting = starting[1:]
			left, right := w.around(started)
			if started.crosses(left) || started.crosses(right) {
				return true
			}
			w.active.ReplaceOrInsert(started)
		}
		w.active.Delete(ended)
		if left, right := w.around(ended); left.crosses(right) {
			return true
		}
	}
	return false
}

// around returns the neighbours of a segment that is not on the scan line. Either may be nil.
func (w sweep) around(s *segment) (left, right *segment) {
	w.active.DescendLessOrEqual(s, func(nearest *segment) bool {
		left = nearest
		return false
	})
	w.active.AscendGreaterOrEqual(s, func(nearest *segment) bool {
		right = nearest
		return false
	})
	return left, right
}
