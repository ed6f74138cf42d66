package encode

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A chip of many designs has each library cell under many names. Records refer
// to names by number, so equal cells take equal bytes, which are made once.

// mostTwinWeight bounds the cells that are worth hashing.
const mostTwinWeight = 2 << 20

type digest [sha256.Size]byte

// twins has the finished blocks of earlier cells, within a fixed memory.
type twins struct {
	blocks map[digest][]block
	weight int
}

// find returns the pieces that must be encoded. Each of the others gets the
// blocks of an earlier batch, or a piece of this one as its twin.
func (t *twins) find(pieces []*piece) (distinct []*piece) {
	first := map[digest]*piece{}
	for _, p := range pieces {
		blocks, known := t.blocks[p.digest]
		switch {
		case p.digest == digest{}:
			distinct = append(distinct, p)
		case known:
			p.blocks = blocks
		case first[p.digest] != nil:
			p.twin = first[p.digest]
		default:
			first[p.digest] = p
			distinct = append(distinct, p)
		}
	}
	return distinct
}

// keep remembers the blocks of pieces for later batches.
func (t *twins) keep(pieces []*piece) {
	for _, p := range pieces {
		if p.digest == (digest{}) {
			continue
		}
		if t.blocks == nil || t.weight > windowWeight/8 {
			*t = twins{blocks: map[digest][]block{}}
		}
		t.blocks[p.digest] = p.blocks
		t.weight += pieceWeight
		for _, b := range p.blocks {
			t.weight += len(b.data)
		}
	}
}

// A hasher is one core's scratch space for digests.
type hasher struct {
	buf  []byte
	reps map[*repetition]int
}

// hash sets the digest of a small piece that starts a cell and has only names with lasting numbers.
func (h *hasher) hash(p *piece) {
	if p.cell == nil || p.props != nil || p.weight > mostTwinWeight {
		return
	}
	h.buf = h.buf[:0]
	h.reps = map[*repetition]int{}
	for i := range p.groups {
		g := &p.groups[i]
		if len(g.appendFresh(nil)) > 0 || g.name != nil && g.name.inline {
			return
		}
		h.figure(g.figure)
		h.repetition(g.rep)
		h.points(g.at)
		h.points(g.positions...)
	}
	p.digest = sha256.Sum256(h.buf)
}

func (h *hasher) figure(f *figure) {
	number := unnumbered
	if f.name != nil {
		number = f.name.number
	}
	h.buf = append(h.buf, f.id, f.flags)
	for _, v := range [...]uint64{f.layer.Number, f.layer.Type, f.attribute, uint64(number + 1), uint64(len(f.props))} {
		h.buf = appendUint(h.buf, v)
	}
	h.points(f.size, geom.Pt(f.begin, f.end))
	h.points(f.points...)
	e := encoder{buf: appendString(h.buf, f.data)}
	e.properties(f.props)
	h.buf = e.buf
}

// repetition spells each one once, as many records may share a long list.
func (h *hasher) repetition(r *repetition) {
	number, known := h.reps[r]
	h.buf = appendUint(h.buf, uint64(number))
	if r == nil || known {
		h.buf = append(h.buf, 0)
		return
	}
	h.reps[r] = len(h.reps) + 1
	h.buf = appendString(h.buf, r.code)
}

func (h *hasher) points(points ...geom.Point) {
	h.buf = appendUint(slices.Grow(h.buf, 4*len(points)), uint64(len(points)))
	for _, p := range points {
		h.buf = binary.AppendVarint(binary.AppendVarint(h.buf, p.X), p.Y)
	}
}
