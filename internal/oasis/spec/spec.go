// Package spec holds what the reader, the writer and the price list of OASIS
// share: the record numbers, the spelling of steps, and the rules for strings.
package spec

// The record IDs. A name record's next ID is the same with an explicit number.
const (
	Pad = iota
	Start
	End
	CellName
	_
	TextString
	_
	PropName
	_
	PropString
	_
	LayerName
	LayerNameText
	Cell
	CellNamed
	XYAbsolute
	XYRelative
	Placement
	PlacementFree
	Text
	Rectangle
	Polygon
	Path
	Trapezoid
	TrapezoidA
	TrapezoidB
	CTrapezoid
	Circle
	Property
	PropertyAgain
	XName
	XNameNumbered
	XElement
	XGeometry
	CBlock
)
