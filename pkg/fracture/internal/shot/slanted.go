package shot

import (
	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/pkg/fracture/internal/partition"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A draft is a region cut in one direction.
type draft struct {
	exact []Shot      // at multiples of 45 degrees
	odd   []trapezoid // at other angles
}

func newDraft(r decompose.Region, orient geom.Orient) (d draft) {
	for _, t := range trapezoids(r, orient) {
		if t.Octilinear() {
			s, _, _ := t.shot(nearest)
			d.exact = append(d.exact, s)
		} else {
			d.odd = append(d.odd, t)
		}
	}
	d.exact = fewestRectangles(d.exact)
	return d
}

// splitRectangles parts the rectangles among shots from the others.
func splitRectangles(shots []Shot) (boxes []geom.Box, others []Shot) {
	for _, s := range shots {
		if s.Outline == nil {
			boxes = append(boxes, s.Box)
		} else {
			others = append(others, s)
		}
	}
	return boxes, others
}

func fewestRectangles(shots []Shot) []Shot {
	boxes, others := splitRectangles(shots)
	if len(boxes) < 2 {
		return shots
	}
	return appendShots(others, partition.Singles(partition.Minimum(partition.Union(boxes))))
}

// isCurve reports whether a region has too few straight stretches for cutting them out to pay.
func isCurve(r decompose.Region) bool { return 4*r.OddEdges() >= len(r) }

// bestDraft cuts a region in the direction that costs less.
func (p *planner) bestDraft(r decompose.Region) draft {
	upright, level := newDraft(r, 0), newDraft(r, decompose.Transpose)
	if p.draftCost(level).less(p.draftCost(upright)) {
		return level
	}
	return upright
}

// rest returns the area of a draft that has no exact shots.
func (d draft) rest() Figure {
	if len(d.odd) == 0 {
		return Figure{}
	}
	odd := make([]decompose.Trapezoid, len(d.odd))
	for i, t := range d.odd {
		odd[i] = t.Trapezoid
	}
	return Figure{edges: decompose.Join(odd).Oriented(d.odd[0].orient, geom.Point{})}
}

// Apart parts a figure that is not Octilinear into what has exact shots and the rest.
func (r Rules) Apart(f Figure) (exact, rest Figure) {
	if isCurve(f.edges) {
		return Figure{}, f
	}
	p := planner{Rules: r}
	d := p.bestDraft(f.edges)
	return union(d.exact), d.rest()
}

// addSlanted plans a region with slanted edges.
func (p *planner) addSlanted(r decompose.Region) error {
	if !p.Snap && isCurve(r) {
		p.Rest = Figure{edges: r}
		return nil
	}
	d := p.bestDraft(r)
	boxes, slanted := splitRectangles(p.refine(d.exact))
	if len(boxes) > 0 {
		p.addManhattan(partition.Union(boxes))
	}
	for _, s := range slanted {
		p.Parts = append(p.Parts, s)
		if _, err := p.addTrapezoid(asTrapezoid(s), nearest); err != nil {
			return err
		}
	}
	if p.Snap && len(d.odd) > 0 {
		return p.snap(r, d.odd)
	}
	p.Rest = d.rest()
	return nil
}

// asTrapezoid undoes trapezoid.shot.
func asTrapezoid(s Shot) trapezoid {
	r := decompose.New(s.Outline)
	if upright := trapezoids(r, 0); len(upright) == 1 {
		return upright[0]
	}
	return trapezoids(r, decompose.Transpose)[0]
}

// snap adds trapezoids of r with rounded corners. It takes the gentlest rounding
// that leaves shots, of which none overlap.
func (p *planner) snap(r decompose.Region, odd []trapezoid) error {
	exact := len(p.Shots)
	roundings := []func() rounding{
		func() rounding { return nearest },
		func() rounding { return inwardAtGaps(r, odd[0].orient) },
		func() rounding { return inward },
	}
	for _, mode := range roundings {
		if err := p.addRounded(odd, mode()); err != nil {
			return err
		}
		if len(p.Shots) > 0 && union(p.Shots).Sound() {
			return nil
		}
		p.Shots = p.Shots[:exact]
	}
	// Without their thin tips, all shots lie within the polygon.
	p.blunt = true
	err := p.addRounded(odd, inward)
	p.Tally.SnapError = max(p.Tally.SnapError, 1)
	return err
}

func (p *planner) addRounded(odd []trapezoid, mode rounding) error {
	p.Tally.SnapError = 0
	for _, t := range odd {
		off, err := p.addTrapezoid(t, mode)
		if err != nil {
			return err
		}
		p.Tally.SnapError = max(p.Tally.SnapError, off)
	}
	return nil
}
