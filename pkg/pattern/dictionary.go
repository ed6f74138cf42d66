package pattern

import (
	"errors"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/patternname"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A dictionary may take the memory of this share of a tile.
const dictionaryShare = 4

// A Dictionary has the pattern cells of an earlier result. Runs that start from
// one dictionary place the same cells, which joining their results stores once.
// Several may use it at the same time.
type Dictionary struct {
	unit float64
	// cells come after those that they place.
	cells []*body
}

// ReadDictionary takes the pattern cells of a layout. Only the options Memory,
// Limits and Warnings count.
func ReadDictionary(src layout.Source, options Options) (*Dictionary, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	d := &Dictionary{}
	err := withStore(src, options, func(stored *store.Layout) error {
		d.unit = stored.Header.Unit
		for _, cell := range stored.BottomUp() {
			if !cell.Cell.Pattern {
				continue
			}
			elements, err := elementsOf(stored, cell)
			if err != nil {
				return err
			}
			d.cells = append(d.cells, &body{cell: cell.Cell, elements: elements})
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return d, nil
}

func elementsOf(stored *store.Layout, cell *hierarchy.Node) (elements []*layout.Element, err error) {
	err = stored.Elements(cell, func(e *layout.Element) error {
		elements = append(elements, e)
		return nil
	})
	return elements, err
}

// Len returns the number of patterns.
func (d *Dictionary) Len() int { return len(d.cells) }

// addOwn enters the input's own patterns. In joined shards, they take the shapes
// that a cut had parted.
func (m *mining) addOwn() error {
	for _, cell := range m.stored.BottomUp() {
		if !cell.Dissolves() || cell.Cell.Props != nil || m.dictionary.Full() {
			continue
		}
		elements, err := elementsOf(m.stored, cell)
		if err != nil {
			return err
		}
		if m.options.MineTexts || !slices.ContainsFunc(elements, isText) {
			m.written[cell.Name] = m.dictionary.Add(cell.Name, elements)
		}
	}
	return nil
}

func isText(e *layout.Element) bool { return e.Kind == layout.Text }

// addGiven enters the patterns of a Dictionary under the names that their content
// has in a stream, since a file has given them others.
func (m *mining) addGiven(d *Dictionary) error {
	if d.Len() > 0 && !dbunit.Same(d.unit, m.stored.Header.Unit) {
		return errors.New("the dictionary has another database unit than the layout, so none of its patterns can fit")
	}
	names := map[string]string{}
	for _, b := range d.cells {
		elements, usable := m.adopted(b.elements, names)
		name := patternname.InStream(elements)
		// A cell of that name is this pattern, unless a stage has changed it since.
		if !usable || m.stored.Node(name) != nil || !m.dictionary.Add(name, elements) {
			name = ""
		}
		names[b.cell.Name] = name
	}
	return nil
}

// adopted returns a pattern's elements with the new names of the patterns that
// it places, and whether it may be used. One that may not has an empty name.
func (m *mining) adopted(given []*layout.Element, names map[string]string) (elements []*layout.Element, usable bool) {
	for _, e := range given {
		name, inner := names[e.Cell]
		switch {
		case isText(e) && !m.options.MineTexts:
			return nil, false
		case e.Kind != layout.Placement || !inner:
			elements = append(elements, e)
		case name == "":
			return nil, false
		default:
			renamed := *e
			renamed.Cell = name
			elements = append(elements, &renamed)
		}
	}
	return elements, true
}

// match replaces the dictionary's patterns among elements by placements, and
// writes their cells. What is left outside inner, unless that is nil, is the border.
func (m *mining) match(elements []*layout.Element, inner *geom.Box) (rest, border []*layout.Element, err error) {
	found := m.dictionary.Match(m.ctx, elements, inner)
	for _, name := range found.Names {
		if err := m.writePattern(name, m.dictionary.Elements(name)); err != nil {
			return nil, nil, err
		}
	}
	return found.Elements, found.Border, m.ctx.Err()
}
