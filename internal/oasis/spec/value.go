package spec

import (
	"encoding/binary"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// AppendSint appends a signed integer.
func AppendSint(b []byte, v int64) []byte {
	// The first byte goes by itself, as math.MinInt64 needs 65 bits.
	m := intmath.Magnitude(v)
	first := byte(m&63)<<1 | byte(uint64(v)>>63)
	if m < 64 {
		return append(b, first)
	}
	return binary.AppendUvarint(append(b, first|0x80), m>>6)
}

// Octant gives the direction code and magnitude of a step, if it is a multiple of 45°.
func Octant(d geom.Point) (direction, magnitude uint64, ok bool) {
	west, south := uint64(d.X)>>63, uint64(d.Y)>>63
	x, y := intmath.Magnitude(d.X), intmath.Magnitude(d.Y)
	switch {
	case y == 0:
		return 2 * west, x, true
	case x == 0:
		return 1 + 2*south, y, true
	case x == y:
		return 4 + 2*south + (west ^ south), x, true
	}
	return 0, 0, false
}

// AppendGDelta appends a step below 2^62, and keeps every integer within 64 bits.
func AppendGDelta(b []byte, d geom.Point) []byte {
	if direction, m, ok := Octant(d); ok && m < 1<<60 {
		return binary.AppendUvarint(b, m<<4|direction<<1)
	}
	west := uint64(d.X) >> 63
	b = binary.AppendUvarint(b, intmath.Magnitude(d.X)<<2|west<<1|1)
	return AppendSint(b, d.Y)
}
