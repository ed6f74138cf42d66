package boolean

import (
	"fmt"

	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// PortableVertices is the most vertices of a polygon that every GDSII reader takes.
const PortableVertices = 4094

// Outlines returns p as outlines without holes, of at most limit vertices each,
// which is 4 or more. If p is not one itself, it is cut exactly into abutting
// pieces, in the form of geom.Normalize. An error means that p is no valid Polygon.
func (p Polygon) Outlines(limit int) ([][]geom.Point, error) {
	w := borrowWorker()
	defer w.release()
	return w.appendOutlines(nil, p, limit)
}

func (w *worker) appendOutlines(out [][]geom.Point, p Polygon, limit int) ([][]geom.Point, error) {
	if len(p.Holes) == 0 && len(p.Outer) <= limit {
		return append(out, p.Outer), nil
	}
	if rings := p.Rings(); manhattan(rings) {
		w.scanRings(rings...)
		if !w.manhattan.tangled {
			return w.manhattan.boundary.monotone(out, limit), nil
		}
	} else if pieces, sound := decompose.New(rings...).Split(limit); sound {
		return append(out, pieces...), nil
	}
	return out, fmt.Errorf("the merged polygon at %v crosses itself; please report this", p.Outer[0])
}

// Write writes p to a layer as rectangles and polygons that every format holds,
// one copy to an element. It uses p's rings up.
func (p Polygon) Write(dst layout.Sink, layer layout.Layer) error {
	outlines, err := p.Outlines(PortableVertices)
	if err != nil {
		return &layout.InputError{Offset: -1, Layer: &layer, Err: err}
	}
	for _, points := range outlines {
		shape, at := layout.NewPolygon(layer, points)
		e := &layout.Element{Shape: shape, At: []geom.Point{at}}
		if err := e.Validate(); err != nil {
			return &layout.InputError{Offset: -1, Layer: &layer, Err: err}
		}
		if err := dst.Write(e); err != nil {
			return err
		}
	}
	return nil
}

// Outlines calls emit with the outlines of all the region's polygons, as
// Polygon.Outlines gives them, in bounded memory. Emit may keep or change them.
func (r *Region) Outlines(limit int, emit func([]geom.Point) error) error {
	type batch struct {
		outlines [][]geom.Point
		err      error
	}
	cut := func(w *worker, pieces []piece) (b batch) {
		for i := 0; i < len(pieces) && b.err == nil; i++ {
			b.outlines, b.err = w.appendOutlines(b.outlines, pieces[i].Polygon, limit)
		}
		return b
	}
	return mapPieces(r, 0, cut, func(b batch) error {
		for i := 0; i < len(b.outlines) && b.err == nil; i++ {
			b.err = emit(b.outlines[i])
		}
		return b.err
	})
}
