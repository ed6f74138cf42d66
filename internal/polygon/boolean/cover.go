package boolean

import "math/bits"

const (
	wordBits = 64
	allBits  = ^uint64(0)
)

// bitRange returns the word with the bits from lo up to, but not including, hi.
func bitRange(lo, hi int32) uint64 { return allBits << uint(lo) & (allBits >> uint(wordBits-hi)) }

// A sparseSet is a bit set with a summary, so that it finds the neighbours of a
// number in a 4096th of their distance.
type sparseSet struct{ words, summary []uint64 }

func (s *sparseSet) reset(size int) {
	s.words = zeroed(s.words, size/wordBits+1)
	s.summary = zeroed(s.summary, size/wordBits/wordBits+1)
}

func (s *sparseSet) has(i int32) bool { return s.words[i>>6]>>(i&63)&1 != 0 }

func (s *sparseSet) toggle(i int32) {
	word := i >> 6
	s.words[word] ^= 1 << (i & 63)
	if s.words[word] == 0 {
		s.summary[word>>6] &^= 1 << (word & 63)
	} else {
		s.summary[word>>6] |= 1 << (word & 63)
	}
}

// atOrBefore returns the greatest member up to i. There must be one.
func (s *sparseSet) atOrBefore(i int32) int32 {
	word := i >> 6
	members := s.words[word] & bitRange(0, i&63+1)
	if members == 0 {
		group := word >> 6
		words := s.summary[group] & bitRange(0, word&63)
		for words == 0 {
			group--
			words = s.summary[group]
		}
		word = group<<6 + int32(bits.Len64(words)) - 1
		members = s.words[word]
	}
	return word<<6 + int32(bits.Len64(members)) - 1
}

// after returns the least member above i. There must be one.
func (s *sparseSet) after(i int32) int32 {
	word := i >> 6
	members := s.words[word] & bitRange(i&63+1, wordBits)
	if members == 0 {
		group := word >> 6
		words := s.summary[group] & bitRange(word&63+1, wordBits)
		for words == 0 {
			group++
			words = s.summary[group]
		}
		word = group<<6 + int32(bits.TrailingZeros64(words))
		members = s.words[word]
	}
	return word<<6 + int32(bits.TrailingZeros64(members))
}

// A cover counts the boxes over each gap between two x of a scan line. It is a
// segment tree of three levels, 64 wide: a box is counted in the groups of 4096
// gaps that it spans, then in the words of 64, and only at its ends in gaps.
type cover struct {
	gaps, words, groups []int32
	covered             []uint64 // by word, the gaps whose own count is not 0
}

func (c *cover) reset(gaps int) {
	c.gaps = zeroed(c.gaps, gaps)
	c.words = zeroed(c.words, gaps>>6+1)
	c.groups = zeroed(c.groups, gaps>>12+1)
	c.covered = zeroed(c.covered, gaps>>6+1)
}

// word returns which gaps of a word lie under a box.
func (c *cover) word(i int32) uint64 {
	if c.words[i]|c.groups[i>>6] != 0 {
		return allBits
	}
	return c.covered[i]
}

// count adds a step of 1 or -1 to the gaps from lo up to hi. It marks the words
// that may have changed in touched.
func (c *cover) count(lo, hi, step int32, touched []uint64) {
	turning := max(step, 0) // the count that has just left or reached 0
	for lo < hi {
		word := lo >> 6
		switch {
		case lo&63 != 0 || hi-lo < wordBits:
			end := min(hi, (word+1)<<6)
			var flips uint64
			for ; lo < end; lo++ {
				c.gaps[lo] += step
				var flip uint64
				if c.gaps[lo] == turning {
					flip = 1
				}
				flips |= flip << (lo & 63)
			}
			c.covered[word] ^= flips
			touched[word>>6] |= 1 << (word & 63)
		case word&63 != 0 || hi-lo < wordBits*wordBits:
			c.words[word] += step
			if c.words[word] == turning {
				touched[word>>6] |= 1 << (word & 63)
			}
			lo += wordBits
		default:
			c.groups[word>>6] += step
			if c.groups[word>>6] == turning {
				touched[word>>6] = allBits
			}
			lo += wordBits * wordBits
		}
	}
}

// flip covers the gaps from lo up to hi if covering is set, and else uncovers
// them. It reports whether they all were in the other state.
func (c *cover) flip(lo, hi int32, covering bool, touched []uint64) bool {
	var wrong uint64
	for lo < hi {
		word := lo >> 6
		end := min(hi, (word+1)<<6)
		gaps := bitRange(lo&63, end-word<<6)
		if covering {
			wrong |= c.covered[word] & gaps
		} else {
			wrong |= ^c.covered[word] & gaps
		}
		c.covered[word] ^= gaps
		touched[word>>6] |= 1 << (word & 63)
		lo = end
	}
	return wrong == 0
}
