package lz78

import (
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// phraseBytes is what a phrase costs with its map entry and its line in the report.
const phraseBytes = 256

// A letter is one rectangle of a piece.
type letter struct {
	shape  string     // size, layer, properties and symbol width, as bytes
	step   geom.Point // from the rectangle before
	symbol uint32
	bits   uint8
}

// A phrase is a shorter phrase and one more letter. Phrase 0 is the empty one.
type phrase struct {
	prefix int32
	last   letter
}

// A dictionary is the LZ78 trie.
type dictionary struct {
	index   map[phrase]int32
	phrases []phrase
	// repeats counts how often the first parse read each phrase, alone or as the
	// start of a longer one. It never grows along a branch, so pruning by it
	// leaves a trie.
	repeats []int64
	room    int64 // in bytes
	full    bool
	// codedBits is the size of the code words so far.
	codedBits int64
}

func newDictionary(room int64) *dictionary {
	return &dictionary{index: map[phrase]int32{}, phrases: []phrase{{}}, repeats: []int64{0}, room: room}
}

// extend returns the phrase of prefix and one more letter. A phrase may start
// anywhere, so its first letter has no step.
func extend(prefix int32, last letter) phrase {
	if prefix == 0 {
		last.step = geom.Point{}
	}
	return phrase{prefix, last}
}

// learn is step 1 for a word that occurs several times in a row. Once a parse
// adds nothing, all later ones go the same way and are counted together.
func (d *dictionary) learn(word []letter, times int64) {
	for ; times > 0; times-- {
		known := len(d.phrases)
		d.parse(word, 1)
		if len(d.phrases) == known && times > 1 {
			d.parse(word, times-1)
			return
		}
	}
}

// parse cuts a word into code words, each the longest known phrase and the
// letter after it. The last may lack the letter.
func (d *dictionary) parse(word []letter, weight int64) {
	var at int32
	for _, l := range word {
		longer := extend(at, l)
		if next, ok := d.index[longer]; ok {
			at = next
			d.repeats[next] = intmath.Add(d.repeats[next], weight)
			continue
		}
		d.code(l.bits, weight)
		d.add(longer)
		at = 0
	}
	if at != 0 {
		d.code(0, weight)
	}
}

// code counts code words: an index as wide as the highest so far, and a symbol.
func (d *dictionary) code(symbolBits uint8, weight int64) {
	indexBits := max(bits.Len(uint(len(d.phrases)-1)), 1)
	d.codedBits = intmath.Add(d.codedBits, intmath.Mul(int64(indexBits)+int64(symbolBits), weight))
}

func (d *dictionary) add(p phrase) {
	d.room -= phraseBytes + int64(len(p.last.shape))
	if d.room < 0 {
		d.room, d.full = 0, true
		return
	}
	d.index[p] = int32(len(d.phrases))
	d.phrases = append(d.phrases, p)
	d.repeats = append(d.repeats, 1)
}

// prune is step 2. It returns the number of phrases that it removes.
func (d *dictionary) prune(minRepeat int64) (pruned int) {
	for id := 1; id < len(d.phrases); id++ {
		if d.repeats[id] < minRepeat {
			delete(d.index, d.phrases[id])
			pruned++
		}
	}
	return pruned
}

// longest is step 3: it returns the longest phrase that starts a word, and its
// length. If there is none, it returns phrase 0 and passes over one letter.
func (d *dictionary) longest(word []letter) (id int32, length int) {
	for ; length < len(word); length++ {
		next, ok := d.index[extend(id, word[length])]
		if !ok {
			break
		}
		id = next
	}
	return id, max(length, 1)
}

// spell returns the letters of a phrase.
func (d *dictionary) spell(id int32) []letter {
	var word []letter
	for ; id != 0; id = d.phrases[id].prefix {
		word = append(word, d.phrases[id].last)
	}
	slices.Reverse(word)
	return word
}
