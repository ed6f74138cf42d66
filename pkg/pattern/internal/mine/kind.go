package mine

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A spot is the centre of an item's box, in half units so that it is whole.
// Centres turn with their shapes, where corners would not. It packs y above x,
// so that spots sort in rows and an offset is added in one step.
type spot = uint64

const (
	spotZero = 1 << 63
	// maxSpot bounds a spot's coordinates and an offset's, so that sums stay apart.
	maxSpot = 1<<30 - 1
)

func offsetOf(p geom.Point) uint64 { return uint64(p.Y<<32 + p.X) }

func spotAt(p geom.Point) spot { return spotZero + offsetOf(p) }

func pointOf(s spot) geom.Point {
	x := int64(int32(s))
	return geom.Pt(x, (int64(s-spotZero)-x)>>32)
}

// A class is a kind in one orientation: the kind's number times 8, plus the
// least orientation that looks the same.
type class int32

func (c class) orient() geom.Orient { return geom.Orient(c & 7) }

// A kind is a shape, an array or a pattern, whichever way it is turned.
type kind struct {
	id    int
	shape *layout.Shape // of a plain shape
	array *array
	body  *space // of a pattern, around its centre
	size  geom.Point
	// same maps each orientation to the least one that looks the same.
	same [8]geom.Orient
	// leaves counts the plain shapes in it.
	leaves int64
	// bits is the price of a first record of it, beyond price.Record, and alone
	// the same in a cell that has nothing like it.
	bits, alone int
}

// An array is a lattice of one class, taken as a single item.
type array struct {
	of  class
	rep *layout.Repetition
}

// A member is a part of a pattern, by its offset in half units.
type member struct {
	class class
	at    geom.Point
}

// A catalogue has all kinds, and finds a kind again in any orientation.
type catalogue struct {
	kinds []*kind
	known map[string]class
	keys  [8][]byte
	// curveShare is how many 256ths of its price a curve costs among the others.
	curveShare int
}

func (c *catalogue) kindOf(of class) *kind { return c.kinds[of>>3] }

func (c *catalogue) turn(of class, o geom.Orient) class {
	return of&^7 | class(c.kindOf(of).same[o.After(of.orient())])
}

func (c *catalogue) sizeOf(of class) geom.Point {
	size := c.kindOf(of).size
	if of&1 != 0 {
		return geom.Pt(size.Y, size.X)
	}
	return size
}

// find looks for a thing by its description in each orientation.
// If it is new, add makes it a kind, whose orientation 0 is as it lies now.
func (c *catalogue) find(describe func([]byte, geom.Orient) []byte) (found class, known bool, add func(*kind) class) {
	var least geom.Orient
	for o := range geom.Orient(8) {
		c.keys[o] = describe(c.keys[o][:0], o)
		if string(c.keys[o]) < string(c.keys[least]) {
			least = o
		}
	}
	found, known = c.known[string(c.keys[least])]
	if known {
		return c.turn(found, least.Inverse()), true, nil
	}
	var same [8]geom.Orient
	for o := range same {
		same[o] = geom.Orient(slices.IndexFunc(c.keys[:], func(key []byte) bool { return string(key) == string(c.keys[o]) }))
	}
	key := string(c.keys[least])
	return 0, false, func(k *kind) class {
		k.id = len(c.kinds)
		k.same = same
		c.kinds = append(c.kinds, k)
		c.known[key] = c.turn(class(k.id<<3), least)
		return class(k.id << 3)
	}
}

// frame returns the box that a plain shape's centre is taken from.
func frame(s *layout.Shape) geom.Box {
	if s.Points != nil {
		return geom.Bounds(s.Points)
	}
	return geom.Box{Max: s.Size}
}

func (c *catalogue) shapeClass(s *layout.Shape) class {
	found, known, add := c.find(func(key []byte, o geom.Orient) []byte {
		turned, _ := s.Oriented(o)
		return wire.AppendShape(append(key, 's'), &turned)
	})
	if known {
		return found
	}
	kept := *s // without the element around it
	k := &kind{shape: &kept, size: frame(s).Size(), leaves: 1, bits: price.Shape(s)}
	k.alone = k.bits
	if price.Curved(s) {
		k.alone = price.Outlines(s)
		k.bits = k.alone * c.curveShare >> 8
	}
	return add(k)
}

// arrayClass also returns the offset of the array's centre from its first copy's.
func (c *catalogue) arrayClass(of class, rep *layout.Repetition) (class, geom.Point) {
	bounds := rep.Bounds()
	found, known, add := c.find(func(key []byte, o geom.Orient) []byte {
		key = binary.AppendUvarint(append(key, 'a'), uint64(c.turn(of, o)))
		return wire.AppendRepetition(key, forward(rep.Oriented(o)))
	})
	if base := c.kindOf(of); !known {
		found = add(&kind{
			array:  &array{of, forward(rep)},
			size:   c.sizeOf(of).Add(bounds.Size()),
			leaves: intmath.Mul(base.leaves, rep.Count()),
			bits:   base.bits + price.Repetition(rep),
			alone:  base.alone + price.Repetition(rep),
		})
	}
	return found, bounds.Min.Add(bounds.Max)
}

// forward returns the one way to state a lattice's shape, whichever copy is first.
func forward(r *layout.Repetition) *layout.Repetition {
	ahead := func(step geom.Point, n int64) geom.Point {
		if n == 1 {
			return geom.Point{}
		}
		return step.Mul(int64(step.Compare(geom.Point{})))
	}
	n := r.N
	a := ahead(r.A, r.N)
	m := r.M
	b := ahead(r.B, r.M)
	if n == 1 || m > 1 && b.Compare(a) < 0 {
		n, m = m, n
		a, b = b, a
	}
	return &layout.Repetition{N: n, A: a, M: m, B: b}
}

// centred moves members so that their centre is (0,0), and returns where that
// was, and their size.
func (c *catalogue) centred(members []member) (centre, size geom.Point) {
	box := geom.EmptyBox()
	for _, m := range members {
		half := c.sizeOf(m.class)
		box = box.Union(geom.Box{Min: m.at.Sub(half), Max: m.at.Add(half)})
	}
	size = geom.Pt(box.Size().X/2, box.Size().Y/2)
	centre = box.Min.Add(size)
	for i := range members {
		members[i].at = members[i].at.Sub(centre)
	}
	return centre, size
}

// findPattern is find for centred members.
func (c *catalogue) findPattern(members []member) (class, bool, func(*kind) class) {
	turned := make([]member, len(members))
	return c.find(func(key []byte, o geom.Orient) []byte {
		for i, m := range members {
			turned[i] = member{c.turn(m.class, o), o.Apply(m.at)}
		}
		slices.SortFunc(turned, func(a, b member) int { return cmp.Or(cmp.Compare(a.class, b.class), a.at.Compare(b.at)) })
		key = append(key, 'p')
		for _, m := range turned {
			key = binary.AppendVarint(binary.AppendVarint(binary.AppendUvarint(key, uint64(m.class)), m.at.X), m.at.Y)
		}
		return key
	})
}
