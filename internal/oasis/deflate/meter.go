package deflate

import (
	"errors"
	"io"
)

var errCorrupt = errors.New("the deflate data is damaged")

// A Meter tells how many bits of a deflate stream each stretch of its content
// takes. It reads the symbols without inflating them. Block headers count for
// no stretch.
type Meter struct {
	in        io.ByteReader
	held      uint // bits of the current byte, below a marking 1
	read      int64
	err       error
	lit, dist decoder
	inBlock   bool
	stored    int64 // bytes left in a stored block
	// left bytes of the latest symbol are not yet taken. They cost bits.
	left, bits int64
}

// NewMeter returns a Meter of the stream that in starts with.
func NewMeter(in io.ByteReader) *Meter { return &Meter{in: in, held: 1} }

// Take returns the bits of the next n bytes of content. A match that reaches
// beyond them is shared by its bytes.
func (m *Meter) Take(n int64) (bits int64, err error) {
	for n > 0 && m.err == nil {
		if m.left == 0 {
			m.next()
			continue
		}
		part := min(n, m.left)
		share := m.bits * part / m.left
		bits += share
		n -= part
		m.left -= part
		m.bits -= share
	}
	return bits, m.err
}

func (m *Meter) next() {
	start := m.read
	switch {
	case m.stored > 0:
		m.number(8)
		m.stored--
		m.left = 1
	case !m.inBlock:
		m.startBlock()
	default:
		switch s := m.symbol(&m.lit); {
		case s < endOfBlock:
			m.left = 1
		case s == endOfBlock:
			m.inBlock = false
		case s >= litSymbols:
			m.err = errCorrupt
		default:
			m.left = int64(shortestMatch[s] + m.number(int(extraBits[s])))
			m.number(max(m.symbol(&m.dist)/2-1, 0))
		}
	}
	m.bits = m.read - start
}

var shortestMatch = func() (t [litSymbols]int) {
	for l := maxMatch; l >= minMatch; l-- {
		t[lengthSymbol[l]] = l
	}
	return t
}()

func (m *Meter) startBlock() {
	lengths := make([]uint8, 288+32)
	lits := 288
	switch kind := m.number(3) >> 1; kind {
	case 0:
		m.held = 1
		m.stored = int64(m.number(32) & 0xFFFF)
		return
	case 1:
		for _, run := range [...]struct{ to, length int }{{320, 5}, {288, 8}, {280, 7}, {256, 9}, {144, 8}} {
			for s := range run.to {
				lengths[s] = uint8(run.length)
			}
		}
	case 2:
		lits = 257 + m.number(5)
		lengths = lengths[:lits+1+m.number(5)]
		m.readLengths(lengths)
	default:
		m.err = errCorrupt
	}
	m.lit.set(lengths[:lits])
	m.dist.set(lengths[lits:])
	m.inBlock = true
}

func (m *Meter) readLengths(lengths []uint8) {
	var own [headerSymbols]uint8
	for _, s := range headerOrder[:4+m.number(4)] {
		own[s] = uint8(m.number(3))
	}
	var code decoder
	code.set(own[:])
	for i := 0; i < len(lengths) && m.err == nil; {
		s := m.symbol(&code)
		length := uint8(0)
		run := 3 + m.number(int(headerExtra[s]))
		switch {
		case s < repeatLast:
			length = uint8(s)
			run = 1
		case s == repeatLast && i > 0:
			length = lengths[i-1]
		case s == manyZeros:
			run += 8
		}
		for end := min(i+run, len(lengths)); i < end; i++ {
			lengths[i] = length
		}
	}
}

func (m *Meter) number(bits int) (v int) {
	for i := range bits {
		if m.held == 1 {
			b, err := m.in.ReadByte()
			m.held = 0x100 | uint(b)
			if err != nil && m.err == nil {
				m.err = errors.Join(errCorrupt, err)
			}
		}
		v |= int(m.held&1) << i
		m.held >>= 1
	}
	m.read += int64(bits)
	return v
}

// A decoder is a canonical Huffman code: the symbols of each length, in order.
type decoder [maxCodeLen + 1][]uint16

func (d *decoder) set(lengths []uint8) {
	for n := range d {
		d[n] = d[n][:0]
	}
	for s, n := range lengths {
		d[n] = append(d[n], uint16(s))
	}
}

func (m *Meter) symbol(d *decoder) int {
	rank := 0 // among the codes that are at least this long
	for _, symbols := range d[1:] {
		rank = rank<<1 | m.number(1)
		if rank < len(symbols) {
			return int(symbols[rank])
		}
		rank -= len(symbols)
	}
	m.err = errCorrupt
	return 0
}
