package encode

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/spec"
)

const unnumbered = -1

// A name is an entry of a name table.
type name struct {
	text      string
	number    int
	uses      int // by records of the batch that it first appears in
	forbidden bool
	fresh     bool  // a unit is about to number it
	inline    bool  // a text that is in no table; its number only orders it
	label     int32 // its rank among the fresh strings of its piece
	*owner
}

// owner holds what few names have.
type owner struct{ props []property }

// A table is one of the four tables whose entries are numbered by their order.
type table struct {
	id       byte
	alphabet spec.Alphabet
	index    map[string]*name
	// The first entries are retired: they are spelt, in blocks. The rest follow by number.
	retired int
	blocks  []*block
	entries []*name
	pending []*name // new in the batch that is being filled
}

// name returns the entry for text, and counts its uses.
func (w *Writer) name(t *table, text string, uses int) *name {
	n := t.index[text]
	if n == nil {
		n = &name{text: text, number: unnumbered, forbidden: !t.alphabet.Allows(text)}
		if t.index == nil {
			t.index = map[string]*name{}
		}
		t.index[text] = n
		w.batch.weight += nameWeight + len(text)
		t.pending = append(t.pending, n)
		w.refuse(w.options.Limits.CheckString(uint64(len(n.text))))
	}
	n.uses += uses
	return n
}

// texts yields those of the entries, by number.
func (t *table) texts() iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for _, n := range t.entries {
			if !yield(n.number, n.text) {
				return
			}
		}
	}
}

func (t *table) rename(number int, text string) { t.entries[number-t.retired].text = text }

func (t *table) size() int { return t.retired + len(t.entries) }

// mostStrings returns about how many texts, and how many property values, are remembered.
func (w *Writer) mostStrings() int {
	const standard, share = 1 << 20, 10
	if w.options.Memory <= 0 {
		return standard
	}
	return int(min(w.options.Memory/share/nameWeight, standard))
}

// manyStrings are worth blocks of their own.
const manyStrings = 20_000

// nameWeight is the memory of a name and its place in the index.
const nameWeight = 120

// text returns the name for a text's string. Once the table is full, new ones
// stand in their records, but for those that only a table can hold.
func (w *Writer) text(text string) *name {
	t := &w.textStrings
	if len(t.index) < w.mostStrings() || t.index[text] != nil || len(text) >= longString/2 || !t.alphabet.Allows(text) {
		return w.name(t, text, 1)
	}
	n := w.name(&w.inline.table, text, 1)
	n.inline = true
	return n
}

// inlineTexts are the batch's texts that are in no table.
type inlineTexts struct {
	table
	used bool // in any batch
}

// rank orders the texts after those of the table, and forgets them.
func (t *inlineTexts) rank() {
	t.used = t.used || len(t.pending) > 0
	slices.SortFunc(t.pending, compareNames)
	for i, n := range t.pending {
		n.number = math.MaxInt32 - len(t.pending) + i
	}
	t.table = table{}
}

// oneByteNumbers is how many reference numbers take a single byte.
const oneByteNumbers = 128

// number appends names in their order, except that those used most come first
// while one-byte numbers are left.
func (t *table) number(names []*name) {
	add := func(n *name) {
		n.number = t.size()
		t.entries = append(t.entries, n)
	}
	if short := oneByteNumbers - t.size(); short > 0 && len(names) > short {
		byUse := slices.Clone(names)
		slices.SortStableFunc(byUse, func(a, b *name) int { return cmp.Compare(b.uses, a.uses) })
		// A name that is used little more than the rest is not worth moving.
		least := max(byUse[short].uses+1, 3)
		for _, n := range names {
			if n.uses >= least {
				add(n)
			}
		}
	}
	for _, n := range names {
		if n.number == unnumbered {
			add(n)
		}
	}
}

// numberSorted numbers the pending names that are used at least the given
// number of times. Sorted strings deflate best.
func (t *table) numberSorted(uses int) {
	names := slices.DeleteFunc(t.pending, func(n *name) bool {
		n.fresh = n.uses < uses
		return n.fresh
	})
	slices.SortFunc(names, compareNames)
	t.number(names)
	t.pending = nil
}

// compareNames orders strings by their bytes, but runs of digits by their length first.
func compareNames(p, q *name) int {
	a, b, i := p.text, q.text, 0
	for i < len(a) && i < len(b) && a[i] == b[i] {
		i++
	}
	digits := func(s string) (n int) {
		for n < len(s) && '0' <= s[n] && s[n] <= '9' {
			n++
		}
		return n
	}
	if m, n := digits(a[i:]), digits(b[i:]); m != n && (min(m, n) > 0 || i > 0 && digits(a[i-1:]) > 0) {
		return cmp.Compare(m, n)
	}
	return cmp.Compare(a[i:], b[i:])
}
