package deflate

import (
	"encoding/binary"
)

// estimatePiece is the input that Estimate takes as one block.
const estimatePiece = 16384

// Estimate returns about how many bits data takes once deflated, and never more
// than its raw size. It is for choosing between two encodings of one thing: one
// greedy pass, no allocation, safe for concurrent use.
func Estimate(data []byte) int {
	if len(data) < 8 {
		return 8 * len(data)
	}
	// Each table is cleared on entry, so its size follows the input.
	switch {
	case len(data) <= 512:
		var table [1 << 9]uint16
		return estimate(data, table[:], 9)
	case len(data) <= 4096:
		var table [1 << 12]uint16
		return estimate(data, table[:], 12)
	}
	var table [1 << 15]uint16
	return estimate(data, table[:], 15)
}

// estimate keeps positions modulo 2^16 in table; a stale one merely fails to match.
func estimate(data []byte, table []uint16, tableBits uint8) int {
	var p bytePrices
	bits := 0
	for i := 0; i < len(data); {
		start := i
		end := i + estimatePiece
		if end+estimatePiece/2 > len(data) {
			end = len(data)
		}
		p.fit(data[i:end])
		h := histogram{endOfBlock: 1}
		covered := i // positions before this lie inside a match, and are only entered in the table
		for ; i < end && i+4 <= len(data); i++ {
			v := binary.LittleEndian.Uint32(data[i:])
			short := &table[v<<8*0x9E3779B1>>(32-tableBits)]
			long := &table[v*0x85EBCA6B>>(32-tableBits)]
			near, far := int(uint16(i)-*short), int(uint16(i)-*long)
			*short, *long = uint16(i), uint16(i)
			if i < covered {
				continue
			}
			d := far
			if d == 0 || d > windowSize || binary.LittleEndian.Uint32(data[i-d:]) != v {
				d = near
				if d == 0 || d > windowSize || (binary.LittleEndian.Uint32(data[i-d:])^v)<<8 != 0 {
					h[byte(v)]++
					continue
				}
			}
			n := commonPrefix(data[i-d:], data[i:min(i+maxMatch, end)])
			if n < minMatch || !p.pays(data[i:i+n], d-1, 0) {
				h[byte(v)]++
				continue
			}
			h.add(match(n, d))
			covered = i + n
		}
		for i = max(i, covered); i < end; i++ {
			h[data[i]]++
		}
		bits += min(h.estimate(), 8*(end-start))
	}
	return bits
}

// estimate is the size in bits of the better of a dynamic and a fixed block.
func (h *histogram) estimate() int {
	extra := 0
	for s := endOfBlock; s < symbols; s++ {
		extra += int(h[s]) * int(extraBits[s])
	}
	return min(extra+int(h.entropy()/unit), 3+fixedCode.dataBits(h))
}
