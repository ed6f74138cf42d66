package fill

import (
	"slices"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A role is what the shapes of one layer mean to a rule.
type role struct {
	// design and fill count towards density, and slit takes from it.
	design, fill, slit  bool
	die, ring, boundary bool
	// avoided says that the layer is in Avoid.
	avoided bool
	// New fill stays away from the shapes, and awayFromEdges from their merged
	// edges. Either is anyDistance if it may lie anywhere.
	away, awayFromEdges int64
}

const anyDistance = -1

// noRole is that of a layer that a rule does not look at.
var noRole = role{away: anyDistance, awayFromEdges: anyDistance}

// among is LayerSet.Has for a set whose zero value stands for none.
func among(set layout.LayerSet, layer layout.Layer) bool { return !set.All() && set.Has(layer) }

func (r *Rule) roleOf(layer layout.Layer) role {
	o := noRole
	if layer == NoLayer() {
		return o
	}
	o.slit = among(r.Slits, layer)
	o.design = r.Layers.Has(layer) && !o.slit
	o.fill = layer == r.FillLayer
	o.die = among(r.Die, layer)
	o.ring = among(r.Ring, layer)
	o.boundary = among(r.Boundary, layer)
	o.avoided = among(r.Avoid, layer)
	if o.slit || o.ring {
		o.away = 0
	}
	if o.design || o.avoided {
		o.away = r.KeepOut
	}
	for _, d := range r.Distances {
		switch {
		case !among(d.Layers, layer):
		case d.Edges:
			o.awayFromEdges = max(o.awayFromEdges, d.Least)
		default:
			o.away = max(o.away, d.Least)
		}
	}
	return o
}

// drawn reports whether an element covers any area, known or not.
func drawn(e *layout.Element) bool { return e.Kind.HasArea() || e.Kind == layout.VendorGeometry }

// seenBy returns a test for the placements, and the shapes that matter to any of the rules.
func seenBy(rules []Rule) func(*layout.Element) bool {
	seen := map[layout.Layer]bool{}
	return func(e *layout.Element) bool {
		if !drawn(e) {
			return e.Kind == layout.Placement
		}
		matters, known := seen[e.Layer]
		if !known {
			matters = slices.ContainsFunc(rules, func(r Rule) bool { return r.roleOf(e.Layer) != noRole })
			seen[e.Layer] = matters
		}
		return matters
	}
}
