package boolean

import (
	"math"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

const (
	// noise is what floating point may be off by in a length of ordinary size.
	noise = 1e-10
	// slightBend is the sine of the bend below which KLayout takes an outline to
	// run straight on.
	slightBend = 0.01
)

// A vector is a direction or an offset off the grid. The conversions in its
// methods forbid fused multiply-add, which only some machines have.
type vector struct{ x, y float64 }

func (v vector) times(k float64) vector { return vector{float64(v.x * k), float64(v.y * k)} }
func (v vector) plus(w vector) vector   { return vector{v.x + w.x, v.y + w.y} }
func (v vector) cross(w vector) float64 { return float64(v.x*w.y) - float64(v.y*w.x) }
func (v vector) dot(w vector) float64   { return float64(v.x*w.x) + float64(v.y*w.y) }
func (v vector) length() float64        { return math.Sqrt(v.dot(v)) }

// A movedEdge is an edge of a ring, and how a bias moves it.
type movedEdge struct {
	step      geom.Point
	direction vector // of length 1
	offset    vector
	rounded   bool // the offset is not the true one
}

// move returns the edge moved until it touches the ellipse of the bias. With
// equal radii, an edge at 45 degrees moves to the nearest diagonal of the grid
// whose corners lie on it too, so that it keeps its angle.
func (b bias) move(step geom.Point) movedEdge {
	d := vector{float64(step.X), float64(step.Y)}
	e := movedEdge{step: step, direction: vector{d.x / d.length(), d.y / d.length()}}
	rx, ry := float64(b.X), float64(b.Y)
	stretched := vector{float64(e.direction.y * rx), float64(-e.direction.x * ry)}
	if length := stretched.length(); length > 0 {
		e.offset = vector{float64(stretched.x/length) * math.Abs(rx), float64(stretched.y/length) * math.Abs(ry)}
	}
	if b.X == b.Y && intmath.Abs(step.X) == intmath.Abs(step.Y) {
		e.offset = vector{math.Round(e.offset.x), math.Round(e.offset.y)}
		e.rounded = true
	}
	return e
}

// contour returns a ring with its edges moved. The sized area is where the
// contours of a polygon's rings wind forwards.
func (b bias) contour(ring []geom.Point, rounding *Rounding) []geom.Point {
	points := make([]geom.Point, 0, 2*len(ring))
	var offsets []vector
	in := b.move(ring[0].Sub(ring[len(ring)-1]))
	for i, at := range ring {
		out := b.move(ring[(i+1)%len(ring)].Sub(at))
		rounded := in.rounded || out.rounded
		offsets = b.appendCorner(offsets[:0], in, out)
		for _, offset := range offsets {
			x, y := math.Round(offset.x), math.Round(offset.y)
			rounded = rounded || math.Abs(x-offset.x)+math.Abs(y-offset.y) > 1e4*noise
			points = append(points, at.Add(geom.Pt(int64(x), int64(y))))
		}
		if rounded {
			rounding.Add(Rounding{Count: 1, First: points[len(points)-1]})
		}
		in = out
	}
	return points
}

// appendCorner appends the way from one moved edge to the next, relative to the
// vertex between them.
func (b bias) appendCorner(way []vector, in, out movedEdge) []vector {
	part := (geom.Turn(in.step, out.step) > 0) != b.shrinks()
	if !part || b.X == 0 || b.Y == 0 {
		// Going back to the vertex keeps the winding right where an edge is too
		// short to meet its neighbours.
		return append(way, in.offset, vector{}, out.offset)
	}
	sin := in.direction.cross(out.direction)
	if sin == 0 || b.X == b.Y && math.Abs(sin) < slightBend {
		if in.direction.dot(out.direction) > 0 {
			return append(way, in.offset)
		}
		return append(way, in.offset, vector{}, out.offset)
	}
	// The edges meet this far past the end of one, and before the start of the other.
	gap := out.offset.plus(in.offset.times(-1))
	past, early := gap.cross(out.direction)/sin, in.direction.cross(gap)/sin
	mostPast, mostEarly := float64(b.corners.reach()*in.offset.length()), float64(b.corners.reach()*out.offset.length())
	switch {
	case (past < -noise) != (early < -noise):
		return append(way, in.offset, out.offset)
	case past < mostPast+noise && early < mostEarly+noise:
		return append(way, in.offset.plus(in.direction.times(past)))
	}
	return append(way, in.offset.plus(in.direction.times(min(past, mostPast))), out.offset.plus(out.direction.times(-min(early, mostEarly))))
}
