package deflate

import (
	"encoding/binary"
	"math/bits"
)

const hashBits = 15

// A matcher lists, for each position, the nearest match of each length.
type matcher struct {
	// The tables hold positions plus base. Raising base by more than a window
	// empties them, so a short input costs no clearing.
	base    int32
	head3   [1 << hashBits]int32
	head4   [1 << hashBits]int32
	chain   [windowSize]int32
	matches []token  // by position, then by rising length and distance
	first   []uint32 // where each position starts in matches
}

func hash(v uint32) uint32 { return v * 0x9E3779B1 >> (32 - hashBits) }

// findMatches covers data[history:]; the bytes before it can only be referred to.
func (m *matcher) findMatches(data []byte, history, depth, nice int) {
	if m.base > 1<<30 {
		m.base = 0
		clear(m.head3[:])
		clear(m.head4[:])
	}
	base := int(m.base) + windowSize + 1
	m.base = int32(base + len(data))
	matches, first := m.matches[:0], m.first[:0]
	var long token // what is left of a match too good to search inside
	for i := range data {
		if i >= history {
			first = append(first, uint32(len(matches)))
		}
		if i+minMatch > len(data) {
			continue
		}
		var v uint32
		if i+4 <= len(data) {
			v = binary.LittleEndian.Uint32(data[i:])
		} else {
			v = uint32(data[i]) | uint32(data[i+1])<<8 | uint32(data[i+2])<<16
		}
		h3 := hash(v << 8)
		h4 := hash(v)
		near, far := int(m.head3[h3])-base, int(m.head4[h4])-base
		m.head3[h3], m.head4[h4] = int32(i+base), int32(i+base)
		m.chain[i&(windowSize-1)] = int32(far + base)
		if i < history {
			continue
		}
		if long.length() > minMatch {
			if end := i + maxMatch - 1; long.length() < maxMatch || end >= len(data) || data[end] != data[end-long.value()-1] {
				long -= 1 << 16
			}
			// Only the ends of a long match are worth leaving it at.
			if long.length() > nice/8 {
				matches = append(matches, long|skipMark)
				continue
			}
			long = 0
		}
		rest := data[i:min(i+maxMatch, len(data))]
		best := minMatch - 1
		if i-near <= windowSize {
			if n := commonPrefix(data[near:], rest); n > best {
				matches = append(matches, match(n, i-near))
				best = n
			}
		}
		for left := depth; left > 0 && i-far < windowSize && best < len(rest) && best < nice; left-- {
			if data[far+best] == rest[best] {
				if n := commonPrefix(data[far:], rest); n > best {
					matches = append(matches, match(n, i-far))
					best = n
				}
			}
			far = int(m.chain[far&(windowSize-1)]) - base
		}
		if best >= nice {
			long = matches[len(matches)-1]
		}
	}
	m.first = append(first, uint32(len(matches)))
	m.matches = matches
}

// skipMark flags a listed match that is taken whole or not at all. Distances
// need only 15 bits.
const skipMark token = 1 << 15

// commonPrefix needs len(a) >= len(b).
func commonPrefix(a, b []byte) int {
	n := 0
	for ; n+8 <= len(b); n += 8 {
		if x := binary.LittleEndian.Uint64(a[n:]) ^ binary.LittleEndian.Uint64(b[n:]); x != 0 {
			return n + bits.TrailingZeros64(x)/8
		}
	}
	for n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}
