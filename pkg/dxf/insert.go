package dxf

import (
	"fmt"
	"math"
	"strings"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A nesting is a block, and those through which it is inserted.
type nesting struct {
	block *block
	outer *nesting
}

func (n *nesting) enter(b *block, limits layout.Limits) (*nesting, error) {
	var depth uint64
	for outer := n; outer != nil; outer = outer.outer {
		if outer.block == b {
			return nil, fmt.Errorf("block %.200q inserts itself", b.name)
		}
		depth++
	}
	return &nesting{b, n}, limits.CheckDepth(depth)
}

// A variant is a block as one cell draws it. Scales are drawn into the cell, so
// that its curves keep their tolerance and its points are rounded once.
type variant struct {
	block *block
	scale affine
	// layer is the one that its entities inherit, if any does.
	layer layout.Layer
}

// A pendingCell is a variant that has been placed and is still to be drawn.
type pendingCell struct {
	variant
	name   string
	within *nesting
}

// blocks finds the blocks of a drawing, and names their cells.
type blocks struct {
	exact, folded map[string]*block
	inheriting    map[*block]bool
	cells         map[variant]string
	// variants counts the cells of each block that is used.
	variants map[*block]int
	taken    map[string]bool
	pending  []pendingCell
}

func (r *Reader) indexBlocks() {
	r.blocks = blocks{
		exact: map[string]*block{}, folded: map[string]*block{}, inheriting: map[*block]bool{},
		cells: map[variant]string{}, variants: map[*block]int{}, taken: map[string]bool{},
	}
	for _, b := range r.drawing.blocks {
		if r.exact[b.name] != nil {
			r.options.Warnings.Add("a block is defined twice; the last counts", 1, func() string { return fmt.Sprintf("%.200q", b.name) })
		}
		r.exact[b.name] = b
		r.folded[strings.ToUpper(b.name)] = b
		r.taken[b.name] = true
		for _, e := range b.entities {
			r.inheriting[b] = r.inheriting[b] || r.inherits(b, e)
			if i, ok := e.figure.(insert); ok {
				r.taken[i.block] = true
			}
		}
	}
	for _, e := range r.drawing.top.entities {
		if i, ok := e.figure.(insert); ok {
			r.taken[i.block] = true
		}
	}
}

func (r *Reader) inherits(b *block, e entity) bool {
	return b != &r.drawing.top && r.drawing.layers[e.layer] == inheritedLayer
}

// find returns the block of a name. Letter case counts only where two differ in nothing else.
func (b *blocks) find(name string) *block {
	if found := b.exact[name]; found != nil {
		return found
	}
	return b.folded[strings.ToUpper(name)]
}

// freeName returns name with the first free suffix from $n on.
func (b *blocks) freeName(name string, n int) string {
	for ; b.taken[fmt.Sprint(name, "$", n)]; n++ {
	}
	name = fmt.Sprint(name, "$", n)
	b.taken[name] = true
	return name
}

func (b *blocks) cellFor(v variant, within *nesting) string {
	if !b.inheriting[v.block] {
		v.layer = layout.Layer{}
	}
	name, known := b.cells[v]
	if known {
		return name
	}
	name = v.block.name
	if n := b.variants[v.block]; n > 0 {
		name = b.freeName(name, n)
	}
	b.variants[v.block]++
	b.cells[v] = name
	b.pending = append(b.pending, pendingCell{v, name, within})
	return name
}

func (i insert) draw(c *cellBuilder, where place) error {
	// The steps of an array turn with the block, but do not grow with it.
	turned := where.after(translation(i.at)).after(rotation(i.angle))
	where.affine = turned.after(scaling(i.scale.x, i.scale.y))
	transform, scale := where.factor()
	if area := scale.ex.cross(scale.ey); !(area > 0) || math.IsInf(area, 0) {
		return layout.ErrOverflow
	}
	shape := layout.Shape{Kind: layout.Placement, Cell: i.block, Transform: transform}
	if b := c.find(i.block); b != nil && !b.external {
		var err error
		if where.within, err = where.within.enter(b, c.options.Limits); err != nil {
			return err
		}
		if c.options.Nested == Holes {
			return i.dissolve(c, b, where, turned)
		}
		shape.Cell = c.cellFor(variant{b, scale, where.layer}, where.within)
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
	c.variants[b]++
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
