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
	// last is the number of the latest shape, which the next often is too.
	last int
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

// Bytes returns the size of the shapes as records.
func (s *Shapes) Bytes() int { return len(s.keys) }

// Number returns a shape's number, which is Len if it is new.
func (s *Shapes) Number(shape *layout.Shape) int {
	key := s.spell(shape)
	if s.last < len(s.ends) && bytes.Equal(s.key(s.last), key) {
		return s.last
	}
	slot, hash := s.probe(key)
	if *slot == 0 {
		s.keys = s.keys[:len(s.keys)+len(key)]
		s.ends = append(s.ends, len(s.keys))
		*slot = hash<<32 | uint64(len(s.ends))
	}
	s.last = int(uint32(*slot)) - 1
	return s.last
}

// Find returns a shape's number if it has one.
func (s *Shapes) Find(shape *layout.Shape) (number int, known bool) {
	slot, _ := s.probe(s.spell(shape))
	return int(uint32(*slot)) - 1, *slot != 0
}

// spell returns a shape's key, which lies in the spare room of keys.
func (s *Shapes) spell(shape *layout.Shape) []byte {
	start := len(s.keys)
	longer := wire.AppendShape(s.keys, shape)
	s.keys = longer[:start]
	return longer[start:]
}

// probe returns the slot of a key, or the empty one for it.
func (s *Shapes) probe(key []byte) (slot *uint64, hash uint64) {
	if 2*len(s.ends) >= len(s.slots) {
		s.grow()
	}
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
	s.slots = make([]uint64, max(4*len(old), 16))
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
