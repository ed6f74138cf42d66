package lz78

import (
	"cmp"
	"slices"
)

// A Report has the figures of the paper's tables. Rectangles and separators
// count once for each copy.
type Report struct {
	// Rectangles have a symbol; Unmapped are those without one.
	Rectangles int64 `json:"rectangles"`
	Unmapped   int64 `json:"unmapped"`
	// Separators end a piece that has a rectangle with a symbol.
	Separators int64 `json:"separators"`
	// InputBits is the bits of all symbols, and one for each separator.
	InputBits int64 `json:"input_bits"`
	// CodedBits is the indexes and symbols of the first parse's code words.
	CodedBits int64 `json:"coded_bits"`
	// Phrases is the size of the dictionary before Pruned of them are removed.
	Phrases   int   `json:"phrases"`
	Pruned    int   `json:"pruned"`
	MinRepeat int64 `json:"min_repeat"`
	// DictionaryFull says that the memory ran out, and later phrases were not learnt.
	DictionaryFull bool `json:"dictionary_full"`
	// PatternCells have Placements, which stand for Covered rectangles.
	PatternCells int   `json:"pattern_cells"`
	Placements   int64 `json:"placements"`
	Covered      int64 `json:"covered"`
	// Patterns are in order of falling count.
	Patterns  []Pattern `json:"patterns"`
	Histogram []Bin     `json:"histogram"`
}

// A Pattern is a phrase that the second parse used at least MinRepeat times.
type Pattern struct {
	// Cell is empty for a single rectangle, which stays where it is.
	Cell    string   `json:"cell,omitempty"`
	Length  int      `json:"length"`
	Count   int64    `json:"count"`
	Symbols []uint32 `json:"symbols"`
}

// A Bin counts the patterns in a range of lengths and of counts. The ranges
// include both ends, and an upper end of 0 is open.
type Bin struct {
	MinLength  int64 `json:"min_length"`
	MaxLength  int64 `json:"max_length,omitempty"`
	MinRepeats int64 `json:"min_repeats"`
	MaxRepeats int64 `json:"max_repeats,omitempty"`
	Patterns   int   `json:"patterns"`
}

// summarize orders the patterns and fills in the paper's bins, with open ones
// around them.
func (r *Report) summarize() {
	slices.SortStableFunc(r.Patterns, func(a, b Pattern) int { return cmp.Compare(b.Count, a.Count) })
	within := func(v, least, most int64) bool { return least <= v && (most == 0 || v <= most) }
	for _, lengths := range [][2]int64{{1, 9}, {10, 20}, {21, 0}} {
		for _, repeats := range [][2]int64{{1, 49}, {50, 99}, {100, 199}, {200, 299}, {300, 399}, {400, 500}, {501, 0}} {
			bin := Bin{MinLength: lengths[0], MaxLength: lengths[1], MinRepeats: repeats[0], MaxRepeats: repeats[1]}
			for _, p := range r.Patterns {
				if within(int64(p.Length), bin.MinLength, bin.MaxLength) && within(p.Count, bin.MinRepeats, bin.MaxRepeats) {
					bin.Patterns++
				}
			}
			r.Histogram = append(r.Histogram, bin)
		}
	}
}
