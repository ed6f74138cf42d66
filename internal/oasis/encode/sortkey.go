package encode

import (
	"math"
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/container"
)

// A sortKey stands for one record while it is sorted.
type sortKey struct {
	fields keyFields
	index  int32
}

// keyFields are compared from the first.
type keyFields [4]int64

// A keySorter sorts keys by packing their fields into as few words as their
// ranges allow. The zero value is ready.
type keySorter struct {
	radix container.Radix
	words []uint64
	spare []sortKey
}

// sort keeps the order of keys with equal fields.
func (s *keySorter) sort(keys []sortKey) {
	if len(keys) < 2 {
		return
	}
	least, widths := fieldRanges(keys)
	indexBits := bits.Len(uint(len(keys) - 1))
	if slices.Max(widths[:])+indexBits > 64 {
		slices.SortStableFunc(keys, func(a, b sortKey) int { return slices.Compare(a.fields[:], b.fields[:]) })
		return
	}
	for end := len(widths); end > 0; {
		start, used := end, indexBits
		for start > 0 && used+widths[start-1] <= 64 {
			start--
			used += widths[start]
		}
		s.words = s.words[:0]
		for i := range keys {
			var word uint64
			for f := start; f < end; f++ {
				word = word<<widths[f] | uint64(keys[i].fields[f]-least[f])
			}
			s.words = append(s.words, word<<indexBits|uint64(i))
		}
		s.radix.SortIndexed(s.words, indexBits)
		s.spare = append(s.spare[:0], keys...)
		for i, word := range s.words {
			keys[i] = s.spare[word&(1<<indexBits-1)]
		}
		end = start
	}
}

// fieldRanges returns the least value of each field, and the bits of the rest above it.
func fieldRanges(keys []sortKey) (least keyFields, widths [len(keyFields{})]int) {
	least = keys[0].fields
	most := least
	for i := range keys {
		for f, v := range &keys[i].fields {
			least[f] = min(least[f], v)
			most[f] = max(most[f], v)
		}
	}
	for f := range widths {
		widths[f] = bits.Len64(uint64(most[f] - least[f]))
	}
	return least, widths
}

// signed maps unsigned numbers to signed ones in the same order.
func signed(v uint64) int64 { return int64(v) ^ math.MinInt64 }
