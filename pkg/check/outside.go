package check

import (
	"errors"
	"fmt"
	"math"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// checkOutline finds what lies outside the box, or outside the boundary.
func (c *checker) checkOutline() error {
	if c.tallies[Outside] == nil {
		return nil
	}
	for _, top := range c.mainTops() {
		var searches []*outsideSearch
		if c.Box != nil {
			searches = append(searches, &outsideSearch{checker: c, region: boxRegion(c.boxInUnits()), name: "the box"})
		}
		if c.Boundary != nil {
			polygons, err := c.boundary(top)
			if err != nil {
				return err
			}
			if polygons == nil {
				c.addUnplaced(Outside, top.Name, "there is no shape on the boundary layer")
			} else {
				searches = append(searches, &outsideSearch{checker: c, region: newRegion(polygons), name: "the boundary"})
			}
		}
		for _, s := range searches {
			if err := s.cell(top, instance{top: top}); err != nil && !errors.Is(err, errEnough) {
				return err
			}
		}
	}
	return nil
}

// boxInUnits returns the grid points within the box of the options.
func (c *checker) boxInUnits() geom.Box {
	const noise = 1e-4
	units := func(microns float64, round func(float64) float64, slack float64) int64 {
		return int64(max(-geom.MaxCoord, min(round(float64(microns*c.Header.Unit)+slack), geom.MaxCoord)))
	}
	return geom.Box{
		Min: geom.Pt(units(c.Box.X0, math.Ceil, -noise), units(c.Box.Y0, math.Ceil, -noise)),
		Max: geom.Pt(units(c.Box.X1, math.Floor, noise), units(c.Box.Y1, math.Floor, noise)),
	}
}

// boundary returns the merged boundary of a top cell. Library cells often have
// shapes on that layer too, which must not widen the top cell's own.
func (c *checker) boundary(top *hierarchy.Node) (polygons []boolean.Polygon, err error) {
	layers := boolean.NewLayers(boolean.Options{Memory: c.Memory, Limits: c.Limits})
	defer func() { err = errors.Join(err, layers.Close()) }()
	selected := func(e *layout.Element) bool { return e.Kind.HasArea() && c.selects(c.Boundary, e.Layer) }
	add := func(e *layout.Element) error {
		if !selected(e) {
			return nil
		}
		together := *e
		together.Layer = layout.Layer{}
		return layers.Add(&together)
	}
	err = c.Dissolve(top, add)
	if err == nil && len(layers.List()) == 0 {
		err = c.Flatten(top, func(e *layout.Element) bool { return e.Kind == layout.Placement || selected(e) }, add)
	}
	if err != nil || len(layers.List()) == 0 {
		return nil, err
	}
	_, err = layers.Merge(layout.Layer{}, func(p boolean.Polygon) error {
		polygons = append(polygons, p)
		return nil
	})
	return polygons, err
}

// An outsideSearch walks down into the placements that lie across a region's edge.
type outsideSearch struct {
	*checker
	region *region
	name   string
	steps  uint64
}

func (s *outsideSearch) cell(cell *hierarchy.Node, in instance) error {
	return s.Elements(cell, func(e *layout.Element) error {
		box := s.boxOf(e)
		if box.Empty() || e.Kind == layout.VendorElement {
			return nil
		}
		if e.Kind == layout.Placement && (!in.exact() || !e.Transform.OnGrid()) { // Its box has been rounded.
			box = box.Grown(1)
		}
		suspect := func(g group) (bool, error) {
			s.steps++
			reach := in.box(box.Sweep(g.bounds).Add(g.at))
			return s.region.side(reach) != inside, s.Limits.CheckCopies(s.steps)
		}
		return suspects(e, suspect, func(at geom.Point) error { return s.copy(cell, in, e, box, at) })
	})
}

// copy looks at a copy whose box is not clearly within the region.
func (s *outsideSearch) copy(cell *hierarchy.Node, in instance, e *layout.Element, box geom.Box, at geom.Point) error {
	side := s.region.side(in.box(box.Add(at)))
	what := e.Kind.String()
	switch {
	case e.Kind == layout.Placement && side == across:
		return s.cell(s.Node(e.Cell), in.child(e.Transform, at))
	case e.Kind == layout.Placement:
		what = fmt.Sprintf("placement of %.200q", e.Cell)
	case side == across && s.region.covers(pointsOf(e, in, at)):
		return nil
	}
	if err := s.proceed(Outside); err != nil {
		return err
	}
	place := s.placeOf(e, at)
	s.add(Offence{
		Rule: Outside, Cell: cell.Name, Layer: s.label(e), Box: place, Top: in.top.Name, TopBox: in.box(place),
		Message: fmt.Sprintf("the %s is not within %s", what, s.name),
	})
	return nil
}

// pointsOf returns the outline of a copy in the top cell, or just its position.
func pointsOf(e *layout.Element, in instance, at geom.Point) []geom.Point {
	points, _ := outline.Of(&e.Shape)
	if len(points) == 0 {
		points = []geom.Point{{}}
	}
	for i, p := range points {
		points[i] = in.point(at.Add(p))
	}
	return points
}
