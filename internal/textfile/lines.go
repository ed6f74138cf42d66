// Package textfile reads text as editors save it, whatever its byte order mark
// and line ends, and decimal numbers exactly.
package textfile

import (
	"fmt"
	"iter"
	"strings"
	"unicode"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Line is a line with something on it.
type Line struct {
	Number int    // from 1
	Text   string // without the space around it and without its comment
	End    int    // the offset in the file just after Text
}

// Errorf returns an error that names the line.
func (l Line) Errorf(format string, args ...any) error {
	return &layout.InputError{Offset: -1, Line: l.Number, Err: fmt.Errorf(format, args...)}
}

// Lines yields the lines of a small text that are not blank. They end as a
// Scanner's do, and a word that starts with # starts a comment.
func Lines(text string) iter.Seq[Line] {
	return func(yield func(Line) bool) {
		for start, number := 0, 1; start < len(text); number++ {
			end := len(text)
			if length := strings.IndexAny(text[start:], "\r\n"); length >= 0 {
				end = start + length
			}
			rest := strings.TrimLeftFunc(text[start:end], isBlank)
			words := strings.TrimRightFunc(withoutComment(rest), isBlank)
			if words != "" && !yield(Line{Number: number, Text: words, End: end - len(rest) + len(words)}) {
				return
			}
			start = end + breakLength(text[end:])
		}
	}
}

// isBlank takes the zero width space too, which joined files have where each began.
func isBlank(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' }

func withoutComment(line string) string {
	for i := range len(line) {
		if line[i] == '#' && (i == 0 || line[i-1] <= ' ') {
			return line[:i]
		}
	}
	return line
}
