package encode

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

func abs(v int64) uint64 {
	if v < 0 {
		return -uint64(v)
	}
	return uint64(v)
}

func appendUint(b []byte, v uint64) []byte { return binary.AppendUvarint(b, v) }

func uintSize(v uint64) int { return (bits.Len64(v|1) + 6) / 7 }

// appendSint writes the first byte by itself, as math.MinInt64 needs 65 bits.
func appendSint(b []byte, v int64) []byte {
	m := abs(v)
	first := byte(m&63)<<1 | byte(uint64(v)>>63)
	if m < 64 {
		return append(b, first)
	}
	return appendUint(append(b, first|0x80), m>>6)
}

func appendString(b []byte, s string) []byte {
	return append(appendUint(b, uint64(len(s))), s...)
}

// appendReal takes the shortest form that reads back as exactly v.
func appendReal(b []byte, v float64) []byte {
	m, sign := math.Abs(v), byte(0)
	if math.Signbit(v) {
		sign = 1
	}
	const most = math.MaxInt32 // readers keep these integers in 32 bits
	switch inverse := math.Round(1 / m); {
	case m == math.Trunc(m) && m <= most:
		return appendUint(append(b, sign), uint64(m))
	case inverse >= 2 && inverse <= most && 1/inverse == m:
		return appendUint(append(b, 2+sign), uint64(inverse))
	case m < 1<<12 && m*64 == math.Trunc(m*64):
		shift := bits.TrailingZeros64(uint64(m * 64))
		return append(appendUint(append(b, 4+sign), uint64(m*64)>>shift), 64>>shift)
	case float64(float32(v)) == v:
		return binary.LittleEndian.AppendUint32(append(b, 6), math.Float32bits(float32(v)))
	}
	return binary.LittleEndian.AppendUint64(append(b, 7), math.Float64bits(v))
}

// octant gives the direction code and magnitude of a step, if it is a multiple of 45°.
func octant(d geom.Point) (direction, magnitude uint64, ok bool) {
	west, south := uint64(d.X)>>63, uint64(d.Y)>>63
	switch x, y := abs(d.X), abs(d.Y); {
	case y == 0:
		return 2 * west, x, true
	case x == 0:
		return 1 + 2*south, y, true
	case x == y:
		return 4 + 2*south + (west ^ south), x, true
	}
	return 0, 0, false
}

// appendGDelta takes steps below 2^62, and keeps every integer within 64 bits.
func appendGDelta(b []byte, d geom.Point) []byte {
	if direction, m, ok := octant(d); ok && m < 1<<60 {
		return appendUint(b, m<<4|direction<<1)
	}
	return appendSint(appendUint(b, abs(d.X)<<2|uint64(d.X)>>63<<1|1), d.Y)
}

// fits32 reports whether a reader with 32-bit coordinates can hold p.
func fits32(p geom.Point) bool { return abs(p.X)|abs(p.Y) <= math.MaxInt32 }
