package token

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/textfile"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A memory is what tokens can refer to: the polygon before, and how far that
// lies from a like one before it. Polygons are lists of x and y in turn.
type memory struct {
	last    []int64
	shift   [2]int64
	shifted bool
}

// shiftTo returns how far the last polygon must move to become this one.
func (m *memory) shiftTo(xy []int64) (shift [2]int64, ok bool) {
	if len(xy) != len(m.last) {
		return shift, false
	}
	shift = [2]int64{xy[0] - m.last[0], xy[1] - m.last[1]}
	for i, v := range xy {
		if v-m.last[i] != shift[i%2] {
			return shift, false
		}
	}
	return shift, true
}

func (m *memory) remember(xy []int64) {
	m.shift, m.shifted = m.shiftTo(xy)
	m.last = append(m.last[:0], xy...)
}

// closed returns what the token | makes of a list, if it can follow it. After
// an x it repeats the y. Then it adds the corner from which a right angle
// leads back to the start.
func closed(xy []int64) ([]int64, bool) {
	n := len(xy)
	switch {
	case n < 5:
		return xy, false
	case n%2 == 1:
		return append(xy, xy[n-2], xy[n-1], xy[1]), true
	case xy[n-1] == xy[n-3]:
		return append(xy, xy[n-2], xy[1]), true
	}
	return append(xy, xy[0], xy[n-1]), xy[n-2] == xy[n-4]
}

func appendPlain(line []byte, xy []int64) []byte {
	line = append(line, 'P')
	for _, v := range xy {
		line = strconv.AppendInt(append(line, ' '), v, 10)
	}
	return append(line, ';')
}

// appendTokens appends a polygon in the notation.
func (m *memory) appendTokens(line []byte, xy []int64) []byte {
	defer m.remember(xy)
	line = append(line, 'P')
	if shift, ok := m.shiftTo(xy); ok && m.shifted && shift == m.shift {
		return append(line, '+')
	} else if ok {
		line = strconv.AppendInt(append(line, '{'), shift[0], 10)
		if shift[1] != 0 {
			line = strconv.AppendInt(append(line, '{'), shift[1], 10)
		}
		return append(line, '?')
	}
	n := len(xy)
	end := byte(';')
	switch {
	case n < 8:
	case xy[n-3] == xy[n-5] && xy[n-2] == xy[n-4] && xy[n-1] == xy[1]:
		n -= 3
		end = '|'
	case xy[n-3] != xy[n-5] && xy[n-4] == xy[n-6] && xy[n-2] == xy[0] && xy[n-1] == xy[n-3]:
		n -= 2
		end = '|'
	}
	line = strconv.AppendInt(append(strconv.AppendInt(line, xy[0], 10), ' '), xy[1], 10)
	for i := 2; i < n; i++ {
		switch step := xy[i] - xy[i-2]; {
		case step == 0:
			line = append(line, '&')
		case i%2 == 0 && xy[i] == xy[0]:
			line = append(line, '-')
		case step > 0:
			line = strconv.AppendInt(append(line, '['), step, 10)
		default:
			line = strconv.AppendInt(append(line, ']'), -step, 10)
		}
	}
	return append(line, end)
}

// A parser reads polygons in the notation, of which plain P lines are a part.
type parser struct {
	in     *bufio.Reader
	limits layout.Limits
	memory
	line int
	xy   []int64
	err  error // of reading
}

// peek returns the next byte, or 0 at the end.
func (p *parser) peek() byte {
	if p.err != nil {
		return 0
	}
	next, err := p.in.Peek(1)
	p.err = err
	if err != nil {
		return 0
	}
	return next[0]
}

func (p *parser) take() byte {
	c := p.peek()
	if p.err == nil {
		_, _ = p.in.Discard(1) // It is in the buffer.
	}
	if c == '\n' || c == '\r' && p.peek() != '\n' {
		p.line++
	}
	return c
}

// skipBlanks takes the zero width space too, which joined files have where each began.
func (p *parser) skipBlanks() byte {
	for {
		switch c := p.peek(); c {
		case ' ', '\t', '\r', '\n', '\f', '\x1a', ',':
			p.take()
		default:
			if mark, _ := p.in.Peek(3); c != 0xef || string(mark) != "\ufeff" {
				return c
			}
			_, _ = p.in.Discard(3) // They are in the buffer.
		}
	}
}

// place returns an error with its line, unless reading failed before.
func (p *parser) place(line int, err error) error {
	if p.err != nil && p.err != io.EOF { //nolint:errorlint // A wrapped EOF is a file that ends early.
		err = p.err
	}
	if err == nil {
		return nil
	}
	return &layout.InputError{Offset: -1, Line: line, Err: err}
}

// polygon reads the polygon that starts at the next byte. The result is valid
// until the next call.
func (p *parser) polygon(leastVertices int) ([]int64, error) {
	start := p.line
	if c := p.take(); c != 'P' && c != 'p' {
		return nil, p.place(start, fmt.Errorf("a polygon starts with P, not with %q", []byte{c}))
	}
	p.xy = p.xy[:0]
	for done := false; !done; {
		c := p.skipBlanks()
		if p.err != nil || c == 'P' || c == 'p' {
			return nil, p.place(start, errors.New("the polygon that starts here has no end, such as a semicolon"))
		}
		line := p.line
		var err error
		done, err = p.token(c)
		if err == nil {
			err = p.limits.CheckVertices(uint64(len(p.xy) / 2))
		}
		if err != nil {
			return nil, p.place(line, err)
		}
	}
	if len(p.xy)%2 != 0 || len(p.xy) < 2*leastVertices {
		return nil, p.place(start, fmt.Errorf("the polygon has %d coordinates, not %d or more pairs of x and y", len(p.xy), leastVertices))
	}
	for _, v := range p.xy {
		if intmath.Abs(v) > geom.MaxCoord {
			return nil, p.place(start, layout.ErrOverflow)
		}
	}
	for p.skipBlanks() == ';' {
		p.take()
	}
	p.remember(p.xy)
	return p.xy, nil
}

// token reads a token that starts with c, and reports whether it ends the polygon.
func (p *parser) token(c byte) (done bool, err error) {
	n := len(p.xy)
	if !isDigit(int64(c)) {
		p.take()
	}
	switch c {
	case ';':
		return true, nil
	case '|':
		p.xy, done = closed(p.xy)
		if !done {
			return false, errors.New("| needs two vertices and the x of a third before it, or a last edge that is level or upright")
		}
		return true, nil
	case '+':
		if n > 0 || !p.shifted {
			return false, errors.New("+ stands alone, after two polygons that differ only in position")
		}
		return true, p.complete(p.shift)
	case '?':
		var shift [2]int64
		for i := range min(n, 2, len(p.last)) {
			shift[i] = p.xy[i] - p.last[i]
		}
		return true, p.complete(shift)
	}
	v, err := p.coordinate(c)
	p.xy = append(p.xy, v)
	if err == nil && intmath.Abs(v) > geom.MaxCoord {
		err = layout.ErrOverflow
	}
	return false, err
}

// complete adds the rest of the polygon before, moved.
func (p *parser) complete(shift [2]int64) error {
	if len(p.last) == 0 || len(p.xy) > len(p.last) {
		return errors.New("? needs a polygon before this one, with as many vertices")
	}
	for i := len(p.xy); i < len(p.last); i++ {
		p.xy = append(p.xy, p.last[i]+shift[i%2])
	}
	return nil
}

func (p *parser) coordinate(c byte) (int64, error) {
	n := len(p.xy)
	switch {
	case isDigit(int64(c)):
		return p.number()
	case c == '-' && isDigit(int64(p.peek())):
		v, err := p.number()
		return -v, err
	case c == '{' && n >= len(p.last):
		return 0, errors.New("{ needs a polygon before this one, with as many vertices")
	case c == '{':
		d, err := p.signed()
		return p.last[n] + d, err
	case c != '&' && c != 'r' && c != 'R' && c != '-' && c != '[' && c != ']':
		return 0, fmt.Errorf("%q is neither a whole number nor a token", []byte{c})
	case n < 2:
		return 0, fmt.Errorf("%c needs a vertex before it", c)
	case c == '-':
		return p.xy[n%2], nil
	case c == '[':
		d, err := p.signed()
		return p.xy[n-2] + d, err
	case c == ']':
		d, err := p.signed()
		return p.xy[n-2] - d, err
	}
	return p.xy[n-2], nil
}

func (p *parser) signed() (int64, error) {
	if p.skipBlanks() != '-' {
		return p.number()
	}
	p.take()
	v, err := p.number()
	return -v, err
}

// number reads digits. Two coordinates can lie twice geom.MaxCoord apart.
func (p *parser) number() (v int64, err error) {
	if !isDigit(int64(p.peek())) {
		return 0, errors.New("a number must follow [, ] and {")
	}
	for isDigit(int64(p.peek())) {
		if v > 2*geom.MaxCoord/10 {
			return 0, layout.ErrOverflow
		}
		v = v*10 + int64(p.take()-'0')
	}
	return v, nil
}

// otherCommand appends the rest of a line of CIF, which goes on within quotes.
func (p *parser) otherCommand(line []byte) ([]byte, error) {
	start := p.line
	for quoted := false; ; {
		c := p.take()
		if p.err != nil && quoted {
			return nil, p.place(start, errors.New("the file ends in the quoted text that starts here"))
		}
		if p.err != nil && c == 0 || !quoted && (c == '\n' || c == '\r') {
			return line, p.place(start, nil)
		}
		startsWord := len(line) == 0 || line[len(line)-1] == ' '
		line = append(line, c)
		if c == '"' && (quoted || startsWord) {
			quoted = !quoted
		} else if c == '\\' && quoted {
			line = append(line, p.take())
		}
		if err := textfile.CheckLength(p.limits, len(line)); err != nil {
			return nil, p.place(start, err)
		}
	}
}
