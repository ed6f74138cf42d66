package compare

import (
	"context"
	"slices"

	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/pkg/compare/internal/fingerprint"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A walker reads the cells of one side, and opens either the pattern cells that
// they place or all.
type walker struct {
	*side
	reading
	ctx    context.Context
	chosen layout.LayerSet
	key    *fingerprint.Key

	sums    sums
	rounded map[*cell]bool
	// seen has the cells whose losses and layers have been noted.
	seen   container.BitSet
	losses layout.Warnings
	met    map[layout.Layer]bool

	copier  fingerprint.Copier
	hasher  fingerprint.Hasher
	scratch []byte
}

func (c *comparison) newWalkers(r reading) (walkers [2]*walker) {
	for i, s := range c.sides {
		walkers[i] = newWalker(c.ctx, s, r)
		walkers[i].chosen = c.options.Layers
	}
	return walkers
}

func newWalker(ctx context.Context, s *side, r reading) *walker {
	key := fingerprint.Shared()
	return &walker{
		side: s, reading: r, ctx: ctx, key: key, copier: fingerprint.Copier{Key: key}, hasher: fingerprint.Hasher{Key: key},
		sums: sums{cells: s.Len()}, rounded: map[*cell]bool{}, seen: container.NewBitSet(s.Len()), met: map[layout.Layer]bool{},
	}
}

// A view is a cell in one orientation.
type view struct {
	cell *cell
	pose
}

type pose struct {
	orient geom.Orient
	// lettering is how its texts' direction turns: with named cells only.
	lettering geom.Orient
	placed    bool
}

// A visitor is shown what a view holds. The element gives the positions, which
// are not turned yet; the part is. Either function may be nil.
type visitor struct {
	leaf  func(*part, *layout.Element) error
	child func(view, *layout.Element) error
}

func (w *walker) opens(node *cell) bool { return w.flat || node.Dissolves() }

// rounds reports whether opening a cell meets a placement that leaves the grid.
func (w *walker) rounds(node *cell) bool {
	if len(w.offGrid) == 0 || len(node.Children) == 0 {
		return false
	}
	rounds, known := w.rounded[node]
	if !known {
		rounds = slices.ContainsFunc(node.Children, func(child *cell) bool {
			return w.opens(child) && (w.offGrid[node][child.Name] || w.rounds(child))
		})
		w.rounded[node] = rounds
	}
	return rounds
}

func (w *walker) wanted(e *layout.Element) bool {
	if e.Kind == layout.VendorElement {
		return w.chosen.All()
	}
	return e.Kind == layout.Placement || w.chosen.Has(w.numberOf(e.Layer))
}

// unfold calls emit for the elements of a cell and of all that is opened below it.
func (w *walker) unfold(node *cell, keep func(*layout.Element) bool, emit func(*layout.Element) error) error {
	if w.flat {
		return w.Flatten(node, keep, emit)
	}
	return w.Dissolve(node, func(e *layout.Element) error {
		if !keep(e) {
			return nil
		}
		return emit(e)
	})
}

func (w *walker) visit(v view, to visitor) error {
	var parts []part
	var current *layout.Element
	lose := func(string) {}
	first := !w.seen.Has(int(v.cell.Index)) && to.leaf != nil
	if first {
		w.seen.Add(int(v.cell.Index))
		lose = func(what string) { w.losses.AddElement(what, v.cell.Name, current) }
	}
	each := func(e *layout.Element) error {
		if err := w.ctx.Err(); err != nil || !w.wanted(e) {
			return err
		}
		current = e
		shape, err := w.open(v, e, to)
		if shape == nil || to.leaf == nil {
			return err
		}
		var p part
		p.Shape, p.shift = shape.Oriented(v.orient)
		if p.Kind == layout.Text && v.lettering != 0 {
			p.Style.Transform = geom.Transform{Orient: v.lettering}.After(p.Style.Transform)
		}
		parts = w.parts(parts[:0], &p, lose)
		if first && len(parts) > 0 && e.Kind.HasLayer() {
			w.met[w.numberOf(e.Layer)] = true
		}
		for i := range parts {
			if err := to.leaf(&parts[i], e); err != nil {
				return err
			}
		}
		return nil
	}
	// Rounding depends on where each copy lands, so nothing can be shared.
	if w.rounds(v.cell) {
		return w.unfold(v.cell, w.wanted, each)
	}
	return w.Elements(v.cell, each)
}

// open shows the visitor the cell that an element places, if that is to be
// opened. It returns the shape that is left to compare, or nil.
func (w *walker) open(v view, e *layout.Element, to visitor) (*layout.Shape, error) {
	if e.Kind == layout.VendorElement && v.placed && w.flat {
		return nil, nil // Flattening drops it.
	}
	if e.Kind != layout.Placement {
		return &e.Shape, nil
	}
	child := w.Node(e.Cell)
	if !w.opens(child) {
		return &e.Shape, nil
	}
	if to.child != nil && child.Cell != nil {
		if err := to.child(w.inside(v, child, e.Transform.Orient), e); err != nil {
			return nil, err
		}
	}
	if w.flat || len(e.Props) == 0 || w.area {
		return nil, nil
	}
	// A pattern stands for its content alone, so this is something more.
	return &layout.Shape{Kind: layout.Placement, Props: e.Props}, nil
}

func (w *walker) inside(v view, child *cell, o geom.Orient) view {
	in := view{child, pose{orient: v.orient.After(o), lettering: v.lettering, placed: true}}
	if !child.Dissolves() && w.Header.Origin == layout.GDSII && w.keepsStyle() && !w.area {
		in.lettering = in.orient
	}
	return in
}
