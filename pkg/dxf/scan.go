package dxf

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/oasispipe/oasispipe/internal/textfile"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func errorAt(line int, format string, args ...any) error {
	return &layout.InputError{Offset: -1, Line: line, Err: fmt.Errorf(format, args...)}
}

// A tag is a group code and its value.
type tag struct {
	code  int
	value string
	line  int // of the value
}

// A record is a tag with code 0, which gives its kind, and the tags up to the next.
type record struct {
	kind string
	line int
	tags []tag
	// err is the first value that was no number.
	err error
}

// A scanner cuts a file into records.
type scanner struct {
	lines   *textfile.Scanner
	ahead   tag // the start of the next record
	ended   bool
	budget  *budget
	comment func(text string)
}

func newScanner(in io.Reader, budget *budget, comment func(string)) *scanner {
	s := &scanner{budget: budget, comment: comment}
	s.lines = textfile.NewScanner(in, func(int) error {
		// AutoCAD allows 2,049.
		return errorAt(s.lines.Number+1, "the line is longer than %d bytes", textfile.LongLine)
	})
	return s
}

func (s *scanner) nextLine() ([]byte, error) {
	if s.lines.Scan() {
		return s.lines.Bytes(), nil
	}
	return nil, cmp.Or(s.lines.Err(), io.EOF)
}

func (s *scanner) nextTag() (tag, error) {
	for {
		line, err := s.nextLine()
		if err != nil {
			return tag{}, err
		}
		line = bytes.TrimSpace(line)
		if len(line) == 0 {
			continue
		}
		code, err := strconv.Atoi(string(line))
		if err != nil {
			return tag{}, errorAt(s.lines.Number, "%.40q stands where a group code should; a line before it is missing or extra", line)
		}
		value, err := s.nextLine()
		if err != nil {
			return tag{}, err
		}
		if code != codeComment {
			return tag{code: code, value: string(value), line: s.lines.Number}, nil
		}
		s.comment(string(value))
	}
}

// next reads a record into r, whose tags it reuses. It returns io.EOF after the last.
func (s *scanner) next(r *record) error {
	if s.ended {
		return io.EOF
	}
	*r = record{kind: strings.ToUpper(strings.TrimSpace(s.ahead.value)), line: s.ahead.line, tags: r.tags[:0]}
	s.ended = r.kind == "EOF" // What follows it is no DXF.
	var held int64
	for !s.ended {
		t, err := s.nextTag()
		s.ended = err == io.EOF //nolint:errorlint // A wrapped EOF is a compressed file that ends early.
		if s.ended {
			break
		}
		if err != nil {
			return err
		}
		if t.code == codeKind {
			s.ahead = t
			break
		}
		r.tags = append(r.tags, t)
		held += tagBytes + int64(len(t.value))
		if err := s.budget.check(held, t.line); err != nil {
			return err
		}
	}
	return nil
}

// parse returns the value of a tag as a number, or notes that it is none.
func (r *record) parse(t tag) float64 {
	// Some programs write the decimal comma of their locale. DXF has no other use for one.
	v, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(t.value), ",", ".", 1), 64)
	if err == nil && !math.IsNaN(v) && !math.IsInf(v, 0) {
		return v
	}
	r.fail(t.line, "group %d has %.40q, which is no number", t.code, t.value)
	return 0
}

func (r *record) fail(line int, format string, args ...any) {
	if r.err == nil {
		r.err = errorAt(line, "%.40s: %s", r.kind, fmt.Sprintf(format, args...))
	}
}

func (r *record) find(code int) (tag, bool) {
	for _, t := range r.tags {
		if t.code == code {
			return t, true
		}
	}
	return tag{}, false
}

func (r *record) text(code int) string {
	t, _ := r.find(code)
	return t.value
}

func (r *record) number(code int, standard float64) float64 {
	if t, ok := r.find(code); ok {
		return r.parse(t)
	}
	return standard
}

// needed is number for a group without which the entity has no shape.
func (r *record) needed(code int) float64 {
	if _, ok := r.find(code); !ok {
		r.fail(r.line, "group %d is missing", code)
	}
	return r.number(code, 0)
}

func (r *record) integer(code, standard int) int {
	return toInt(r.number(code, float64(standard)))
}

func toInt(v float64) int { return int(max(math.MinInt32, min(v, math.MaxInt32))) }

func (r *record) point(code int) vec { return vec{r.needed(code), r.needed(code + toY)} }

// optionalPoint is point with the origin as the standard.
func (r *record) optionalPoint(code int) vec { return vec{r.number(code, 0), r.number(code+toY, 0)} }

// numbers returns the values of all tags with that code.
func (r *record) numbers(code int) (values []float64) {
	for _, t := range r.tags {
		if t.code == code {
			values = append(values, r.parse(t))
		}
	}
	return values
}

func (r *record) points(code int) []vec {
	xs := r.numbers(code)
	ys := r.numbers(code + toY)
	if len(xs) != len(ys) {
		r.fail(r.line, "there are %d x values in group %d and %d y values", len(xs), code, len(ys))
		return nil
	}
	points := make([]vec, len(xs))
	for i := range points {
		points[i] = vec{xs[i], ys[i]}
	}
	return points
}

// split calls visit for each run of tags that starts with the code.
func (r *record) split(code int, visit func(part *record)) {
	start := -1
	for i := 0; i <= len(r.tags) && r.err == nil; i++ {
		if i < len(r.tags) && r.tags[i].code != code {
			continue
		}
		if start >= 0 {
			part := record{kind: r.kind, line: r.tags[start].line, tags: r.tags[start:i]}
			visit(&part)
			r.err = part.err
		}
		start = i
	}
}

// until cuts off the first tag with one of the codes, and all after it.
func (r *record) until(codes ...int) {
	for i, t := range r.tags {
		for _, code := range codes {
			if t.code == code {
				r.tags = r.tags[:i]
				return
			}
		}
	}
}
