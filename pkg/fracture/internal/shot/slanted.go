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

// addSlanted plans a region with slanted edges.
func (p *planner) addSlanted(r decompose.Region) error {
	// The few straight stretches of a curve are not worth cutting out.
	if !p.Snap && 4*r.OddEdges() >= len(r) {
		p.Rest = Figure{edges: r}
		return nil
	}
	d := newDraft(r, 0)
	if other := newDraft(r, decompose.Transpose); p.draftCost(other).less(p.draftCost(d)) {
		d = other
	}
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
	if len(d.odd) == 0 {
		return nil
	}
	if p.Snap {
		if done, err := p.snap(r, d.odd); done || err != nil {
			return err
		}
	}
	odd := make([]decompose.Trapezoid, len(d.odd))
	for i, t := range d.odd {
		odd[i] = t.Trapezoid
	}
	p.Rest = Figure{edges: decompose.Join(odd).Oriented(d.odd[0].orient, geom.Point{})}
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

// snap adds trapezoids of r with rounded corners. It takes the gentlest
// rounding under which no shots overlap, and reports whether there is one.
func (p *planner) snap(r decompose.Region, odd []trapezoid) (done bool, err error) {
	exact := len(p.Shots)
	for try := range 3 {
		mode, largest := rounding(nearest), 0.0
		switch try {
		case 1:
			mode = inwardAtGaps(r, odd[0].orient)
		case 2:
			mode = inward
		}
		for _, t := range odd {
			off, err := p.addTrapezoid(t, mode)
			if err != nil {
				return false, err
			}
			largest = max(largest, off)
		}
		if len(p.Shots) > 0 && union(p.Shots).Sound() {
			p.Tally.SnapError = largest
			return true, nil
		}
		p.Shots = p.Shots[:exact]
	}
	return false, nil
}
