package store

import (
	"errors"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// chunkPoints is the most positions that flattening puts into one element.
	chunkPoints = 64 << 10
	// gatherBytes is how much of a cell's placements is gathered, so that their
	// cells are read once for many, before they are walked.
	gatherBytes = 2 << 20

	lostPlacementProps = "properties of placements are lost in flattening"
)

// Flatten calls emit for every element of a cell and of all that it places, in
// the cell's coordinates. One lattice or list per element stays folded. It
// composes transforms and rounds once, with a warning. External cells count as
// empty. If keep is not nil, elements for which it is false are left out;
// it also sees placements.
func (l *Layout) Flatten(cell *hierarchy.Node, keep func(*layout.Element) bool, emit func(*layout.Element) error) error {
	w := walker{Layout: l, keep: keep, emit: emit, open: func(*hierarchy.Node) bool { return true }}
	if l.Header.Shard.Count > 1 && len(l.External()) > 0 {
		return faultIn(cell, errors.New("a shard places cells that other shards hold; flatten first, with oasisread --flatten --shard"))
	}
	return w.start(cell)
}

// Dissolve is like Flatten, but opens only pattern cells, and emits the
// placements of other cells.
func (l *Layout) Dissolve(cell *hierarchy.Node, emit func(*layout.Element) error) error {
	w := walker{Layout: l, emit: emit, open: (*hierarchy.Node).Dissolves}
	return w.start(cell)
}

// WriteDissolved writes the body of a cell with those pattern cells dissolved for
// which open is true.
func (l *Layout) WriteDissolved(dst layout.Sink, cell *hierarchy.Node, open func(*hierarchy.Node) bool) error {
	notes := layout.SinkFunc(func(record layout.Record) error {
		if _, ok := record.(*layout.Note); ok {
			return dst.Write(record)
		}
		return nil
	})
	if err := layout.Copy(notes, l.Body(cell)); err != nil {
		return err
	}
	w := walker{Layout: l, emit: func(e *layout.Element) error { return dst.Write(e) }, open: open}
	return w.start(cell)
}

// A walker visits cells depth first, each for many instances at once.
type walker struct {
	*Layout
	open func(*hierarchy.Node) bool
	keep func(*layout.Element) bool
	emit func(*layout.Element) error
	top  *hierarchy.Node
	// framed counts the copies below magnified and any-angle placements.
	framed int64
	// turned is the latest repetition that was oriented. Many elements in a row may
	// share one long list, and so then do their copies.
	turned struct {
		from, to *layout.Repetition
		orient   geom.Orient
	}
}

func (w *walker) oriented(rep *layout.Repetition, o geom.Orient) *layout.Repetition {
	if rep != w.turned.from || o != w.turned.orient {
		w.turned.from, w.turned.orient = rep, o
		w.turned.to = rep.Oriented(o)
	}
	return w.turned.to
}

// instances are copies of a cell in one orientation.
type instances struct {
	cell   *hierarchy.Node
	orient geom.Orient
	at     []geom.Point
	rep    *layout.Repetition
	// named is the orientation of the nearest cell that is no pattern.
	named geom.Orient
}

func (w *walker) start(cell *hierarchy.Node) error {
	w.top = cell
	// Only a cell that opens others can unfold anything, and the count comes
	// first so that a refusal is quick.
	if slices.ContainsFunc(cell.Children, w.open) {
		count := unfoldCount{walker: *w, known: map[*hierarchy.Node]spread{}}
		size, err := count.of(cell)
		if err == nil {
			err = w.options.Limits.CheckCopies(uint64(size.positions))
		}
		if err != nil {
			return faultIn(cell, err)
		}
		w.keep = count.withoutEmpty()
	}
	return w.walk(instances{cell: cell, at: make([]geom.Point, 1)})
}

// faultIn gives an error its place.
func faultIn(cell *hierarchy.Node, err error) error {
	return &layout.InputError{Offset: -1, Cell: cell.Name, Err: err}
}

// opened returns the cell that an element places, if that is to be opened.
func (w *walker) opened(e *layout.Element) *hierarchy.Node {
	if e.Kind == layout.Placement {
		if child := w.Node(e.Cell); w.open(child) {
			return child
		}
	}
	return nil
}

func (w *walker) walk(in instances) error {
	var gathered gathering
	err := w.Elements(in.cell, func(e *layout.Element) error {
		if w.keep != nil && !w.keep(e) {
			return nil
		}
		child := w.opened(e)
		if child == nil {
			return w.emitPlaced(in, e)
		}
		if len(e.Props) > 0 {
			w.options.Warnings.AddElement(lostPlacementProps, in.cell.Name, e)
		}
		if !e.Transform.OnGrid() {
			return w.walkOffGrid(in, e, child)
		}
		gathered.add(child, e)
		if gathered.bytes < gatherBytes {
			return nil
		}
		return w.descend(in, &gathered)
	})
	if err != nil {
		return err
	}
	return w.descend(in, &gathered)
}

// A gathering joins the placements of one cell that differ only in position.
type gathering struct {
	index  map[gatherKey]int
	groups []instances
	bytes  int
	// rep is that of the latest placement, and repKey its bytes.
	rep    *layout.Repetition
	repKey string
}

type gatherKey struct {
	cell   *hierarchy.Node
	orient geom.Orient
	rep    string
}

func (g *gathering) add(child *hierarchy.Node, e *layout.Element) {
	if e.Rep != g.rep || g.repKey == "" {
		g.rep = e.Rep
		g.repKey = string(wire.AppendRepetition(nil, e.Rep))
	}
	key := gatherKey{child, e.Transform.Orient, g.repKey}
	i, known := g.index[key]
	if !known {
		if g.index == nil {
			g.index = map[gatherKey]int{}
		}
		i = len(g.groups)
		g.index[key] = i
		g.groups = append(g.groups, instances{cell: child, orient: key.orient, rep: e.Rep})
		g.bytes += 100 + 8*len(key.rep)
	}
	g.groups[i].at = append(g.groups[i].at, e.At...)
	g.bytes += 16 * len(e.At)
}

func (w *walker) descend(in instances, gathered *gathering) error {
	groups := gathered.groups
	clear(gathered.index)
	gathered.groups = groups[:0]
	gathered.bytes = 0
	for _, g := range groups {
		err := in.product(g.at, w.oriented(g.rep, in.orient), geom.Point{}, func(at []geom.Point, rep *layout.Repetition) error {
			if !geom.Bounds(at).Sweep(rep.Bounds()).InRange() {
				return faultIn(in.cell, layout.ErrOverflow)
			}
			inner := instances{g.cell, in.orient.After(g.orient), at, rep, in.named}
			if !g.cell.Dissolves() {
				inner.named = inner.orient
			}
			return w.walk(inner)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *walker) emitPlaced(in instances, e *layout.Element) error {
	if in.cell == w.top {
		return w.emit(e)
	}
	shape, shift := e.Oriented(in.orient)
	if !w.carry(&shape, geom.Transform{Orient: in.named}, in.cell, e) {
		return nil
	}
	return in.product(e.At, w.oriented(e.Rep, in.orient), shift, func(at []geom.Point, rep *layout.Repetition) error {
		return w.emitChecked(in.cell, &layout.Element{Shape: shape, At: at, Rep: rep})
	})
}

// carry does for a shape that leaves its cell what Shape.Oriented does not,
// and reports whether it can leave at all. t is the transform of the nearest
// cell that is no pattern, since patterns never turn a text's style.
func (w *walker) carry(shape *layout.Shape, t geom.Transform, cell *hierarchy.Node, e *layout.Element) bool {
	switch {
	case shape.Kind == layout.VendorElement:
		w.options.Warnings.AddElement("XELEMENT records of placed cells are lost in flattening", cell.Name, e)
		return false
	case shape.Kind == layout.VendorGeometry && t != (geom.Transform{}):
		w.options.Warnings.AddElement("XGEOMETRY records are moved but cannot be turned or magnified", cell.Name, e)
	case shape.Kind == layout.Text && w.Header.Origin == layout.GDSII: // Other texts have no direction.
		shape.Style.Transform = t.After(shape.Style.Transform)
	}
	return true
}

func (w *walker) emitChecked(cell *hierarchy.Node, e *layout.Element) error {
	if err := e.Validate(); err != nil {
		return faultIn(cell, err)
	}
	return w.emit(e)
}

// product yields, in chunks, where the instances put positions of their cell,
// moved by shift. Their repetition comes oriented already. Of that and the
// instances' own, the larger stays folded.
func (in instances) product(at []geom.Point, rep *layout.Repetition, shift geom.Point, yield func([]geom.Point, *layout.Repetition) error) error {
	folded, unfolded := in.rep, rep
	if unfolded.Count() > folded.Count() {
		folded, unfolded = unfolded, folded
	}
	left := intmath.Mul(int64(len(at))*int64(len(in.at)), unfolded.Count())
	var chunk []geom.Point
	for offset := range unfolded.All() {
		for _, p := range at {
			p = in.orient.Apply(p).Add(shift).Add(offset)
			for _, origin := range in.at {
				if chunk == nil {
					chunk = make([]geom.Point, 0, min(left, chunkPoints))
					left -= int64(cap(chunk))
				}
				chunk = append(chunk, origin.Add(p))
				if len(chunk) == cap(chunk) {
					if err := yield(chunk, folded); err != nil {
						return err
					}
					chunk = nil
				}
			}
		}
	}
	return nil
}
