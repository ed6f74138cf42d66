package oasisdec

import "github.com/oasispipe/oasispipe/pkg/layout"

// Magic starts every file.
const Magic = "%SEMI-OASIS\r\n"

const endSize = 256

// The record IDs. A name record's next ID is the same with an explicit number.
const (
	idPad           = 0
	idStart         = 1
	idEnd           = 2
	idCellName      = 3
	idLayerName     = 11
	idLayerNameText = 12
	idCell          = 13
	idCellNamed     = 14
	idXYAbsolute    = 15
	idXYRelative    = 16
	idPlacement     = 17
	idPlacementFree = 18
	idText          = 19
	idRectangle     = 20
	idPolygon       = 21
	idPath          = 22
	idTrapezoid     = 23
	idTrapezoidA    = 24
	idTrapezoidB    = 25
	idCTrapezoid    = 26
	idCircle        = 27
	idProperty      = 28
	idPropertyAgain = 29
	idXName         = 30
	idXNameNumbered = 31
	idXElement      = 32
	idXGeometry     = 33
	idCBlock        = 34
)

var recordNames = [...]string{
	"PAD", "START", "END", "CELLNAME", "CELLNAME", "TEXTSTRING", "TEXTSTRING", "PROPNAME", "PROPNAME", "PROPSTRING",
	"PROPSTRING", "LAYERNAME", "LAYERNAME", "CELL", "CELL", "XYABSOLUTE", "XYRELATIVE", "PLACEMENT", "PLACEMENT", "TEXT",
	"RECTANGLE", "POLYGON", "PATH", "TRAPEZOID", "TRAPEZOID", "TRAPEZOID", "CTRAPEZOID", "CIRCLE", "PROPERTY", "PROPERTY",
	"XNAME", "XNAME", "XELEMENT", "XGEOMETRY", "CBLOCK",
}

// RecordName returns the standard's name for a record ID from 0 to 34.
func RecordName(id uint64) string { return recordNames[id] }

func isFigure(id uint64) bool {
	return idPlacement <= id && id <= idCircle || id == idXElement || id == idXGeometry
}

func isName(id uint64) bool {
	return idCellName <= id && id <= idLayerNameText || id == idXName || id == idXNameNumbered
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
