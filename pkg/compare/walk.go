package compare

import (
	"context"
	"errors"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/wire"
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

	sums    map[view]sum
	rounded map[*cell]bool
	// seen has the cells whose losses and layers have been noted.
	seen   map[*cell]bool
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
		sums: map[view]sum{}, rounded: map[*cell]bool{}, seen: map[*cell]bool{}, met: map[layout.Layer]bool{},
	}
}

// A view is a cell in one orientation.
type view struct {
	cell   *cell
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
	rounds, known := w.rounded[node]
	if !known && len(w.offGrid) > 0 {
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
	first := !w.seen[v.cell] && to.leaf != nil
	if first {
		w.seen[v.cell] = true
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
	in := view{cell: child, orient: v.orient.After(o), lettering: v.lettering, placed: true}
	if !child.Dissolves() && w.Header.Origin == layout.GDSII && w.keepsStyle() && !w.area {
		in.lettering = in.orient
	}
	return in
}

// class returns H of a shape.
func (w *walker) class(s *layout.Shape) fingerprint.Value {
	w.scratch = wire.AppendShape(w.scratch[:0], s)
	return w.hasher.Hash(w.scratch)
}

// positions returns the sum over the positions of a part's copies in a view.
func (w *walker) positions(v view, p *part, e *layout.Element) fingerprint.Value {
	copies := w.copier.Copies(e, v.orient)
	if p.shift == (geom.Point{}) {
		return copies
	}
	return copies.Times(w.key.At(p.shift))
}

// A sum is the fingerprint of some copies, with their number.
type sum struct {
	value  fingerprint.Value
	copies float64
}

func copiesOf(e *layout.Element) float64 {
	if r := e.Rep; r != nil && r.Offsets == nil {
		return float64(len(e.At)) * float64(r.N) * float64(r.M)
	}
	return float64(e.Count())
}

// checkCopies keeps counts below the prime, where no two have one fingerprint.
// The margin is for the vertices of a shape.
func checkCopies(node *cell, copies float64) error {
	if copies < 1e30 {
		return nil
	}
	return &layout.InputError{Offset: -1, Cell: node.Name, Err: errors.New("10^30 copies or more are too many to compare")}
}

// sum returns the fingerprint of all that a view holds. It reads each view once.
func (w *walker) sum(v view) (sum, error) {
	total, known := w.sums[v]
	if known {
		return total, nil
	}
	total = w.summed[v.cell]
	err := w.visit(v, visitor{
		leaf: func(p *part, e *layout.Element) error {
			w.addPart(&total, v, p, e)
			return nil
		},
		child: func(child view, e *layout.Element) error {
			inner, err := w.sum(child)
			total.value = total.value.Plus(inner.value.Times(w.copier.Copies(e, v.orient)))
			total.copies += inner.copies * copiesOf(e)
			return err
		},
	})
	if err != nil {
		return total, err
	}
	w.sums[v] = total
	return total, checkCopies(v.cell, total.copies)
}

func (w *walker) addPart(total *sum, v view, p *part, e *layout.Element) {
	total.value = total.value.Plus(w.class(&p.Shape).Times(w.positions(v, p, e)))
	total.copies += copiesOf(e)
}

// spread calls leaf once for each part of each view below a cell, with the sum
// over all positions that it has in that cell, and their number.
func (w *walker) spread(root *cell, leaf func(p *part, positions fingerprint.Value, copies int64)) error {
	type instances struct {
		view
		sum
	}
	views := map[*cell][]instances{root: {{view{cell: root}, sum{fingerprint.One(), 1}}}}
	var all float64
	for _, node := range slices.Backward(w.openedBelow(nil, root, map[*cell]bool{})) {
		for _, in := range views[node] {
			err := w.visit(in.view, visitor{
				leaf: func(p *part, e *layout.Element) error {
					all += in.copies * copiesOf(e)
					leaf(p, in.value.Times(w.positions(in.view, p, e)), intmath.Mul(int64(min(in.copies, 1<<62)), e.Count()))
					return nil
				},
				child: func(child view, e *layout.Element) error {
					i := slices.IndexFunc(views[child.cell], func(known instances) bool { return known.view == child })
					if i < 0 {
						i = len(views[child.cell])
						views[child.cell] = append(views[child.cell], instances{view: child})
					}
					to := &views[child.cell][i]
					to.value = to.value.Plus(in.value.Times(w.copier.Copies(e, in.orient)))
					to.copies += in.copies * copiesOf(e)
					return nil
				},
			})
			if err != nil {
				return err
			}
		}
	}
	return checkCopies(root, all)
}

// openedBelow appends a cell after all that is opened below it.
func (w *walker) openedBelow(order []*cell, node *cell, done map[*cell]bool) []*cell {
	done[node] = true
	for _, child := range node.Children {
		if w.opens(child) && !done[child] {
			order = w.openedBelow(order, child, done)
		}
	}
	return append(order, node)
}
