package boolean

import (
	"math"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/vector"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// slightBend is the sine of the bend below which KLayout takes an outline to run
// straight on.
const slightBend = 0.01

// A movedEdge is an edge of a ring, and how a bias moves it.
type movedEdge struct {
	step      geom.Point
	direction vector.Vector // of length 1
	offset    vector.Vector
	rounded   bool // the offset is not the true one
}

// move returns the edge moved until it touches the ellipse of the bias. With
// equal radii, an edge at 45 degrees moves to the nearest diagonal of the grid
// whose corners lie on it too, so that it keeps its angle.
func (b bias) move(step geom.Point) movedEdge {
	e := movedEdge{step: step, direction: vector.Of(step).Unit()}
	rx, ry := float64(b.X), float64(b.Y)
	stretched := vector.Vector{X: float64(e.direction.Y * rx), Y: float64(-e.direction.X * ry)}
	if length := stretched.Length(); length > 0 {
		e.offset = vector.Vector{X: float64(stretched.X/length) * math.Abs(rx), Y: float64(stretched.Y/length) * math.Abs(ry)}
	}
	if b.X == b.Y && intmath.Abs(step.X) == intmath.Abs(step.Y) {
		e.offset = e.offset.Round()
		e.rounded = true
	}
	return e
}

// contour returns a ring with its edges moved. The sized area is where the
// contours of a polygon's rings wind forwards.
func (b bias) contour(ring []geom.Point, rounding *Rounding) []geom.Point {
	points := make([]geom.Point, 0, 2*len(ring))
	var offsets []vector.Vector
	in := b.move(ring[0].Sub(ring[len(ring)-1]))
	for i, at := range ring {
		out := b.move(ring[(i+1)%len(ring)].Sub(at))
		rounded := in.rounded || out.rounded
		offsets = b.appendCorner(offsets[:0], in, out)
		for _, offset := range offsets {
			whole := offset.Round()
			rounded = rounded || math.Abs(whole.X-offset.X)+math.Abs(whole.Y-offset.Y) > 1e4*vector.Noise
			points = append(points, at.Add(whole.Point()))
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
func (b bias) appendCorner(way []vector.Vector, in, out movedEdge) []vector.Vector {
	part := (geom.Turn(in.step, out.step) > 0) != b.shrinks()
	if !part || b.X == 0 || b.Y == 0 {
		// Going back to the vertex keeps the winding right where an edge is too
		// short to meet its neighbours.
		return append(way, in.offset, vector.Vector{}, out.offset)
	}
	sin := in.direction.Cross(out.direction)
	if sin == 0 || b.X == b.Y && math.Abs(sin) < slightBend {
		if in.direction.Dot(out.direction) > 0 {
			return append(way, in.offset)
		}
		return append(way, in.offset, vector.Vector{}, out.offset)
	}
	// The edges meet this far past the end of one, and before the start of the other.
	gap := out.offset.Minus(in.offset)
	past, early := gap.Cross(out.direction)/sin, in.direction.Cross(gap)/sin
	mostPast := float64(b.corners.reach() * in.offset.Length())
	mostEarly := float64(b.corners.reach() * out.offset.Length())
	switch {
	case (past < -vector.Noise) != (early < -vector.Noise):
		return append(way, in.offset, out.offset)
	case past < mostPast+vector.Noise && early < mostEarly+vector.Noise:
		return append(way, in.offset.Plus(in.direction.Times(past)))
	}
	return append(way, in.offset.Plus(in.direction.Times(min(past, mostPast))), out.offset.Plus(out.direction.Times(-min(early, mostEarly))))
}
