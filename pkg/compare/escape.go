package compare

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// The lowest bytes that OASIS allows in texts and in names. A name is not empty.
const (
	firstOfText = ' '
	firstOfName = '!'
)

const escaped = "bytes that OASIS forbids count as escaped"

func (f *form) spell(text string, first byte, lose loser) string {
	if !f.escapes || !forbidden(text, first) {
		return text
	}
	lose(escaped)
	return escape(text, first)
}

func forbidden(text string, first byte) bool {
	for i := range len(text) {
		if text[i] < first || text[i] > '~' {
			return true
		}
	}
	return text == "" && first == firstOfName
}

func forbiddenValue(v layout.Value) bool {
	return v.Kind == layout.AString && forbidden(v.Text, firstOfText) || v.Kind == layout.NString && forbidden(v.Text, firstOfName)
}

// escape spells a string as OASIS holds it for readers that do not give it back.
func escape(text string, first byte) string {
	if !forbidden(text, first) {
		return text
	}
	var b []byte
	for i := range len(text) {
		if forbidden(text[i:i+1], first) {
			b = fmt.Appendf(b, `\x%02X`, text[i])
		} else {
			b = append(b, text[i])
		}
	}
	return cmp.Or(string(b), "_")
}

// forbiddenBytes reports whether a record has bytes that OASIS forbids in a name
// or text, and whether in the value of a property.
func forbiddenBytes(record layout.Record) (inNames, inValues bool) {
	var props []layout.Property
	switch r := record.(type) {
	case *layout.Element:
		inNames = r.Kind == layout.Text && forbidden(r.Text, firstOfText) || r.Kind == layout.Placement && forbidden(r.Cell, firstOfName)
		props = r.Props
	case *layout.Cell:
		inNames = forbidden(r.Name, firstOfName)
		props = r.Props
	case *layout.LayerName:
		inNames = forbidden(r.Name, firstOfName)
		props = r.Props
	case *layout.Name:
		first, limited := firstOf(r.Table)
		inNames = limited && forbidden(r.Text, first)
		props = r.Props
	case *layout.Header:
		props = r.Props
	}
	for i := range props {
		inNames = inNames || forbidden(props[i].Name, firstOfName)
		inValues = inValues || slices.ContainsFunc(props[i].Values, forbiddenValue)
	}
	return inNames, inValues
}

// firstOf returns the lowest byte that the entries of a table may have, if they
// may not have all.
func firstOf(table layout.Table) (first byte, limited bool) {
	if table == layout.PropertyNames {
		return firstOfName, true
	}
	return firstOfText, table == layout.TextStrings
}
