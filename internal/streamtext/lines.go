package streamtext

import (
	"bufio"
	"io"
	"math"
)

// lines splits text into the words of each line. Lines end in LF, CRLF or CR.
type lines struct {
	*bufio.Scanner
	number int
	words  [][]byte
	// open says that the input ends within this line.
	open bool
	// searched is how much of an unfinished line is known to hold no end, which
	// keeps the time for a long line linear.
	searched int
}

func newLines(in io.Reader) *lines {
	l := &lines{Scanner: bufio.NewScanner(in)}
	l.Buffer(make([]byte, flushSize), math.MaxInt)
	l.Split(l.cut)
	return l
}

func (l *lines) cut(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := l.searched
	for end < len(data) && data[end] != '\n' && data[end] != '\r' {
		end++
	}
	l.searched = 0
	switch {
	case end+1 < len(data) && data[end] == '\r' && data[end+1] == '\n':
		return end + 2, data[:end], nil
	case end < len(data) && (data[end] == '\n' || end+1 < len(data) || atEOF):
		return end + 1, data[:end], nil
	case atEOF && len(data) > 0:
		l.open = true
		return end, data, nil
	}
	l.searched = end
	return 0, nil, nil
}

// next moves to the next line that is neither blank nor a comment.
func (l *lines) next() bool {
	for l.Scan() {
		l.number++
		l.words = l.words[:0]
		text, from := l.Bytes(), 0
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
