package cif

import (
	"bytes"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// topName is the cell for what is drawn outside all symbols.
	topName = "CIF_TOP"
	// A file is read on a grid of 1 nm, or a finer one down to maxUnit if its
	// scales need that.
	usualUnit = 1000
	maxUnit   = 1e6
)

// A symbol is one definition, or a number that is called and never defined.
type symbol struct {
	number int64
	name   string
	// scales has one for each definition, in hundredths of a micron.
	scales []*big.Rat
	// held has the records of a symbol with several, until the last is read.
	held pipe.Buffer

	named, pattern, external bool
}

func (s *symbol) redefined() bool { return len(s.scales) > 1 }

// A symbolTable says which symbol a number means at a point of the file. Every
// pass meets the same symbols in the same order.
type symbolTable struct {
	all     []*symbol
	met     int
	current map[int64]*binding
	// defined has the numbers in current that are defined, the highest first.
	defined container.Heap[int64]
}

type binding struct {
	*symbol
	defined bool
}

func (t *symbolTable) rewind() {
	*t = symbolTable{all: t.all, current: map[int64]*binding{}}
	t.defined.Less = func(a, b int64) bool { return a > b }
}

// call returns what a number means now, or will mean once it is defined.
func (t *symbolTable) call(number int64) *binding {
	if t.current[number] == nil {
		if t.met == len(t.all) {
			t.all = append(t.all, &symbol{number: number})
		}
		t.current[number] = &binding{symbol: t.all[t.met]}
		t.met++
	}
	return t.current[number]
}

func (t *symbolTable) define(number int64) *symbol {
	b := t.call(number)
	if !b.defined {
		b.defined = true
		t.defined.Push(number)
	}
	return b.symbol
}

// deleteFrom frees the numbers from least on. Their symbols stay in the layout.
func (t *symbolTable) deleteFrom(least int64) {
	for t.defined.Len() > 0 && t.defined.Least() >= least {
		delete(t.current, t.defined.Pop())
	}
}

// A survey is what the first pass learns.
type survey struct {
	warn    func(what string)
	symbols symbolTable
	unit    float64
	// ours says that the file is from our Writer.
	ours     bool
	spelling spelling
	// perCentimicron is the number of database units in CIF's unit.
	perCentimicron *big.Rat
	layers         map[string]layout.Layer
	layerWords     []string // in order of first use
	// outside sums what is drawn outside all symbols.
	outside content
	top     *symbol
}

// A content says how much commands draw. A lone call that does not move its
// symbol only says which symbol is the top; anything more takes a cell.
type content int

const (
	nothing content = iota
	plainCall
	ownDrawing
)

// note takes a command of the given symbol, which is nil outside all symbols.
func (s *survey) note(c command, in *symbol) error {
	var drawn content
	switch c.op {
	case 'B', 'P', 'W', 'R':
		drawn = ownDrawing
	case 'L':
		word, err := layerWord(c.text)
		s.useLayer(word)
		return err
	case 'C':
		number, steps, err := splitCall(c.text)
		if err != nil {
			return err
		}
		s.symbols.call(number)
		drawn = ownDrawing
		if !bytes.ContainsAny(steps, "TMR") {
			drawn = plainCall
		}
	case '(':
		return s.remark(c.text, in)
	default:
		var err error
		if drawn, err = s.extension(c.text, in); err != nil {
			return err
		}
	}
	if in == nil {
		s.outside = min(s.outside+drawn, ownDrawing)
	} else if drawn != nothing {
		in.external = false
	}
	return nil
}

func (s *survey) extension(text []byte, in *symbol) (content, error) {
	switch code, rest := splitExtension(text); {
	case code == "9" && in != nil:
		name, bare := symbolName(rest)
		if bare {
			s.warn("a symbol's name has blanks and no quotes; all of it up to the semicolon is the name")
		}
		in.name = s.spelling.take(name)
		in.named = true
	case code == "94" || code == "95":
		l, err := parseLabel(code, rest)
		s.useLayer(l.layer)
		s.spelling = spelling{}
		return ownDrawing, err
	case code == "93":
		return ownDrawing, nil
	case code == "0" || code == "0I":
		return nothing, layout.UnsupportedError(fmt.Sprintf("the file includes another, %.200q; put that file's symbols in its place", bytes.TrimSpace(rest)))
	case code != "98":
		s.warn("the CIF extension " + code + " is skipped")
	}
	return nothing, nil
}

func (s *survey) remark(comment []byte, in *symbol) error {
	switch kind, rest := splitRemark(comment); {
	case kind == remarkUnit:
		unit, err := strconv.ParseFloat(strings.TrimSpace(string(rest)), 64)
		if err != nil || centimicrons(unit) == nil {
			return fmt.Errorf("%.40q is not a number of database units in a micron", rest)
		}
		s.unit, s.ours = unit, true
	case kind == remarkBytes:
		s.spelling = parseSpelling(rest)
	case kind == remarkPattern && in != nil:
		in.pattern = true
	case kind == remarkExternal && in != nil:
		in.external = true
	}
	return nil
}

func splitRemark(comment []byte) (kind string, rest []byte) {
	if rest, ours := bytes.CutPrefix(comment, []byte(remarkPrefix)); ours {
		return firstWord(rest)
	}
	return "", nil
}

func (s *survey) useLayer(word string) {
	if _, known := s.layers[word]; !known && word != "" {
		s.layers[word] = layout.Layer{}
		s.layerWords = append(s.layerWords, word)
	}
}

// finish settles the unit, names and layers, and returns the records that open
// the layout.
func (s *survey) finish() []layout.Record {
	if s.unit == 0 {
		s.unit = s.grid()
	}
	s.perCentimicron = new(big.Rat).Inv(centimicrons(s.unit))
	s.top = &symbol{name: topName}
	s.nameSymbols()
	return append([]layout.Record{&layout.Header{Unit: s.unit, Origin: layout.CIF}}, s.numberLayers()...)
}

// grid returns the least multiple of usualUnit that makes all scales whole.
func (s *survey) grid() float64 {
	unit := int64(usualUnit)
	for _, sym := range s.symbols.all {
		for _, scale := range sym.scales {
			finer := new(big.Rat).Mul(scale, big.NewRat(unit, 100)).Denom()
			if finer.Cmp(big.NewInt(maxUnit/unit)) <= 0 {
				unit *= finer.Int64()
			}
		}
	}
	return float64(unit)
}

// nameSymbols makes all names differ. Those that the file gives go first.
func (s *survey) nameSymbols() {
	uses := map[string]int{}
	var rest []*symbol
	for _, sym := range s.symbols.all {
		if sym.named && uses[sym.name] == 0 {
			uses[sym.name] = 1
			continue
		}
		rest = append(rest, sym)
		if !sym.named {
			sym.name = fmt.Sprint("C", sym.number)
		}
	}
	for _, sym := range append(rest, s.top) {
		for base := sym.name; uses[sym.name] > 0; uses[base]++ {
			sym.name = fmt.Sprint(base, "$", uses[base])
		}
		uses[sym.name] = 1
	}
}

var numberedLayer = regexp.MustCompile(`^[Ll]?(\d+)(?:[Dd](\d+))?(?:_(.+))?$`)

// parseLayer reads a word such as L8D0_METAL1.
func parseLayer(word string) (l layout.Layer, name string, numbered bool) {
	parts := numberedLayer.FindStringSubmatch(word)
	if parts == nil {
		return l, "", false
	}
	number, err1 := strconv.ParseUint(parts[1], 10, 64)
	kind, err2 := strconv.ParseUint("0"+parts[2], 10, 64)
	return layout.Layer{Number: number, Type: kind}, parts[3], err1 == nil && err2 == nil
}

// numberLayers gives the words without numbers the lowest layers that are free.
func (s *survey) numberLayers() (names []layout.Record) {
	taken := map[uint64]bool{}
	var unnumbered []string
	for _, word := range s.layerWords {
		l, name, numbered := parseLayer(word)
		if !numbered {
			unnumbered = append(unnumbered, word)
			continue
		}
		s.layers[word], taken[l.Number] = l, true
		if name != "" {
			names = append(names, &layout.LayerName{
				Name: name, Numbers: layout.Interval{Min: l.Number, Max: l.Number}, Types: layout.Interval{Min: l.Type, Max: l.Type},
			})
		}
	}
	var free layout.Layer
	for _, word := range unnumbered {
		free.Number++
		for taken[free.Number] {
			free.Number++
		}
		s.layers[word] = free
		names = append(names, layout.NameOnlyLayer(word, free))
	}
	return names
}

// layerWord returns the name in an L command.
func layerWord(text []byte) (string, error) {
	words := bytes.Fields(text)
	if len(words) == 2 && bytes.EqualFold(words[0], []byte("ayer")) {
		words = words[1:]
	}
	if len(words) != 1 {
		return "", errors.New("an L command takes one layer name, then a semicolon")
	}
	return string(words[0]), nil
}
