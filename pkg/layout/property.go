package layout

// A Property is a name with a list of values, attached to a file, cell, name
// or element.
type Property struct {
	Name     string
	Standard bool // OASIS's S bit
	Values   []Value
}

// A ValueKind says which field of a Value counts.
type ValueKind uint8

// The kinds of value. OASIS tells three kinds of string apart: printable,
// binary, and printable without spaces.
const (
	Real ValueKind = iota
	Uint
	Int
	AString
	BString
	NString
)

// A Value is one value of a property. Fields that its Kind does not use are zero.
type Value struct {
	Kind ValueKind
	Real float64
	Uint uint64
	Int  int64
	Text string
}

// IsString reports whether the value is in Text.
func (v Value) IsString() bool { return v.Kind >= AString }

const gdsPropertyName = "S_GDS_PROPERTY"

// GDSProperty returns the property that stands for a GDSII attribute and value.
func GDSProperty(attribute uint64, value string) Property {
	return Property{
		Name:     gdsPropertyName,
		Standard: true,
		Values:   []Value{{Kind: Uint, Uint: attribute}, {Kind: BString, Text: value}},
	}
}

// GDS returns the GDSII attribute and value that p stands for, if it does.
func (p Property) GDS() (attribute uint64, value string, ok bool) {
	if p.Name != gdsPropertyName || len(p.Values) != 2 || p.Values[0].Kind != Uint || !p.Values[1].IsString() {
		return 0, "", false
	}
	return p.Values[0].Uint, p.Values[1].Text, true
}
