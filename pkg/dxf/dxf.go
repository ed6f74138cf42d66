// Package dxf reads and writes AutoCAD's Drawing Exchange Format, in its text form.
//
// A drawing has lines and curves where a layout has areas. The reader holds the
// whole drawing, turns curves into chords, joins loose lines into outlines, and
// makes a cell of each block for each scale and inherited layer with which it
// is inserted. Its time is near linear in the vertices. The writer stores the
// layout, and writes release 12 with one closed polyline for each shape.
package dxf

import (
	"bytes"
	"regexp"
)

// Comments that start so keep what DXF has no place for. Other readers skip them.
const (
	remarkGrid = "oasispipe units per micron: "
	remarkTop  = "oasispipe top cell: "
)

// The group codes that most entities share. A point's Y and Z follow its X by 10 and 20.
const (
	codeKind       = 0
	codeText       = 1
	codeName       = 2
	codeMoreText   = 3
	codeLayer      = 8
	codeVariable   = 9
	codePoint      = 10
	codePoint2     = 11
	codeSize       = 40
	codeAngle      = 50
	codeInvisible  = 60
	codePaperSpace = 67
	codeFlags      = 70
	codeNormal     = 210
	codeComment    = 999
	toY            = 10
	toZ            = 20
)

// The group codes of polylines and their vertices.
const (
	codeStartWidth    = 40
	codeEndWidth      = 41
	codeBulge         = 42
	codeConstantWidth = 43
)

// The group codes of INSERT.
const (
	codeScaleX     = 41
	codeScaleY     = 42
	codeColumnStep = 44
	codeRowStep    = 45
	codeColumns    = 70
	codeRows       = 71
)

const binaryMagic = "AutoCAD Binary DXF"

var (
	textStart = regexp.MustCompile(`^\s*(999[ \t]*[\r\n]|0+[ \t]*[\r\n]\s*(?i:section)\s)`)
	dwgStart  = regexp.MustCompile(`^AC(10\d\d\x00|[12]\.\d)`)
)

// Recognise reports whether a file that starts so is a drawing. That includes
// DWG and binary DXF, which a Reader refuses by their names.
func Recognise(head []byte) bool {
	return textStart.Match(head) || dwgStart.Match(head) || bytes.HasPrefix(head, []byte(binaryMagic))
}
