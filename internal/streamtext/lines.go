package streamtext

import (
	"io"

	"github.com/oasispipe/oasispipe/internal/textfile"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// lines splits text into the words of each line.
type lines struct {
	*textfile.Scanner
	words [][]byte
}

func newLines(in io.Reader, limits layout.Limits) *lines {
	check := func(length int) error { return textfile.CheckLength(limits, length) }
	return &lines{Scanner: textfile.NewScanner(in, check)}
}

// next moves to the next line that is neither blank nor a comment.
func (l *lines) next() bool {
	for l.Scan() {
		l.words = l.words[:0]
		text := l.Bytes()
		from := 0
		for i := 0; i <= len(text); i++ {
			if i == len(text) || text[i] <= ' ' {
				if i > from {
					l.words = append(l.words, text[from:i])
				}
				from = i + 1
			}
		}
		if len(l.words) > 0 && l.words[0][0] != '#' {
			return true
		}
	}
	return false
}
