// Package oasisbytes spells OASIS files by hand for tests, faulty ones
// included. It shares no code with the reader or the writer.
package oasisbytes

import (
	"bytes"
	"compress/flate"
	"encoding/binary"
	"hash/crc32"
	"math"
	"strings"
)

// Magic starts a file.
const Magic = "%SEMI-OASIS\r\n"

// Start is the magic and a START for a grid of 1 nm, with no tables.
var Start = StartWith(U(0, 1000))

// StartWith is Start with another unit.
func StartWith(unit string) string {
	return Magic + "\x01" + Str("1.0") + unit + strings.Repeat("\x00", 13)
}

// End is an END without a signature.
var End = "\x02" + Str(strings.Repeat("\x00", 252)) + "\x00"

// U spells unsigned integers.
func U(values ...uint64) string {
	var b []byte
	for _, v := range values {
		b = binary.AppendUvarint(b, v)
	}
	return string(b)
}

// S spells signed integers.
func S(values ...int64) (s string) {
	for _, v := range values {
		s += U(uint64(max(v, -v))<<1 | uint64(v)>>63)
	}
	return s
}

// G spells g-deltas in their second form, from pairs of x and y.
func G(xy ...int64) (s string) {
	for ; len(xy) > 0; xy = xy[2:] {
		s += U(uint64(max(xy[0], -xy[0]))<<2|uint64(xy[0])>>63<<1|1) + S(xy[1])
	}
	return s
}

// Float spells a real of type 7.
func Float(v float64) string {
	return string(binary.LittleEndian.AppendUint64([]byte{7}, math.Float64bits(v)))
}

// Str spells a string.
func Str(s string) string { return U(uint64(len(s))) + s }

// Cell is a CELL with an inline name.
func Cell(name string) string { return "\x0e" + Str(name) }

// Rect is a RECTANGLE on layer 1/0 with all its fields.
func Rect(w, h uint64, x, y int64) string { return "\x14\x7b" + U(1, 0, w, h) + S(x, y) }

// Repeated is a square of 10 on layer 1/0 at the origin, with a repetition.
func Repeated(repetition string) string { return "\x14\x7f" + U(1, 0, 10, 10) + S(0, 0) + repetition }

// Polygon is a POLYGON on layer 1/0 at the origin.
func Polygon(pointList string) string { return "\x15\x3b" + U(1, 0) + pointList + S(0, 0) }

// Place is a PLACEMENT with an inline name.
func Place(name string, x, y int64) string { return "\x11\xb0" + Str(name) + S(x, y) }

// Deflate returns a closed deflate stream.
func Deflate(data string) string {
	var packed bytes.Buffer
	w, _ := flate.NewWriter(&packed, flate.BestSpeed) // Neither the level nor a Buffer fails.
	_, _ = w.Write([]byte(data))
	_ = w.Close()
	return packed.String()
}

// Block is a CBLOCK of records.
func Block(records string) string { return "\x22" + U(0, uint64(len(records))) + Str(Deflate(records)) }

// File is a whole file of records.
func File(records ...string) string { return Start + strings.Join(records, "") + End }

// Top is a whole file with one cell, TOP.
func Top(records ...string) string { return File(Cell("TOP") + strings.Join(records, "")) }

// Signed ends a file with a signature of scheme 1 or 2 over its bytes from an offset on.
func Signed(file string, scheme byte, from int) string {
	file += "\x02" + Str(strings.Repeat("\x00", 248)) + string(scheme)
	sum := crc32.ChecksumIEEE([]byte(file[from:]))
	if scheme == 2 {
		sum = 0
		for _, b := range []byte(file[from:]) {
			sum += uint32(b)
		}
	}
	return string(binary.LittleEndian.AppendUint32([]byte(file), sum))
}
