// Package fingerprint tells multisets of placed shapes apart without unfolding
// them. A copy of a shape at (x,y) counts H(shape) * a^x * b^y modulo the prime
// 2^127-1, and a multiset counts the sum of its copies. Moving a multiset
// multiplies its sum, so a lattice is a product of two geometric series, and a
// placement is its cell's sum times that of its positions.
//
// The bases a and b and the key of H are drawn at random by each process. Two
// multisets that differ, in counts below the prime, differ by a polynomial that
// is not zero. Within 2^60 of the origin its degree is about 2^62, so by the
// Schwartz-Zippel lemma their sums agree with a chance below 2^-64.
package fingerprint

import (
	"crypto/rand"
	"crypto/sha256"
	"sync"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const digitBits = 12

// powers holds base^(d * 2^(digitBits*i)) at [i][d].
type powers [(63 + digitBits) / digitBits][1 << digitBits]Value

func (t *powers) fill(base Value) {
	for i := range t {
		power := One()
		for d := range t[i] {
			t[i][d], power = power, power.Times(base)
		}
		base = power
	}
}

// An axis holds the powers of a base and of its inverse.
type axis [2]powers

func (a *axis) power(exponent int64) Value {
	t, n := &a[uint64(exponent)>>63], uint64(max(exponent, -exponent))
	v := t[0][n%(1<<digitBits)]
	for i := 1; n >= 1<<digitBits; i++ {
		n >>= digitBits
		v = v.Times(t[i][n%(1<<digitBits)])
	}
	return v
}

// A Key is the random choices. Its methods may run at once.
type Key struct {
	x, y axis
	salt [16]byte
}

// Shared returns the process's key.
var Shared = sync.OnceValue(func() *Key {
	k := new(Key)
	_, _ = rand.Read(k.salt[:]) // It never fails.
	for _, a := range []*axis{&k.x, &k.y} {
		var base Value
		for base == (Value{}) {
			var random [16]byte
			_, _ = rand.Read(random[:])
			base = fromBytes(random[:])
		}
		a[0].fill(base)
		a[1].fill(base.inverse())
	}
	return k
})

// Hash returns H of some bytes. It may use the room beyond their end.
func (k *Key) Hash(b []byte) Value {
	sum := sha256.Sum256(append(b, k.salt[:]...))
	return fromBytes(sum[:])
}

// At returns a^x * b^y.
func (k *Key) At(p geom.Point) Value { return k.x.power(p.X).Times(k.y.power(p.Y)) }

// Points returns the sum of At over points, each turned by o.
func (k *Key) Points(points []geom.Point, o geom.Orient) (sum Value) {
	for _, p := range points {
		sum = sum.Plus(k.At(o.Apply(p)))
	}
	return sum
}

// Offsets returns the sum of At over a repetition's offsets, each turned by o.
func (k *Key) Offsets(r *layout.Repetition, o geom.Orient) Value {
	switch {
	case r == nil:
		return One()
	case r.Offsets != nil:
		return k.Points(r.Offsets, o)
	}
	return k.At(o.Apply(r.A)).series(r.N).Times(k.At(o.Apply(r.B)).series(r.M))
}

// Copies returns the sum of At over all positions of an element, each turned by o.
func (k *Key) Copies(e *layout.Element, o geom.Orient) Value {
	return k.Points(e.At, o).Times(k.Offsets(e.Rep, o))
}
