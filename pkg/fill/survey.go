package fill

import (
	"errors"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/density"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/sites"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A survey is one pass over the flat layers of a rule.
type survey struct {
	*job
	covered, slits, ring, boundary *boolean.Region
	// wells has each layer whose edges matter.
	wells *boolean.Layers
	roles map[layout.Layer]role
	// near is as far as a shape can be and still block a site.
	near   geom.Box
	copies int64
	// These say which kinds of layer have shapes.
	hasDesign, hasAvoided bool
}

func surveyAll(jobs []*job) error {
	for _, j := range jobs {
		if err := j.survey(); err != nil {
			return j.about(err)
		}
	}
	return nil
}

// survey blocks the sites that are not free, and measures the gauges.
func (j *job) survey() (err error) {
	merging := boolean.Options{Memory: j.Memory, Limits: j.Limits}
	space := boolean.NewWorkspace(merging)
	s := &survey{
		covered: space.NewRegion(), slits: space.NewRegion(), ring: space.NewRegion(), boundary: space.NewRegion(),
		job: j, wells: boolean.NewLayers(merging),
		roles: map[layout.Layer]role{}, near: j.Area.Grown(2 * sites.MaxLength),
	}
	defer func() { err = errors.Join(err, space.Close(), s.wells.Close()) }()
	if err := s.flatten(); err != nil {
		return err
	}
	j.anyDesign = j.anyDesign || s.hasDesign
	if !s.hasDesign && !j.AllowEmpty {
		return fmt.Errorf("cell %.200q has no shapes on this layer; oasisstat lists its layers, and --allow-empty goes on without any", j.top.Name)
	}
	if !s.hasAvoided && !j.Avoid.All() && !j.AllowEmpty && !j.Check {
		j.Warnings.Add("no shapes lie on the layers to avoid", 1, func() string { return "in the rule for " + j.Name })
	}
	if err := s.confine(); err != nil {
		return err
	}
	return s.measure()
}

// role returns what a layer means to this survey.
func (s *survey) role(layer layout.Layer) role {
	o, known := s.roles[layer]
	if known {
		return o
	}
	o = s.roleOf(layer)
	o.die = false
	if len(s.free) == 0 {
		// Without sites, only density matters.
		o = role{design: o.design, fill: o.fill, slit: o.slit, away: anyDistance, awayFromEdges: anyDistance}
	}
	s.roles[layer] = o
	return o
}

func (s *survey) sees(e *layout.Element) bool {
	return e.Kind == layout.Placement || s.role(e.Layer) != noRole || slices.Contains(s.together, e.Layer)
}

// flatten visits the shapes that may matter, with the fill of earlier rules.
func (s *survey) flatten() error {
	if err := s.sketch.Flatten(s.sketch.Node(s.top.Name), s.sees, s.visit); err != nil {
		return err
	}
	for _, a := range s.added {
		if err := a.each(a.flat, s.visit); err != nil {
			return err
		}
	}
	return nil
}

func (s *survey) visit(e *layout.Element) error {
	if !s.sees(e) {
		return nil
	}
	if e.Kind == layout.VendorGeometry {
		s.Warnings.AddElement("XGEOMETRY records have no known outline, so fill may cover them", s.top.Name, e)
		if what := fmt.Sprint("XGEOMETRY on ", e.Layer); !slices.Contains(s.unmeasured, what) {
			s.unmeasured = append(s.unmeasured, what)
		}
		return nil
	}
	o := s.role(e.Layer)
	s.hasDesign = s.hasDesign || o.design
	s.hasAvoided = s.hasAvoided || o.avoided
	box := e.Extent()
	if !o.ring && box.Intersect(s.near).Empty() {
		return nil
	}
	s.copies = intmath.Add(s.copies, e.Count())
	if err := s.Limits.CheckCopies(uint64(s.copies)); err != nil {
		return err
	}
	s.block(e, o)
	return s.gather(e, o, !box.Intersect(s.Area).Empty())
}

func (s *survey) block(e *layout.Element, o role) {
	oldFill := o.fill || slices.Contains(s.together, e.Layer)
	for _, g := range s.free {
		distance := o.away
		if oldFill {
			distance = max(distance, g.Gap())
		}
		if distance != anyDistance {
			g.Block(e, distance)
		}
	}
}

// gather adds a shape to the merges that it belongs in.
func (s *survey) gather(e *layout.Element, o role, inArea bool) (err error) {
	measured := inArea && (s.windows != nil || s.die != nil)
	if measured && o.slit {
		err = s.slits.Add(e)
	} else if measured && (o.design || o.fill) {
		err = s.covered.Add(e)
	}
	if err == nil && o.ring {
		err = s.ring.Add(e)
	}
	if err == nil && o.boundary {
		err = s.boundary.Add(e)
	}
	if err == nil && o.awayFromEdges != anyDistance {
		err = s.wells.Add(e)
	}
	return err
}

// confine keeps the sites within the area to fill, and off the edges of wells.
func (s *survey) confine() error {
	if len(s.free) == 0 {
		return nil
	}
	border := s.Area.Corners()
	s.blockEdges([][]geom.Point{border[:]}, s.Inset)
	for _, layer := range s.wells.List() {
		_, err := s.wells.Merge(layer, func(p boolean.Polygon) error {
			s.blockEdges(p.Rings(), s.role(layer).awayFromEdges)
			return nil
		})
		if err != nil {
			return err
		}
	}
	if !s.Ring.All() {
		holes := func(p boolean.Polygon) (all []boolean.Polygon) {
			for _, hole := range p.Holes {
				all = append(all, boolean.Polygon{Outer: hole})
			}
			return all
		}
		if err := s.keepWithin(s.ring, holes, "closed ring on the layers of the seal ring; add one, or for a block give --ring none"); err != nil {
			return err
		}
	}
	if !s.Boundary.All() {
		itself := func(p boolean.Polygon) []boolean.Polygon { return []boolean.Polygon{p} }
		return s.keepWithin(s.boundary, itself, "shapes on the boundary layers")
	}
	return nil
}

func (s *survey) blockEdges(rings [][]geom.Point, distance int64) {
	for _, g := range s.free {
		for _, ring := range rings {
			g.BlockEdges(ring, distance)
		}
	}
}

// keepWithin blocks all sites but those that lie the inset within the parts of a
// region. It is an error, which says what is lacking, if there are no parts.
func (s *survey) keepWithin(region *boolean.Region, parts func(boolean.Polygon) []boolean.Polygon, lacking string) error {
	var outside []*sites.Grid
	for _, g := range s.free {
		outside = append(outside, g.Clone())
	}
	found := false
	err := region.Merge(func(p boolean.Polygon) error {
		for _, part := range parts(p) {
			found = true
			for _, g := range outside {
				g.BlockInside(part.Rings())
			}
		}
		s.blockEdges(p.Rings(), s.Inset)
		return nil
	})
	if err != nil {
		return err
	}
	if !found {
		return fmt.Errorf("cell %.200q has no %s", s.top.Name, lacking)
	}
	for k, g := range s.free {
		g.Drop(outside[k])
	}
	return nil
}

func (s *survey) measure() error {
	gauges := s.gauges()
	var meters []*density.Meter
	for _, g := range gauges {
		meters = append(meters, density.NewMeter(g.Tiles()))
	}
	covered, err := s.covered.Combine(boolean.Not, s.slits)
	if err != nil {
		return err
	}
	// Pieces need no stitching, so a power mesh is never in memory whole.
	err = covered.Pieces(0, func(p boolean.Polygon, _ bool) error {
		for _, meter := range meters {
			meter.Add(p.Outer)
			for _, hole := range p.Holes {
				meter.Add(hole)
			}
		}
		return nil
	})
	for k, g := range gauges {
		g.before = g.Sum(meters[k].Areas())
		g.after = slices.Clone(g.before)
	}
	return err
}
