package deflate

// Huffman's code is best for the data alone. In a block of a few thousand
// bytes the header weighs several percent, and a code with fewer distinct
// lengths and longer runs is smaller in all. Shaping finds one by dynamic
// programming, with a Lagrange multiplier on the code space that it uses.

// codeSpace is the Kraft sum of a complete code.
const codeSpace = 1 << maxCodeLen

// shape replaces c, whose block for h has the given bits, by a code that makes
// the block smaller, if it finds one. It returns the new size.
func (c *code) shape(h *histogram, bits int) int {
	for range 2 {
		before := bits
		for _, r := range [...][2]int{{0, c.header.lits}, {litSymbols, litSymbols + c.header.dists}} {
			trial := *c
			if !reshape(trial.lengths[r[0]:r[1]], h[r[0]:r[1]], c.header.prices()) {
				continue
			}
			trial.header.build(&trial.lengths)
			if n := 3 + trial.header.bits + trial.dataBits(h); n < bits {
				*c, bits = trial, n
			}
		}
		if before-bits < 16 {
			break
		}
	}
	return bits
}

// reshape rewrites the lengths of one alphabet, and reports whether they form a complete code.
func reshape(lengths []uint8, counts []uint32, p headerPrices) bool {
	s := shaper{counts: counts, prices: p, shortest: maxCodeLen}
	var total int64
	for i, n := range lengths {
		total += int64(counts[i])
		if n != 0 {
			s.shortest, s.longest = min(s.shortest, int(n)), max(s.longest, int(n))
		}
	}
	if total < 8 {
		return false
	}
	s.longest = min(s.longest+1, maxCodeLen)
	// Without a header the multiplier would be total/ln 2.
	low := total * unit * 9 / 8
	high := total * unit * 15 / 8
	found := false
	var trial [litSymbols]uint8
	for range 5 {
		mid := (low + high) / 2
		used := s.solve(trial[:len(lengths)], mid)
		if used > codeSpace {
			low = mid
			continue
		}
		copy(lengths, trial[:])
		high, found = mid, true
		if used == codeSpace {
			break
		}
	}
	return found && s.complete(lengths)
}

type shaper struct {
	counts            []uint32
	prices            headerPrices
	shortest, longest int
}

// solve minimises data bits + header bits + multiplier × code space, and
// returns the code space used.
func (s *shaper) solve(lengths []uint8, multiplier int64) int {
	const never = 1 << 60
	// cost[i][v] is the best for i symbols of which the last has length v, less
	// what those symbols would weigh if all had length v. A run then adds only
	// its header price. Length 0 weighs nothing.
	var cost [litSymbols + 1][maxCodeLen + 1]int64
	var covers [litSymbols + 1][maxCodeLen + 1]uint8
	var best [litSymbols + 1]int64
	var bestLength [litSymbols + 1]uint8
	var weight [maxCodeLen + 1]int64
	repeat := int64(s.prices[repeatLast]) * unit
	zeros := 0
	for i := 1; i <= len(lengths); i++ {
		count := int64(s.counts[i-1])
		best[i] = never
		zeros++
		if count != 0 {
			zeros = 0
		} else {
			best[i] = best[i-1] + int64(s.prices[0])*unit
			covers[i][0] = 1
			if k := min(zeros, 10); k >= 3 && best[i-k]+int64(s.prices[fewZeros])*unit < best[i] {
				best[i] = best[i-k] + int64(s.prices[fewZeros])*unit
				covers[i][0] = uint8(k)
			}
			if k := min(zeros, 138); k >= 11 && best[i-k]+int64(s.prices[manyZeros])*unit < best[i] {
				best[i] = best[i-k] + int64(s.prices[manyZeros])*unit
				covers[i][0] = uint8(k)
			}
		}
		for v := s.shortest; v <= s.longest; v++ {
			c := best[i-1] + int64(s.prices[v])*unit - weight[v]
			n := 1
			for k := 3; k <= 6 && k < i; k++ {
				if run := cost[i-k][v] + repeat; run < c {
					c, n = run, k
				}
			}
			weight[v] += count*int64(v)*unit + multiplier>>v
			cost[i][v] = c
			covers[i][v] = uint8(n)
			if c+weight[v] < best[i] {
				best[i] = c + weight[v]
				bestLength[i] = uint8(v)
			}
		}
	}
	used := 0
	for i, v := len(lengths), bestLength[len(lengths)]; i > 0; {
		n := int(covers[i][v])
		for range n {
			i--
			lengths[i] = v
			if v != 0 {
				used += codeSpace >> v
			}
		}
		if n == 1 || v == 0 {
			v = bestLength[i]
		}
	}
	return used
}

// complete hands out the unused code space, each time to the symbol that gains
// most for the space it takes.
func (s *shaper) complete(lengths []uint8) bool {
	free := codeSpace
	for _, v := range lengths {
		if v != 0 {
			free -= codeSpace >> v
		}
	}
	for free > 0 {
		pick := -1
		top := int64(0)
		for i, v := range lengths {
			if v < 2 || codeSpace>>v > free {
				continue
			}
			gain := int64(s.counts[i]) + int64(s.prices[v]-s.prices[v-1])
			if i > 0 && i+1 < len(lengths) {
				if lengths[i-1] == v {
					gain -= 2
				}
				if lengths[i+1] == v {
					gain -= 2
				}
			}
			gain <<= v
			if pick < 0 || gain > top {
				pick, top = i, gain
			}
		}
		if pick < 0 {
			return false
		}
		free -= codeSpace >> lengths[pick]
		lengths[pick]--
	}
	return true
}
