package dxf

import (
	"math"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func (i insert) draw(c *cellBuilder, where place) error {
	// The steps of an array turn with the block, but do not grow with it.
	turned := where.after(translation(i.at)).after(rotation(i.angle))
	where.affine = turned.after(scaling(i.scale.x, i.scale.y))
	transform, scale := where.factor()
	if area := scale.ex.cross(scale.ey); !(area > 0) || math.IsInf(area, 0) {
		return layout.ErrOverflow
	}
	shape := layout.Shape{Kind: layout.Placement, Cell: i.block, Transform: transform}
	if b := c.find(i.block); b != nil {
		if c.options.Nested == Holes {
			return i.dissolve(c, b, where, turned)
		}
		shape.Cell = c.cellFor(variant{b, scale, where.layer})
	}
	lattice := i.lattice(turned)
	corners := []vec{{}}
	if lattice == nil {
		if err := c.budget.check(intmath.Mul(i.count(), vertexBytes), where.line); err != nil {
			return err
		}
		corners = i.corners()
	}
	where.affine = turned
	at, err := c.onGrid(corners, where, true)
	c.elements = append(c.elements, &layout.Element{Shape: shape, At: at, Rep: lattice})
	return err
}

func (i insert) count() int64 { return int64(i.columns) * int64(i.rows) }

func (i insert) corners() (corners []vec) {
	for row := range i.rows {
		for column := range i.columns {
			corners = append(corners, scaling(i.step.x, i.step.y).step(vec{float64(column), float64(row)}))
		}
	}
	return corners
}

// lattice returns the array as a repetition, or nil if it is a single copy or
// its steps are off the grid, so that each copy must be rounded by itself.
func (i insert) lattice(turned affine) *layout.Repetition {
	const drift = 0.01
	step := func(v vec, count int) (geom.Point, bool) {
		if count == 1 {
			return geom.Point{}, true
		}
		exact := turned.step(v)
		rounded, inRange := nearest(exact)
		return rounded, inRange && exact.sub(vecOf(rounded)).length()*float64(count) < drift
	}
	a, onGridA := step(vec{x: i.step.x}, i.columns)
	b, onGridB := step(vec{y: i.step.y}, i.rows)
	if i.count() == 1 || !onGridA || !onGridB {
		return nil
	}
	return &layout.Repetition{N: int64(i.columns), M: int64(i.rows), A: a, B: b}
}

// dissolve draws each copy into the cell, where its outlines can be holes in others.
func (i insert) dissolve(c *cellBuilder, b *block, where place, turned affine) error {
	if err := c.budget.spend(intmath.Mul(i.count(), entityBytes), where.line); err != nil {
		return err
	}
	for _, corner := range i.corners() {
		where.origin = turned.apply(corner)
		if err := c.drawBlock(b, where); err != nil {
			return err
		}
	}
	return nil
}
