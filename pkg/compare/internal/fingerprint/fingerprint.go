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
	"encoding/binary"
	"slices"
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

// A Copier sums over the positions of elements. It remembers the last
// repetition, which many elements in a row may share.
type Copier struct {
	Key     *Key
	last    *layout.Repetition
	orient  geom.Orient
	offsets Value
}

// Copies returns the sum of At over all positions of an element, each turned by o.
func (c *Copier) Copies(e *layout.Element, o geom.Orient) Value {
	points := c.Key.Points(e.At, o)
	if e.Rep == nil {
		return points
	}
	if o != c.orient || !sameRepetition(e.Rep, c.last) {
		c.offsets = c.Key.Offsets(e.Rep, o)
	}
	c.last, c.orient = e.Rep, o
	return points.Times(c.offsets)
}

func sameRepetition(r, s *layout.Repetition) bool {
	return r == s || s != nil && r.N == s.N && r.M == s.M && r.A == s.A && r.B == s.B && slices.Equal(r.Offsets, s.Offsets)
}

// Seal returns a hash of a sum, which no longer moves with what it sums. The
// empty sum stays 0.
func (k *Key) Seal(v Value) Value {
	if v == (Value{}) {
		return v
	}
	var room [32]byte
	return k.Hash(binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(room[:0], v.hi), v.lo))
}
