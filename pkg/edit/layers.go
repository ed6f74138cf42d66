package edit

import (
	"fmt"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A LayerRule says what becomes of some layers, with their shapes and texts. The
// zero value applies to none.
type LayerRule struct {
	action action
	sets   []layout.LayerSet
	names  []string // of layers
	to     target
	// text is how the user gave a rule that is expected to apply.
	text string
}

type action uint8

const (
	move    action = iota // in place of what earlier rules said, but for their copies
	moveToo               // beside the earlier moves
	unmap                 // forget the earlier moves
	duplicate
	drop
	keepOnly // drop all others, with their copies
)

// A target is where a layer goes. The zero value is where it was.
type target struct {
	number, kind part
	name         string
}

// A part is a number of its own, or a step from the old one.
type part struct {
	absolute, downwards bool
	value               uint64
}

func (p part) apply(old uint64) (n uint64, fits bool) {
	switch {
	case p.absolute:
		return p.value, true
	case p.downwards:
		return old - p.value, p.value <= old
	}
	return old + p.value, p.value <= math.MaxUint64-old
}

// DropLayers returns the rule that drops some layers, but not their copies.
func DropLayers(set layout.LayerSet) LayerRule {
	return LayerRule{action: drop, sets: []layout.LayerSet{set}}
}

// DropNamedLayer is like DropLayers for the layers that the layout calls so.
func DropNamedLayer(name string) LayerRule {
	return LayerRule{action: drop, names: []string{name}, text: name}
}

// KeepLayers returns the rule that drops all other layers, and makes no copies of them.
func KeepLayers(set layout.LayerSet) LayerRule {
	return LayerRule{action: keepOnly, sets: []layout.LayerSet{set}}
}

// A destination is a target for one layer.
type destination struct {
	layer layout.Layer
	name  string
	// keepsName says that the layer's own names go along.
	keepsName bool
}

// A layerMapper is the stage that applies the rules.
type layerMapper struct {
	*step
	dst     layout.Sink
	names   []*layout.LayerName // of the input, held until the first cell
	byName  map[string][]*layout.LayerName
	started bool
	cell    string

	destinations map[layout.Layer][]destination
	applied      []bool // by rule
}

func (s *step) mapLayers(dst layout.Sink, src layout.Source) error {
	m := &layerMapper{
		step: s, dst: dst, byName: map[string][]*layout.LayerName{},
		destinations: map[layout.Layer][]destination{}, applied: make([]bool, len(s.Layers)),
	}
	if err := layout.Copy(layout.SinkFunc(m.take), src); err != nil {
		return err
	}
	for i, rule := range s.Layers {
		if rule.text != "" && !m.applied[i] {
			s.Warnings.Add("nothing lies on a layer that is to be mapped, copied or dropped", 1, func() string { return rule.text })
		}
	}
	return m.start()
}

func (m *layerMapper) take(record layout.Record) error {
	switch r := record.(type) {
	case *layout.LayerName:
		m.names = append(m.names, r)
		m.byName[r.Name] = append(m.byName[r.Name], r)
		return nil
	case *layout.Cell:
		m.cell = r.Name
		if err := m.start(); err != nil {
			return err
		}
	case *layout.Separator:
		return nil
	case *layout.Element:
		if r.Kind.HasLayer() {
			return m.element(r)
		}
	}
	return m.dst.Write(record)
}

func (m *layerMapper) element(e *layout.Element) error {
	destinations, known := m.destinations[e.Layer]
	if !known {
		var err error
		destinations, err = m.resolve(e.Layer, m.applied)
		if err == nil {
			err = m.checkFree(e.Layer, destinations)
		}
		if err != nil {
			return &layout.InputError{Offset: -1, Cell: m.cell, Layer: &e.Layer, Err: err}
		}
		m.destinations[e.Layer] = destinations
	}
	for _, d := range destinations {
		moved := *e
		moved.Layer = d.layer
		if err := m.dst.Write(&moved); err != nil {
			return err
		}
	}
	return nil
}

// checkFree refuses to put a layer onto one that has only a name and stays, since
// the user has not chosen that number.
func (m *layerMapper) checkFree(from layout.Layer, destinations []destination) error {
	for _, n := range m.names {
		layer, nameOnly := n.NameOnly()
		isThere := func(d destination) bool { return d.layer == layer }
		if !nameOnly || layer == from || !slices.ContainsFunc(destinations, isThere) || m.isNumbered(layer) {
			continue
		}
		own, _ := m.resolve(layer, make([]bool, len(m.Layers))) // It fails only for a rule that gives a number.
		if slices.ContainsFunc(own, isThere) {
			return fmt.Errorf("%v stands for the layer %.200q, which has only a name; map that too, or choose another number", layer, n.Name)
		}
	}
	return nil
}

// onlyLayer returns the layer that a record names, if it is just one.
func onlyLayer(n *layout.LayerName) (layout.Layer, bool) {
	return layout.Layer{Number: n.Numbers.Min, Type: n.Types.Min}, n.Numbers.Min == n.Numbers.Max && n.Types.Min == n.Types.Max
}

func (m *layerMapper) applies(rule *LayerRule, layer layout.Layer) bool {
	for _, name := range rule.names {
		if slices.ContainsFunc(m.byName[name], func(n *layout.LayerName) bool { return n.Covers(layer) }) {
			return true
		}
	}
	return slices.ContainsFunc(rule.sets, func(set layout.LayerSet) bool { return set.Has(layer) })
}

// resolve returns where a layer goes, and marks the rules that apply to it.
func (m *layerMapper) resolve(layer layout.Layer, applied []bool) ([]destination, error) {
	var moves, copies []target
	mapped := false
	for i := range m.Layers {
		rule := &m.Layers[i]
		if !m.applies(rule, layer) {
			if rule.action == keepOnly {
				return nil, nil
			}
			continue
		}
		applied[i] = true
		switch rule.action {
		case move:
			moves = []target{rule.to}
			mapped = true
		case moveToo:
			moves = append(moves, rule.to)
			mapped = true
		case unmap:
			moves, mapped = nil, false
		case drop:
			moves, mapped = nil, true
		case keepOnly:
		case duplicate:
			copies = append(copies, rule.to)
		}
	}
	if !mapped && !m.DropUnmapped {
		moves = []target{{}}
	}
	var destinations []destination
	for i, to := range slices.Concat(moves, copies) {
		number, numberFits := to.number.apply(layer.Number)
		kind, kindFits := to.kind.apply(layer.Type)
		if !numberFits || !kindFits {
			return nil, fmt.Errorf("the new number or type of layer %v would be negative or too large", layer)
		}
		d := destination{layout.Layer{Number: number, Type: kind}, to.name, i == 0 && len(moves) > 0 && to.name == ""}
		if !slices.ContainsFunc(destinations, func(earlier destination) bool { return earlier.layer == d.layer }) {
			destinations = append(destinations, d)
		}
	}
	return destinations, nil
}

// start writes the names of the layers, once. A name follows its layer, unless
// a rule gives that another. One for a range of layers stays as it is.
func (m *layerMapper) start() error {
	if m.started {
		return nil
	}
	m.started = true
	var names []*layout.LayerName
	for _, n := range m.names {
		names = m.appendFollowing(names, n)
	}
	for _, rule := range m.Layers {
		if to := rule.to; to.name != "" && to.number.absolute && to.kind.absolute {
			names = appendName(names, to.name, layout.Layer{Number: to.number.value, Type: to.kind.value})
		}
	}
	for _, n := range names {
		if err := m.dst.Write(n); err != nil {
			return err
		}
	}
	return nil
}

func (m *layerMapper) appendFollowing(names []*layout.LayerName, n *layout.LayerName) []*layout.LayerName {
	layer, single := onlyLayer(n)
	if !single {
		return append(names, n)
	}
	// An error matters only if something lies on the layer.
	destinations, _ := m.resolve(layer, make([]bool, len(m.Layers)))
	_, nameOnly := n.NameOnly()
	for _, d := range destinations {
		switch {
		case d.name != "" && nameOnly && d.layer == layer && !m.isNumbered(layer):
			names = append(names, layout.NameOnlyLayer(d.name, layer))
		case d.name != "":
			names = appendName(names, d.name, d.layer)
		case d.keepsName:
			moved := named(n.Name, d.layer)
			moved.Text = n.Text
			if !nameOnly || !m.isNumbered(layer) {
				moved.Props = n.Props
			}
			names = append(names, moved)
		}
	}
	return names
}

// isNumbered reports whether a rule gives a layer a number, which is then its own
// even if it had only a name.
func (m *layerMapper) isNumbered(layer layout.Layer) bool {
	return slices.ContainsFunc(m.Layers, func(rule LayerRule) bool {
		return rule.action <= moveToo && rule.to.number != part{} && m.applies(&rule, layer)
	})
}

func named(name string, l layout.Layer) *layout.LayerName {
	return &layout.LayerName{Name: name, Numbers: layout.Interval{Min: l.Number, Max: l.Number}, Types: layout.Interval{Min: l.Type, Max: l.Type}}
}

func appendName(names []*layout.LayerName, name string, l layout.Layer) []*layout.LayerName {
	if slices.ContainsFunc(names, func(n *layout.LayerName) bool { return n.Name == name && !n.Text && n.Covers(l) }) {
		return names
	}
	return append(names, named(name, l))
}
