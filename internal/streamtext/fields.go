package streamtext

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// fields are the unread words of one line. After the first error all reads
// give zero values.
type fields struct {
	words  [][]byte
	limits layout.Limits
	err    error
	// opens says that a field was read that only an element's first line has.
	opens bool
}

func (f *fields) fail(err error) {
	if f.err == nil && err != nil {
		f.err, f.words = err, nil
	}
}

func (f *fields) failf(format string, args ...any) { f.fail(fmt.Errorf(format, args...)) }

// next returns the word in the next fixed column.
func (f *fields) next(what string) []byte {
	if len(f.words) == 0 {
		f.failf("the line ends before its %s", what)
		return nil
	}
	word := f.words[0]
	f.words = f.words[1:]
	return word
}

// option takes the word name=value from among the rest, and returns its value,
// or nil.
func (f *fields) option(name string) []byte {
	for i, word := range f.words {
		if n := len(name); len(word) > n && word[n] == '=' && bytes.EqualFold(word[:n], []byte(name)) {
			f.words = slices.Delete(f.words, i, i+1)
			return word[n+1:]
		}
	}
	return nil
}

// flag takes a bare word from among the rest, and reports whether it was there.
func (f *fields) flag(name string) bool {
	i := slices.IndexFunc(f.words, func(word []byte) bool { return bytes.EqualFold(word, []byte(name)) })
	if i >= 0 {
		f.words = slices.Delete(f.words, i, i+1)
	}
	return i >= 0
}

// The methods below parse a word. Nil, an option that is absent, gives zero.

func (f *fields) int(word []byte) int64 {
	if word == nil {
		return 0
	}
	v, err := strconv.ParseInt(string(word), 10, 64)
	if err != nil && bytes.ContainsAny(word, ".eE") && bytes.ContainsAny(word, "0123456789") {
		f.failf(`%.40q is not a whole number of database units; in awk, use sprintf("%%.0f", ...)`, word)
	} else if err != nil {
		f.failf("%.40q is not a whole number of 64 bits", word)
	}
	return v
}

func (f *fields) uint(word []byte, most uint64) uint64 {
	if word == nil {
		return 0
	}
	v, err := strconv.ParseUint(string(word), 10, 64)
	if err != nil || v > most {
		f.failf("%.40q is not a whole number from 0 to %d", word, most)
		return 0
	}
	return v
}

func (f *fields) number(word []byte) uint64 { return f.uint(word, math.MaxUint64) }

func (f *fields) float(word []byte) float64 {
	if word == nil {
		return 0
	}
	v, err := parseFloat(string(word))
	if err != nil {
		f.failf("%.40q is not a number", word)
	}
	return v
}

func (f *fields) string(word []byte) string {
	s, err := parseString(word)
	f.fail(err)
	f.fail(f.limits.CheckString(uint64(len(s))))
	return s
}

// choice returns the index of a word among the choices.
func (f *fields) choice(word []byte, choices []string) int {
	i := slices.Index(choices, strings.ToLower(string(word)))
	if i < 0 {
		f.failf("%.40q is not one of %s", word, strings.TrimPrefix(strings.Join(choices, ", "), ", "))
	}
	return max(i, 0)
}

// split cuts a word into exactly n parts, as in the example.
func (f *fields) split(word []byte, separator string, n int, example string) [][]byte {
	parts := bytes.SplitN(word, []byte(separator), n+1)
	if len(parts) != n {
		f.failf("%.40q is not of the form %s", word, example)
		return make([][]byte, n)
	}
	return parts
}

func (f *fields) points(word []byte) (points []geom.Point) {
	for pair := range bytes.SplitSeq(word, []byte(";")) {
		x, y, found := bytes.Cut(pair, []byte(","))
		if !found {
			f.failf("%.40q is not a list of points such as 0,0;20,0;20,10", word)
		}
		points = append(points, geom.Pt(f.int(x), f.int(y)))
		if f.err != nil {
			return nil
		}
	}
	return points
}

func (f *fields) layer(word []byte) layout.Layer {
	parts := f.split(word, "/", 2, "LAYER/TYPE")
	return layout.Layer{Number: f.number(parts[0]), Type: f.number(parts[1])}
}

func (f *fields) interval(word []byte) layout.Interval {
	from, to, isRange := bytes.Cut(word, []byte("-"))
	i := layout.Interval{Min: f.number(from), Max: math.MaxUint64}
	if !isRange {
		i.Max = i.Min
	} else if len(to) > 0 {
		i.Max = f.number(to)
	}
	return i
}

// props reads all the remaining words, which must be properties.
func (f *fields) props() (props []layout.Property) {
	for len(f.words) > 0 {
		word := f.next("property")
		name, rest, found := bytes.Cut(word, []byte("="))
		p := layout.Property{Standard: bytes.EqualFold(name, []byte("sprop"))}
		if !found || !p.Standard && !bytes.EqualFold(name, []byte("prop")) {
			f.failf("the field %.40q is unknown here, or given twice; a space within a string is written %%20", word)
		}
		parts := bytes.Split(rest, []byte(","))
		p.Name = f.string(parts[0])
		for _, part := range parts[1:] {
			p.Values = append(p.Values, f.value(part))
		}
		props = append(props, p)
	}
	return props
}

func (f *fields) value(word []byte) layout.Value {
	kind, rest, found := bytes.Cut(word, []byte(":"))
	if !found {
		f.failf("%.40q is not a property value such as u:1 or a:text", word)
	}
	v := layout.Value{Kind: layout.ValueKind(f.choice(kind, valueKinds))}
	switch v.Kind {
	case layout.Real:
		v.Real = f.float(rest)
	case layout.Uint:
		v.Uint = f.number(rest)
	case layout.Int:
		v.Int = f.int(rest)
	default:
		v.Text = f.string(rest)
	}
	return v
}
