package priced

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A lattice is n times m points from at. Both steps lead forward.
type lattice struct {
	at, a, b geom.Point
	n, m     int64
}

func (l lattice) repetition() *layout.Repetition {
	return &layout.Repetition{N: l.n, M: l.m, A: l.a, B: l.b}
}

func (l lattice) transposed() lattice {
	if l.m == 1 {
		return lattice{at: swap(l.at), a: swap(l.a), n: l.n, m: 1}
	}
	return lattice{at: swap(l.at), a: swap(l.b), n: l.m, b: swap(l.a), m: l.n}
}

// A cover is some disjoint lattices among distinct points.
type cover struct {
	points   []geom.Point
	lattices []lattice
	// size holds for each point the number of points in its lattice, or 0.
	size []int32
}

// A run is a stretch of evenly spaced points in a row.
type run struct {
	at       geom.Point
	pitch    int64
	first, n int32
}

// stacks finds the runs in each row of sorted points, then stacks equal runs:
// straight up first, and what is left in any direction.
func stacks(points []geom.Point, types reptype.Set) cover {
	runs := findRuns(points)
	if runs == nil {
		return cover{}
	}
	c := cover{points: points, size: make([]int32, len(points))}
	byShape := func(r, s run) int { return cmp.Or(cmp.Compare(r.n, s.n), cmp.Compare(r.pitch, s.pitch)) }
	slices.SortFunc(runs, func(r, s run) int { return cmp.Or(byShape(r, s), swap(r.at).Compare(swap(s.at))) })
	runs = c.stack(runs, types, func(step geom.Point) bool { return step.X == 0 })
	slices.SortFunc(runs, func(r, s run) int { return cmp.Or(byShape(r, s), r.at.Compare(s.at)) })
	runs = c.stack(runs, types, func(geom.Point) bool { return true })
	for i, r := range runs {
		if l := (lattice{at: r.at, a: geom.Pt(r.pitch, 0), n: int64(r.n), m: 1}); types.States(l.repetition()) {
			c.take(l, runs[i:i+1])
		}
	}
	return c
}

func findRuns(points []geom.Point) (runs []run) {
	for i := 0; i+2 < len(points); {
		step := points[i+1].Sub(points[i])
		n := evenStretch(len(points)-i, func(k int) geom.Point { return points[i+k] })
		if step.Y != 0 || n < 3 {
			i++
			continue
		}
		runs = append(runs, run{at: points[i], pitch: step.X, first: int32(i), n: int32(n)})
		i += n
	}
	return runs
}

// evenStretch returns how many of n >= 2 points, from the first, are evenly spaced.
func evenStretch(n int, at func(int) geom.Point) int {
	step := at(1).Sub(at(0))
	k := 2
	for k < n && at(k).Sub(at(k-1)) == step {
		k++
	}
	return k
}

// stack takes stretches of equal runs whose step is wanted, and returns the other runs.
func (c *cover) stack(runs []run, types reptype.Set, wanted func(step geom.Point) bool) []run {
	left := runs[:0]
	for end, i := 0, 0; i < len(runs); {
		r := runs[i]
		for end < len(runs) && (end <= i || runs[end].n == r.n && runs[end].pitch == r.pitch) {
			end++
		}
		stretch := func(from int) int {
			if end-from < 2 {
				return 1
			}
			return evenStretch(end-from, func(k int) geom.Point { return runs[from+k].at })
		}
		// A pair must not take the first run of a longer stack.
		if m := stretch(i); m > 2 || m == 2 && stretch(i+1) < 3 {
			l := lattice{at: r.at, a: geom.Pt(r.pitch, 0), n: int64(r.n), b: runs[i+1].at.Sub(r.at), m: int64(m)}
			if wanted(l.b) && types.States(l.repetition()) {
				c.take(l, runs[i:i+m])
				i += m
				continue
			}
		}
		left = append(left, r)
		i++
	}
	return left
}

func (c *cover) take(l lattice, runs []run) {
	c.lattices = append(c.lattices, l)
	for _, r := range runs {
		for i := range r.n {
			c.size[r.first+i] = int32(l.n * l.m)
		}
	}
}

// columnStacks is stacks with the roles of rows and columns exchanged. It
// takes points that are sorted in columns.
func columnStacks(points []geom.Point, types reptype.Set) cover {
	if types.Has(reptype.Row) != types.Has(reptype.Column) {
		types ^= 1<<reptype.Row | 1<<reptype.Column
	}
	transpose(points)
	c := stacks(points, types)
	transpose(points)
	for i, l := range c.lattices {
		c.lattices[i] = l.transposed()
	}
	return c
}

// whole returns the one lattice that sorted points form, if they do.
func whole(points []geom.Point) (lattice, bool) {
	if len(points) < 2 {
		return lattice{}, false
	}
	n := evenStretch(len(points), func(k int) geom.Point { return points[k] })
	l := lattice{at: points[0], a: points[1].Sub(points[0]), n: int64(n), m: int64(len(points) / n)}
	if len(points)%n != 0 {
		return l, false
	}
	if l.m > 1 {
		l.b = points[n].Sub(points[0])
	}
	for i := n; i < len(points); i++ {
		if points[i].Sub(points[i-n]) != l.b {
			return l, false
		}
	}
	return l, true
}
