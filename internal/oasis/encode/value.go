package encode

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

func appendUint(b []byte, v uint64) []byte { return binary.AppendUvarint(b, v) }

func uintSize(v uint64) int { return (bits.Len64(v|1) + 6) / 7 }

func appendString(b []byte, s string) []byte {
	return append(appendUint(b, uint64(len(s))), s...)
}

// appendReal takes the shortest form that reads back as exactly v.
func appendReal(b []byte, v float64) []byte {
	m := math.Abs(v)
	sign := byte(0)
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

// fits32 reports whether a reader with 32-bit coordinates can hold p.
func fits32(p geom.Point) bool { return intmath.Magnitude(p.X)|intmath.Magnitude(p.Y) <= math.MaxInt32 }
