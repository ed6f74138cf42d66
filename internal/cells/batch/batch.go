// Package batch gathers single copies of equal shapes into elements with many
// positions, within a window of fixed size. It costs one hash look-up a copy.
package batch

import (
	"bytes"
	"hash/maphash"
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
	Copier
	groups []group
	// slots is a hash table of positions in groups, plus one.
	slots []uint32
	// keys has the wire form of each group's shape, and then that of the latest.
	keys     []byte
	elements []*layout.Element
	last     int
	bytes    int
}

type group struct {
	hash     uint64
	from, to int // in keys
}

// seed decides only where a group lies in the table.
var seed = maphash.MakeSeed()

// Add notes copies of a shape. It keeps neither argument, so a reader may
// reuse both.
func (b *Batch) Add(shape *layout.Shape, at ...geom.Point) {
	b.bytes += pointBytes * len(at)
	from := len(b.keys)
	b.keys = wire.AppendShape(b.keys, shape)
	if !b.find(from) {
		b.elements = append(b.elements, b.Element(shape, at))
		b.bytes += groupBytes + len(b.keys) - from + pointBytes*len(shape.Points)
		return
	}
	b.keys = b.keys[:from]
	e := b.elements[b.last]
	if len(e.At)+len(at) > cap(e.At) {
		e.At = slices.Grow(e.At, max(len(e.At), len(at))) // append would grow by a quarter, and copy five times as much.
	}
	e.At = append(e.At, at...)
}

// find sets last to the group of the key at the end of keys, and reports whether it was there before.
func (b *Batch) find(from int) bool {
	key := b.keys[from:]
	if b.last < len(b.groups) && b.has(b.last, key) {
		return true
	}
	if 2*len(b.groups) >= len(b.slots) {
		b.grow()
	}
	hash, mask := maphash.Bytes(seed, key), uint64(len(b.slots)-1)
	slot := hash & mask
	for ; b.slots[slot] != 0; slot = (slot + 1) & mask {
		b.last = int(b.slots[slot] - 1)
		if b.groups[b.last].hash == hash && b.has(b.last, key) {
			return true
		}
	}
	b.last = len(b.groups)
	b.groups = append(b.groups, group{hash: hash, from: from, to: len(b.keys)})
	b.slots[slot] = uint32(len(b.groups))
	return false
}

func (b *Batch) has(group int, key []byte) bool {
	g := &b.groups[group]
	return bytes.Equal(b.keys[g.from:g.to], key)
}

func (b *Batch) grow() {
	size := max(64, 4*len(b.slots))
	b.slots = slices.Grow(b.slots[:0], size)[:size]
	clear(b.slots)
	mask := uint64(size - 1)
	for i, g := range b.groups {
		slot := g.hash & mask
		for b.slots[slot] != 0 {
			slot = (slot + 1) & mask
		}
		b.slots[slot] = uint32(i + 1)
	}
}

// Full reports whether it is time to empty the window.
func (b *Batch) Full() bool { return b.bytes >= windowBytes }

// Take empties the window, and returns its elements in order of first copy.
func (b *Batch) Take() []*layout.Element {
	elements := b.elements
	*b = Batch{Copier: b.Copier, groups: b.groups[:0], slots: b.slots[:0], keys: b.keys[:0]}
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
