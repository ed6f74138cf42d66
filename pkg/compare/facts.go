package compare

import (
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A fact is something that a file or cell has besides elements.
type fact struct{ key, text string }

func (s *side) propFacts(props []layout.Property, lose loser) (facts []fact) {
	if s.ignoresContext {
		props = without(props, layout.ContextProperty)
	}
	for _, p := range s.props(props, lose) {
		if s.dropsOwnProps {
			lose("GDSII has no properties of cells or of the file")
			continue
		}
		facts = append(facts, fact{string(propsKey(p)), "property " + describeProperty(p)})
	}
	return facts
}

func (s *side) loserAt(place string) loser {
	return func(what string) { s.losses.Add(what, 1, func() string { return place }) }
}

func (s *side) cellFacts(c *layout.Cell) []fact {
	lose := func(what string) { s.losses.Add(what, 1, func() string { return fmt.Sprintf("cell %.200q", c.Name) }) }
	if s.escapedName(c.Name) != c.Name {
		lose(escaped)
	}
	return s.propFacts(c.Props, lose)
}

// quietFacts is like cellFacts, but counts no loss.
func (s *side) quietFacts(c *layout.Cell) []fact { return s.propFacts(c.Props, func(string) {}) }

func without(props []layout.Property, name string) []layout.Property {
	return slices.DeleteFunc(slices.Clone(props), func(p layout.Property) bool { return p.Name == name })
}

// fileFacts returns the facts of the file, with or without which cells it calls its tops.
func (s *side) fileFacts(withTops bool) []fact {
	props := s.Header.Props
	if !withTops {
		props = without(props, layout.TopCellProperty)
	}
	facts := s.propFacts(props, s.loserAt("the file"))
	for _, record := range s.Names {
		switch r := record.(type) {
		case *layout.LayerName:
			facts = append(facts, s.layerNameFacts(*r)...)
		case *layout.Name:
			facts = append(facts, s.nameFacts(*r)...)
		}
	}
	return facts
}

func recordFact(record layout.Record, text string) []fact {
	return []fact{{"\xff" + string(wire.AppendRecord(nil, record)), text}}
}

func (s *side) layerNameFacts(name layout.LayerName) []fact {
	lose := s.loserAt(fmt.Sprintf("%.200q", name.Name))
	layer, nameOnly := name.NameOnly()
	_, byName := s.layers[layer]
	switch {
	case nameOnly && byName || s.takenNames[name.Name]:
		return nil // The name counts with each shape.
	case s.other == layout.GDSII:
		lose("GDSII has no layer names")
		return nil
	case !s.holdsLayerNames() && !nameOnly && (isDrawing(s.other) || isDrawing(s.Header.Origin)):
		lose("CIF and DXF hold only some layer names; they are not compared")
		return nil
	}
	name.Name = s.spell(name.Name, firstOfName, lose)
	if !nameOnly { // Every format that has the name has that mark.
		name.Props = s.props(name.Props, lose)
	}
	return recordFact(&name, describeLayerName(&name))
}

func (s *side) nameFacts(name layout.Name) []fact {
	lose := s.loserAt(fmt.Sprintf("%.200q", name.Text))
	if s.other == layout.GDSII || isDrawing(s.other) {
		lose(s.other.String() + " has no XNAME records or properties of names")
		return nil
	}
	if first, limited := firstOf(name.Table); limited {
		name.Text = s.spell(name.Text, first, lose)
	}
	name.Props = s.props(name.Props, lose)
	return recordFact(&name, describeName(&name))
}

// compareFacts reports the facts that two lists do not have equally often.
func (c *comparison) compareFacts(cell string, a, b []fact) (same bool) {
	differences := unequalFacts(a, b)
	for _, what := range differences {
		c.differ(Difference{Cell: cell, What: what})
	}
	return len(differences) == 0
}

func unequalFacts(a, b []fact) (differences []string) {
	counts := map[string][2]int64{}
	for i, facts := range [][]fact{a, b} {
		for _, f := range facts {
			n := counts[f.key]
			n[i]++
			counts[f.key] = n
		}
	}
	for _, f := range slices.Concat(a, b) {
		if n := counts[f.key]; n[0] != n[1] {
			differences = append(differences, f.text+": "+describeCounts(n))
			delete(counts, f.key)
		}
	}
	return differences
}
