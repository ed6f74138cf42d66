package check

import (
	"errors"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Layers selects layers by number and, where they have only a name as in CIF
// and DXF, by that name.
type Layers struct {
	numbers layout.LayerSet
	names   []string
	// without has the names that are left out.
	without []string
}

// ParseLayers reads a list as layout.ParseLayers does. An item that starts with
// a letter, after any "!", is a name.
func ParseLayers(list string) (*Layers, error) {
	var l Layers
	var numbers, withoutNumbers []string
	items := strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) })
	for _, item := range items {
		text, negated := strings.CutPrefix(item, "!")
		isName := strings.IndexFunc(text, unicode.IsLetter) == 0
		switch {
		case isName && negated:
			l.without = append(l.without, text)
		case isName:
			l.names = append(l.names, text)
		case negated:
			withoutNumbers = append(withoutNumbers, item)
		default:
			numbers = append(numbers, item)
		}
	}
	if len(items) == 0 {
		return nil, errors.New("no layer is named; give a list such as 8/0,10/*")
	}
	if numbers == nil && l.names != nil {
		numbers = []string{"!*"}
	} else if numbers == nil {
		numbers = []string{"*"}
	}
	var err error
	l.numbers, err = layout.ParseLayers(strings.Join(slices.Concat(numbers, withoutNumbers), ","))
	return &l, err
}

// A design is a stored layout, with the names of the layers that have no number.
type design struct {
	*store.Layout
	nameOnly map[layout.Layer]string
}

func newDesign(stored *store.Layout) *design {
	d := &design{Layout: stored, nameOnly: map[layout.Layer]string{}}
	for _, record := range stored.Names {
		if name, ok := record.(*layout.LayerName); ok {
			if layer, madeUp := name.NameOnly(); madeUp {
				d.nameOnly[layer] = name.Name
			}
		}
	}
	return d
}

// label returns what an element's layer is known by, or "" if it has none.
func (d *design) label(e *layout.Element) string {
	if !e.Kind.HasLayer() {
		return ""
	}
	if name, madeUp := d.nameOnly[e.Layer]; madeUp {
		return name
	}
	return e.Layer.String()
}

func (d *design) selects(l *Layers, layer layout.Layer) bool {
	if name, madeUp := d.nameOnly[layer]; madeUp {
		if slices.Contains(l.without, name) {
			return false
		}
		if slices.Contains(l.names, name) {
			return true
		}
		layer = layout.Layer{Number: math.MaxUint64, Type: math.MaxUint64} // Only a list that takes any number has it.
	}
	return !l.numbers.All() && l.numbers.Has(layer)
}
