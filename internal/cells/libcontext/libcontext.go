// Package libcontext converts between the two forms in which KLayout links a
// cell to its library: a list of strings that is a property of the cell in
// OASIS, and the numbered properties of a placement in layout.ContextCell in GDSII.
package libcontext

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// partBytes is where a string is cut that would not fit a GDSII record. KLayout
// 0.28 does not join the parts, so no shorter string is cut.
const partBytes = 65500

// partHead starts each part of such a string, with the numbers of both.
var partHead = regexp.MustCompile(`^#(\d{1,9}),(\d{1,9}):`)

// Of returns the strings in the properties of a cell, or nil if it has none.
func Of(props []layout.Property) (context []string) {
	for _, p := range props {
		if p.Name != layout.ContextProperty {
			continue
		}
		for _, v := range p.Values {
			context = append(context, v.Text)
		}
	}
	return context
}

// Placement returns the element of the context cell for a cell.
func Placement(cell string, context []string) *layout.Element {
	e := &layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: cell}, At: make([]geom.Point, 1)}
	for index, text := range slices.Backward(context) {
		if len(text) <= partBytes {
			e.Props = append(e.Props, layout.GDSProperty(uint64(index), text))
			continue
		}
		for number := (len(text) - 1) / partBytes; number >= 0; number-- {
			piece := text[number*partBytes : min((number+1)*partBytes, len(text))]
			e.Props = append(e.Props, layout.GDSProperty(uint64(index), fmt.Sprintf("#%d,%d:%s", index, number, piece)))
		}
	}
	return e
}

// A part is a string of the list, or a piece of one.
type part struct {
	index, number uint64
	text          string
}

// Property returns the property of the cell that an element of the context cell places.
func Property(e *layout.Element) layout.Property {
	var parts []part
	for _, p := range e.Props {
		if attribute, value, ok := p.GDS(); ok {
			parts = append(parts, newPart(attribute, value))
		}
	}
	slices.SortStableFunc(parts, func(a, b part) int {
		return cmp.Or(cmp.Compare(a.index, b.index), cmp.Compare(a.number, b.number))
	})
	property := layout.Property{Name: layout.ContextProperty}
	var text []byte
	for i, p := range parts {
		text = append(text, p.text...)
		if i+1 == len(parts) || parts[i+1].index != p.index {
			property.Values = append(property.Values, layout.Value{Kind: layout.BString, Text: string(text)})
			text = text[:0]
		}
	}
	return property
}

func newPart(attribute uint64, value string) part {
	head := partHead.FindStringSubmatch(value)
	if head == nil {
		return part{index: attribute, text: value}
	}
	// Nine digits always parse.
	index, _ := strconv.ParseUint(head[1], 10, 64)
	number, _ := strconv.ParseUint(head[2], 10, 64)
	return part{index: index, number: number, text: value[len(head[0]):]}
}
