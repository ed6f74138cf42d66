package fingerprint

import (
	"encoding/binary"
	"math/bits"
)

// A Value is a number modulo the prime 2^127-1, always reduced, so that equal
// values compare equal. The zero Value is 0.
type Value struct{ hi, lo uint64 }

const hiMask = 1<<63 - 1

// One returns 1.
func One() Value { return Value{lo: 1} }

// reduce takes any 128-bit number.
func reduce(hi, lo uint64) Value {
	lo, carry := bits.Add64(lo, hi>>63, 0)
	hi = hi&hiMask + carry
	// Now it is at most 2^127. Adding 1 shows whether it has reached the prime.
	if nextLo, carry := bits.Add64(lo, 1, 0); (hi+carry)>>63 != 0 {
		return Value{0, nextLo}
	}
	return Value{hi, lo}
}

func fromBytes(b []byte) Value {
	return reduce(binary.LittleEndian.Uint64(b[8:])&hiMask, binary.LittleEndian.Uint64(b))
}

// Plus returns v+w.
func (v Value) Plus(w Value) Value {
	lo, carry := bits.Add64(v.lo, w.lo, 0)
	return reduce(v.hi+w.hi+carry, lo)
}

// Minus returns v-w.
func (v Value) Minus(w Value) Value { return v.Plus(Value{w.hi ^ hiMask, ^w.lo}) }

// Times returns v*w.
func (v Value) Times(w Value) Value { return reduce(product(v, w)) }

// product returns v*w as a 128-bit number that is not reduced. Its factors may be
// as large as 2^127, as folded leaves them.
func product(v, w Value) (hi, lo uint64) {
	r1, r0 := bits.Mul64(v.lo, w.lo)
	r3, r2 := bits.Mul64(v.hi, w.hi)
	aHi, aLo := bits.Mul64(v.lo, w.hi)
	bHi, bLo := bits.Mul64(v.hi, w.lo)
	midLo, carry := bits.Add64(aLo, bLo, 0)
	midHi := aHi + bHi + carry
	r1, carry = bits.Add64(r1, midLo, 0)
	r2, carry = bits.Add64(r2, midHi, carry)
	r3 += carry
	// 2^127 is 1, so the bits from 127 up are added to those below.
	lo, carry = bits.Add64(r0, r2<<1|r1>>63, 0)
	return r1&hiMask + (r3<<1 | r2>>63) + carry, lo
}

// folded is most of reduce. The result is at most 2^127, and not fit to compare.
func folded(hi, lo uint64) Value {
	lo, carry := bits.Add64(lo, hi>>63, 0)
	return Value{hi&hiMask + carry, lo}
}

// Bucket returns 16 of the bits of v.
func (v Value) Bucket() uint16 { return uint16(v.lo) }

// inverse returns v^(p-2), which is 1/v.
func (v Value) inverse() Value {
	result := One()
	for bit := 126; bit >= 0; bit-- {
		result = result.Times(result)
		if bit != 1 {
			result = result.Times(v)
		}
	}
	return result
}

// series returns 1 + v + ... + v^(n-1), by doubling.
func (v Value) series(n int64) Value {
	sum := Value{}
	power := One()
	for bit := bits.Len64(uint64(n)) - 1; bit >= 0; bit-- {
		sum = sum.Plus(sum.Times(power))
		power = power.Times(power)
		if n>>bit&1 != 0 {
			sum = sum.Plus(power)
			power = power.Times(v)
		}
	}
	return sum
}
