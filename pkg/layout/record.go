// Package layout defines the records that stages hand to each other, and the
// Source and Sink through which they do so.
//
// A layout is a sequence of records in this order:
//
//	Header  (LayerName | Name)*  ( Cell (Element | Separator)* )*
//
// Note records may stand anywhere after the Header. Each cell appears once,
// before or after the cells that place it, or never (an external cell).
//
// A record is immutable once it has been handed over, and so is all that it
// points to. A stage may keep records and share their slices; to change one,
// it changes a copy.
package layout

import "slices"

// A Record is a *Header, *LayerName, *Name, *Cell, *Element, *Separator or *Note.
type Record interface{ isRecord() }

// A Format is a kind of layout file.
type Format uint8

// The formats. The zero Format stands for a layout that came from no file.
const (
	GDSII Format = iota + 1
	OASIS
	CIF
	DXF
)

func (f Format) String() string {
	switch f {
	case GDSII:
		return "GDSII"
	case OASIS:
		return "OASIS"
	case CIF:
		return "CIF"
	case DXF:
		return "DXF"
	}
	return "stream"
}

// A Header opens a layout.
type Header struct {
	// Unit is the number of database units in a micron.
	Unit float64
	// Origin is the format that the layout was first read from. It tells a
	// comparison what the layout cannot have held.
	Origin Format
	// Library and UserUnit are GDSII's library name and the size of a database
	// unit in user units. They are empty and 0 where there are none.
	Library  string
	UserUnit float64
	// Repetitions has bit t set for each OASIS repetition type t that a writer
	// may use. Zero allows all.
	Repetitions uint16
	// KeepHierarchy forbids a writer to make cells of its own.
	KeepHierarchy bool
	// AddCells says that an earlier stage was asked for pattern cells, so that
	// later ones may add theirs.
	AddCells bool
	Shard    Shard
	Props    []Property
}

// A Shard says that a layout is part Index (from 1) of Count disjoint parts of
// a larger one. The zero value is a whole layout.
type Shard struct {
	Index, Count uint64
	// ID is equal for the parts of one layout.
	ID uint64
}

// An Interval is a range of layer numbers or types, both ends included. Max is
// math.MaxUint64 if it has no upper end.
type Interval struct{ Min, Max uint64 }

// A LayerName gives a name to a range of layers.
type LayerName struct {
	Name           string
	Text           bool // it names the layers of texts, not of shapes
	Numbers, Types Interval
	Props          []Property
}

// nameOnlyProperty marks the LayerName of a layer whose number a reader made up.
const nameOnlyProperty = "OASISPIPE_NAME_ONLY"

// NameOnlyLayer returns the record for a layer that has only a name in its
// file, as in CIF and DXF, and to which a reader has given the numbers l.
func NameOnlyLayer(name string, l Layer) *LayerName {
	return &LayerName{
		Name:    name,
		Numbers: Interval{l.Number, l.Number},
		Types:   Interval{l.Type, l.Type},
		Props:   []Property{{Name: nameOnlyProperty}},
	}
}

// NameOnly returns the layer that n names, if its numbers are made up. Between
// layouts, such a layer is known by its name.
func (n *LayerName) NameOnly() (Layer, bool) {
	single := n.Numbers.Min == n.Numbers.Max && n.Types.Min == n.Types.Max
	marked := slices.ContainsFunc(n.Props, func(p Property) bool { return p.Name == nameOnlyProperty })
	if !single || !marked {
		return Layer{}, false
	}
	return Layer{n.Numbers.Min, n.Types.Min}, true
}

// A Table is one of the OASIS name tables.
type Table uint8

// The tables whose entries travel as Name records.
const (
	VendorNames Table = iota
	TextStrings
	PropertyNames
	PropertyStrings
)

// A Name is an OASIS XNAME, or another table's entry that owns properties.
type Name struct {
	Table Table
	Text  string
	// Attribute and Number belong to an XNAME. Vendor data may refer to the number.
	Attribute, Number uint64
	Props             []Property
}

// ContextCell is the cell in which KLayout keeps an editor's metadata. It is
// never a top cell.
const ContextCell = "$$$CONTEXT_INFO$$$"

// ContextProperty holds in OASIS what ContextCell holds in GDSII: on a cell, the
// strings from which KLayout finds its library and parameters.
const ContextProperty = "KLAYOUT_CONTEXT"

// TopCellProperty is the property of a Header that names a top cell. The OASIS
// reader keeps it where a file declares only some of its top cells.
const TopCellProperty = "S_TOP_CELL"

// A Cell starts a cell, which runs to the next Cell or the end.
type Cell struct {
	Name string
	// Pattern marks a cell that a stage made. It stands for its content, and
	// writers give it its final name.
	Pattern bool
	Props   []Property
}

// A Separator ends a run of rectangles that were cut from one piece. They all
// have the same number of positions and the same repetition, and their n-th
// copies belong together. A stage that reorders elements drops it.
type Separator struct{}

// A Note is a stream record of a kind that this version does not know and
// that is safe to skip. Stages pass it on; layout files cannot hold it.
type Note struct {
	Tag  uint64 // odd, and 64 or more for records of users' own
	Data []byte
}

func (*Header) isRecord()    {}
func (*LayerName) isRecord() {}
func (*Name) isRecord()      {}
func (*Cell) isRecord()      {}
func (*Element) isRecord()   {}
func (*Separator) isRecord() {}
func (*Note) isRecord()      {}
