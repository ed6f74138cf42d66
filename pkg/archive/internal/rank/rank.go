// Package rank counts the numbers that are still free below a given one, with a
// Fenwick tree: every step takes logarithmic time.
package rank

import "math/bits"

// A Set holds some of the numbers from 0 up to its size.
type Set struct{ sums []int32 }

// Full returns the set of all numbers below size.
func Full(size int) Set {
	sums := make([]int32, size+1)
	for i := range sums {
		sums[i] = int32(i & -i)
	}
	return Set{sums}
}

// Remove takes out a number that is in the set.
func (s Set) Remove(v int) {
	for i := v + 1; i < len(s.sums); i += i & -i {
		s.sums[i]--
	}
}

// Below returns how many numbers of the set are less than v, which is at most the size.
func (s Set) Below(v int) int {
	n := 0
	for ; v > 0; v -= v & -v {
		n += int(s.sums[v])
	}
	return n
}

// Nth returns the number of the set that has n others below it.
func (s Set) Nth(n int) int {
	v := 0
	for step := 1 << bits.Len(uint(len(s.sums))); step > 0; step >>= 1 {
		if v+step < len(s.sums) && int(s.sums[v+step]) <= n {
			v += step
			n -= int(s.sums[v])
		}
	}
	return v
}
