package compare

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/compare/internal/fingerprint"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// signedGDSIIPoints is the most points in a GDSII record whose length is read as
// signed. A polygon repeats its first point.
const signedGDSIIPoints = 4095

// mayBeSplit reports whether a GDSII file may hold a shape in pieces.
func mayBeSplit(s *layout.Shape) bool {
	return s.Kind == layout.Polygon && len(s.Points) >= signedGDSIIPoints || s.Kind == layout.Path && len(s.Points) > signedGDSIIPoints
}

// groupOf returns what the pieces of a split shape share: its layer and properties.
func groupOf(s *layout.Shape) string {
	return string(wire.AppendShape(nil, &layout.Shape{Kind: layout.Rect, Layer: s.Layer, Props: s.Props}))
}

// splitGroups returns the groups of the shapes that a GDSII side may hold in pieces.
func (c *comparison) splitGroups() map[string]bool {
	groups := map[string]bool{}
	for i, s := range c.sides {
		if c.sides[1-i].Header.Origin != layout.GDSII {
			continue
		}
		for _, shape := range s.long {
			shape.Layer = s.layer(shape.Layer)
			shape.Props = s.props(shape.Props, func(string) {})
			groups[groupOf(&shape)] = true
		}
	}
	return groups
}

// A split is the differing classes of one group, if one side has only long shapes
// to spare and the other only shorter ones.
type split struct {
	group     string
	classes   []*class
	longest   *class
	copies    int64 // of the long shapes
	tolerance int64
}

func (c *comparison) newSplit(group string, classes []*class) (*split, bool) {
	s := &split{group: group, classes: classes}
	s.longest = slices.MaxFunc(classes, func(a, b *class) int { return len(a.shape.Points) - len(b.shape.Points) })
	whole := A // the side that has not split it
	if s.longest.copies[B] > 0 {
		whole = B
	}
	if c.sides[1-whole].Header.Origin != layout.GDSII {
		return nil, false
	}
	for _, k := range classes {
		if k.copies[whole] < k.copies[1-whole] && len(k.shape.Points) < len(s.longest.shape.Points) {
			continue // a piece
		}
		if !mayBeSplit(&k.shape) || k.copies[1-whole] > 0 {
			return nil, false
		}
		s.copies = intmath.Add(s.copies, k.copies[whole])
		if _, exact := outline.Of(&k.shape); !exact {
			s.tolerance = 1 // The pieces' new ends are rounded.
		}
	}
	return s, true
}

// excuseSplits finds the groups of a pair that differ only in that one side has
// long shapes, and the other pieces that cover the same area.
func (c *comparison) excuseSplits(p pair) (err error) {
	splits, err := c.findSplits(p)
	if err != nil || len(splits) == 0 {
		return err
	}
	// Each split gets a layer of its own.
	members := map[fingerprint.Value]layout.Layer{}
	for n, s := range splits {
		for _, k := range s.classes {
			members[k.hash] = layout.Layer{Number: uint64(n)}
		}
	}
	layers := c.newLayers()
	defer func() { err = errors.Join(err, layers.Close()) }()
	for i, w := range c.walkers {
		err := w.gather(p[i], operand(layers, i), w.wanted, func(s *layout.Shape) (member bool) {
			s.Layer, member = members[w.class(s)]
			return member
		})
		if err != nil {
			return err
		}
	}
	c.excused[p] = map[string]bool{}
	for n, s := range splits {
		_, err := layers.Differ(layout.Layer{Number: uint64(n)}, s.tolerance, func(boolean.Difference) error { return errEnough })
		if errors.Is(err, errEnough) {
			continue
		}
		if err != nil {
			return err
		}
		c.excused[p][s.group] = true
		c.losses.Add("GDSII splits long polygons and paths; the pieces cover the same area", s.copies, func() string {
			return fmt.Sprintf("cell %.200q, layer %s", p[0].Name, c.layerOf(s.longest))
		})
	}
	return nil
}

func (c *comparison) findSplits(p pair) (splits []*split, err error) {
	groups := c.splitGroups()
	if len(groups) == 0 {
		return nil, nil
	}
	byGroup := map[string][]*class{}
	err = c.eachBatch(c.walkers, p, c.allClassBytes(), func(classes []*class) error {
		for _, k := range classes {
			if group := groupOf(&k.shape); groups[group] && k.shape.Kind.HasArea() {
				byGroup[group] = append(byGroup[group], k)
			}
		}
		return nil
	})
	for _, group := range slices.Sorted(maps.Keys(byGroup)) {
		if s, possible := c.newSplit(group, byGroup[group]); possible {
			splits = append(splits, s)
		}
	}
	return splits, err
}
