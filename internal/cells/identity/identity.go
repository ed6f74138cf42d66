// Package identity hashes what a cell holds, whatever the order and grouping of
// its elements: the hash is a sum over the copies of their SHA-256, at one short
// SHA-256 a copy.
package identity

import (
	"crypto/sha256"
	"encoding/binary"
	"math/bits"

	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Digest stands for a cell's content.
type Digest [sha256.Size]byte

// A Sum is the hash of the elements so far. The zero value is ready.
type Sum struct {
	// Unfold is how many copies of repetitions may still be hashed one by one.
	// Beyond it they count as they are folded, so that equal cells may then
	// differ in their digests. Unequal cells always do.
	Unfold int64

	total   [4]uint64
	scratch []byte
}

// Add takes an element. A placement counts by the cell's name, so the caller
// first replaces any name that does not stand for one content.
func (s *Sum) Add(e *layout.Element) {
	rep := e.Rep
	if rep != nil && e.Count() <= s.Unfold {
		s.Unfold -= e.Count()
		rep = nil
	}
	s.scratch = wire.AppendRepetition(wire.AppendShape(s.scratch[:0], &e.Shape), rep)
	shape := sha256.Sum256(s.scratch)
	if rep == nil {
		for at := range e.Copies() {
			s.addCopy(&shape, at)
		}
		return
	}
	for _, at := range e.At {
		s.addCopy(&shape, at)
	}
}

func (s *Sum) addCopy(shape *[sha256.Size]byte, at geom.Point) {
	var block [sha256.Size + 16]byte
	copy(block[:], shape[:])
	binary.LittleEndian.PutUint64(block[sha256.Size:], uint64(at.X))
	binary.LittleEndian.PutUint64(block[sha256.Size+8:], uint64(at.Y))
	term := sha256.Sum256(block[:])
	var carry uint64
	for i := range s.total {
		s.total[i], carry = bits.Add64(s.total[i], binary.LittleEndian.Uint64(term[8*i:]), carry)
	}
}

// Digest returns the hash of a cell with the elements so far and these properties.
func (s *Sum) Digest(props []layout.Property) Digest {
	data := wire.AppendRecord(nil, &layout.Cell{Props: props})
	for _, word := range s.total {
		data = binary.LittleEndian.AppendUint64(data, word)
	}
	return sha256.Sum256(data)
}
