package deflate

import "slices"

// A code is the code lengths of one block, and the header that states them.
type code struct {
	lengths [symbols]uint8
	header  header
}

var fixedCode = func() (c code) {
	for s := range c.lengths {
		switch {
		case s >= litSymbols:
			c.lengths[s] = 5
		case s < 144 || s >= 280:
			c.lengths[s] = 8
		case s < 256:
			c.lengths[s] = 9
		default:
			c.lengths[s] = 7
		}
	}
	return c
}()

// dynamicBits is the exact size of a dynamic block with the Huffman code of h.
func dynamicBits(h *histogram) int {
	var c code
	return c.build(h)
}

// build sets c to the Huffman code of h and returns the size of the block.
func (c *code) build(h *histogram) int {
	codeLengths(c.lengths[:litSymbols], h[:litSymbols], maxCodeLen)
	codeLengths(c.lengths[litSymbols:], h[litSymbols:], maxCodeLen)
	c.header.build(&c.lengths)
	return 3 + c.header.bits + c.dataBits(h)
}

func (c *code) dataBits(h *histogram) int {
	bits := 0
	for s, n := range h {
		bits += int(n) * int(c.lengths[s]+extraBits[s])
	}
	return bits
}

// covers reports whether every symbol of h has a code.
func (c *code) covers(h *histogram) bool {
	for s, n := range h {
		if n != 0 && c.lengths[s] == 0 {
			return false
		}
	}
	return true
}

// codeLengths finds the best prefix code of at most limit bits. The code is
// always complete, since some inflaters refuse any other.
func codeLengths(lengths []uint8, counts []uint32, limit int) {
	const symbolBits = 9
	var leafSpace [litSymbols]uint32
	leaves := leafSpace[:0] // count<<symbolBits | symbol
	clear(lengths)
	for s, n := range counts {
		if n != 0 {
			leaves = append(leaves, n<<symbolBits|uint32(s))
		}
	}
	for s := 0; len(leaves) < 2; s++ {
		if counts[s] == 0 {
			leaves = append(leaves, uint32(s))
		}
	}
	slices.Sort(leaves)
	var weights [litSymbols]uint32
	var depths [litSymbols]uint8
	n := len(leaves)
	for i, leaf := range leaves {
		weights[i] = leaf >> symbolBits
	}
	huffmanDepths(depths[:n], weights[:n])
	if int(depths[0]) > limit {
		packageMerge(depths[:n], weights[:n], limit)
	}
	for i, leaf := range leaves {
		lengths[leaf&(1<<symbolBits-1)] = depths[i]
	}
}

// huffmanDepths runs Huffman's method with two queues on rising weights.
func huffmanDepths(depths []uint8, weights []uint32) {
	var sums [litSymbols]uint32
	var leafParent, parent [litSymbols]uint16
	n := len(weights)
	leaf := 0
	node := 0
	for made := range n - 1 {
		for range 2 {
			if leaf < n && (node == made || weights[leaf] <= sums[node]) {
				sums[made] += weights[leaf]
				leafParent[leaf] = uint16(made)
				leaf++
			} else {
				sums[made] += sums[node]
				parent[node] = uint16(made)
				node++
			}
		}
	}
	var level [litSymbols]uint8
	for i := n - 3; i >= 0; i-- {
		level[i] = level[parent[i]] + 1
	}
	for i := range depths {
		depths[i] = level[leafParent[i]] + 1
	}
}

// packageMerge finds the best depths of at most limit for rising weights.
func packageMerge(depths []uint8, weights []uint32, limit int) {
	var isLeaf [maxCodeLen][2 * litSymbols]bool
	var a, b [2 * litSymbols]uint32
	below, row := a[:0], b[:0]
	for level := limit - 1; level >= 0; level-- {
		row = row[:0]
		for leaves := weights; len(leaves) > 0 || len(below) > 1; {
			if len(leaves) > 0 && (len(below) < 2 || leaves[0] <= below[0]+below[1]) {
				isLeaf[level][len(row)] = true
				row = append(row, leaves[0])
				leaves = leaves[1:]
			} else {
				row = append(row, below[0]+below[1])
				below = below[2:]
			}
		}
		below = a[:len(row)]
		a = b
	}
	clear(depths)
	take := 2*len(weights) - 2
	for level := range limit {
		leaves := 0
		for _, leaf := range isLeaf[level][:take] {
			if leaf {
				depths[leaves]++
				leaves++
			}
		}
		take = 2 * (take - leaves)
	}
}
