package compare

import (
	"fmt"
	"math"

	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// maxRefinement is how many times finer than a layout's own a common grid may be.
const maxRefinement = 100_000

// commonGrid returns the least factors that bring two units to one. It allows
// for the last bits only: with so many factors to try, any two units come near.
func commonGrid(a, b float64) (factors [2]int64, found bool) {
	for forA := 1.0; forA <= maxRefinement; forA++ {
		forB := math.Round(a * forA / b)
		if forB >= 1 && forB <= maxRefinement && math.Abs(a*forA/(b*forB)-1) <= 1e-14 {
			return [2]int64{int64(forA), int64(forB)}, true
		}
	}
	return factors, false
}

// onOneGrid returns the layouts in one unit, and whether there is such a unit.
// Units are part of a layout, but not of the area that it covers.
func (c *comparison) onOneGrid(layouts [2]*stored) (_ [2]*stored, found bool, err error) {
	a, b := layouts[0].Header.Unit, layouts[1].Header.Unit
	c.report.Unit = a
	if dbunit.Same(a, b) {
		return layouts, true, nil
	}
	units := describeUnits(a, b)
	factors, found := commonGrid(a, b)
	if c.options.Area && !found {
		return layouts, false, layout.UnsupportedError(units + ", and no grid holds both")
	}
	if !c.options.Area {
		c.differ(Difference{What: units})
	}
	if !found {
		return layouts, false, nil
	}
	c.report.Unit = dbunit.Snap(a * float64(factors[0]))
	for i, l := range layouts {
		if factors[i] == 1 {
			continue
		}
		layouts[i], err = c.derive(func(dst layout.Sink) error {
			return l.WriteAll(&refiner{dst: dst, factor: factors[i], unit: c.report.Unit})
		})
		if err != nil {
			return layouts, false, err
		}
	}
	return layouts, true, nil
}

// A refiner passes a layout on in a finer unit.
type refiner struct {
	dst      layout.Sink
	factor   int64
	unit     float64
	cell     string
	overflow bool
}

func (r *refiner) Write(record layout.Record) error {
	switch old := record.(type) {
	case *layout.Header:
		header := *old
		header.Unit = r.unit
		record = &header
	case *layout.Cell:
		r.cell = old.Name
	case *layout.Element:
		e := r.element(old)
		if r.overflow || e.Validate() != nil {
			return &layout.InputError{Offset: -1, Cell: r.cell, Err: fmt.Errorf("on the grid that both layouts share: %w", layout.ErrOverflow)}
		}
		record = e
	}
	return r.dst.Write(record)
}

func (r *refiner) element(old *layout.Element) *layout.Element {
	e := &layout.Element{Shape: old.Shape, At: r.points(old.At)}
	e.Size = r.point(old.Size)
	e.Points = r.points(old.Points)
	e.Width = r.length(old.Width)
	e.Begin = r.length(old.Begin)
	e.End = r.length(old.End)
	e.Radius = r.length(old.Radius)
	e.Style.Width = r.length(old.Style.Width)
	if rep := old.Rep; rep != nil {
		e.Rep = &layout.Repetition{N: rep.N, M: rep.M, A: r.point(rep.A), B: r.point(rep.B), Offsets: r.points(rep.Offsets)}
	}
	return e
}

func (r *refiner) length(n int64) int64 { return r.point(geom.Pt(n, 0)).X }

func (r *refiner) point(p geom.Point) geom.Point {
	refined, fits := p.MulChecked(r.factor)
	r.overflow = r.overflow || !fits
	return refined
}

func (r *refiner) points(points []geom.Point) []geom.Point {
	if points == nil {
		return nil
	}
	refined := make([]geom.Point, len(points))
	for i, p := range points {
		refined[i] = r.point(p)
	}
	return refined
}
