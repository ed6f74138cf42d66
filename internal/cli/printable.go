package cli

import (
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printable escapes what a terminal would act on or not show, so that names
// and texts from a layout stay text.
func Printable(text string) string { return string(appendPrintable(nil, text, "")) }

// appendPrintable leaves the characters of kept as they are.
func appendPrintable(to []byte, text, kept string) []byte {
	for len(text) > 0 {
		c, size := utf8.DecodeRuneInString(text)
		malformed := c == utf8.RuneError && size == 1
		if !malformed && (unicode.IsPrint(c) || strings.ContainsRune(kept, c)) {
			to = append(to, text[:size]...)
		} else {
			quoted := strconv.Quote(text[:size])
			to = append(to, quoted[1:len(quoted)-1]...)
		}
		text = text[size:]
	}
	return to
}

// A printableWriter is Printable for lines and columns.
type printableWriter struct {
	to io.Writer
	// partial is the start of a character that the next write completes.
	partial string
}

func newPrintableWriter(to io.Writer) io.Writer { return &printableWriter{to: to} }

func (w *printableWriter) Write(p []byte) (int, error) {
	text := w.partial + string(p)
	whole := len(text)
	for start := max(len(text)-utf8.UTFMax+1, 0); start < len(text); start++ {
		if !utf8.FullRuneInString(text[start:]) {
			whole = start
			break
		}
	}
	w.partial = text[whole:]
	if _, err := w.to.Write(appendPrintable(nil, text[:whole], "\t\n")); err != nil {
		return 0, err
	}
	return len(p), nil
}
