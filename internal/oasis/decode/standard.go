package decode

import (
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A holder is the kind of record that a property follows.
type holder uint8

const (
	onFile holder = 1 << iota
	onCell        // or its CELLNAME
	onName
	onElement
)

// A standard is what the standard says of one of its properties.
type standard struct {
	holders holder
	// values has a letter for each value: u, i or s for a uint, sint or string.
	values string
}

const (
	boxProperty     = "S_BOUNDING_BOX"
	stringProperty  = "S_MAX_STRING_LENGTH"
	polygonProperty = "S_POLYGON_MAX_VERTICES"
	pathProperty    = "S_PATH_MAX_VERTICES"
	gdsProperty     = "S_GDS_PROPERTY"
)

var standards = map[string]standard{
	"S_MAX_SIGNED_INTEGER_WIDTH":   {onFile, "u"},
	"S_MAX_UNSIGNED_INTEGER_WIDTH": {onFile, "u"},
	"S_BOUNDING_BOXES_AVAILABLE":   {onFile, "u"},
	stringProperty:                 {onFile, "u"},
	polygonProperty:                {onFile, "u"},
	pathProperty:                   {onFile, "u"},
	layout.TopCellProperty:         {onFile, "s"},
	boxProperty:                    {onCell, "uiiuu"},
	spec.OffsetProperty:            {onCell, "u"},
	// KLayout puts those of a GDSII library or cell there too.
	gdsProperty: {onElement | onCell | onFile, "us"},
}

func (s standard) takes(values []layout.Value) bool {
	if len(values) != len(s.values) {
		return false
	}
	for i, v := range values {
		if !fitsLetter(v, s.values[i]) {
			return false
		}
	}
	return true
}

func fitsLetter(v layout.Value, letter byte) bool {
	switch letter {
	case 'u':
		return v.Kind == layout.Uint
	case 'i':
		return v.Kind == layout.Int || v.Kind == layout.Uint
	}
	return v.IsString()
}

// checkStandard makes a standard property that breaks its rule an ordinary one.
func (p *parser) checkStandard(prop *layout.Property, on holder) {
	rule, known := standards[prop.Name]
	switch {
	case !known:
	case rule.holders&on == 0:
		p.log.Note(fmt.Sprintf("the standard property %s follows a record that cannot have it", prop.Name))
		prop.Standard = false
	case !rule.takes(prop.Values):
		p.log.Note(fmt.Sprintf("the standard property %s has the wrong number or types of values", prop.Name))
		prop.Standard = false
	}
}

// checkMaxima holds the file to the bounds that it declares.
func (r *Reader) checkMaxima(props []layout.Property) {
	found := map[string]uint64{
		stringProperty: r.index.longestString, polygonProperty: r.index.longestPolygon, pathProperty: r.index.longestPath,
	}
	for _, p := range props {
		if most, isBound := found[p.Name]; isBound && p.Standard && most > p.Values[0].Uint {
			r.log.Note(fmt.Sprintf("%s is %d, but the file reaches %d", p.Name, p.Values[0].Uint, most))
		}
	}
}

// isStale reports whether a property of the file or of a cell describes one
// encoding of the layout, and so is wrong for the next.
func isStale(p layout.Property) bool {
	_, isStandard := standards[p.Name]
	return isStandard && p.Name != gdsProperty || p.Name == spec.PatternProperty
}

func withoutStale(props []layout.Property) []layout.Property {
	props = slices.DeleteFunc(props, isStale)
	if len(props) == 0 {
		return nil
	}
	return props
}

// describe gives a cell its properties. An editor may have moved the mark of a
// pattern from the CELLNAME to the CELL.
func describe(cell *layout.Cell, props []layout.Property) {
	isMark := func(p layout.Property) bool { return p.Name == spec.PatternProperty && len(p.Values) == 0 }
	cell.Pattern = cell.Pattern || slices.ContainsFunc(props, isMark)
	cell.Props = withoutStale(props)
}

// chosenTops returns the declarations of top cells, if they say more than the
// hierarchy does: that some of its top cells are meant, and others not.
func (r *Reader) chosenTops(props []layout.Property) (chosen []layout.Property) {
	var others map[string]bool
	for _, p := range props {
		if p.Name != layout.TopCellProperty || !standards[p.Name].takes(p.Values) {
			continue
		}
		if others == nil {
			others = r.index.tops()
		}
		if name := p.Values[0].Text; others[name] {
			delete(others, name)
			value := layout.Value{Kind: layout.NString, Text: name}
			chosen = append(chosen, layout.Property{Name: p.Name, Standard: true, Values: []layout.Value{value}})
		}
	}
	if len(others) == 0 {
		return nil
	}
	return chosen
}

// tops returns the names of the cells that nothing places.
func (x *index) tops() map[string]bool {
	tops := map[string]bool{}
	for _, cell := range x.cells.All() {
		name, _ := x.text(cell.ref, cellNames)
		tops[name] = true
	}
	for placed := range x.placed {
		name, _ := x.text(placed, cellNames)
		delete(tops, name)
	}
	delete(tops, layout.ContextCell)
	return tops
}

// cellOffsets returns where the first CELL of each name stands.
func (x *index) cellOffsets() map[string]int64 {
	offsets := make(map[string]int64, x.cells.Len())
	for _, cell := range x.cells.All() {
		name, _ := x.text(cell.ref, cellNames)
		if _, known := offsets[name]; !known {
			offsets[name] = cell.offset
		}
	}
	return offsets
}
