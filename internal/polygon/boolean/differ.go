package boolean

import (
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Differences are found on a grid this much finer, where coordinates leave room,
// so that rounding their corners does not change how wide they are.
const (
	finer    = 16
	fineRoom = geom.MaxCoord / finer
)

// A Difference is a connected area that only one operand covers.
type Difference struct {
	Box geom.Box
	// Area is in square units. It is 0 for a sliver too thin to measure.
	Area float64

	fine  Polygon
	scale int64
}

// Polygons returns the difference on the grid. One that is too thin for that
// comes as a mark of one unit square.
func (d Difference) Polygons() []Polygon {
	var rings [2][][]geom.Point
	for i, fine := range d.fine.Rings() {
		ring := make([]geom.Point, len(fine))
		for j, p := range fine {
			ring[j] = coarse(p, d.scale, d.scale/2)
		}
		rings[min(i, 1)] = append(rings[min(i, 1)], ring)
	}
	if polygons, _ := Combine(Not, rings[0], rings[1]); len(polygons) > 0 {
		return polygons
	}
	at := d.Box.Min
	if d.fine.Outer != nil {
		at = coarse(d.fine.Outer[0], d.scale, 0)
	}
	at = geom.Pt(min(at.X, geom.MaxCoord-1), min(at.Y, geom.MaxCoord-1))
	mark := corners(geom.Box{Min: at, Max: at.Add(geom.Pt(1, 1))})
	return []Polygon{{Outer: mark[:]}}
}

// coarse returns (p+bias)/scale, rounded down. The scale is a power of two.
func coarse(p geom.Point, scale, bias int64) geom.Point {
	return geom.Pt((p.X+bias)&-scale/scale, (p.Y+bias)&-scale/scale)
}

// Differ calls emit for each difference between the two operands on a layer that
// is more than tolerance units wide, and counts the others. The width is that of
// the largest upright square inside. With no tolerance the verdict is exact.
func (l *Layers) Differ(layer layout.Layer, tolerance int64, emit func(Difference) error) (forgiven int64, err error) {
	scale, slack := int64(finer), int64(1)
	if e := l.extent; min(e.Min.X, e.Min.Y) < -fineRoom || max(e.Max.X, e.Max.Y) > fineRoom {
		scale, slack = 1, 0
	}
	found := false
	_, rounding, err := l.combine(Xor, layer, scale, func(p Polygon) error {
		if found = true; tolerance > 0 && !p.Wider(tolerance*scale+slack) {
			forgiven++
			return nil
		}
		box, _ := p.Box()
		box = geom.Box{Min: coarse(box.Min, scale, 0), Max: coarse(box.Max, scale, scale-1)}
		return emit(Difference{box, p.Area() / float64(scale*scale), p, scale})
	})
	if err != nil || found || rounding.Count == 0 {
		return forgiven, err
	}
	// Rounding has closed all differences, but had corners to round.
	if tolerance > 0 {
		return 1, nil
	}
	at := coarse(rounding.First, scale, scale/2)
	return 0, emit(Difference{Box: geom.Box{Min: at, Max: at}, scale: scale})
}
