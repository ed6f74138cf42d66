// Package gdsii reads and writes GDSII Stream files.
//
// The Reader makes one pass, allocates nothing for an element, and gathers the
// copies of equal shapes within a window of fixed size. The Writer keeps the
// records in a temporary file until Close, since a placement spells its cell's
// name and the names of pattern cells follow from their content. The memory of
// both grows with the number of cell names alone. docs/formats.md lists what
// does not convert.
package gdsii

import (
	"encoding/binary"
	"fmt"
	"math"
)

// Magic starts every file: the length and code of the HEADER record.
const Magic = "\x00\x06\x00\x02"

// A code is a record's type and data type.
type code uint16

const (
	header       code = 0x0002
	bgnLib       code = 0x0102
	libName      code = 0x0206
	units        code = 0x0305
	endLib       code = 0x0400
	bgnStr       code = 0x0502
	strName      code = 0x0606
	endStr       code = 0x0700
	boundary     code = 0x0800
	path         code = 0x0900
	sref         code = 0x0A00
	aref         code = 0x0B00
	text         code = 0x0C00
	layer        code = 0x0D02
	dataType     code = 0x0E02
	width        code = 0x0F03
	xy           code = 0x1003
	endEl        code = 0x1100
	sname        code = 0x1206
	colRow       code = 0x1302
	node         code = 0x1500
	textType     code = 0x1602
	presentation code = 0x1701
	textString   code = 0x1906
	strans       code = 0x1A01
	mag          code = 0x1B05
	angle        code = 0x1C05
	refLibs      code = 0x1F06
	fonts        code = 0x2006
	pathType     code = 0x2102
	generations  code = 0x2202
	attrTable    code = 0x2306
	elFlags      code = 0x2601
	nodeType     code = 0x2A02
	propAttr     code = 0x2B02
	propValue    code = 0x2C06
	box          code = 0x2D00
	boxType      code = 0x2E02
	plex         code = 0x2F03
	bgnExtn      code = 0x3003
	endExtn      code = 0x3103
	strClass     code = 0x3401
	libFormat    code = 0x3602
	mask         code = 0x3706
	endMasks     code = 0x3800
	libDirSize   code = 0x3902
	srfName      code = 0x3A06
	libSecur     code = 0x3B02
)

var codeNames = map[code]string{
	header: "HEADER", bgnLib: "BGNLIB", libName: "LIBNAME", units: "UNITS", endLib: "ENDLIB", bgnStr: "BGNSTR",
	strName: "STRNAME", endStr: "ENDSTR", boundary: "BOUNDARY", path: "PATH", sref: "SREF", aref: "AREF", text: "TEXT",
	layer: "LAYER", dataType: "DATATYPE", width: "WIDTH", xy: "XY", endEl: "ENDEL", sname: "SNAME", colRow: "COLROW",
	node: "NODE", textType: "TEXTTYPE", presentation: "PRESENTATION", textString: "STRING", strans: "STRANS",
	mag: "MAG", angle: "ANGLE", pathType: "PATHTYPE", elFlags: "ELFLAGS", nodeType: "NODETYPE", propAttr: "PROPATTR",
	propValue: "PROPVALUE", box: "BOX", boxType: "BOXTYPE", plex: "PLEX", bgnExtn: "BGNEXTN", endExtn: "ENDEXTN",
	strClass: "STRCLASS",
}

// raithElements are the records that Raith's electron beam software adds.
var raithElements = map[code]string{
	0x5600: "curved element",
	0x5800: "fixed-beam path",
	0x5A00: "moving-beam path",
	0x6206: "record of path data",
}

func (c code) String() string {
	if name, known := codeNames[c]; known {
		return name
	}
	return fmt.Sprintf("record %04X", uint16(c))
}

// A codeSet has a bit for each record type.
type codeSet uint64

func (c code) bit() codeSet { return 1 << (c >> 8 & 63) }

func (s codeSet) has(c code) bool { return s&c.bit() != 0 }

// The bits of STRANS.
const (
	mirrored      = 0x8000
	absoluteMag   = 0x0004
	absoluteAngle = 0x0002
)

// The values of PATHTYPE.
const (
	flushEnds    = 0
	roundEnds    = 1
	squareEnds   = 2
	extendedEnds = 4
)

const (
	headSize  = 4
	pointSize = 8
	maxData   = math.MaxUint16 - 1 - headSize
	maxPoints = maxData / pointSize
	// shortPoints keeps the length of an XY record positive as a signed number,
	// which is all that some tools read.
	shortPoints = maxPoints / 2
	shortData   = math.MaxInt16 - 1 - headSize
	maxCount    = math.MaxInt16 // of an AREF's columns or rows
)

// BGNLIB and BGNSTR hold two dates. Ours are fixed, so that equal layouts give
// equal bytes, and one that no clock gives any more marks a pattern cell.
var (
	plainDates   = dates(2000, 1, 1, 0, 0, 0)
	patternDates = dates(1978, 9, 5, 16, 1, 20)
)

func dates(fields ...uint16) string {
	var b []byte
	for _, field := range fields {
		b = binary.BigEndian.AppendUint16(b, field)
	}
	return string(b) + string(b)
}

// decodeReal reads sign, excess-64 exponent of 16, and 56 bits of fraction.
func decodeReal(b []byte) float64 {
	bits := binary.BigEndian.Uint64(b)
	v := math.Ldexp(float64(bits&(1<<56-1)), 4*(int(bits>>56&0x7F)-64)-56)
	if bits>>63 != 0 {
		return -v
	}
	return v
}

// encodeReal is exact for every v whose exponent fits.
func encodeReal(v float64) (bits uint64, fits bool) {
	if v == 0 {
		return 0, true
	}
	fraction, twos := math.Frexp(math.Abs(v))
	sixteens := (twos + 3) >> 2
	bits = uint64(sixteens+64)<<56 | uint64(math.Ldexp(fraction, 56+twos-4*sixteens))
	return bits | math.Float64bits(v)&(1<<63), -64 <= sixteens && sixteens < 64 && !math.IsInf(v, 0)
}
