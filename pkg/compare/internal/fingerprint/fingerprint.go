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
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"encoding/binary"
	"math/bits"
	"slices"
	"sync"

	"github.com/oasispipe/oasispipe/internal/intmath"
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
			t[i][d] = power
			power = power.Times(base)
		}
		base = power
	}
}

// An axis holds the powers of a base and of its inverse.
type axis [2]powers

// power returns a power, folded but not reduced.
func (a *axis) power(exponent int64) Value {
	t := &a[uint64(exponent)>>63]
	n := intmath.Magnitude(exponent)
	v := t[0][n%(1<<digitBits)]
	for i := 1; n >= 1<<digitBits; i++ {
		n >>= digitBits
		v = folded(product(v, t[i][n%(1<<digitBits)]))
	}
	return v
}

// A Key is the random choices. Its methods may run at once.
type Key struct {
	x, y   axis
	cipher cipher.Block
}

// Shared returns the process's key.
var Shared = sync.OnceValue(func() *Key {
	k := new(Key)
	var secret [aes.BlockSize]byte
	_, _ = rand.Read(secret[:])            // It never fails.
	k.cipher, _ = aes.NewCipher(secret[:]) // Only a key of a wrong size would.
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

// At returns a^x * b^y.
func (k *Key) At(p geom.Point) Value { return k.x.power(p.X).Times(k.y.power(p.Y)) }

// Points returns the sum of At over points, each turned by o.
func (k *Key) Points(points []geom.Point, o geom.Orient) Value {
	var top, hi, lo uint64
	for _, p := range points {
		if o != 0 {
			p = o.Apply(p)
		}
		termHi, termLo := product(k.x.power(p.X), k.y.power(p.Y))
		var carry uint64
		lo, carry = bits.Add64(lo, termLo, 0)
		hi, carry = bits.Add64(hi, termHi, carry)
		top += carry
	}
	// 2^128 is 2.
	return reduce(hi, lo).Plus(Value{lo: 2 * top})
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

// A Hasher computes H: the CBC-MAC, under AES with the Key's secret, of a length
// and that many bytes. With the length first, that is a pseudorandom function.
type Hasher struct {
	Key   *Key
	state [aes.BlockSize]byte
}

// Hash returns H of some bytes.
func (h *Hasher) Hash(b []byte) Value {
	// The first block has the length and 10 bytes.
	const lengthBytes = 6
	binary.LittleEndian.PutUint64(h.state[:], uint64(len(b)))
	clear(h.state[lengthBytes:])
	b = b[copy(h.state[lengthBytes:], b):]
	h.Key.cipher.Encrypt(h.state[:], h.state[:])
	for len(b) > 0 {
		var block [aes.BlockSize]byte
		b = b[copy(block[:], b):]
		for _, i := range [...]int{0, 8} {
			binary.LittleEndian.PutUint64(h.state[i:], binary.LittleEndian.Uint64(h.state[i:])^binary.LittleEndian.Uint64(block[i:]))
		}
		h.Key.cipher.Encrypt(h.state[:], h.state[:])
	}
	return fromBytes(h.state[:])
}

// Seal returns a hash of a sum, which no longer moves with what it sums. The
// empty sum stays 0.
func (h *Hasher) Seal(v Value) Value {
	if v == (Value{}) {
		return v
	}
	return h.Hash(binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, v.hi), v.lo))
}
