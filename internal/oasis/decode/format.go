package decode

import (
	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Magic starts every file.
const Magic = "%SEMI-OASIS\r\n"

const endSize = 256

var recordNames = [...]string{
	"PAD", "START", "END", "CELLNAME", "CELLNAME", "TEXTSTRING", "TEXTSTRING", "PROPNAME", "PROPNAME", "PROPSTRING",
	"PROPSTRING", "LAYERNAME", "LAYERNAME", "CELL", "CELL", "XYABSOLUTE", "XYRELATIVE", "PLACEMENT", "PLACEMENT", "TEXT",
	"RECTANGLE", "POLYGON", "PATH", "TRAPEZOID", "TRAPEZOID", "TRAPEZOID", "CTRAPEZOID", "CIRCLE", "PROPERTY", "PROPERTY",
	"XNAME", "XNAME", "XELEMENT", "XGEOMETRY", "CBLOCK",
}

// RecordName returns the standard's name for a record ID from 0 to 34.
func RecordName(id uint64) string { return recordNames[id] }

func isFigure(id uint64) bool {
	return spec.Placement <= id && id <= spec.Circle || id == spec.XElement || id == spec.XGeometry
}

func isName(id uint64) bool {
	return spec.CellName <= id && id <= spec.LayerNameText || id == spec.XName || id == spec.XNameNumbered
}

// A table is a kind of name record. The order is that of the table offsets.
type table uint8

const (
	cellNames table = iota
	textStrings
	propNames
	propStrings
	layerNames
	vendorNames
	tableCount
)

var tables = [tableCount]struct {
	name     string
	alphabet layout.ValueKind
	travels  layout.Table
}{
	{name: "CELLNAME", alphabet: layout.NString},
	{"TEXTSTRING", layout.AString, layout.TextStrings},
	{"PROPNAME", layout.NString, layout.PropertyNames},
	{"PROPSTRING", layout.BString, layout.PropertyStrings},
	{name: "LAYERNAME", alphabet: layout.NString},
	{"XNAME", layout.BString, layout.VendorNames},
}
