package compare

import (
	"encoding/binary"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/compare/internal/fingerprint"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// unequalLayers returns the layers on which two cells do not cover every point
// equally often, and whether they have the same placements left unopened. The
// other layers have equal areas, however their shapes are cut up.
func unequalLayers(walkers [2]*walker, p pair) (layers map[layout.Layer]bool, samePlacements bool, err error) {
	var placements [2]fingerprint.Value
	sums := [2]map[layout.Layer]fingerprint.Value{{}, {}}
	err = both(func(i int) error {
		w := walkers[i]
		return w.spread(p[i], func(leaf *part, positions fingerprint.Value, _ int64) {
			if leaf.Kind == layout.Placement {
				placements[i] = placements[i].Plus(w.class(&leaf.Shape).Times(positions))
			} else {
				sums[i][leaf.Layer] = sums[i][leaf.Layer].Plus(w.edges(&leaf.Shape).Times(positions))
			}
		})
	})
	layers = map[layout.Layer]bool{}
	for _, own := range sums {
		for layer := range own {
			if sums[0][layer] != sums[1][layer] {
				layers[layer] = true
			}
		}
	}
	return layers, placements[0] == placements[1], err
}

// edges returns a fingerprint of a drawn shape that is the sum of those of its
// pieces. An edge counts its end less its start, times a hash of its slope: so
// the parts of an edge add up to it, and the two sides of a cut cancel.
// Horizontal edges follow from the others.
func (w *walker) edges(s *layout.Shape) (sum fingerprint.Value) {
	if s.Kind == layout.Rect {
		one := fingerprint.One()
		return w.key.At(geom.Pt(s.Size.X, 0)).Minus(one).Times(w.key.At(geom.Pt(0, s.Size.Y)).Minus(one))
	}
	points, _ := outline.Of(s)
	polygons, rounding := boolean.Union(points)
	if rounding.Count > 0 {
		return w.class(s)
	}
	for _, polygon := range polygons {
		for _, ring := range polygon.Rings() {
			for i, from := range ring {
				if to := ring[(i+1)%len(ring)]; to.Y != from.Y {
					sum = sum.Plus(w.slope(to.Sub(from)).Times(w.key.At(to).Minus(w.key.At(from))))
				}
			}
		}
	}
	return sum
}

// slope returns a hash of a direction that is not horizontal, or 1 if it is upright.
func (w *walker) slope(d geom.Point) fingerprint.Value {
	if d.X == 0 {
		return fingerprint.One()
	}
	if d.Y < 0 {
		d = d.Mul(-1)
	}
	divisor := intmath.GCD(d.X, d.Y)
	// No shape's bytes start with 0.
	var room [40]byte
	return w.hasher.Hash(binary.AppendVarint(binary.AppendVarint(room[:1], d.X/divisor), d.Y/divisor))
}
