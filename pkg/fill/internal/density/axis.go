package density

import "slices"

// An Axis is the stretches that a frame's columns or rows take. Both lists ascend.
type Axis struct{ Starts, Ends []int64 }

// Count returns the number of windows along a length.
func Count(length, side, step int64) int64 { return (max(length-side, 0)+step-1)/step + 1 }

// stepped returns windows a step apart from low, and a last one that ends at high.
func stepped(low, high, side, step int64) (a Axis) {
	side = min(side, high-low)
	for k := range Count(high-low, side, step) {
		start := min(low+k*step, high-side)
		a.Starts = append(a.Starts, start)
		a.Ends = append(a.Ends, start+side)
	}
	return a
}

// cut returns tiles of a side from low, of which the last may be shorter.
func cut(low, high, side int64) (a Axis) {
	for start := low; start < high; start += side {
		a.Starts = append(a.Starts, start)
		a.Ends = append(a.Ends, min(start+side, high))
	}
	return a
}

// tiles returns the stretches between all starts and ends.
func (a Axis) tiles() Axis {
	cuts := slices.Concat(a.Starts, a.Ends)
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	return Axis{cuts[:len(cuts)-1], cuts[1:]}
}

// Over returns the stretches that overlap the one from low to high.
func (a Axis) Over(low, high int64) (first, end int) {
	first = a.after(low)
	end, _ = slices.BinarySearch(a.Starts, high)
	return first, max(first, end)
}

// after returns the first stretch that ends after v.
func (a Axis) after(v int64) int {
	k, _ := slices.BinarySearch(a.Ends, v+1)
	return k
}

func (a Axis) length(k int) int64 { return a.Ends[k] - a.Starts[k] }

func (a Axis) overlap(k int, low, high int64) int64 {
	return min(high, a.Ends[k]) - max(low, a.Starts[k])
}

// teeth returns how much of the k-th stretch lies under n teeth of a comb.
func (a Axis) teeth(k int, start, n, pitch, size int64) int64 {
	before := func(x int64) int64 {
		x = min(max(x, 0), n*pitch)
		return x/pitch*size + min(x%pitch, size)
	}
	return before(a.Ends[k]-start) - before(a.Starts[k]-start)
}
