package dxf

import (
	"fmt"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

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
	name string
}

// blocks finds the blocks of a drawing, and names their cells.
type blocks struct {
	exact, folded map[string]*block
	// uses has the blocks that the drawing inserts, at any depth.
	uses    map[*block]*use
	cells   map[variant]string
	taken   map[string]bool
	pending []pendingCell
}

type use struct {
	// inherits says that an entity takes the layer of the INSERT.
	inherits bool
	// levels counts the block and those below it. It is 0 while they are being counted.
	levels   uint64
	variants int
}

// survey finds the blocks that are in use, and returns which layers they draw on.
func (r *Reader) survey() (usedLayers []bool, err error) {
	r.blocks = blocks{
		exact: map[string]*block{}, folded: map[string]*block{},
		uses: map[*block]*use{}, cells: map[variant]string{}, taken: map[string]bool{},
	}
	for _, b := range r.drawing.blocks {
		if r.exact[b.name] != nil {
			r.warnOfBlock("a block is defined twice; the last counts", b)
		}
		if !b.external {
			r.exact[b.name] = b
			r.folded[strings.ToUpper(b.name)] = b
		}
		r.taken[b.name] = true
	}
	usedLayers = make([]bool, len(r.drawing.layers))
	if _, err := r.visit(&r.drawing.top, 1, usedLayers); err != nil {
		return nil, err
	}
	for _, b := range r.drawing.blocks {
		// CAD programs keep their sheets, dimensions and arrows in blocks with such names.
		internal := strings.IndexAny(b.name, "*$_") == 0
		if r.uses[b] == nil && len(b.entities) > 0 && !internal {
			r.warnOfBlock("blocks that nothing inserts are dropped", b)
		}
	}
	return usedLayers, nil
}

func (r *Reader) warnOfBlock(what string, b *block) {
	r.options.Warnings.Add(what, 1, func() string { return fmt.Sprintf("%.200q", b.name) })
}

func (r *Reader) visit(b *block, depth uint64, usedLayers []bool) (levels uint64, err error) {
	if known := r.uses[b]; known != nil {
		if known.levels == 0 {
			return 0, fmt.Errorf("block %.200q inserts itself", b.name)
		}
		return known.levels, r.options.Limits.CheckDepth(depth + known.levels - 1)
	}
	if err := r.options.Limits.CheckDepth(depth); err != nil {
		return 0, err
	}
	u := &use{}
	r.uses[b] = u
	for _, e := range b.entities {
		if _, ok := e.figure.(dropped); ok {
			continue
		}
		usedLayers[e.layer] = true
		u.inherits = u.inherits || r.inherits(b, e)
		i, ok := e.figure.(insert)
		if !ok {
			continue
		}
		r.taken[i.block] = true
		if inner := r.find(i.block); inner != nil {
			below, err := r.visit(inner, depth+1, usedLayers)
			if err != nil {
				return 0, placed(err, e.line)
			}
			levels = max(levels, below)
		}
	}
	u.levels = levels + 1
	return u.levels, nil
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
	for b.taken[fmt.Sprint(name, "$", n)] {
		n++
	}
	name = fmt.Sprint(name, "$", n)
	b.taken[name] = true
	return name
}

func (b *blocks) cellFor(v variant) string {
	if !b.uses[v.block].inherits {
		v.layer = layout.Layer{}
	}
	name, known := b.cells[v]
	if known {
		return name
	}
	name = v.block.name
	if n := b.uses[v.block].variants; n > 0 {
		name = b.freeName(name, n)
	}
	b.uses[v.block].variants++
	b.cells[v] = name
	b.pending = append(b.pending, pendingCell{v, name})
	return name
}
