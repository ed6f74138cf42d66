package deflate

import (
	"encoding/binary"
	"math/bits"
)

// A bitWriter appends blocks to a byte slice, lowest bit first.
type bitWriter struct {
	buf     []byte
	pending uint64
	n       uint
}

// put writes the n lowest bits of v, at most 32; the higher ones must be zero.
func (w *bitWriter) put(v int, n uint8) {
	w.pending |= uint64(v) << w.n
	w.n += uint(n)
	if w.n >= 32 {
		w.buf = binary.LittleEndian.AppendUint32(w.buf, uint32(w.pending))
		w.pending >>= 32
		w.n -= 32
	}
}

// finish pads to a whole byte and returns all that was written.
func (w *bitWriter) finish() []byte {
	for range (w.n + 7) / 8 {
		w.buf = append(w.buf, byte(w.pending))
		w.pending >>= 8
	}
	w.n = 0
	return w.buf
}

func (w *bitWriter) begin(kind int, final bool) {
	kind <<= 1
	if final {
		kind |= 1
	}
	w.put(kind, 3)
}

const maxStored = 0xFFFF

// storedBits is the size of n bytes in stored blocks at the present position.
func (w *bitWriter) storedBits(n int) int {
	return 3 + int(-(w.n+3)&7) + 32 + 8*n + 40*((n-1)/maxStored)
}

func (w *bitWriter) stored(data []byte, final bool) {
	for more := true; more; {
		n := min(len(data), maxStored)
		more = n < len(data)
		w.begin(0, final && !more)
		w.buf = binary.LittleEndian.AppendUint16(w.finish(), uint16(n))
		w.buf = binary.LittleEndian.AppendUint16(w.buf, ^uint16(n))
		w.buf = append(w.buf, data[:n]...)
		data = data[n:]
	}
}

var fixedWords = func() (words [symbols]uint16) {
	// The fixed code has two more symbols than a block may use.
	lengths := append(fixedCode.lengths[:litSymbols:litSymbols], 8, 8)
	canonical(words[:], lengths)
	canonical(words[litSymbols:], fixedCode.lengths[litSymbols:])
	return words
}()

func (w *bitWriter) fixed(tokens []token, final bool) {
	w.begin(1, final)
	w.tokens(tokens, &fixedWords, &fixedCode.lengths)
}

func (w *bitWriter) dynamic(c *code, tokens []token, final bool) {
	h := &c.header
	w.begin(2, final)
	w.put(h.lits-257, 5)
	w.put(h.dists-1, 5)
	w.put(h.codes-4, 4)
	for _, s := range headerOrder[:h.codes] {
		w.put(int(h.lengths[s]), 3)
	}
	var words [symbols]uint16
	canonical(words[:], h.lengths[:])
	for _, it := range h.items[:h.count] {
		w.put(int(words[it.symbol]), h.lengths[it.symbol])
		w.put(int(it.extra), headerExtra[it.symbol])
	}
	canonical(words[:], c.lengths[:litSymbols])
	canonical(words[litSymbols:], c.lengths[litSymbols:])
	w.tokens(tokens, &words, &c.lengths)
}

func (w *bitWriter) tokens(tokens []token, words *[symbols]uint16, lengths *[symbols]uint8) {
	// Each symbol's range starts at a multiple of its size, so the extra bits are the low bits.
	put := func(s, v int) {
		w.put(int(words[s])|v&(1<<extraBits[s]-1)<<lengths[s], lengths[s]+extraBits[s])
	}
	for _, t := range tokens {
		if t.length() == 1 {
			w.put(int(words[byte(t)]), lengths[byte(t)])
			continue
		}
		put(int(lengthSymbol[t.length()]), t.length()-minMatch)
		put(litSymbols+distSymbol(t.value()), t.value())
	}
	put(endOfBlock, 0)
}

// canonical assigns the code words, bit-reversed as the stream wants them.
func canonical(words []uint16, lengths []uint8) {
	var count, next [maxCodeLen + 1]uint16
	for _, n := range lengths {
		count[n]++
	}
	for n := 2; n <= maxCodeLen; n++ {
		next[n] = (next[n-1] + count[n-1]) << 1
	}
	for s, n := range lengths {
		if n != 0 {
			words[s] = bits.Reverse16(next[n]) >> (16 - n)
			next[n]++
		}
	}
}
