// Package outline gives the closed outline of any drawn shape, in time linear
// in its vertices. Paths get the corners that KLayout gives them.
package outline

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/polygon/vector"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// maxQuarter is the most edges in a quarter of a circle. It is reached at a
// radius of about 1.7 million units.
const maxQuarter = 1024

// Of returns the outline of a shape, relative to its position, or nil if its
// kind has no area. The caller owns the slice. An outline may cross itself; it
// covers the points around which it winds.
//
// Exact says that no vertex was rounded to the grid. Circles and round ends are
// never exact: their vertices are the grid points nearest to the arc, and their
// chords stay within half a unit of it.
func Of(s *layout.Shape) (points []geom.Point, exact bool) {
	switch s.Kind {
	case layout.Rect:
		return []geom.Point{{}, {X: s.Size.X}, s.Size, {Y: s.Size.Y}}, true
	case layout.Polygon:
		return slices.Clone(s.Points), true
	case layout.Path:
		return ofPath(s)
	case layout.Circle:
		return ofPath(&layout.Shape{Points: []geom.Point{{}}, Width: 2 * s.Radius, Round: true})
	default:
		return nil, true
	}
}

// Deviation returns a bound, in database units, on how far the outline that Of
// gives lies from the true one.
func Deviation(s *layout.Shape) float64 {
	if _, exact := Of(s); exact {
		return 0
	}
	// A path's edges are moved to the grid, and then their corners.
	rounding := math.Sqrt2
	if s.Kind == layout.Circle {
		rounding /= 2
	}
	if s.Kind == layout.Path && !s.Round {
		return rounding
	}
	radius := max(float64(s.Radius), float64(s.Width)/2)
	return rounding + float64(radius*(1-math.Cos(math.Pi/4/float64(quarterSteps(radius)))))
}

// quarterSteps returns the number of chords in a quarter of a circle. A chord
// over the angle a lies at most radius*a*a/8 inside its arc.
func quarterSteps(radius float64) int {
	return int(min(max(math.Ceil(math.Pi/4*math.Sqrt(radius)), 2), maxQuarter))
}

// arc returns the unit vectors of a quarter circle, from (1,0) to (0,1). They
// mirror about the diagonal exactly, so that a circle is the same in all eight
// orientations.
func arc(radius float64) []vector.Vector {
	n := quarterSteps(radius)
	cos := func(i int) float64 {
		if i == n {
			return 0
		}
		return math.Cos(math.Pi / 2 * float64(i) / float64(n))
	}
	steps := make([]vector.Vector, n+1)
	for i := range steps {
		steps[i] = vector.Vector{X: cos(i), Y: cos(n - i)}
	}
	return steps
}
