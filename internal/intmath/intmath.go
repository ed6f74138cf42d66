// Package intmath is arithmetic on counts of copies. Nested arrays can hold more
// copies than 64 bits count, so results stop at math.MaxInt64.
package intmath

import (
	"math"
	"math/bits"
)

// Add returns a+b for counts that are not negative.
func Add(a, b int64) int64 { return a + min(b, math.MaxInt64-a) }

// Mul returns a*b for counts that are not negative.
func Mul(a, b int64) int64 {
	if hi, lo := bits.Mul64(uint64(a), uint64(b)); hi == 0 && lo <= math.MaxInt64 {
		return int64(lo)
	}
	return math.MaxInt64
}

// Bytes is a writer that only counts, for asking how large an output would be.
type Bytes int64

func (n *Bytes) Write(p []byte) (int, error) {
	*n += Bytes(len(p))
	return len(p), nil
}
