// Package spec numbers the records of OASIS, for the reader and the writer.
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
