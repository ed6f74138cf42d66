package cif

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// firstWord splits off a word that ends at a blank, or is in quotes. Within
// quotes, a backslash takes the next byte as it is.
func firstWord(text []byte) (word string, rest []byte) {
	text = bytes.TrimLeft(text, " \t\r\n")
	if len(text) == 0 || !isQuote(text[0]) {
		end := bytes.IndexAny(text, " \t\r\n")
		if end < 0 {
			end = len(text)
		}
		return string(text[:end]), text[end:]
	}
	var unquoted []byte
	i := 1
	for ; i < len(text) && text[i] != text[0]; i++ {
		if text[i] == '\\' && i+1 < len(text) {
			i++
		}
		unquoted = append(unquoted, text[i])
	}
	return string(unquoted), text[min(i+1, len(text)):]
}

func isQuote(c byte) bool { return c == '"' || c == '\'' }

// escaped returns a word that every reader takes as it stands: it has \xNN for
// each byte that would end it or that a terminal would not show. With quotes, only
// the latter need that.
func escaped(word string, quotes bool) string {
	var b []byte
	for i := 0; i < len(word); {
		r, size := utf8.DecodeRuneInString(word[i:])
		needsQuotes := r == ' ' || r == ';' || i == 0 && isQuote(word[0])
		if unicode.IsPrint(r) && r != utf8.RuneError && (quotes || !needsQuotes) {
			b = append(b, word[i:i+size]...)
		} else {
			for _, c := range []byte(word[i : i+size]) {
				b = fmt.Appendf(b, `\x%02X`, c)
			}
		}
		i += size
	}
	if quotes {
		return string(b)
	}
	return cmp.Or(string(b), "_")
}

var quoter = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// quoted is the reverse of firstWord.
func quoted(word string) string {
	if word != "" && !isQuote(word[0]) && !strings.ContainsAny(word, " ;") {
		return word
	}
	return `"` + quoter.Replace(word) + `"`
}

// wordCommand returns the start of the extension with that code for a word,
// after a remark if it stands for another.
func wordCommand(code, word, original string) string {
	command := code + " " + quoted(word)
	if word == original {
		return command
	}
	return fmt.Sprintf("(%s%s %x);\n%s", remarkPrefix, remarkBytes, original, command)
}

// A spelling is what a remark says of the next name or label.
type spelling struct {
	original string
	given    bool
}

func parseSpelling(text []byte) spelling {
	original, err := hex.DecodeString(string(bytes.TrimSpace(text)))
	return spelling{original: string(original), given: err == nil}
}

// take uses the remark up, and returns what a word stands for. A word that has
// been edited since stands for itself.
func (s *spelling) take(word string) string {
	remark := *s
	*s = spelling{}
	for _, quotes := range [...]bool{false, true} {
		rest, found := strings.CutPrefix(word, escaped(remark.original, quotes))
		if remark.given && found && strings.Trim(rest, "_") == "" {
			return remark.original
		}
	}
	return word
}
