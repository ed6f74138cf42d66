// Package textfile reads the small line-based formats as editors save them,
// and their decimal numbers exactly.
package textfile

import (
	"fmt"
	"iter"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

const byteOrderMark = "\ufeff"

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

// Lines yields the lines that are not blank. They end in LF, CRLF or CR, and a
// word that starts with # starts a comment.
func Lines(text string) iter.Seq[Line] {
	return func(yield func(Line) bool) {
		for start, number := 0, 1; start < len(text); number++ {
			end, comment := start, len(text)
			if strings.HasPrefix(text[start:], byteOrderMark) { // joined files have several
				start += len(byteOrderMark)
				end = start
			}
			for ; end < len(text) && text[end] != '\n' && text[end] != '\r'; end++ {
				if text[end] == '#' && (end == start || text[end-1] <= ' ') {
					comment = min(comment, end)
				}
			}
			whole := text[start:min(end, comment)]
			if words := strings.TrimSpace(whole); words != "" {
				if !yield(Line{number, words, start + strings.Index(whole, words) + len(words)}) {
					return
				}
			}
			start = end + 1
			if strings.HasPrefix(text[end:], "\r\n") {
				start++
			}
		}
	}
}
