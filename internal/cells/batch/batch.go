// Package batch gathers single copies of equal shapes into elements with many
// positions, within a window of fixed size. It costs one hash look-up a copy.
package batch

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/wire"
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
	index   map[string]int
	groups  []group
	last    int
	bytes   int
	scratch []byte
}

type group struct {
	key string
	at  []geom.Point
}

// Add notes copies of a shape. It keeps neither argument, so a reader may
// reuse both.
func (b *Batch) Add(shape *layout.Shape, at ...geom.Point) {
	b.scratch = wire.AppendShape(b.scratch[:0], shape)
	if b.last >= len(b.groups) || b.groups[b.last].key != string(b.scratch) {
		var known bool
		if b.last, known = b.index[string(b.scratch)]; !known {
			if b.index == nil {
				b.index = map[string]int{}
			}
			key := string(b.scratch)
			b.last, b.index[key] = len(b.groups), len(b.groups)
			b.groups = append(b.groups, group{key: key})
			b.bytes += groupBytes + len(key) + pointBytes*len(shape.Points)
		}
	}
	g := &b.groups[b.last]
	if len(g.at) == cap(g.at) {
		g.at = slices.Grow(g.at, len(g.at)) // append would grow by a quarter, and copy five times as much.
	}
	g.at = append(g.at, at...)
	b.bytes += pointBytes * len(at)
}

// Full reports whether it is time to empty the window.
func (b *Batch) Full() bool { return b.bytes >= windowBytes }

// Take empties the window, and returns its elements in order of first copy.
func (b *Batch) Take() []*layout.Element {
	elements := make([]*layout.Element, len(b.groups))
	for i, g := range b.groups {
		elements[i] = &layout.Element{Shape: wire.ParseShape(g.key), At: g.at}
	}
	*b = Batch{scratch: b.scratch}
	return elements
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
	if s.batch.Add(&e.Shape, e.At...); s.batch.Full() {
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
