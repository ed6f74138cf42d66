package deflate

import "slices"

// prices holds the cost of each token in price units, extra bits included.
type prices struct {
	symbol [symbols]uint32
	length [maxMatch + 1]uint32
}

var fixedPrices = func() (p prices) {
	p.fromCode(&fixedCode)
	return p
}()

// fromCounts prices each symbol by its share of h, plus its share of the header.
func (p *prices) fromCounts(h *histogram) {
	for _, r := range [...][2]int{{0, litSymbols}, {litSymbols, symbols}} {
		total := uint32(1)
		for _, n := range h[r[0]:r[1]] {
			total += n
		}
		whole := log2(total)
		for s := r[0]; s < r[1]; s++ {
			if n := h[s]; n == 0 {
				p.symbol[s] = max(whole, 3*unit) + 3*unit
			} else {
				p.symbol[s] = max(whole-log2(n), unit) + 2*unit/n
			}
		}
	}
	p.addExtraBits()
}

// fromCode prices each symbol by its length in c. Symbols that c lacks get a
// price that keeps them out wherever there is another way.
func (p *prices) fromCode(c *code) {
	for s, n := range c.lengths {
		p.symbol[s] = uint32(n) * unit
		if n == 0 {
			p.symbol[s] = 12 * unit << 2
		}
	}
	p.addExtraBits()
}

func (p *prices) addExtraBits() {
	for s := endOfBlock; s < symbols; s++ {
		p.symbol[s] += uint32(extraBits[s]) * unit
	}
	for l := minMatch; l <= maxMatch; l++ {
		p.length[l] = p.symbol[lengthSymbol[l]]
	}
}

func (p *prices) of(t token) uint32 {
	if t < 2<<16 {
		return p.symbol[byte(t)]
	}
	return p.length[t.length()] + p.symbol[litSymbols+distSymbol(t.value())]
}

// parse appends the cheapest tokens for src[from:to]. Costs may wrap around, as
// only differences over at most maxMatch positions are compared.
func (e *Encoder) parse(tokens []token, from, to int, p *prices) []token {
	src := e.src[from:to]
	first := e.first[from : to+1]
	n := len(src)
	e.cost = slices.Grow(e.cost[:0], n+1)
	e.step = slices.Grow(e.step[:0], n)
	cost := e.cost[:n+1]
	step := e.step[:n]
	cost[n] = 0
	for i := n - 1; i >= 0; i-- {
		best := cost[i+1] + p.symbol[src[i]]
		choice := literal(src[i])
		l := minMatch
		for _, m := range e.matches[first[i]:first[i+1]] {
			longest := min(m.length(), n-i)
			if m&skipMark != 0 {
				m &^= skipMark
				l = max(longest, minMatch)
			}
			dist := p.symbol[litSymbols+distSymbol(m.value())]
			for ; l <= longest; l++ {
				if c := dist + p.length[l] + cost[i+l]; int32(c-best) < 0 {
					choice = m.cut(l)
					best = c
				}
			}
		}
		cost[i], step[i] = best, choice
	}
	for i := 0; i < n; i += step[i].length() {
		tokens = append(tokens, step[i])
	}
	return tokens
}

const (
	// seedPiece is how far the statistics of single bytes are trusted.
	seedPiece = 4096
	// seedMargin is what a match must save to enter the first parse.
	seedMargin = 0
)

// seed appends a greedy parse of src[from:to], whose statistics start the iteration.
func (e *Encoder) seed(tokens []token, from, to, margin int) []token {
	var p bytePrices
	for i := from; i < to; {
		end := min(i+seedPiece, to)
		p.fit(e.src[i:end])
		for i < end {
			t := literal(e.src[i])
			if lo, hi := e.first[i], e.first[i+1]; lo < hi {
				m := e.matches[hi-1] &^ skipMark
				if l := min(m.length(), to-i); l >= minMatch && p.pays(e.src[i:i+l], m.value(), margin) {
					t = m.cut(l)
				}
			}
			tokens = append(tokens, t)
			i += t.length()
		}
	}
	return tokens
}

// bytePrices holds what each byte would cost if there were no matches.
type bytePrices [256]uint32

func (p *bytePrices) fit(data []byte) {
	*p = bytePrices{}
	for _, b := range data {
		p[b]++
	}
	whole := log2(uint32(len(data))) + unit/2
	for b, n := range p {
		p[b] = whole - log2(n)
	}
}

// pays guesses whether a match at distance d+1 beats its bytes as literals.
func (p *bytePrices) pays(run []byte, d, margin int) bool {
	if len(run) > 16 {
		return true
	}
	sum := 0
	for _, b := range run {
		sum += int(p[b])
	}
	return sum > margin+(8+int(extraBits[litSymbols+distSymbol(d)]))*unit
}
