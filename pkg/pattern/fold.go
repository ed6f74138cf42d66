package pattern

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/arrays/priced"
	"github.com/oasispipe/oasispipe/internal/cells/distinct"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// largeLattice is the size from which the search would first set a lattice aside.
const largeLattice = 1024

// A folder takes the large lattices out of a cell before it is cut into tiles.
// Fill and contacts then take few tiles, and no cut runs through their arrays. It
// gathers the positions of each shape within a window of the stream.
type folder struct {
	dst      *remainder
	types    reptype.Set
	capacity int64

	shapes   distinct.Shapes
	gathered []*layout.Element
	weight   int64
	arranger priced.Arranger
}

func (f *folder) add(e *layout.Element) error {
	if e.Rep != nil || !e.Kind.HasArea() {
		return f.dst.add(e)
	}
	positions, shape := weigh(e)
	number := f.shapes.Number(&e.Shape)
	if number == len(f.gathered) {
		f.gathered = append(f.gathered, &layout.Element{Shape: e.Shape})
		f.weight += 2 * shape // here and as a key
	}
	f.gathered[number].At = append(f.gathered[number].At, e.At...)
	f.weight += positions
	if f.weight < f.capacity {
		return nil
	}
	return f.flush()
}

// flush empties the window. It must follow the last element.
func (f *folder) flush() error {
	for i, e := range f.gathered {
		f.gathered[i] = nil
		if err := f.dst.add(f.fold(e)...); err != nil {
			return err
		}
	}
	f.gathered = f.gathered[:0]
	f.shapes.Reset(0)
	f.weight = 0
	return nil
}

func (f *folder) fold(e *layout.Element) (folded []*layout.Element) {
	if len(e.At) < largeLattice || !geom.Bounds(e.At).Size().InRange() {
		return []*layout.Element{e}
	}
	rest := &layout.Element{Shape: e.Shape}
	plan := f.arranger.Arrange(e.At, priced.Options{Types: f.types, Effort: layout.Fast, Unpriced: true})
	for _, g := range plan.Groups {
		part := &layout.Element{Shape: e.Shape, At: g.At, Rep: g.Rep}
		if g.Rep.Count() >= largeLattice && g.Rep.Offsets == nil {
			folded = append(folded, part)
		} else {
			rest.At = slices.AppendSeq(rest.At, part.Copies())
		}
	}
	if rest.At == nil {
		return folded
	}
	return append(folded, rest)
}
