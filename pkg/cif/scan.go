package cif

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/oasispipe/oasispipe/internal/textfile"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

var errCut = errors.New("the file ends early, without the E command")

// A command is what stands before a semicolon, or a comment.
type command struct {
	// op is the first letter in upper case, the first digit, or '('.
	op byte
	// text follows a letter or '(', and includes a digit. It is valid until the
	// next command is read.
	text []byte
}

// A scanner splits the text into commands.
type scanner struct {
	in     *bufio.Reader
	limits layout.Limits
	warn   func(what string)
	line   int // on which the last command starts
	breaks int
	last   byte
	text   []byte
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isUpper(c byte) bool { return 'A' <= c && c <= 'Z' }

func isLower(c byte) bool { return 'a' <= c && c <= 'z' }

func (s *scanner) byte() (byte, error) {
	c, err := s.in.ReadByte()
	if c == '\r' || c == '\n' && s.last != '\r' {
		s.breaks++
	}
	s.last = c
	if errors.Is(err, io.EOF) {
		err = errCut
	}
	return c, err
}

func (s *scanner) next() (command, error) {
	for {
		c, err := s.byte()
		if err != nil {
			return command{}, err
		}
		s.line = s.breaks + 1
		s.text = s.text[:0]
		switch {
		case c == '(':
			err = s.comment()
		case isDigit(c):
			s.text = append(s.text, c)
			err = s.extension()
		case isLower(c) && s.startsProse(c):
			s.skipLower()
			continue
		case c == 'E' || c == 'e':
			return command{op: 'E'}, s.end()
		case isUpper(c):
			err = s.body()
		case isLower(c):
			c = c - 'a' + 'A'
			err = s.body()
			if c != 'L' {
				s.text = bytes.ToUpper(s.text)
			}
		case c == ')':
			s.warn("a closing bracket without an opening one is skipped")
			continue
		case c == '-':
			err = fmt.Errorf("a command cannot start with %q", c)
		default:
			continue
		}
		return command{c, s.text}, err
	}
}

// commandWords are the long forms of the commands, which may be cut short.
var commandWords = []string{"box", "polygon", "wire", "roundflash", "layer", "call", "definition", "ds", "df", "dd", "end"}

// startsProse reports whether the small letter just read starts a word that is no
// command. The standard takes all small letters for blanks, which would skip
// the whole of a file that is written in them.
func (s *scanner) startsProse(first byte) bool {
	const reach = 80
	ahead, _ := s.in.Peek(reach) // Fewer bytes will do.
	rest := bytes.TrimLeftFunc(ahead, unicode.IsLower)
	word := string(first) + string(ahead[:len(ahead)-len(rest)])
	if slices.ContainsFunc(commandWords, func(command string) bool { return strings.HasPrefix(command, word) }) {
		return false
	}
	// A layer's name may follow its l at once.
	command, _, closed := bytes.Cut(rest, []byte(";"))
	return first != 'l' || !closed || len(bytes.Fields(append([]byte(word), command...))) > 1
}

func (s *scanner) skipLower() {
	for {
		next, err := s.in.Peek(1)
		if err != nil || !isLower(next[0]) {
			return
		}
		_, _ = s.byte() // It is in the buffer.
	}
}

// keep adds a byte to the command.
func (s *scanner) keep(c byte) error {
	s.text = append(s.text, c)
	if len(s.text)%textfile.LongLine == 0 {
		return textfile.CheckLength(s.limits, len(s.text))
	}
	return nil
}

func (s *scanner) comment() error {
	for depth := 1; ; {
		c, err := s.byte()
		switch {
		case errors.Is(err, errCut):
			return errors.New("the file ends in the comment that starts here")
		case err != nil:
			return err
		case c == '(':
			depth++
		case c == ')':
			depth--
			if depth == 0 {
				return nil
			}
		}
		if err := s.keep(c); err != nil {
			return err
		}
	}
}

func (s *scanner) body() error {
	for {
		c, err := s.byte()
		if err != nil || c == ';' {
			return err
		}
		if c == '(' {
			before := len(s.text)
			if err := s.comment(); err != nil {
				return err
			}
			c = ' '
			s.text = s.text[:before]
		}
		if err := s.keep(c); err != nil {
			return err
		}
	}
}

// extension reads up to a semicolon that is not within a quoted word.
func (s *scanner) extension() error {
	var quote byte
	unquoted := 0 // where the text after the last quotes starts
	for escaped := false; ; {
		before := s.last
		c, err := s.byte()
		switch {
		case errors.Is(err, errCut) && quote != 0:
			return errors.New("the file ends in the quoted text that starts here")
		case err != nil:
			return err
		case c == ';' && quote == 0:
			return checkUnswallowed(s.text[unquoted:])
		case escaped:
			escaped = false
		case quote == 0 && before <= ' ' && isQuote(c):
			quote = c
		case quote != 0 && c == '\\':
			escaped = true
		case c == quote:
			quote = 0
			unquoted = len(s.text)
		}
		if err := s.keep(c); err != nil {
			return err
		}
	}
}

var swallowed = regexp.MustCompile(`\S\s*[\r\n]\s*((?:[BPWRC][a-z]*\s*-?\d|L[a-z]*\s+\S|D\s*[SFD]\b|9[458]?\s+\D).*)`)

// checkUnswallowed refuses an extension that runs on into the next line's command.
func checkUnswallowed(text []byte) error {
	if !bytes.ContainsAny(text, "\r\n") {
		return nil
	}
	if found := swallowed.FindSubmatch(text); found != nil {
		return fmt.Errorf("a semicolon is missing before the next command, %.40q", found[1])
	}
	return nil
}

// end reads the rest of the file, which should hold blanks and comments only.
func (s *scanner) end() error {
	if word, _ := s.in.Peek(2); bytes.EqualFold(word, []byte("nd")) {
		_, _ = s.in.Discard(2) // They are in the buffer.
	}
	for depth := 0; ; {
		c, err := s.byte()
		if c == '(' {
			depth++
		} else if c == ')' && depth > 0 {
			depth--
		} else if depth == 0 && (isDigit(c) || isUpper(c) || isLower(c)) {
			s.line = s.breaks + 1
			s.warn("text follows the E command; it is ignored")
			return nil
		}
		if errors.Is(err, errCut) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// integers appends the numbers of a text. All else separates them.
func integers(list []int64, text []byte) ([]int64, error) {
	for i := 0; i < len(text); {
		c, start := text[i], i
		i++
		if c == '-' && (i == len(text) || !isDigit(text[i])) {
			return nil, errors.New("a minus sign has no number")
		}
		if c != '-' && !isDigit(c) {
			if startsCommand(text, start) {
				return nil, fmt.Errorf("a semicolon is missing before the next command, %c", c)
			}
			continue
		}
		var v uint64
		if c != '-' {
			i--
		}
		for ; i < len(text) && isDigit(text[i]); i++ {
			v = v*10 + uint64(text[i]-'0')
			if v > geom.MaxCoord {
				return nil, layout.ErrOverflow
			}
		}
		if i+1 < len(text) && text[i] == '.' && isDigit(text[i+1]) {
			return nil, fmt.Errorf("%q starts a number with decimals; CIF has whole numbers only", text[start:i+2])
		}
		if hasExponent(text[i:]) {
			return nil, fmt.Errorf("%q starts a number with an exponent; CIF has plain whole numbers only", text[start:i+2])
		}
		if c == '-' {
			v = -v
		}
		list = append(list, int64(v))
	}
	return list, nil
}

// startsCommand reports whether a line starts at text[i] with a capital that is
// no word of a command's long form.
func startsCommand(text []byte, i int) bool {
	startsLine := i > 0 && (text[i-1] == '\n' || text[i-1] == '\r')
	startsWord := i+1 < len(text) && isLower(text[i+1])
	return startsLine && isUpper(text[i]) && !startsWord
}

// hasExponent reports whether what follows a number's digits is such as e+06.
func hasExponent(rest []byte) bool {
	if len(rest) < 2 || rest[0] != 'e' && rest[0] != 'E' {
		return false
	}
	return isDigit(rest[1]) || rest[1] == '+' || rest[1] == '-'
}
