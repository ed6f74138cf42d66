package cif

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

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
	if s.last = c; errors.Is(err, io.EOF) {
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
		s.line, s.text = s.breaks+1, s.text[:0]
		switch {
		case c == '(':
			err = s.comment()
		case isDigit(c):
			s.text = append(s.text, c)
			err = s.extension()
		case c == 'E' || c == 'e':
			return command{op: 'E'}, s.end()
		case isUpper(c):
			err = s.body()
		case isLower(c):
			// The standard takes small letters for blanks, which would skip all of
			// a file that is written in them.
			c, err = c-'a'+'A', s.body()
			if c != 'L' {
				s.text = bytes.ToUpper(s.text)
			}
		case c == ')' || c == '-':
			err = fmt.Errorf("a command cannot start with %q", c)
		default:
			continue
		}
		return command{c, s.text}, err
	}
}

// keep adds a byte to the command, which may have about 64 for each vertex.
func (s *scanner) keep(c byte) error {
	if s.text = append(s.text, c); len(s.text)%(1<<20) == 0 {
		return s.limits.CheckVertices(uint64(len(s.text) / 64))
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
			if depth--; depth == 0 {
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
			c, s.text = ' ', s.text[:before]
		}
		if err := s.keep(c); err != nil {
			return err
		}
	}
}

// extension reads up to a semicolon that is not within a quoted word.
func (s *scanner) extension() error {
	var quote byte
	for escaped := false; ; {
		before := s.last
		c, err := s.byte()
		switch {
		case errors.Is(err, errCut) && quote != 0:
			return errors.New("the file ends in the quoted text that starts here")
		case err != nil || c == ';' && quote == 0:
			return err
		case escaped:
			escaped = false
		case quote == 0 && before <= ' ' && (c == '"' || c == '\''):
			quote = c
		case quote != 0 && c == '\\':
			escaped = true
		case c == quote:
			quote = 0
		}
		if err := s.keep(c); err != nil {
			return err
		}
	}
}

// end reads the rest of the file, which may hold blanks and comments only.
func (s *scanner) end() error {
	if word, _ := s.in.Peek(2); bytes.EqualFold(word, []byte("nd")) {
		_, _ = s.in.Discard(2) // They are in the buffer.
	}
	for {
		c, err := s.byte()
		if c == '(' {
			err = s.comment()
		} else if isDigit(c) || isUpper(c) || isLower(c) {
			return fmt.Errorf("text follows the E command, on line %d", s.breaks+1)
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
		if i++; c == '-' && (i == len(text) || !isDigit(text[i])) {
			return nil, errors.New("a minus sign has no number")
		}
		if c != '-' && !isDigit(c) {
			if isUpper(c) && start > 0 && (text[start-1] == '\n' || text[start-1] == '\r') && (i == len(text) || !isLower(text[i])) {
				return nil, fmt.Errorf("a semicolon is missing before the next command, %c", c)
			}
			continue
		}
		var v uint64
		if c != '-' {
			i--
		}
		for ; i < len(text) && isDigit(text[i]); i++ {
			if v = v*10 + uint64(text[i]-'0'); v > geom.MaxCoord {
				return nil, layout.ErrOverflow
			}
		}
		if i+1 < len(text) && text[i] == '.' && isDigit(text[i+1]) {
			return nil, fmt.Errorf("%q starts a number with decimals; CIF has whole numbers only", text[start:i+2])
		}
		if c == '-' {
			v = -v
		}
		list = append(list, int64(v))
	}
	return list, nil
}

// firstWord splits off a word that ends at a blank, or is in quotes. Within
// quotes, a backslash takes the next byte as it is.
func firstWord(text []byte) (word string, rest []byte) {
	text = bytes.TrimLeft(text, " \t\r\n")
	if len(text) == 0 || text[0] != '"' && text[0] != '\'' {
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

var quoter = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// quoted is the reverse of firstWord.
func quoted(word string) string {
	if word != "" && !strings.ContainsFunc(word, func(r rune) bool { return r <= ' ' || r > '~' || strings.ContainsRune(`;"'\`, r) }) {
		return word
	}
	return `"` + quoter.Replace(word) + `"`
}
