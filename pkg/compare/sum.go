package compare

import (
	"errors"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/compare/internal/fingerprint"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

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

// sums are those of the views that have been read. Most cells have one view, and
// a slice holds that in a third of the room of a map.
type sums struct {
	cells  int
	first  []firstSum // by Node.Index
	others map[view]sum
}

type firstSum struct {
	sum
	pose
	known bool
}

func (s *sums) get(v view) (sum, bool) {
	if s.first == nil {
		s.first = make([]firstSum, s.cells)
		s.others = map[view]sum{}
	}
	if first := &s.first[v.cell.Index]; !first.known || first.pose == v.pose {
		return first.sum, first.known
	}
	total, known := s.others[v]
	return total, known
}

// put notes a sum that get has not found.
func (s *sums) put(v view, total sum) {
	if first := &s.first[v.cell.Index]; !first.known {
		*first = firstSum{total, v.pose, true}
		return
	}
	s.others[v] = total
}

// sum returns the fingerprint of all that a view holds. It reads each view once.
func (w *walker) sum(v view) (sum, error) {
	total, known := w.sums.get(v)
	if known {
		return total, nil
	}
	if int(v.cell.Index) < w.summed.Len() {
		total = *w.summed.At(int(v.cell.Index))
	}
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
	if err := checkCopies(v.cell, total.copies); err != nil {
		return total, err
	}
	w.sums.put(v, total)
	return total, nil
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
					copies := intmath.Mul(int64(min(in.copies, 1<<62)), e.Count())
					leaf(p, in.value.Times(w.positions(in.view, p, e)), copies)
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
		delete(views, node)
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
