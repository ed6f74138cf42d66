package textfile

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Decode returns a text that starts with a byte order mark as UTF-8 without one,
// and any other bytes as they are.
func Decode(r io.Reader) io.Reader {
	return transform.NewReader(r, unicode.BOMOverride(transform.Nop))
}

// LongLine is the length from which a Scanner asks whether a line may go on.
const LongLine = 1 << 20

// A Scanner decodes a text of any size and cuts it into lines. They end in LF,
// CR, CRLF, or the CRCRLF of a file that was converted twice.
type Scanner struct {
	*bufio.Scanner
	// Number is that of the last line, from 1.
	Number int
	// Open says that the text ends within the last line.
	Open bool

	check func(length int) error
	// searched is how much of an unfinished line is known to hold no end, which
	// keeps the time for a long line linear.
	searched int
}

// NewScanner returns a Scanner of r. An error of check refuses a line that is
// past LongLine, before all of it is in memory.
func NewScanner(r io.Reader, check func(length int) error) *Scanner {
	s := &Scanner{Scanner: bufio.NewScanner(Decode(r)), check: check}
	s.Buffer(make([]byte, 64<<10), math.MaxInt)
	s.Split(s.cut)
	return s
}

func (s *Scanner) cut(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := s.searched
	for end < len(data) && data[end] != '\n' && data[end] != '\r' {
		end++
	}
	if end > LongLine {
		if err := s.check(end); err != nil {
			s.Number++
			return 0, nil, err
		}
	}
	// After a CR, only the next bytes tell how long the line's end is.
	undecided := bytes.HasPrefix([]byte("\r\r"), data[end:])
	if undecided && !atEOF || len(data) == 0 {
		s.searched = end
		return 0, nil, nil
	}
	s.searched = 0
	s.Number++
	s.Open = end == len(data)
	return end + breakLength(data[end:]), data[:end], nil
}

// breakLength returns how many bytes the end of a line takes, with which rest
// starts unless it is empty.
func breakLength[Text string | []byte](rest Text) int {
	for _, ending := range [...]string{"\r\n", "\r\r\n"} {
		if len(rest) >= len(ending) && string(rest[:len(ending)]) == ending {
			return len(ending)
		}
	}
	return min(len(rest), 1)
}

// CheckLength holds a line or command of a layout to the limit on vertices, at
// more bytes for each than any takes.
func CheckLength(limits layout.Limits, length int) error {
	const vertexBytes = 64
	if err := limits.CheckVertices(uint64(length / vertexBytes)); err != nil {
		return fmt.Errorf("every %d bytes of a long line count as a vertex: %w", vertexBytes, err)
	}
	return nil
}
