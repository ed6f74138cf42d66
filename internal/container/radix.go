package container

import (
	"math/bits"
	"slices"
)

const (
	digitBits = 11
	// fewKeys is where comparing beats clearing and summing the counters.
	fewKeys = 512
)

// A Radix sorts fewer than 2^32 numbers, and keeps its buffer. The zero value is ready.
type Radix struct{ spare []uint64 }

// Sort sorts the keys, with one pass for every 11 bits in which they differ.
func (r *Radix) Sort(keys []uint64) { r.SortIndexed(keys, 0) }

// SortIndexed sorts keys whose low indexBits already ascend, as an index does.
// It spends no pass on those bits.
func (r *Radix) SortIndexed(keys []uint64, indexBits int) {
	if len(keys) < fewKeys {
		slices.Sort(keys)
		return
	}
	var varying uint64
	for _, key := range keys {
		varying |= key ^ keys[0]
	}
	varying &^= 1<<indexBits - 1
	r.spare = slices.Grow(r.spare[:0], len(keys))
	from := keys
	to := r.spare[:len(keys)]
	for varying != 0 {
		shift := uint(bits.TrailingZeros64(varying))
		varying &^= (1<<digitBits - 1) << shift
		distribute(to, from, shift)
		from, to = to, from
	}
	if &from[0] != &keys[0] {
		copy(keys, from)
	}
}

// distribute copies keys in the order of one digit, and otherwise as they stand.
func distribute(to, from []uint64, shift uint) {
	const digits = 1 << digitBits
	shift &= 63 // so that the loops need no check on it
	var starts [digits]uint32
	for _, key := range from {
		starts[key>>shift%digits]++
	}
	var sum uint32
	for digit, count := range &starts {
		starts[digit] = sum
		sum += count
	}
	for _, key := range from {
		start := &starts[key>>shift%digits]
		to[*start] = key
		*start++
	}
}
