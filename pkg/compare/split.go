package compare

import (
	"errors"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/compare/internal/fingerprint"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// gdsiiPoints is the most points in a GDSII record. A polygon repeats its first.
const gdsiiPoints = 8191

func tooLongForGDSII(s *layout.Shape) bool {
	return s.Kind == layout.Polygon && len(s.Points) >= gdsiiPoints || s.Kind == layout.Path && len(s.Points) > gdsiiPoints
}

// groupOf returns what the pieces of a split shape share: its layer and properties.
func groupOf(s *layout.Shape) string {
	return string(wire.AppendShape(nil, &layout.Shape{Kind: layout.Rect, Layer: s.Layer, Props: s.Props}))
}

// splitGroups numbers the groups of the shapes that a GDSII side may hold in
// pieces. It returns nil if there are none.
func (c *comparison) splitGroups() (groups map[string]uint64) {
	for i, s := range c.sides {
		if c.sides[1-i].Header.Origin != layout.GDSII {
			continue
		}
		for _, shape := range s.long {
			if groups == nil {
				groups = map[string]uint64{}
			}
			shape.Props = s.props(shape.Props, func(string) {})
			if key := groupOf(&shape); groups[key] == 0 {
				groups[key] = uint64(len(groups) + 1)
			}
		}
	}
	return groups
}

// A split is the differing classes of one group.
type split struct {
	example   *class
	side      int   // that has the long shapes
	copies    int64 // of those
	tolerance int64
	failed    bool
}

// withoutSplits drops the classes of each group in which one side has only long
// shapes to spare, and the other pieces that cover the same area.
func (c *comparison) withoutSplits(walkers [2]*walker, p pair, classes []*class, groups map[string]uint64) (_ []*class, err error) {
	splits := make([]split, len(groups)+1)
	members := map[fingerprint.Value]uint64{}
	for _, k := range classes {
		if n := groups[groupOf(&k.shape)]; n != 0 && k.shape.Kind.HasArea() {
			if members[k.hash] = n; tooLongForGDSII(&k.shape) {
				s := &splits[n]
				s.example, s.side, s.copies = k, int(min(k.copies[1], 1)), intmath.Add(s.copies, max(k.copies[0], k.copies[1]))
				if _, exact := outline.Of(&k.shape); !exact {
					s.tolerance = 1 // The pieces' new ends are rounded.
				}
			}
		}
	}
	for _, k := range classes {
		s := &splits[members[k.hash]]
		if tooLongForGDSII(&k.shape) {
			s.failed = s.failed || k.copies[1-s.side] > 0
		} else {
			s.failed = s.failed || k.copies[s.side] >= k.copies[1-s.side]
		}
	}
	layers := c.newLayers()
	defer func() { err = errors.Join(err, layers.Close()) }()
	for i, w := range walkers {
		err := w.gather(p[i], layers, i, w.wanted, func(s *layout.Shape) bool {
			s.Layer = layout.Layer{Number: members[w.class(s)]}
			return s.Layer.Number != 0
		})
		if err != nil {
			return nil, err
		}
	}
	for n := range splits {
		s := &splits[n]
		if s.failed = s.failed || s.example == nil; s.failed {
			continue
		}
		if _, err := layers.Differ(layout.Layer{Number: uint64(n)}, s.tolerance, func(boolean.Difference) error { s.failed = true; return nil }); err != nil {
			return nil, err
		}
		if !s.failed {
			c.losses.Add("GDSII splits long polygons and paths; the pieces cover the same area", s.copies, func() string {
				return fmt.Sprintf("cell %.200q, layer %v", p[0].Name, s.example.shape.Layer)
			})
		}
	}
	return slices.DeleteFunc(classes, func(k *class) bool { return !splits[members[k.hash]].failed }), nil
}
