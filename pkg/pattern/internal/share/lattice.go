package share

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/container"
)

// A run is evenly spaced spots in a row.
type run struct {
	first, count int32
	// stack is the number of the equal runs, evenly spaced above each other, that it belongs to.
	stack int32
}

// A runForm is what the runs of a stack have in common.
type runForm struct {
	x, pitch uint32
	count    int32
}

// A stack is a lattice whose rows are runs.
type stack struct {
	top, step uint32
	spots     int
}

// settleLattices takes the spots that lie in lattices of at least that size out
// of the search, and returns their number. The grid must be built anew after it.
func (f *finder) settleLattices(least int) (total int) {
	for _, a := range f.families {
		if a.live < least {
			continue
		}
		f.refresh(a)
		regular, count := f.inLattices(a.spots, least)
		if count == 0 {
			continue
		}
		total += count
		if count == a.live {
			f.settled = append(f.settled, a.sibling(a.spots))
			*a = family{}
			continue
		}
		settled := make([]spot, 0, count)
		left := a.spots[:0]
		for i, s := range a.spots {
			if regular.Has(i) {
				settled = append(settled, s)
			} else {
				left = append(left, s)
			}
		}
		f.settled = append(f.settled, a.sibling(settled))
		a.spots = left
		a.live = len(left)
		a.priced = 0
	}
	return total
}

// inLattices returns which of sorted spots lie in lattices of at least that size,
// and how many do. In fill, which is many spots and nearly all in lattices, the
// small ones count from the start: a search would only part them from the large.
func (f *finder) inLattices(spots []spot, least int) (regular container.BitSet, count int) {
	const leastFill = 4096
	runs := findRuns(spots)
	if runs == nil {
		return nil, 0
	}
	var stacks []stack
	open := map[runForm]int32{}
	for i := range runs {
		r := &runs[i]
		first := spots[r.first]
		y := uint32(first >> 32)
		form := runForm{uint32(first), uint32(spots[r.first+1] - first), r.count}
		number, known := open[form]
		if !known || stacks[number].step != 0 && stacks[number].step != y-stacks[number].top {
			number = int32(len(stacks))
			open[form] = number
			stacks = append(stacks, stack{top: y})
		}
		s := &stacks[number]
		*s = stack{top: y, step: y - s.top, spots: s.spots + int(r.count)}
		r.stack = number
	}
	inSmall := 0
	for _, s := range stacks {
		if s.spots >= f.strategy.LateLattice {
			inSmall += s.spots
		}
	}
	if len(spots) >= leastFill && 5*inSmall >= 4*len(spots) {
		least = f.strategy.LateLattice
	}
	runs = slices.DeleteFunc(runs, func(r run) bool { return stacks[r.stack].spots < least })
	if len(runs) == 0 {
		return nil, 0
	}
	regular = container.NewBitSet(len(spots))
	for _, r := range runs {
		count += int(r.count)
		for i := range r.count {
			regular.Add(int(r.first + i))
		}
	}
	return regular, count
}

func findRuns(spots []spot) (runs []run) {
	for i := 0; i+2 < len(spots); {
		pitch := spots[i+1] - spots[i]
		end := i + 2
		for end < len(spots) && spots[end]-spots[end-1] == pitch {
			end++
		}
		if end-i < 3 || pitch >= maxSpot {
			i = max(i+1, end-2)
			continue
		}
		runs = append(runs, run{first: int32(i), count: int32(end - i)})
		i = end
	}
	return runs
}
