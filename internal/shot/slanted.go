package shot

import (
	"math"

	"github.com/oasispipe/oasispipe/internal/partition"
	"github.com/oasispipe/oasispipe/internal/region"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A trapezoid has vertical parallel sides once it is mapped by orient, which is
// 0 or region.Transpose.
type trapezoid struct {
	region.Trapezoid
	orient geom.Orient
}

// A rounding says where a corner between grid points goes.
type rounding uint8

const (
	nearest rounding = iota
	// inward keeps shots within the polygon, so that none can overlap across a
	// narrow gap.
	inward
)

// wall returns the ends of the trapezoid's side at x, and how far rounding took
// them from their edges.
func (t trapezoid) wall(x int64, mode rounding) (low, high int64, off float64) {
	var ends [2]int64
	for i, e := range [2]region.Edge{t.Floor, t.Ceiling} {
		whole, part := e.Height(x)
		if ends[i] = whole; part == 0 {
			continue
		}
		d := e.To.Sub(e.From)
		if mode == nearest && 2*part >= d.X || mode == inward && i == 0 {
			ends[i], part = whole+1, d.X-part
		}
		dx, dy := float64(d.X), float64(d.Y)
		off = max(off, float64(part)/math.Sqrt(float64(dx*dx)+float64(dy*dy)))
	}
	if ends[0] > ends[1] { // No grid point lies between the edges.
		return t.wall(x, nearest)
	}
	return ends[0], ends[1], off
}

// shot returns the trapezoid on the grid, unless no area is left of it.
func (t trapezoid) shot(mode rounding) (s Shot, off float64, ok bool) {
	leftLow, leftHigh, leftOff := t.wall(t.Left, mode)
	rightLow, rightHigh, rightOff := t.wall(t.Right, mode)
	outline := append(make([]geom.Point, 0, 4), geom.Pt(t.Left, leftLow), geom.Pt(t.Right, rightLow))
	if rightHigh > rightLow {
		outline = append(outline, geom.Pt(t.Right, rightHigh))
	}
	if leftHigh > leftLow {
		outline = append(outline, geom.Pt(t.Left, leftHigh))
	}
	return outlined(outline).In(Frame{Orient: t.orient}), max(leftOff, rightOff), len(outline) > 2
}

// trapezoids cuts a region from every vertex: vertically, or with
// region.Transpose horizontally.
func trapezoids(r region.Region, orient geom.Orient) (all []trapezoid) {
	if orient != 0 {
		r = r.Oriented(orient, geom.Point{})
	}
	list, _ := r.Trapezoids()
	for _, t := range list {
		all = append(all, trapezoid{t, orient})
	}
	return all
}

// A draft is a region cut in one direction.
type draft struct {
	exact []Shot      // at multiples of 45 degrees
	odd   []trapezoid // at other angles
}

func newDraft(r region.Region, orient geom.Orient) (d draft) {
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
func (p *planner) addSlanted(r region.Region) error {
	// The few straight stretches of a curve are not worth cutting out.
	if !p.Snap && 4*r.OddEdges() >= len(r) {
		p.Rest = Figure{edges: r}
		return nil
	}
	d := newDraft(r, 0)
	if other := newDraft(r, region.Transpose); p.draftCost(other).less(p.draftCost(d)) {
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
		if done, err := p.snap(d.odd); done || err != nil {
			return err
		}
	}
	odd := make([]region.Trapezoid, len(d.odd))
	for i, t := range d.odd {
		odd[i] = t.Trapezoid
	}
	p.Rest = Figure{edges: region.Join(odd).Oriented(d.odd[0].orient, geom.Point{})}
	return nil
}

// asTrapezoid undoes trapezoid.shot.
func asTrapezoid(s Shot) trapezoid {
	r := region.New(s.Outline)
	if upright := trapezoids(r, 0); len(upright) == 1 {
		return upright[0]
	}
	return trapezoids(r, region.Transpose)[0]
}

// snap adds trapezoids with rounded corners, unless that makes shots overlap.
func (p *planner) snap(odd []trapezoid) (done bool, err error) {
	exact := len(p.Shots)
	for _, mode := range []rounding{nearest, inward} {
		largest := 0.0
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

// addTrapezoid adds a trapezoid, cut evenly into strips of at most MaxShot and
// those again into shots. It returns a bound on how far its outline has moved.
func (p *planner) addTrapezoid(t trapezoid, mode rounding) (off float64, err error) {
	limit := p.MaxShot
	// A slanted wire needs no second cut if its strips are a little narrower.
	leftLow, leftHigh, _ := t.wall(t.Left, mode)
	rightLow, rightHigh, _ := t.wall(t.Right, mode)
	thickness := max(leftHigh-leftLow, rightHigh-rightLow)
	parallel := leftHigh-leftLow == rightHigh-rightLow && leftLow != rightLow
	if parallel && t.Octilinear() && thickness <= limit/2 {
		limit -= thickness
	}
	err = p.strips(t, limit, func(strip trapezoid) error {
		stripOff, err := p.addStrip(strip, mode)
		off = max(off, stripOff)
		return err
	})
	return off, err
}

func (p *planner) strips(t trapezoid, limit int64, add func(trapezoid) error) error {
	n := partition.Parts(t.Right-t.Left, limit)
	if err := p.Limits.CheckVertices(4 * (uint64(len(p.Shots)) + uint64(n))); n > 1 && err != nil {
		return err
	}
	for _, part := range runs(t.Left, t.Right-t.Left, n, true) {
		t.Left, t.Right = part.from, part.to
		if err := add(t); err != nil {
			return err
		}
	}
	return nil
}

// addStrip adds a trapezoid that is narrow enough, but may be too tall.
func (p *planner) addStrip(t trapezoid, mode rounding) (float64, error) {
	s, off, ok := t.shot(mode)
	if size := s.Box.Size(); !ok || s.Outline != nil && (p.MaxShot == 0 || max(size.X, size.Y) <= p.MaxShot) {
		if ok {
			p.Shots = append(p.Shots, s)
		}
		return off, nil
	}
	if s.Outline == nil {
		p.Shots = tile(p.Shots, s.Box, p.rectLimit())
		return off, nil
	}
	if p.cutBetweenEnds(t, mode) {
		return off, nil
	}
	more := 0.0
	for _, band := range trapezoids(region.New(s.Outline), t.orient^region.Transpose) {
		err := p.strips(band, p.MaxShot, func(part trapezoid) error {
			partOff, err := p.addStrip(part, mode)
			more = max(more, partOff)
			return err
		})
		if err != nil {
			return 0, err
		}
	}
	return off + more, nil
}

// cutBetweenEnds cuts a tall strip where both its sides are vertical, as evenly
// as its slanted ends allow, and reports whether that was enough.
func (p *planner) cutBetweenEnds(t trapezoid, mode rounding) bool {
	leftLow, leftHigh, _ := t.wall(t.Left, mode)
	rightLow, rightHigh, _ := t.wall(t.Right, mode)
	bottom, from := min(leftLow, rightLow), max(leftLow, rightLow)
	to, top := min(leftHigh, rightHigh), max(leftHigh, rightHigh)
	if from > to || from-bottom > p.MaxShot || top-to > p.MaxShot {
		return false
	}
	even := partition.Parts(top-bottom, partition.Parts(top-bottom, p.MaxShot))
	first := min(max(bottom+even, from), to)
	last := min(max(top-even, first), to)
	if top-first <= p.MaxShot {
		last = first
	}
	line := func(left, right int64) region.Edge {
		return region.Edge{From: geom.Pt(t.Left, left), To: geom.Pt(t.Right, right)}
	}
	lines := []region.Edge{line(leftLow, rightLow), line(first, first), line(last, last), line(leftHigh, rightHigh)}
	for i := range 3 {
		t.Floor, t.Ceiling = lines[i], lines[i+1]
		if s, _, ok := t.shot(mode); ok && s.Outline == nil {
			p.Shots = tile(p.Shots, s.Box, p.rectLimit())
		} else if ok {
			p.Shots = append(p.Shots, s)
		}
	}
	return true
}
