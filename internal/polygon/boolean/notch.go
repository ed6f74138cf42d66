package boolean

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A notchedSeam is a horizontal seam that goes down around the barriers in its
// way. That gets through curves, which leave no straight line free.
type notchedSeam struct {
	height int64
	// notches reach up to that height, and lie side by side from the left.
	notches []geom.Box
}

// newNotchedSeam is like freeHeight. It reports false if barriers overlap so
// much that the notches keep growing.
func newNotchedSeam(cluster []item, height, clearance int64) (notchedSeam, bool) {
	const mostPasses = 16
	s := notchedSeam{height: height - clearance}
	var barriers []geom.Box
	for i := range cluster {
		for box := range cluster[i].barriers(clearance) {
			if box.Min.Y < s.height {
				barriers = append(barriers, box)
			}
		}
	}
	slices.SortFunc(barriers, func(a, b geom.Box) int { return cmp.Compare(b.Max.Y, a.Max.Y) })
	for range mostPasses {
		before := len(barriers)
		barriers = slices.DeleteFunc(barriers, s.enclose)
		if len(barriers) == before {
			return s, true
		}
	}
	return s, false
}

// above returns the range of the notches that lie in the same columns as a box.
func (s *notchedSeam) above(box geom.Box) (from, to int) {
	from = sort.Search(len(s.notches), func(i int) bool { return s.notches[i].Max.X > box.Min.X })
	to = sort.Search(len(s.notches), func(i int) bool { return s.notches[i].Min.X >= box.Max.X })
	return from, max(from, to)
}

// enclose puts a barrier into a notch if the seam would cross it, and reports that.
func (s *notchedSeam) enclose(barrier geom.Box) bool {
	from, to := s.above(barrier)
	reaches := func(notch geom.Box) bool { return notch.Min.Y < barrier.Max.Y }
	if barrier.Max.Y <= s.height && !slices.ContainsFunc(s.notches[from:to], reaches) {
		return false
	}
	for _, notch := range s.notches[from:to] {
		barrier = barrier.Union(notch)
	}
	barrier.Max.Y = s.height
	s.notches = slices.Replace(s.notches, from, to, barrier)
	return true
}

// lines returns those on which the seam runs.
func (s *notchedSeam) lines() []seam {
	lines := []seam{{at: s.height}}
	for _, notch := range s.notches {
		lines = append(lines, seam{at: notch.Min.Y}, seam{at: notch.Min.X, vertical: true}, seam{at: notch.Max.X, vertical: true})
	}
	return lines
}

// splitAround is split for a notched seam. It reports false if it would have to
// round a figure that crosses itself.
func (w *worker) splitAround(items []item, s *notchedSeam) (lower, upper []item, exact bool) {
	var both []item
	for i := range items {
		it := &items[i]
		both = append(both[:0], item{box: it.box, figure: it.figure})
		from, to := s.above(it.box)
		for _, notch := range s.notches[from:to] {
			if notch.Min.Y < it.box.Max.Y && it.box.Min.Y < s.height {
				both = append(both, item{box: notch, operand: 1})
			}
		}
		if len(both) == 1 {
			lower, upper = w.appendSplit(lower, upper, it, seam{at: s.height})
			continue
		}
		if it.box.Max.Y > s.height {
			both = append(both, item{box: geom.Box{Min: geom.Pt(it.box.Min.X, s.height), Max: it.box.Max}, operand: 1})
		}
		var below, above result
		w.scan(task{op: Not, loose: true}, both, math.MaxInt, &below)
		w.scan(task{op: And, loose: true}, both, math.MaxInt, &above)
		if below.rounding.Count+above.rounding.Count > 0 {
			return nil, nil, false
		}
		lower = appendAs(lower, below.items, it.operand)
		upper = appendAs(upper, above.items, it.operand)
	}
	return lower, upper, true
}

// appendAs appends items as those of an operand.
func appendAs(list, items []item, operand uint8) []item {
	for _, it := range items {
		it.operand = operand
		list = append(list, it)
	}
	return list
}
