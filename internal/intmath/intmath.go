// Package intmath is the integer arithmetic that package math lacks: counts that
// stop at the largest int64, division that rounds down, and 128-bit products.
package intmath

import (
	"math"
	"math/bits"
)

// Add returns a+b for counts that are not negative. Nested arrays can hold more
// copies than 64 bits count, so the result stops at math.MaxInt64.
func Add(a, b int64) int64 { return a + min(b, math.MaxInt64-a) }

// Mul returns a*b for counts that are not negative, and stops as Add does.
func Mul(a, b int64) int64 {
	if hi, lo := bits.Mul64(uint64(a), uint64(b)); hi == 0 && lo <= math.MaxInt64 {
		return int64(lo)
	}
	return math.MaxInt64
}

// Abs returns v without its sign. v must not be the least value of its type.
func Abs[T ~int | ~int32 | ~int64](v T) T { return max(v, -v) }

// Magnitude is Abs for every int64.
func Magnitude(v int64) uint64 { return uint64(Abs(v)) }

// GCD returns the greatest common divisor, which is 0 only if a and b are.
func GCD(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return Abs(a)
}

// FloorDiv returns a/b rounded down, for a positive b.
func FloorDiv(a, b int64) int64 { return a/b + (a%b)>>63 }

// CeilDiv returns a/b rounded up, for a positive b.
func CeilDiv(a, b int64) int64 { return a/b - (-(a % b))>>63 }

// Mod returns what FloorDiv leaves over, from 0 to b-1.
func Mod(a, b int64) int64 {
	rest := a % b
	if rest < 0 {
		rest += b
	}
	return rest
}

// Product returns a*b in 128-bit two's complement.
func Product(a, b int64) (hi int64, lo uint64) {
	unsigned, lo := bits.Mul64(uint64(a), uint64(b))
	return int64(unsigned) - a>>63&b - b>>63&a, lo
}

// MulDiv returns a*b/c rounded down and the remainder, for a positive c. The
// product may exceed 64 bits; the quotient must not.
func MulDiv(a, b, c int64) (quotient, rest int64) {
	hi, lo := bits.Mul64(Magnitude(a), Magnitude(b))
	q, r := bits.Div64(hi, lo, uint64(c))
	switch {
	case (a < 0) == (b < 0):
		return int64(q), int64(r)
	case r == 0:
		return -int64(q), 0
	}
	return -int64(q) - 1, c - int64(r)
}
