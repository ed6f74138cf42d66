// Package batch gathers single copies of equal shapes into elements with many
// positions, within a window of fixed size. It costs one hash look-up a copy.
package batch

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/distinct"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	windowBytes = 16 << 20
	pointBytes  = 16
	groupBytes  = 350 // an Element and its map entry
)

// A Batch is a window of copies. The zero value is ready.
type Batch struct {
	Copier
	shapes   distinct.Shapes
	elements []*layout.Element
	// later are the copies after each group's first, but for those beyond 32 bits.
	// They are dealt out at the end, when their numbers are known.
	later []laterCopy
	// counts has each group's copies in later.
	counts []int
	bytes  int
}

// A Group stands for a shape until the window is emptied.
type Group int32

type laterCopy struct {
	x, y int32
	of   Group
}

// Add notes copies of a shape, and returns its group. It keeps neither argument,
// so a reader may reuse both.
func (b *Batch) Add(shape *layout.Shape, at ...geom.Point) Group {
	before := b.shapes.Bytes()
	g := Group(b.shapes.Number(shape))
	if int(g) < len(b.elements) {
		for _, p := range at {
			b.AddTo(g, p)
		}
		return g
	}
	b.elements = append(b.elements, b.Element(shape, at))
	b.counts = append(b.counts, 0)
	b.bytes += groupBytes + b.shapes.Bytes() - before + pointBytes*(len(shape.Points)+len(at))
	return g
}

// AddTo notes another copy of a group's shape.
func (b *Batch) AddTo(g Group, at geom.Point) {
	b.bytes += pointBytes
	if at.X != int64(int32(at.X)) || at.Y != int64(int32(at.Y)) {
		e := b.elements[g]
		e.At = append(e.At, at)
		return
	}
	if len(b.later) == cap(b.later) {
		b.later = slices.Grow(b.later, len(b.later)) // append would grow by a quarter, and copy five times as much.
	}
	b.later = append(b.later, laterCopy{int32(at.X), int32(at.Y), g})
	b.counts[g]++
}

// Full reports whether it is time to empty the window.
func (b *Batch) Full() bool { return b.bytes >= windowBytes }

// Take empties the window, and returns its elements in order of first copy.
func (b *Batch) Take() []*layout.Element {
	elements := b.elements
	for i, e := range elements {
		n := len(e.At) + b.counts[i]
		if n >= manyPoints {
			e = detached(e)
			elements[i] = e
		}
		if n > len(e.At) {
			e.At = append(make([]geom.Point, 0, n), e.At...)
		}
	}
	for _, c := range b.later {
		e := elements[c.of]
		e.At = append(e.At, geom.Pt(int64(c.x), int64(c.y)))
	}
	b.shapes.Reset(0)
	*b = Batch{Copier: b.Copier, shapes: b.shapes, later: b.later[:0], counts: b.counts[:0]}
	return elements
}

// manyPoints must be freed with their own element, and not with the last of its slab.
const manyPoints = 1024

// detached moves an element out of its slab.
func detached(e *layout.Element) *layout.Element {
	own := *e
	*e = layout.Element{}
	return &own
}

// A Sink batches the plain elements that pass through it. Other elements pass
// at once, and any other record empties the window first.
type Sink struct {
	Dst   layout.Sink
	batch Batch
}

// Write takes the next record.
func (s *Sink) Write(record layout.Record) error {
	e, ok := record.(*layout.Element)
	if !ok {
		if err := s.Flush(); err != nil {
			return err
		}
	}
	if !ok || e.Rep != nil || e.Piece != 0 || e.SymbolBits != 0 || e.Sample != nil {
		return s.Dst.Write(record)
	}
	s.batch.Add(&e.Shape, e.At...)
	if s.batch.Full() {
		return s.Flush()
	}
	return nil
}

// Flush empties the window. Call it after the last record.
func (s *Sink) Flush() error {
	for _, e := range s.batch.Take() {
		if err := s.Dst.Write(e); err != nil {
			return err
		}
	}
	return nil
}
