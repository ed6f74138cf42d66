package boolean

import (
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Layers gathers the drawn shapes of one cell, to merge them layer by layer.
type Layers struct {
	options Options
	layers  map[layout.Layer]*[2]shapes
	held    int64 // bytes
	extent  geom.Box
	disk    *spool.Records
}

// shapes are the elements of one operand on one layer: first those on disk.
type shapes struct {
	ranges []byteRange
	held   []*layout.Element
	copies int64
}

// NewLayers returns a Layers without shapes. Close it after use.
func NewLayers(options Options) *Layers {
	return &Layers{options: options, layers: map[layout.Layer]*[2]shapes{}, extent: geom.EmptyBox(), disk: spool.NewRecords(0)}
}

// Close frees the temporary file.
func (l *Layers) Close() error { return l.disk.Close() }

// Add adds all copies of an element, as package outline draws it. It ignores
// kinds that have no area.
func (l *Layers) Add(e *layout.Element) error { return l.add(e, 0) }

// AddSecond is like Add for the second operand of Combine.
func (l *Layers) AddSecond(e *layout.Element) error { return l.add(e, 1) }

func (l *Layers) add(e *layout.Element, operand int) error {
	if !e.Kind.HasArea() {
		return nil
	}
	both := l.layers[e.Layer]
	if both == nil {
		both = new([2]shapes)
		l.layers[e.Layer] = both
	}
	l.extent = l.extent.Union(e.Extent())
	s := &both[operand]
	s.held = append(s.held, e)
	s.copies = intmath.Add(s.copies, e.Count())
	l.held += 400 + pointBytes*int64(cap(e.At)+len(e.Points))
	if e.Rep != nil {
		l.held += pointBytes * int64(len(e.Rep.Offsets))
	}
	if l.held < l.options.budget()/16 {
		return nil
	}
	return l.spill()
}

func (l *Layers) spill() error {
	for _, both := range l.layers {
		for operand := range both {
			s := &both[operand]
			start := l.disk.Size()
			for _, e := range s.held {
				if err := l.disk.Write(e); err != nil {
					return err
				}
			}
			if s.held != nil {
				s.held = nil
				s.ranges = append(s.ranges, byteRange{start, l.disk.Size()})
			}
		}
	}
	l.held = 0
	return nil
}

// List returns the layers that have shapes, in order.
func (l *Layers) List() []layout.Layer {
	return slices.SortedFunc(maps.Keys(l.layers), layout.Layer.Compare)
}

// Merge calls emit for each polygon that a layer's shapes come to, as
// Region.Merge does.
func (l *Layers) Merge(layer layout.Layer, emit func(Polygon) error) (Rounding, error) {
	return l.Combine(Or, layer, emit)
}

// Combine is like Merge for any operation.
func (l *Layers) Combine(op Op, layer layout.Layer, emit func(Polygon) error) (Rounding, error) {
	return l.combine(op, layer, math.MaxInt, func(p Polygon, _ bool) error { return emit(p) })
}

// CombineOrCut is like Combine, but a polygon for which a given budget has no room
// comes in pieces, and is not refused.
func (l *Layers) CombineOrCut(op Op, layer layout.Layer, emit func(p Polygon, whole bool) error) (Rounding, error) {
	limit := min(capacity(l.options.Memory).bytes()/stitchedBytes, math.MaxInt32)
	return l.combine(op, layer, int(limit), emit)
}

// Pieces is like Merge in bounded memory, as Region.Pieces is.
func (l *Layers) Pieces(layer layout.Layer, limit int, emit func(p Polygon, whole bool) error) (Rounding, error) {
	return l.combine(Or, layer, limit, emit)
}

func (l *Layers) combine(op Op, layer layout.Layer, limit int, emit func(Polygon, bool) error) (Rounding, error) {
	w := NewWorkspace(l.options)
	r, err := l.region(w, op, layer, 1)
	if err == nil {
		err = r.Pieces(limit, emit)
	}
	return w.Rounding(), errors.Join(err, w.Close())
}

// Region returns the area of a layer as a region of a workspace.
func (l *Layers) Region(w *Workspace, layer layout.Layer) (*Region, error) {
	return l.region(w, Or, layer, 1)
}

// manyShapes is the size of a layer from which it pays to cut up large shapes.
const manyShapes = 16 << 10

// region returns an operation on the shapes of a layer, magnified by scale.
func (l *Layers) region(w *Workspace, op Op, layer layout.Layer, scale int64) (*Region, error) {
	both := l.layers[layer]
	if both == nil {
		return w.NewRegion(), nil
	}
	copies := intmath.Add(both[0].copies, both[1].copies)
	if err := l.options.Limits.CheckCopies(uint64(copies)); err != nil {
		return nil, &layout.InputError{Offset: -1, Layer: &layer, Err: err}
	}
	var cell geom.Point
	if copies > manyShapes {
		cell = l.extent.Size().Mul(scale)
	}
	first, err := l.unfold(w, &both[0], scale, cell)
	if err != nil || op == Or && both[1].copies == 0 {
		return first, err
	}
	second, err := l.unfold(w, &both[1], scale, cell)
	if err != nil {
		return nil, err
	}
	return first.Combine(op, second)
}

// unfold returns a region with some shapes, as Region.unfold adds them.
func (l *Layers) unfold(w *Workspace, s *shapes, scale int64, cell geom.Point) (*Region, error) {
	region := w.NewRegion()
	add := layout.SinkFunc(func(r layout.Record) error { return region.unfold(r.(*layout.Element), scale, cell) })
	for _, r := range s.ranges {
		if err := layout.Copy(add, l.disk.Range(r.from, r.to)); err != nil {
			return nil, err
		}
	}
	for _, e := range s.held {
		if err := add(e); err != nil {
			return nil, err
		}
	}
	return region, nil
}
