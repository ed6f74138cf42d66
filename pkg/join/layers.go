package join

import (
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A layerTable hands out numbers to the layers that have only a name.
type layerTable struct {
	// numbered has the names that some input gives to one numbered layer.
	numbered map[string]layout.Layer
	// given has the numbers handed out, and taken all that are in use.
	given map[string]layout.Layer
	taken map[uint64]bool
	next  uint64
}

// numberLayers gives a layer that has only a name one number in all parts: that
// of a numbered layer of its name, or else one that nothing else uses.
func (j *joiner) numberLayers(parts []*part) {
	table := layerTable{numbered: map[string]layout.Layer{}, given: map[string]layout.Layer{}, taken: map[uint64]bool{}, next: 1}
	if j.sharded { // They were numbered together.
		return
	}
	for _, p := range parts {
		table.noteNumbered(p)
	}
	for _, p := range parts {
		j.report.Layers = append(j.report.Layers, table.renumber(p)...)
	}
}

// nameOnly returns the record and its made-up layer, if it names such a layer.
func nameOnly(record layout.Record) (*layout.LayerName, layout.Layer, bool) {
	name, ok := record.(*layout.LayerName)
	if !ok {
		return nil, layout.Layer{}, false
	}
	layer, ok := name.NameOnly()
	return name, layer, ok
}

// noteNumbered takes the numbers that mean something in a part, and leaves only
// those in its set of layers.
func (t *layerTable) noteNumbered(p *part) {
	for _, record := range p.Names {
		name, layer, madeUp := nameOnly(record)
		if madeUp {
			delete(p.layers, layer)
			continue
		}
		if name == nil || name.Numbers.Min != name.Numbers.Max {
			continue
		}
		t.taken[name.Numbers.Min] = true
		_, known := t.numbered[name.Name]
		if !known && !name.Text && name.Types.Min == name.Types.Max {
			t.numbered[name.Name] = layout.Layer{Number: name.Numbers.Min, Type: name.Types.Min}
		}
	}
	for layer := range p.layers {
		t.taken[layer.Number] = true
	}
}

// renumber sets the part's new numbers, also in its records of names.
func (t *layerTable) renumber(p *part) []LayerChange {
	var changes []LayerChange
	var records []layout.Record
	for _, record := range p.Names {
		name, old, madeUp := nameOnly(record)
		if !madeUp {
			records = append(records, record)
			continue
		}
		layer, numbered := t.numbered[name.Name]
		if !numbered || p.layers[layer] { // Two layers of one part stay two.
			layer = t.give(name.Name, old)
			moved := *name
			moved.Numbers = layout.Interval{Min: layer.Number, Max: layer.Number}
			moved.Types = layout.Interval{Min: layer.Type, Max: layer.Type}
			records = append(records, &moved)
		}
		if _, done := p.renumbered[old]; layer == old || done {
			continue
		}
		if p.renumbered == nil {
			p.renumbered = map[layout.Layer]layout.Layer{}
		}
		p.renumbered[old] = layer
		changes = append(changes, LayerChange{Input: p.Name, Name: name.Name, Layer: layer.String()})
	}
	p.Names = records
	return changes
}

// give returns the layer of a name. A new name keeps its own if that is free.
func (t *layerTable) give(name string, own layout.Layer) layout.Layer {
	if layer, known := t.given[name]; known {
		return layer
	}
	for t.taken[own.Number] {
		own = layout.Layer{Number: t.next}
		t.next++
	}
	t.taken[own.Number] = true
	t.given[name] = own
	return own
}
