package deflate

// The code-length alphabet has the lengths 0-15 and three kinds of run.
const (
	repeatLast    = 16 // 3-6 more of the last length
	fewZeros      = 17 // 3-10 zeros
	manyZeros     = 18 // 11-138 zeros
	headerSymbols = 19
)

var (
	headerOrder = [headerSymbols]uint8{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}
	headerExtra = [headerSymbols]uint8{repeatLast: 2, fewZeros: 3, manyZeros: 7}
)

// A header is the run-length coded form of a block's code lengths.
type header struct {
	bits               int
	lits, dists, codes int // how many lengths of each alphabet are stated
	lengths            [headerSymbols]uint8
	items              [symbols]headerItem
	count              int
}

type headerItem struct{ symbol, extra uint8 }

// headerPrices holds the bits of each header symbol with its extra bits.
type headerPrices [headerSymbols]int

func (h *header) prices() (p headerPrices) {
	for s, n := range h.lengths {
		if n == 0 {
			n = 8
		}
		p[s] = int(n + headerExtra[s])
	}
	return p
}

// build chooses the runs by a guess at their prices, then by the code that results.
func (h *header) build(lengths *[symbols]uint8) {
	for h.lits = litSymbols; h.lits > endOfBlock+1 && lengths[h.lits-1] == 0; {
		h.lits--
	}
	for h.dists = distSymbols; h.dists > 1 && lengths[litSymbols+h.dists-1] == 0; {
		h.dists--
	}
	var space [symbols]uint8
	all := append(append(space[:0], lengths[:h.lits]...), lengths[litSymbols:][:h.dists]...)
	for s := range h.lengths {
		h.lengths[s] = 3
	}
	h.encode(all)
	second := *h
	second.encode(all)
	if second.bits < h.bits {
		*h = second
	}
}

// encode states all under the prices of h's present code, and fits a new code.
func (h *header) encode(all []uint8) {
	p := h.prices()
	h.count = 0
	for len(all) > 0 {
		n := 1
		for n < len(all) && all[n] == all[0] {
			n++
		}
		h.run(all[0], n, &p)
		all = all[n:]
	}
	var counts [headerSymbols]uint32
	for _, it := range h.items[:h.count] {
		counts[it.symbol]++
	}
	codeLengths(h.lengths[:], counts[:], 7)
	for h.codes = headerSymbols; h.codes > 4 && h.lengths[headerOrder[h.codes-1]] == 0; {
		h.codes--
	}
	h.bits = 5 + 5 + 4 + 3*h.codes
	for s, n := range counts {
		h.bits += int(n) * int(h.lengths[s]+headerExtra[s])
	}
}

// run states n equal lengths.
func (h *header) run(length uint8, n int, p *headerPrices) {
	put := func(symbol uint8, extra, covers int) {
		h.items[h.count] = headerItem{symbol, uint8(extra)}
		h.count++
		n -= covers
	}
	// take is the most that one run symbol covers without leaving an awkward 1 or 2.
	take := func(most int) int {
		if n > most && n < most+3 {
			return n - 3
		}
		return min(n, most)
	}
	for started := false; n > 0; started = true {
		switch k := take(6); {
		case length == 0 && n >= 11:
			k = take(138)
			put(manyZeros, k-11, k)
		case length == 0 && n >= 3 && p[fewZeros] <= n*p[0]:
			put(fewZeros, n-3, n)
		case started && n >= 3 && p[repeatLast] <= k*p[length]:
			put(repeatLast, k-3, k)
		default:
			put(length, 0, 1)
		}
	}
}
