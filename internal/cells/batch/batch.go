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
	// later are the copies after each group's first, but for those beyond 32 bits.
	// They are dealt out at the end, when their numbers are known.
	later []laterCopy
	last  int
	bytes int
}

// A Group stands for a shape until the window is emptied.
type Group int32

type laterCopy struct {
	x, y int32
	of   Group
}

type group struct {
	later    int // its copies in Batch.later
	hash     uint64
	from, to int // in keys
}

// seed decides only where a group lies in the table.
var seed = maphash.MakeSeed()

// Add notes copies of a shape, and returns its group. It keeps neither argument,
// so a reader may reuse both.
func (b *Batch) Add(shape *layout.Shape, at ...geom.Point) Group {
	from := len(b.keys)
	b.keys = wire.AppendShape(b.keys, shape)
	if b.find(from) {
		b.keys = b.keys[:from]
		for _, p := range at {
			b.AddTo(Group(b.last), p)
		}
	} else {
		b.elements = append(b.elements, b.Element(shape, at))
		b.bytes += groupBytes + len(b.keys) - from + pointBytes*(len(shape.Points)+len(at))
	}
	return Group(b.last)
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
	b.groups[g].later++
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
	for i, e := range elements {
		if n := b.groups[i].later; n > 0 {
			e.At = append(make([]geom.Point, 0, len(e.At)+n), e.At...)
		}
	}
	for _, c := range b.later {
		e := elements[c.of]
		e.At = append(e.At, geom.Pt(int64(c.x), int64(c.y)))
	}
	*b = Batch{Copier: b.Copier, later: b.later[:0], groups: b.groups[:0], slots: b.slots[:0], keys: b.keys[:0]}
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
