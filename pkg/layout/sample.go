package layout

import (
	"errors"
	"math/bits"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Sample states positions as a pseudo-random choice among sites: the
// operator that has been proposed for fill, and that OASIS lacks.
type Sample struct {
	// Site k is Origin moved by the k-th offset of the lattice Sites. It is free
	// if bit k%8 of Free[k/8] is set.
	Origin geom.Point
	Sites  Repetition
	Free   []byte
	// Count of the free sites are chosen, as Seed decides.
	Count int64
	Seed  uint64
}

// Unfold returns the chosen sites in their order. With w still wanted among n
// free sites left, the next is taken if the high 64 bits of n times the next
// SplitMix64 number are less than w.
func (s *Sample) Unfold() ([]geom.Point, error) {
	if err := s.Sites.validate(); err != nil {
		return nil, err
	}
	if !s.Origin.InRange() {
		return nil, ErrOverflow
	}
	if s.Sites.Offsets != nil || (s.Sites.Count()-1)/8+1 != int64(len(s.Free)) {
		return nil, errors.New("sample without one bit for each site of a lattice")
	}
	var free []geom.Point
	k := 0
	for offset := range s.Sites.All() {
		if s.Free[k/8]>>(k%8)&1 != 0 {
			free = append(free, s.Origin.Add(offset))
		}
		k++
	}
	if s.Count < 1 || s.Count > int64(len(free)) {
		return nil, errors.New("sample of no sites, or of more than are free")
	}
	chosen := free[:0]
	state := s.Seed
	for i, site := range free {
		state += 0x9E3779B97F4A7C15
		z := (state ^ state>>30) * 0xBF58476D1CE4E5B9
		z = (z ^ z>>27) * 0x94D049BB133111EB
		if draw, _ := bits.Mul64(z^z>>31, uint64(len(free)-i)); int64(draw) < s.Count-int64(len(chosen)) {
			chosen = append(chosen, site)
		}
	}
	return chosen, nil
}
