// Package streamtext is the stream as lines of text, for grep, awk and diff.
// docs/own-stage.md specifies it. Every line starts with its kind, cell and
// layer, and an element has a line for each position, so that any line can be
// dropped, changed or moved. Writing holds one record. Reading spools all
// records, on disk if they are many, to bring each cell's lines together.
package streamtext

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	// frame is the kind of the first and the last line, so one pattern keeps both.
	frame   = "oasispipe"
	version = "1"
	last    = "end"
	// none stands in the column of a cell or layer that a record does not have.
	none = "-"
	// empty stands for the empty string.
	empty = `""`
)

// The words for layout.Format, layout.Table, layout.Axis and layout.ValueKind.
var (
	origins    = []string{"", "gdsii", "oasis", "cif", "dxf"}
	tables     = []string{"xname", "textstring", "propname", "propstring"}
	axes       = []string{"", "x", "y"}
	valueKinds = []string{"r", "u", "i", "a", "b", "n"}
)

var start = regexp.MustCompile(`(?i)^(\s*#[^\r\n]*[\r\n])*\s*(` + frame + `\b|` +
	`(rectangle|polygon|path|circle|text|placement|node|xgeometry|xelement|cell|layername|name|separator|note)` +
	`[ \t]+\S+[ \t]+(-|\d+/\d+)\s)`)

// Recognise reports whether a file starts like the text form, with or without
// its first line, so that the Reader can tell what is missing.
func Recognise(head []byte) bool { return start.Match(head) }

// appendString writes as %XX each byte that would split a field, that means
// something within one (also lists), or that a terminal would not show.
func appendString(b []byte, s, also string) []byte {
	switch s {
	case "":
		return append(b, empty...)
	case none:
		return append(b, "%2D"...)
	}
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if r > ' ' && r != '%' && r != '"' && r != utf8.RuneError && unicode.IsPrint(r) && !strings.ContainsRune(also, r) {
			b = append(b, s[:size]...)
		} else {
			for _, c := range []byte(s[:size]) {
				b = fmt.Appendf(b, "%%%02X", c)
			}
		}
		s = s[size:]
	}
	return b
}

func parseString(word []byte) (string, error) {
	if string(word) == empty {
		return "", nil
	}
	if !utf8.Valid(word) {
		return "", fmt.Errorf("%.40q is not UTF-8; write other bytes as %%XX", word)
	}
	if bytes.IndexByte(word, '"') >= 0 {
		return "", fmt.Errorf("%.40q has a quote; strings stand bare, with %%20 for a space and %%22 for a quote", word)
	}
	var text []byte
	for rest := word; ; {
		before, after, found := bytes.Cut(rest, []byte("%"))
		text = append(text, before...)
		if !found {
			return string(text), nil
		}
		var c [1]byte
		if n, _ := hex.Decode(c[:], after[:min(len(after), 2)]); n != 1 {
			return "", fmt.Errorf("%.40q has a %% without two hex digits; write a %% as %%25", word)
		}
		text = append(text, c[0])
		rest = after[2:]
	}
}

// notNumber starts a NaN, whose 64 bits follow in hex.
const notNumber = "nan"

func appendFloat(b []byte, f float64) []byte {
	if math.IsNaN(f) {
		return strconv.AppendUint(append(b, notNumber...), math.Float64bits(f), 16)
	}
	return strconv.AppendFloat(b, f, 'g', -1, 64)
}

func parseFloat(word string) (float64, error) {
	if digits, ok := strings.CutPrefix(word, notNumber); ok && digits != "" {
		bits, err := strconv.ParseUint(digits, 16, 64)
		return math.Float64frombits(bits), err
	}
	return strconv.ParseFloat(word, 64)
}
