// Package distinct numbers the different shapes of a cell, and tells when two
// repetitions are the same list. A shape costs one hash look-up and no allocation.
package distinct

import (
	"bytes"
	"hash/maphash"
	"slices"

	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

var seed = maphash.MakeSeed()

// Shapes numbers shapes from 0, in the order in which it first sees them. The
// zero value is ready.
type Shapes struct {
	// keys are the shapes' bytes, and ends says where each one's end.
	keys []byte
	ends []int
	// slots is a hash table. The low half of a slot is a shape's number plus one,
	// and the high half is its hash.
	slots []uint64
}

// Reset forgets all shapes, and makes room for about so many.
func (s *Shapes) Reset(expected int) {
	size := 16
	for size < 2*expected {
		size *= 2
	}
	s.keys = s.keys[:0]
	s.ends = s.ends[:0]
	s.slots = slices.Grow(s.slots[:0], size)[:size]
	clear(s.slots)
}

// Len returns how many different shapes there were.
func (s *Shapes) Len() int { return len(s.ends) }

// Number returns a shape's number, which is Len if it is new.
func (s *Shapes) Number(shape *layout.Shape) int {
	start := len(s.keys)
	slot, hash := s.probe(shape)
	if *slot != 0 {
		s.keys = s.keys[:start]
		return int(uint32(*slot)) - 1
	}
	s.ends = append(s.ends, len(s.keys))
	*slot = hash<<32 | uint64(len(s.ends))
	return len(s.ends) - 1
}

// Find returns a shape's number if it has one.
func (s *Shapes) Find(shape *layout.Shape) (number int, known bool) {
	start := len(s.keys)
	slot, _ := s.probe(shape)
	s.keys = s.keys[:start]
	return int(uint32(*slot)) - 1, *slot != 0
}

// probe appends a shape's key, and returns its slot or the empty one for it.
func (s *Shapes) probe(shape *layout.Shape) (slot *uint64, hash uint64) {
	if 2*len(s.ends) >= len(s.slots) {
		s.grow()
	}
	start := len(s.keys)
	s.keys = wire.AppendShape(s.keys, shape)
	key := s.keys[start:]
	hash = maphash.Bytes(seed, key) >> 32
	mask := uint64(len(s.slots) - 1)
	for i := hash & mask; ; i = (i + 1) & mask {
		slot = &s.slots[i]
		if *slot == 0 || *slot>>32 == hash && bytes.Equal(s.key(int(uint32(*slot))-1), key) {
			return slot, hash
		}
	}
}

func (s *Shapes) key(number int) []byte {
	if number == 0 {
		return s.keys[:s.ends[0]]
	}
	return s.keys[s.ends[number-1]:s.ends[number]]
}

func (s *Shapes) grow() {
	old := s.slots
	s.slots = make([]uint64, max(2*len(old), 16))
	mask := uint64(len(s.slots) - 1)
	for _, slot := range old {
		if slot == 0 {
			continue
		}
		i := slot >> 32 & mask
		for s.slots[i] != 0 {
			i = (i + 1) & mask
		}
		s.slots[i] = slot
	}
}

// SameList reports whether both repetitions are lists with the same offsets in
// the same order.
func SameList(a, b *layout.Repetition) bool {
	if a == nil || b == nil || a.Offsets == nil {
		return false
	}
	return a == b || slices.Equal(a.Offsets, b.Offsets)
}
