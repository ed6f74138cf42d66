// Package gdsbytes spells GDSII files by hand for tests, faulty ones included.
// It shares no code with the reader or the writer.
package gdsbytes

import (
	"encoding/binary"
	"strings"
)

// Some reals, and the UNITS of a 1 nm grid.
const (
	Two        = "\x41\x20\x00\x00\x00\x00\x00\x00"
	MinusTwo   = "\xc1\x20\x00\x00\x00\x00\x00\x00"
	Thirty     = "\x42\x1e\x00\x00\x00\x00\x00\x00"
	Ninety     = "\x42\x5a\x00\x00\x00\x00\x00\x00"
	Thousandth = "\x3e\x41\x89\x37\x4b\xc6\xa7\xf0"
	Nanometre  = "\x39\x44\xb8\x2f\xa0\x9b\x5a\x54"
)

// EndLib ends a file.
const EndLib = "\x00\x04\x04\x00"

// Record spells a record from its type and data type, and pads its data.
func Record(code uint16, data string) string {
	data += strings.Repeat("\x00", len(data)%2)
	return string(binary.BigEndian.AppendUint32(nil, uint32(len(data)+4)<<16|uint32(code))) + data
}

// Shorts is a record of 16-bit numbers.
func Shorts(code uint16, values ...uint16) string {
	var b []byte
	for _, v := range values {
		b = binary.BigEndian.AppendUint16(b, v)
	}
	return Record(code, string(b))
}

// Longs is a record of 32-bit numbers.
func Longs(code uint16, values ...int32) string {
	var b []byte
	for _, v := range values {
		b = binary.BigEndian.AppendUint32(b, uint32(v))
	}
	return Record(code, string(b))
}

// XY is an XY record.
func XY(values ...int32) string { return Longs(0x1003, values...) }

// Element is an opening record, a body and ENDEL.
func Element(code uint16, body ...string) string {
	return Record(code, "") + strings.Join(body, "") + Record(0x1100, "")
}

// On is a LAYER, and a type record that says 0.
func On(layer, typeCode uint16) string { return Shorts(0x0D02, layer) + Shorts(typeCode, 0) }

// Boundary is a BOUNDARY on layer 1/0.
func Boundary(values ...int32) string { return Element(0x0800, On(1, 0x0E02), XY(values...)) }

// Ref is an SREF.
func Ref(name string, rest ...string) string {
	return Element(0x0A00, Record(0x1206, name), strings.Join(rest, ""))
}

// Array is an AREF.
func Array(name string, columns, rows uint16, values ...int32) string {
	return Element(0x0B00, Record(0x1206, name), Shorts(0x1302, columns, rows), XY(values...))
}

// Property is a PROPATTR and its PROPVALUE.
func Property(attribute uint16, value string) string {
	return Shorts(0x2B02, attribute) + Record(0x2C06, value)
}

// Cell is a structure.
func Cell(name string, elements ...string) string {
	return Record(0x0502, strings.Repeat("\x00", 24)) + Record(0x0606, name) + strings.Join(elements, "") + Record(0x0700, "")
}

// Head is the records of a library up to UNITS, with a database unit in metres.
func Head(unit string) string {
	return Shorts(0x0002, 600) + Record(0x0102, strings.Repeat("\x00", 24)) + Record(0x0206, "LIB") + Record(0x0305, Thousandth+unit)
}

// File is a whole library on a 1 nm grid.
func File(cells ...string) string { return Head(Nanometre) + strings.Join(cells, "") + EndLib }

// Top is a whole library with one cell, TOP.
func Top(elements ...string) string { return File(Cell("TOP", elements...)) }
