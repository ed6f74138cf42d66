package layout

import (
	"errors"
	"iter"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Repetition is a folded set of two or more offsets, the first of which is
// (0,0). It is a list if Offsets is set, and otherwise a lattice. Offsets may
// coincide; each is a copy. The methods take nil for the single offset (0,0).
type Repetition struct {
	// A lattice has the offsets i*A + j*B for i < N and j < M. Both counts are
	// at least 1; a step whose count is 1 means nothing.
	N, M int64
	A, B geom.Point
	// Offsets are a list's offsets from the first copy, in the order to write them.
	Offsets []geom.Point
}

// Count returns the number of offsets, or math.MaxInt64 if there are more.
func (r *Repetition) Count() int64 {
	switch {
	case r == nil:
		return 1
	case r.Offsets != nil:
		return int64(len(r.Offsets))
	}
	return intmath.Mul(r.N, r.M)
}

// All yields the offsets, a lattice's with i running fastest.
func (r *Repetition) All() iter.Seq[geom.Point] {
	return func(yield func(geom.Point) bool) {
		if r == nil {
			yield(geom.Point{})
			return
		}
		for _, offset := range r.Offsets {
			if !yield(offset) {
				return
			}
		}
		for j := range r.M {
			for i := range r.N {
				if !yield(r.A.Mul(i).Add(r.B.Mul(j))) {
					return
				}
			}
		}
	}
}

// Bounds returns the box around the offsets.
func (r *Repetition) Bounds() geom.Box {
	switch {
	case r == nil:
		return geom.Box{}
	case r.Offsets != nil:
		return geom.Bounds(r.Offsets)
	}
	a, b := r.A.Mul(r.N-1), r.B.Mul(r.M-1)
	return geom.Bounds([]geom.Point{{}, a, b, a.Add(b)})
}

// Oriented returns r with its offsets rotated and mirrored.
func (r *Repetition) Oriented(o geom.Orient) *Repetition {
	if r == nil || o == 0 {
		return r
	}
	turned := &Repetition{N: r.N, M: r.M, A: o.Apply(r.A), B: o.Apply(r.B)}
	for _, offset := range r.Offsets {
		turned.Offsets = append(turned.Offsets, o.Apply(offset))
	}
	return turned
}

func (r *Repetition) validate() error {
	if r == nil {
		return nil
	}
	if r.Offsets == nil && (r.N < 1 || r.M < 1) || r.Count() < 2 {
		return errors.New("repetition of fewer than two copies")
	}
	if r.Offsets != nil && (r.Offsets[0] != geom.Point{} || r.N != 0 || r.M != 0) {
		return errors.New("repetition list that does not start at (0,0) or has a lattice's counts")
	}
	_, fitsA := r.A.MulChecked(max(r.N-1, 1))
	_, fitsB := r.B.MulChecked(max(r.M-1, 1))
	if !fitsA || !fitsB || !r.Bounds().InRange() {
		return ErrOverflow
	}
	return nil
}
