package container

import "slices"

// A Forest holds disjoint sets of indexes: for each its parent, which for the
// root of a set is itself. Pointing one root at another unites two sets.
type Forest []int32

// Reset makes each index below n a set of its own.
func (f *Forest) Reset(n int) {
	*f = slices.Grow((*f)[:0], n)
	for i := range int32(n) {
		*f = append(*f, i)
	}
}

// Find returns the root of the set that holds i, and halves the way there.
func (f Forest) Find(i int32) int32 {
	for f[i] != i {
		f[i] = f[f[i]]
		i = f[i]
	}
	return i
}
