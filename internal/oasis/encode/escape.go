package encode

import (
	"fmt"
	"iter"

	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// warnOfBytes reports a string that breaks the standard's character rules.
func (w *Writer) warnOfBytes(n *name, what string) {
	if !n.forbidden {
		return
	}
	sentence := "a text or name has bytes that OASIS forbids; they were kept, and strict readers refuse the file"
	if w.options.LegalStrings {
		sentence = `a text or name had bytes that OASIS forbids; they were escaped as \xNN, and oasispipe reads them back`
	}
	w.options.Warnings.Add(sentence, 1, func() string {
		if w.cell == "" || what == "cell name" {
			return fmt.Sprintf("%s %.200q", what, n.text)
		}
		return fmt.Sprintf("cell %.200q, %s %.200q", w.cell, what, n.text)
	})
}

// escapes gathers the value of spec.EscapedProperty, in strings short enough for a CBLOCK.
type escapes [][]byte

// add notes that a name record has been escaped.
func (e *escapes) add(id byte, number int, original, escaped string) {
	entry := appendUint([]byte{id}, uint64(number))
	if spec.Unescape(escaped) == original {
		entry = append(entry, spec.Unescaped)
	} else {
		entry = appendString(append(entry, spec.Spelt), original)
	}
	last := len(*e) - 1
	if last >= 0 && len((*e)[last])+len(entry) < longString/2 {
		(*e)[last] = append((*e)[last], entry...)
	} else {
		*e = append(*e, entry)
	}
}

// escapeTables gives the names with forbidden bytes legal spellings. It must
// wait until all names are known, or two could become one.
func (w *Writer) escapeTables() {
	if !w.options.LegalStrings {
		return
	}
	w.escapeTable(&w.cellNames.table, w.cellNames.texts(), w.cellNames.rename)
	for _, t := range []*table{&w.textStrings, &w.propNames} {
		w.escapeTable(t, t.texts(), t.rename)
	}
	if w.escapes == nil {
		return
	}
	list := layout.Property{Name: spec.EscapedProperty}
	for _, part := range w.escapes {
		list.Values = append(list.Values, layout.Value{Kind: layout.BString, Text: string(part)})
	}
	// No tool shows the properties of a PROPNAME, and gdstk crashes on those of a TEXTSTRING.
	w.addName(&layout.Name{Table: layout.PropertyNames, Text: list.Name, Props: []layout.Property{list}})
	w.propNames.numberSorted(0)
	w.propStrings.numberSorted(0)
}

func (w *Writer) escapeTable(t *table, texts iter.Seq2[int, string], rename func(number int, text string)) {
	var taken map[string]bool
	for number, original := range texts {
		if t.alphabet.Allows(original) {
			continue
		}
		if taken == nil {
			taken = make(map[string]bool, t.size())
			for _, other := range texts {
				taken[other] = true
			}
		}
		escaped := t.alphabet.Escape(original)
		for taken[escaped] {
			escaped += "_"
		}
		taken[escaped] = true
		rename(number, escaped)
		w.refuse(w.options.Limits.CheckString(uint64(len(escaped))))
		w.escapes.add(t.id, number, original, escaped)
	}
}
