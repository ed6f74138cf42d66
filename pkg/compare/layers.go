package compare

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A naming is what one side calls its single layers.
type naming struct {
	byName  map[string]layout.Layer
	byLayer map[layout.Layer]string
	// madeUp has the layers whose numbers a reader made up, in the file's order.
	madeUp   []layout.Layer
	isMadeUp map[layout.Layer]bool
}

func singleLayer(n *layout.LayerName) (layout.Layer, bool) {
	return layout.Layer{Number: n.Numbers.Min, Type: n.Types.Min}, n.Numbers.Min == n.Numbers.Max && n.Types.Min == n.Types.Max
}

func (s *stored) naming() naming {
	n := naming{byName: map[string]layout.Layer{}, byLayer: map[layout.Layer]string{}, isMadeUp: map[layout.Layer]bool{}}
	for _, record := range s.Names {
		name, isLayerName := record.(*layout.LayerName)
		if !isLayerName {
			continue
		}
		layer, single := singleLayer(name)
		if !single {
			continue
		}
		_, madeUp := name.NameOnly()
		if madeUp {
			n.madeUp = append(n.madeUp, layer)
			n.isMadeUp[layer] = true
		}
		if _, known := n.byName[name.Name]; !known || madeUp {
			n.byName[name.Name] = layer
		}
		if _, known := n.byLayer[layer]; !known || madeUp {
			n.byLayer[layer] = name.Name
		}
	}
	return n
}

// matchLayers decides under which number each layer is compared. A layer that
// has only a name goes with the other side's layer of that name. Failing that it
// goes by its made-up number with a layer that has no name, as our GDSII of it
// has, and otherwise with none. A layer takes its partner's number if that is
// real, so that real numbers never move.
func (c *comparison) matchLayers() {
	namings := [2]naming{c.sides[0].naming(), c.sides[1].naming()}
	named := map[layout.Layer]namedLayer{}
	taken := map[layout.Layer]bool{} // by partners with real numbers
	for _, s := range c.sides {
		s.layers = map[layout.Layer]layout.Layer{}
		s.named = named
		s.takenNames = map[string]bool{}
	}
	if c.summed {
		return // The sums stand on the numbers, so those must be the same.
	}
	for i, s := range c.sides {
		for _, layer := range namings[i].madeUp {
			partner, found := namings[1-i].byName[namings[i].byLayer[layer]]
			if found && !namings[1-i].isMadeUp[partner] && !taken[partner] {
				s.layers[layer] = partner
				taken[partner] = true
				c.sides[1-i].takenNames[namings[i].byLayer[layer]] = true
			}
		}
	}
	byName := map[string]layout.Layer{}
	for i, s := range c.sides {
		for _, layer := range namings[i].madeUp {
			if _, matched := s.layers[layer]; matched {
				continue
			}
			name := namings[i].byLayer[layer]
			_, namedOtherwise := namings[1-i].byLayer[layer]
			_, shared := namings[1-i].byName[name]
			if !namedOtherwise && !shared && len(namings[1-i].madeUp) == 0 {
				c.losses.Add("a layer that has only a name is compared by a made-up number", 1, func() string { return fmt.Sprintf("%.200q as %v", name, layer) })
				continue
			}
			if _, known := byName[name]; !known {
				byName[name] = layout.Layer{Number: nameOnlyNumber, Type: uint64(len(byName))}
				named[byName[name]] = namedLayer{name, layer}
			}
			s.layers[layer] = byName[name]
		}
	}
	c.noteOtherNames(namings)
}

// A namedLayer is compared by its name. The number is made up.
type namedLayer struct {
	name   string
	number layout.Layer
}

// nameOnlyNumber is the number under which layers are compared by name.
const nameOnlyNumber = math.MaxUint64

// noteOtherNames lists the layers that are compared by number but named
// differently, where names do not count.
func (c *comparison) noteOtherNames(namings [2]naming) {
	if c.options.wholeFile() && c.sides[0].holdsLayerNames() {
		return
	}
	for _, layer := range slices.SortedFunc(maps.Keys(namings[0].byLayer), layout.Layer.Compare) {
		a := namings[0].byLayer[layer]
		b, named := namings[1].byLayer[layer]
		byNumber := !namings[0].isMadeUp[layer] && !namings[1].isMadeUp[layer]
		if named && byNumber && a != b && namings[1].byName[a] != layer && c.options.Layers.Has(layer) {
			c.losses.Add("layers of one number have different names", 1, func() string { return fmt.Sprintf("%v is %.200q in A and %.200q in B", layer, a, b) })
		}
	}
}

// layer returns the number under which one of the side's layers is compared.
func (s *side) layer(own layout.Layer) layout.Layer {
	if compared, moved := s.layers[own]; moved {
		return compared
	}
	return own
}

// label returns what a report calls a layer as it is compared.
func (s *side) label(layer layout.Layer) string {
	if named, found := s.named[layer]; found {
		return named.name
	}
	return layer.String()
}

// numberOf returns the number by which a user can choose one of the side's layers.
func (s *side) numberOf(own layout.Layer) layout.Layer {
	if len(s.layers) == 0 {
		return own
	}
	return s.plainNumber(s.layer(own))
}

// plainNumber returns the number that A gives to a layer that is compared by
// name, or else the one that B gives it.
func (s *side) plainNumber(compared layout.Layer) layout.Layer {
	if named, found := s.named[compared]; found {
		return named.number
	}
	return compared
}
