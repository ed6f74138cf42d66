package check

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A step is the least number of database units that is a multiple of the grid.
type step int64

func (s step) misses(p geom.Point) bool { return p.X%int64(s) != 0 || p.Y%int64(s) != 0 }

func (s step) missesSteps(lattice *layout.Repetition) bool {
	return lattice.N > 1 && s.misses(lattice.A) || lattice.M > 1 && s.misses(lattice.B)
}

func (c *checker) gridStep() step {
	if c.tallies[Grid] == nil {
		return 0
	}
	// Twelve digits drop the noise of binary fractions.
	units, ok := new(big.Rat).SetString(fmt.Sprintf("%.12g", c.Grid*c.Header.Unit))
	if !ok || !units.Num().IsInt64() {
		return math.MaxInt64
	}
	return step(max(units.Num().Int64(), 1))
}

// checkGrid looks at what is drawn and placed. Texts are on no mask.
func (c *checker) checkGrid(cell *hierarchy.Node, e *layout.Element, grid step) error {
	if grid == 0 || c.tallies[Grid].Stopped || !e.Kind.HasArea() && e.Kind != layout.Placement {
		return nil
	}
	what := e.Kind.String()
	if e.Kind == layout.Placement {
		what = fmt.Sprintf("placement of %.200q", e.Cell)
	}
	if t := e.Transform; t.Angle != 0 || t.Scale() != math.Trunc(t.Scale()) {
		c.addCopies(Grid, cell, e, fmt.Sprintf("the %s has the angle %.12g and the magnification %.12g, which leave the grid", what, t.Degrees(), t.Scale()))
		return nil
	}
	points, exact := gridPoints(&e.Shape)
	if !exact {
		c.addCopies(Grid, cell, e, "the outline of the path lies between database units")
		return nil
	}
	if grid == 1 || len(points) == 0 {
		return nil
	}
	// A copy is on the grid if its first point is, and the others are as that one.
	odd := slices.IndexFunc(points, func(p geom.Point) bool { return grid.misses(p.Sub(points[0])) })
	oddList := e.Rep != nil && slices.ContainsFunc(e.Rep.Offsets, grid.misses)
	suspect := func(g group) (bool, error) {
		oddSteps := g.rep != nil && (oddList || grid.missesSteps(g.rep))
		return odd >= 0 || oddSteps || grid.misses(g.at.Add(points[0])), nil
	}
	message := fmt.Sprintf("the %s is off the grid of %s um", what, microns(c.Grid))
	err := suspects(e, suspect, func(at geom.Point) error {
		if err := c.proceed(Grid); err != nil {
			return err
		}
		point := at.Add(points[0])
		if !grid.misses(point) {
			point = at.Add(points[odd])
		}
		c.addAt(Grid, cell, c.label(e), geom.Box{}.Add(point), message)
		return nil
	})
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}

// gridPoints returns the points of a shape that must lie on the grid, and whether
// they lie on database units. A curve counts by its centre and its radius.
func gridPoints(s *layout.Shape) (points []geom.Point, exact bool) {
	switch s.Kind {
	case layout.Rect:
		return []geom.Point{{}, s.Size}, true
	case layout.Polygon:
		return s.Points, true
	case layout.Circle:
		return []geom.Point{{}, {X: s.Radius}}, true
	case layout.Path:
		flush := *s
		flush.Round = false
		return outline.Of(&flush)
	default:
		return []geom.Point{{}}, true
	}
}
