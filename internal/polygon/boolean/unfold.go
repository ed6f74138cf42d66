package boolean

import (
	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// manyShapes is the size of a layer from which it pays to cut up large shapes.
const manyShapes = 16 << 10

// An unfolder turns elements into items.
type unfolder struct {
	*queue
	scale    int64
	rounding *Rounding
	// extent is the size of the cell, or zero if no shapes are to be cut up.
	extent geom.Point
}

func (u unfolder) element(e *layout.Element, operand uint8) error {
	if e.Kind == layout.Rect {
		if e.Size.X == 0 || e.Size.Y == 0 {
			return nil
		}
		return u.copies(e, item{geom.Box{Max: e.Size.Mul(u.scale)}, rectangles[operand]})
	}
	points, _ := outline.Of(&e.Shape)
	for i, p := range points {
		points[i] = p.Mul(u.scale)
	}
	w := workers.Get().(*worker)
	f := w.figure(points, operand)
	if workers.Put(w); f == nil {
		return nil
	}
	u.rounding.Add(Rounding{f.rounding.Count * e.Count(), f.rounding.First.Add(e.At[0])})
	for _, piece := range u.pieces(f) {
		if err := u.copies(e, item{piece.box, piece}); err != nil {
			return err
		}
	}
	return nil
}

// pieces cuts up a figure that spans much of the cell and fills little of its
// box, such as a seal ring. Whole, it would draw all within it into one cluster.
// The cuts are exact, and cancel in the scan.
func (u unfolder) pieces(f *figure) []*figure {
	size := f.box.Size()
	if !f.clean || u.extent == (geom.Point{}) || size.X < u.extent.X/16 || size.Y < u.extent.Y/16 ||
		(Polygon{f.rings[0], f.rings[1:]}).Area() > float64(size.X)*float64(size.Y)/4 {
		return []*figure{f}
	}
	rings, sound := decompose.New(f.rings...).Split(max(4, len(f.rings[0])/16))
	if !sound {
		return []*figure{f}
	}
	pieces := make([]*figure, len(rings))
	for i := range rings {
		pieces[i] = &figure{rings: rings[i : i+1], box: geom.Bounds(rings[i]), operand: f.operand}
	}
	return pieces
}

func (u unfolder) copies(e *layout.Element, first item) error {
	for at := range e.Copies() {
		at = at.Mul(u.scale)
		if err := u.push(item{geom.Box{Min: first.box.Min.Add(at), Max: first.box.Max.Add(at)}, first.figure}); err != nil {
			return err
		}
	}
	return nil
}
