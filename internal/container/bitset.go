package container

// A BitSet holds some of the numbers below its size.
type BitSet []uint64

// NewBitSet returns an empty set for the numbers below size.
func NewBitSet(size int) BitSet { return make(BitSet, (size+63)/64) }

// Has reports whether i is in the set.
func (b BitSet) Has(i int) bool { return b[i>>6]>>(i&63)&1 != 0 }

// Add puts i in the set.
func (b BitSet) Add(i int) { b[i>>6] |= 1 << (i & 63) }

// Remove takes i out of the set.
func (b BitSet) Remove(i int) { b[i>>6] &^= 1 << (i & 63) }
