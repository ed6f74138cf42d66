package unfold

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Canonical is like Copies, but sorts cells and copies and spells each shape in
// one way. It leaves out what only one of GDSII and OASIS can hold, and returns
// the kinds of that.
func Canonical(dst layout.Sink, src layout.Source, options store.Options) (omitted []string, err error) {
	stored, cells, err := load(src, options)
	if err != nil {
		return nil, err
	}
	c := &canon{omitted: map[string]bool{}, sorter: newSorter(memory.Stored.Of(options.Memory))}
	defer func() { err = errors.Join(err, stored.Close(), c.sorter.close()) }()
	if err := c.writeHead(dst, stored); err != nil {
		return nil, err
	}
	slices.SortFunc(cells, func(a, b *hierarchy.Node) int { return cmp.Compare(a.Name, b.Name) })
	for _, cell := range cells {
		if cell.Name == layout.ContextCell {
			continue
		}
		c.omit(ownProperties, len(cell.Cell.Props) > 0)
		if err := dst.Write(&layout.Cell{Name: cell.Name}); err != nil {
			return nil, err
		}
		if err := stored.Dissolve(cell, c.add); err != nil {
			return nil, err
		}
		if err := c.sorter.drain(dst); err != nil {
			return nil, err
		}
	}
	return slices.Sorted(maps.Keys(c.omitted)), nil
}

const ownProperties = "properties of cells and of the file"

// A canon brings elements to their canonical form.
type canon struct {
	// renumbered has the layers that have only a name, which take their made-up
	// numbers in the order of their names.
	renumbered map[layout.Layer]layout.Layer
	omitted    map[string]bool
	sorter     *sorter
}

func (c *canon) omit(what string, present bool) {
	if present {
		c.omitted[what] = true
	}
}

func (c *canon) writeHead(dst layout.Sink, stored *store.Layout) error {
	c.omit(ownProperties, len(stored.Header.Props) > 0)
	if err := dst.Write(&layout.Header{Unit: dbunit.Snap(stored.Header.Unit), Shard: stored.Header.Shard}); err != nil {
		return err
	}
	named := map[string]layout.Layer{}
	for _, record := range stored.Names {
		name, isLayerName := record.(*layout.LayerName)
		if !isLayerName {
			c.omit("vendor records and name tables", true)
		} else if layer, nameOnly := name.NameOnly(); nameOnly {
			named[name.Name] = layer
		} else {
			c.omit("names of numbered layers", true)
		}
	}
	c.renumbered = map[layout.Layer]layout.Layer{}
	numbers := slices.SortedFunc(maps.Values(named), layout.Layer.Compare)
	for i, name := range slices.Sorted(maps.Keys(named)) {
		c.renumbered[named[name]] = numbers[i]
		if err := dst.Write(layout.NameOnlyLayer(name, numbers[i])); err != nil {
			return err
		}
	}
	return nil
}

func (c *canon) add(e *layout.Element) error {
	s := e.Shape
	s.Props = c.props(s.Props)
	if layer, found := c.renumbered[s.Layer]; found && s.Kind.HasLayer() {
		s.Layer = layer
	}
	var shift geom.Point
	switch s.Kind {
	case layout.Node:
		c.omit("NODEs", true)
		return nil
	case layout.VendorGeometry, layout.VendorElement:
		c.omit("vendor records and name tables", true)
		return nil
	case layout.Text:
		c.omit("the size, angle and alignment of texts", s.Style != layout.TextStyle{})
		s.Style = layout.TextStyle{}
		s.Text, _, _ = strings.Cut(s.Text, "\x00") // where GDSII ends it
	case layout.Placement:
		s.Transform = s.Transform.Reduced()
	case layout.Polygon:
		props := s.Props
		s, shift = layout.NewPolygon(s.Layer, slices.Clone(s.Points))
		s.Props = props
	case layout.Path:
		return c.addPath(s, e)
	case layout.Rect, layout.Circle:
	}
	return c.sorter.add(&s, shift, e)
}

// addPath adds a path with round ends as a flush one and its circles, as OASIS has it.
func (c *canon) addPath(s layout.Shape, e *layout.Element) error {
	single := len(s.Points) == 1
	if len(s.Points) == 2 && s.Points[1] == s.Points[0] {
		s.Points = s.Points[:1]
	}
	if !s.Round || s.Width%2 != 0 {
		return c.sorter.add(&s, geom.Point{}, e)
	}
	end := layout.Shape{Kind: layout.Circle, Layer: s.Layer, Radius: s.Width / 2, Props: s.Props}
	if err := c.sorter.add(&end, geom.Point{}, e); err != nil || single {
		return err
	}
	s.Round = false
	return errors.Join(c.sorter.add(&end, s.Points[len(s.Points)-1], e), c.sorter.add(&s, geom.Point{}, e))
}

func (c *canon) props(props []layout.Property) (kept []layout.Property) {
	for _, p := range props {
		attribute, value, isGDS := p.GDS()
		if !isGDS || attribute > math.MaxUint16 {
			c.omit("properties other than a number with a string", true)
			continue
		}
		kept = append(kept, layout.GDSProperty(attribute, strings.TrimRight(value, "\x00")))
	}
	slices.SortFunc(kept, func(p, q layout.Property) int {
		return cmp.Or(cmp.Compare(p.Values[0].Uint, q.Values[0].Uint), cmp.Compare(p.Values[1].Text, q.Values[1].Text))
	})
	return kept
}
