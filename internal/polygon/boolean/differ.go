package boolean

import (
	"errors"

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
	large *Region // in place of fine
}

// Each calls emit with the difference as polygons on the grid, in bounded memory.
// One that is too thin for that comes as a mark of one unit square.
func (d Difference) Each(emit func(Polygon) error) error {
	each := func(fine Polygon, _ bool) error {
		for _, p := range d.onGrid(fine) {
			if err := emit(p); err != nil {
				return err
			}
		}
		return nil
	}
	if d.large == nil {
		return each(d.fine, true)
	}
	return d.large.Pieces(WholeVertices, each)
}

func (d Difference) onGrid(fine Polygon) []Polygon {
	var rings [2][][]geom.Point
	for i, points := range fine.Rings() {
		ring := make([]geom.Point, len(points))
		for j, p := range points {
			ring[j] = coarse(p, d.scale, d.scale/2)
		}
		rings[min(i, 1)] = append(rings[min(i, 1)], ring)
	}
	if polygons, _ := Combine(Not, rings[0], rings[1]); len(polygons) > 0 {
		return polygons
	}
	at := d.Box.Min
	if fine.Outer != nil {
		at = coarse(fine.Outer[0], d.scale, 0)
	}
	at = geom.Pt(min(at.X, geom.MaxCoord-1), min(at.Y, geom.MaxCoord-1))
	mark := geom.Box{Min: at, Max: at.Add(geom.Pt(1, 1))}.Corners()
	return []Polygon{{Outer: mark[:]}}
}

// coarse returns (p+bias)/scale, rounded down. The scale is a power of two.
func coarse(p geom.Point, scale, bias int64) geom.Point {
	return geom.Pt((p.X+bias)&-scale/scale, (p.Y+bias)&-scale/scale)
}

// Differ calls emit for each difference between the two operands on a layer that
// is more than tolerance units wide, and counts the others. The width is that of
// the largest upright square inside. With no tolerance the verdict is exact.
//
// All areas of more than WholeVertices count as one difference, which comes last.
// A Difference is valid only until emit returns.
func (l *Layers) Differ(layer layout.Layer, tolerance int64, emit func(Difference) error) (forgiven int64, err error) {
	d := differ{space: NewWorkspace(l.options), scale: finer, tolerance: tolerance, emit: emit}
	if e := l.extent; min(e.Min.X, e.Min.Y) < -fineRoom || max(e.Max.X, e.Max.Y) > fineRoom {
		d.scale = 1
	}
	xor, err := l.region(d.space, Xor, layer, d.scale)
	if err == nil {
		err = d.run(xor)
	}
	return d.forgiven, errors.Join(err, d.space.Close())
}

// A differ is one call of Differ.
type differ struct {
	space            *Workspace
	scale, tolerance int64
	emit             func(Difference) error

	found    bool
	forgiven int64
	// large gathers the pieces of differences that are too large to hold.
	large     *Region
	largeArea float64
	largeWide bool // some piece alone is too wide to forgive
}

func (d *differ) run(xor *Region) error {
	// Outlines that cross themselves were rounded alike in both operands.
	d.space.rounding = Rounding{}
	d.large = d.space.NewRegion()
	if err := xor.Pieces(WholeVertices, d.take); err != nil {
		return err
	}
	rounding := d.space.rounding
	switch {
	case d.largeArea > 0:
		return d.judgeLarge()
	case d.found || rounding.Count == 0:
		return nil
	case d.tolerance > 0: // Rounding has closed all differences, but had corners to round.
		d.forgiven++
		return nil
	}
	at := coarse(rounding.First, d.scale, d.scale/2)
	return d.emit(Difference{Box: geom.Box{Min: at, Max: at}, scale: d.scale})
}

func (d *differ) tooWide(p Polygon) bool {
	width := d.tolerance * d.scale
	if d.scale > 1 {
		width++ // for the rounding of its corners
	}
	return d.tolerance == 0 || p.Wider(width)
}

func (d *differ) take(p Polygon, whole bool) error {
	d.found = true
	if !whole {
		d.largeArea += p.Area()
		d.largeWide = d.largeWide || d.tooWide(p)
		return d.large.AddPolygon(p)
	}
	if !d.tooWide(p) {
		d.forgiven++
		return nil
	}
	box, _ := p.Box()
	return d.report(Difference{Box: box, Area: p.Area(), fine: p})
}

func (d *differ) judgeLarge() error {
	if !d.largeWide {
		// A wide place may lie across a cut.
		half := d.tolerance * d.scale / 2
		core, err := d.large.Size(geom.Pt(-half, -half), Square)
		if err != nil {
			return err
		}
		box, err := core.Bounds()
		if err != nil {
			return err
		}
		if box.Empty() {
			d.forgiven++
			return nil
		}
	}
	return d.report(Difference{Box: d.large.own().extent, Area: d.largeArea, large: d.large})
}

// report emits a difference whose box and area are in fine units.
func (d *differ) report(found Difference) error {
	found.Box = geom.Box{Min: coarse(found.Box.Min, d.scale, 0), Max: coarse(found.Box.Max, d.scale, d.scale-1)}
	found.Area /= float64(d.scale * d.scale)
	found.scale = d.scale
	return d.emit(found)
}
