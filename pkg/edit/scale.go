package edit

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/batch"
	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A ratio is the projection that multiplies by a fraction in its lowest terms.
type ratio struct{ above, below int64 }

// mostTerm bounds the terms of a ratio.
const mostTerm = 1 << 40

func (q ratio) length(r *rounder, v int64) int64 {
	if math.Abs(float64(v))*float64(q.above)/float64(q.below) > 2*geom.MaxCoord {
		r.overflow = true
		return 0
	}
	whole, rest := intmath.MulDiv(v, q.above, q.below)
	if rest != 0 {
		r.rounded++
	}
	if 2*rest >= q.below {
		whole++
	}
	return whole
}

func (q ratio) point(r *rounder, p geom.Point) geom.Point {
	before := r.rounded
	p = geom.Pt(q.length(r, p.X), q.length(r, p.Y))
	r.rounded = min(r.rounded, before+1)
	return p
}

// phase returns where a point lies within the least step that stays on the grid.
// Copies of a shape in one phase round alike.
func (q ratio) phase(p geom.Point) geom.Point {
	return geom.Pt(intmath.Mod(p.X, q.below), intmath.Mod(p.Y, q.below))
}

// period returns after how many steps a row is in its first phase again.
func (q ratio) period(step geom.Point) int64 {
	return q.below / intmath.GCD(q.below, intmath.GCD(intmath.Abs(step.X), intmath.Abs(step.Y)))
}

// simplest returns the fraction with the least terms that stands for a unit, by
// its continued fraction.
func simplest(unit float64) *big.Rat {
	const mostSteps = 40
	var terms []*big.Int
	rest := new(big.Rat).SetFloat64(unit)
	approximation := new(big.Rat)
	for range mostSteps {
		whole := new(big.Int).Quo(rest.Num(), rest.Denom())
		approximation.SetInt(whole)
		for _, term := range slices.Backward(terms) {
			approximation.Add(approximation.Inv(approximation), new(big.Rat).SetInt(term))
		}
		terms = append(terms, whole)
		rest.Sub(rest, new(big.Rat).SetInt(whole))
		if value, _ := approximation.Float64(); rest.Sign() == 0 || dbunit.Same(value, unit) {
			break
		}
		rest.Inv(rest)
	}
	return approximation
}

// A scaler is the stage that multiplies the coordinates of all cells.
type scaler struct {
	*step
	ratio
	dst  *batch.Sink
	cell string
}

func (s *step) scale(dst layout.Sink, src layout.Source) error {
	c := &scaler{step: s, dst: &batch.Sink{Dst: dst}}
	if err := layout.Copy(layout.SinkFunc(c.take), src); err != nil {
		return err
	}
	return c.dst.Flush()
}

func (c *scaler) take(record layout.Record) error {
	switch r := record.(type) {
	case *layout.Header:
		return c.header(*r)
	case *layout.Cell:
		c.cell = r.Name
	case *layout.Separator:
		return nil
	case *layout.Element:
		if c.above != c.below {
			return inCell(c.cell, c.element(r))
		}
	}
	return c.dst.Write(record)
}

func (c *scaler) header(h layout.Header) error {
	factor := big.NewRat(1, 1)
	if c.Scale != nil {
		factor.Set(c.Scale)
	}
	if c.Unit != 0 {
		factor.Mul(factor, new(big.Rat).Quo(simplest(c.Unit), simplest(h.Unit)))
		h.UserUnit = dbunit.Snap(h.UserUnit * h.Unit / c.Unit)
		h.Unit = c.Unit
	}
	if most := big.NewInt(mostTerm); factor.Num().Cmp(most) > 0 || factor.Denom().Cmp(most) > 0 {
		return fmt.Errorf("coordinates would be multiplied by %.60s, which has too many digits", factor.RatString())
	}
	c.ratio = ratio{factor.Num().Int64(), factor.Denom().Int64()}
	return c.dst.Write(&h)
}

func (c *scaler) element(e *layout.Element) error {
	if e.Kind == layout.VendorGeometry {
		c.Warnings.AddElement("XGEOMETRY records are moved but cannot be turned or scaled", c.cell, e)
	}
	if e.Rep == nil || e.Rep.Offsets != nil {
		return c.list(e)
	}
	// A lattice whose steps leave the grid falls into several whose steps do not.
	lattice := *e.Rep
	periods := geom.Pt(min(c.period(lattice.A), lattice.N), min(c.period(lattice.B), lattice.M))
	if err := c.Limits.CheckCopies(uint64(intmath.Mul(intmath.Mul(periods.X, periods.Y), int64(len(e.At))))); err != nil {
		return err
	}
	for j := range periods.Y {
		for i := range periods.X {
			part := newLattice(
				intmath.CeilDiv(lattice.N-i, periods.X), lattice.A.Mul(periods.X),
				intmath.CeilDiv(lattice.M-j, periods.Y), lattice.B.Mul(periods.Y))
			if err := c.copies(e, lattice.A.Mul(i).Add(lattice.B.Mul(j)), part); err != nil {
				return err
			}
		}
	}
	return nil
}

// newLattice returns n by m copies, or nil for one.
func newLattice(n int64, a geom.Point, m int64, b geom.Point) *layout.Repetition {
	switch {
	case n == 1 && m == 1:
		return nil
	case n == 1:
		return &layout.Repetition{N: m, M: 1, A: b}
	case m == 1:
		return &layout.Repetition{N: n, M: 1, A: a}
	}
	return &layout.Repetition{N: n, M: m, A: a, B: b}
}

// newList returns the first of some points, and the list of them all, or nil for one.
func newList(points []geom.Point) (geom.Point, *layout.Repetition) {
	if len(points) == 1 {
		return points[0], nil
	}
	offsets := make([]geom.Point, len(points))
	for i, p := range points {
		offsets[i] = p.Sub(points[0])
	}
	return points[0], &layout.Repetition{Offsets: offsets}
}

// list scales an element without a lattice, with one list for each phase.
func (c *scaler) list(e *layout.Element) error {
	for _, offsets := range c.byPhase(slices.Collect(e.Rep.All()), geom.Point{}) {
		first, list := newList(offsets)
		if err := c.copies(e, first, list); err != nil {
			return err
		}
	}
	return nil
}

// byPhase returns points, moved by shift, in groups of one phase.
func (c *scaler) byPhase(points []geom.Point, shift geom.Point) (groups [][]geom.Point) {
	index := map[geom.Point]int{}
	for _, p := range points {
		p = p.Add(shift)
		i, known := index[c.phase(p)]
		if !known {
			i = len(groups)
			index[c.phase(p)] = i
			groups = append(groups, nil)
		}
		groups[i] = append(groups[i], p)
	}
	return groups
}

// copies writes an element's shape at its positions, moved by shift, with a
// repetition whose steps stay on the grid.
func (c *scaler) copies(e *layout.Element, shift geom.Point, rep *layout.Repetition) error {
	var steps rounder
	var scaled *layout.Repetition
	if rep != nil {
		scaled = &layout.Repetition{N: rep.N, M: rep.M, A: c.point(&steps, rep.A), B: c.point(&steps, rep.B)}
		for _, offset := range rep.Offsets {
			scaled.Offsets = append(scaled.Offsets, c.point(&steps, offset))
		}
	}
	for _, at := range c.byPhase(e.At, shift) {
		var r rounder
		shape, first := reshape(c.ratio, &r, e.Shape, at[0])
		if text := shape.Style.Transform; c.Scale != nil && text.Mag != 0 { // It is the height of the letters.
			factor, _ := c.Scale.Float64()
			shape.Style.Transform = geom.Transform{Mag: factor}.After(text)
		}
		for i := len(at) - 1; i >= 0; i-- {
			at[i] = first.Add(c.point(&steps, at[i].Sub(at[0])))
		}
		r.overflow = r.overflow || steps.overflow
		made := &layout.Element{Shape: shape, At: at, Rep: scaled}
		if err := c.count(c.cell, e, r, made.Count()); err != nil {
			return err
		}
		if err := write(c.dst, made); err != nil {
			return err
		}
	}
	return nil
}
