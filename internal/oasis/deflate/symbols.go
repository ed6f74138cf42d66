package deflate

import "math/bits"

const (
	windowSize = 32768
	minMatch   = 3
	maxMatch   = 258

	endOfBlock  = 256
	litSymbols  = 286
	distSymbols = 30
	symbols     = litSymbols + distSymbols // one table holds both alphabets, distances last
	maxCodeLen  = 15
)

// unit is one bit in the fixed-point prices.
const unit = 256

// A token is a literal (length 1) or a match: length<<16 | byte or distance-1.
type token uint32

func literal(b byte) token           { return 1<<16 | token(b) }
func match(length, dist int) token   { return token(length<<16 | (dist - 1)) }
func (t token) length() int          { return int(t >> 16) }
func (t token) value() int           { return int(t & 0xFFFF) }
func (t token) cut(length int) token { return token(length<<16) | t&0xFFFF }

// span is the number of bytes that tokens stand for.
func span(tokens []token) int {
	n := 0
	for _, t := range tokens {
		n += t.length()
	}
	return n
}

// distSymbol gives the symbol of a distance less one, counted from litSymbols.
func distSymbol(d int) int {
	if d < 4 {
		return d
	}
	n := bits.Len32(uint32(d)) - 2
	return 2*n + d>>n
}

var lengthSymbol = func() (t [maxMatch + 1]uint16) {
	for l := range maxMatch - minMatch {
		n := max(bits.Len(uint(l))-3, 0)
		t[l+minMatch] = uint16(257 + 4*n + l>>n)
	}
	t[maxMatch] = 285
	return t
}()

// extraBits is the number of raw bits that follow each symbol.
var extraBits = func() (t [symbols]uint8) {
	for s := 265; s < 285; s++ {
		t[s] = uint8((s - 261) / 4)
	}
	for s := 4; s < distSymbols; s++ {
		t[litSymbols+s] = uint8(s/2 - 1)
	}
	return t
}()

// A histogram counts the symbols of one block.
type histogram [symbols]uint32

// count sets h to the symbols of a block made of tokens.
func (h *histogram) count(tokens []token) {
	*h = histogram{endOfBlock: 1}
	for _, t := range tokens {
		h.add(t)
	}
}

func (h *histogram) add(t token) {
	if t < 2<<16 {
		h[byte(t)]++
		return
	}
	h[lengthSymbol[t.length()]]++
	h[litSymbols+distSymbol(t.value())]++
}

// join sets h to the symbols of one block that holds both a and b.
func (h *histogram) join(a, b *histogram) {
	for s := range h {
		h[s] = a[s] + b[s]
	}
	h[endOfBlock] = 1
}

// Measured averages for a dynamic block header, in price units.
const (
	headerBase      = 90 * unit
	headerPerSymbol = 2 * unit
	headerPerGap    = 4 * unit // each run of unused symbols
)

// entropy estimates, in price units, a dynamic block without its extra bits.
func (h *histogram) entropy() int64 {
	sum := int64(headerBase)
	for _, alphabet := range [...][]uint32{h[:litSymbols], h[litSymbols:]} {
		var total, previous uint32
		for _, n := range alphabet {
			if n != 0 {
				total += n
				sum += headerPerSymbol - int64(n)*int64(log2(n))
				if previous == 0 {
					sum += headerPerGap
				}
			}
			previous = n
		}
		sum += int64(total) * int64(log2(total))
	}
	return sum
}

// log2Table is made by repeated squaring, since math.Log2 may differ between machines.
var log2Table = func() (t [2048]uint16) {
	for n := 1; n < len(t); n++ {
		whole := bits.Len(uint(n)) - 1
		x := uint64(n) << (30 - whole)
		v := whole
		for range 9 {
			x = x * x >> 30
			v <<= 1
			if x >= 2<<30 {
				x >>= 1
				v++
			}
		}
		t[n] = uint16((v + 1) / 2)
	}
	return t
}()

// log2 is the binary logarithm in price units, and 0 for 0.
func log2(n uint32) uint32 {
	if n < uint32(len(log2Table)) {
		return uint32(log2Table[n])
	}
	shift := bits.Len32(n) - 11
	return uint32(log2Table[n>>shift]) + uint32(shift*unit)
}
