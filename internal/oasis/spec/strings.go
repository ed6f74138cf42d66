package spec

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"regexp"
)

// The properties that the reader and the writer give a meaning.
const (
	OffsetProperty = "S_CELL_OFFSET"
	// PatternProperty, without values, marks a pattern cell.
	PatternProperty = "OASISPIPE_PATTERN"
	// EscapedProperty stands on its own PROPNAME, and lists the name records whose
	// strings are escaped. Its values are b-strings of whole entries: the record's
	// ID, its number, and Unescaped or Spelt. Layer names count from 0.
	EscapedProperty = "OASISPIPE_ESCAPED"
)

// How an entry of EscapedProperty gives the original.
const (
	Unescaped = iota // Unescape gives it
	Spelt            // it follows, as a string
)

// An Alphabet is the lowest byte that a kind of string allows.
type Alphabet byte

// The alphabets of b-, a- and n-strings. An n-string also may not be empty.
const (
	AnyBytes  Alphabet = 0
	Printable Alphabet = ' '
	Visible   Alphabet = '!'
)

func (a Alphabet) allowsByte(c byte) bool { return byte(a) <= c && c <= '~' }

// Allows reports whether s is a legal string.
func (a Alphabet) Allows(s string) bool {
	if a == AnyBytes {
		return true
	}
	for i := range len(s) {
		if !a.allowsByte(s[i]) {
			return false
		}
	}
	return s != "" || a != Visible
}

// Escape writes each forbidden byte as \xNN, and an empty name as _.
func (a Alphabet) Escape(s string) string {
	if a.Allows(s) {
		return s
	}
	var b []byte
	for _, c := range []byte(s) {
		if a.allowsByte(c) {
			b = append(b, c)
		} else {
			b = fmt.Appendf(b, `\x%02X`, c)
		}
	}
	return cmp.Or(string(b), "_")
}

var escapedByte = regexp.MustCompile(`\\x[0-9A-F]{2}`)

// Unescape turns each \xNN into its byte.
func Unescape(s string) string {
	return escapedByte.ReplaceAllStringFunc(s, func(escape string) string {
		b, _ := hex.DecodeString(escape[2:]) // The pattern takes hex digits only.
		return string(b)
	})
}
