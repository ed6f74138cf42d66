// Package rowfile reads, rewrites and checks the text format of row-based
// triple patterning. The check shares no geometry with the colouring.
package rowfile

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/textfile"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A File is the rows of one file, with its text.
type File struct {
	Rows []Row
	// MaskFaults has an error for each polygon without exactly one valid mask.
	MaskFaults []error

	text string
}

// A Row is a set of polygons that can conflict with each other only.
type Row struct {
	Name     string
	X, Y     textfile.Decimal
	Polygons []Polygon
}

// A Polygon is one or more rectangles that share a mask.
type Polygon struct {
	Name  string
	Line  int
	Mask  byte // 'A', 'B', 'C', 'E', or noMask
	Rects []Rect

	maskAt int // the offset of the letter in the text
}

const noMask = '?'

// A Rect has X0 <= X1 and Y0 <= Y1.
type Rect struct {
	Layer          string
	X0, Y0, X1, Y1 textfile.Decimal
}

// Bytes returns the file's text with the letters of the masks as they are now.
// The file must have no MaskFaults.
func (f *File) Bytes() []byte {
	data := []byte(f.text)
	for _, row := range f.Rows {
		for _, p := range row.Polygons {
			data[p.maskAt] = p.Mask
		}
	}
	return data
}

// A block is a ROW, POLYGON or LAYER that has not ended yet.
type block struct {
	keyword, name string
	line          textfile.Line
}

type parser struct {
	File
	polygon Polygon
	open    []block
}

// statements gives for each keyword the blocks around it and its form.
var statements = map[string]struct {
	depth, words int
	form         string
}{
	"ROW":     {0, 4, "ROW name x y"},
	"POLYGON": {1, 2, "POLYGON name"},
	"MASK":    {2, 2, "MASK letter"},
	"LAYER":   {2, 2, "LAYER name"},
	"RECT":    {3, 5, "RECT x0 y0 x1 y1"},
}

// expected lists the keywords by the number of open blocks.
var expected = [...]string{"ROW", "POLYGON or END", "MASK, LAYER or END", "RECT or END"}

// The memory that a byte of text takes: once parsed, and while it is coloured or
// checked against a file like it.
const (
	parsedBytes  = 4
	workingBytes = 12
)

// Read parses a file if it fits in the memory, of which 0 is any amount. It also
// returns about how much the file then holds.
func Read(src io.Reader, memory int64) (*File, int64, error) {
	most := int64(math.MaxInt64 - 1)
	if memory > 0 {
		most = memory / workingBytes
	}
	src = textfile.Decode(src)
	var text strings.Builder
	size, err := io.Copy(&text, io.LimitReader(src, most+1))
	if err != nil {
		return nil, 0, err
	}
	if size > most {
		rest, _ := io.Copy(io.Discard, io.LimitReader(src, 1<<30)) // Only to say how much it takes.
		needed := (size + rest) * workingBytes
		return nil, 0, &layout.LimitError{What: "MiB for this text", Flag: "memory", Found: uint64(needed>>20) + 1, Limit: uint64(memory >> 20)}
	}
	file, err := Parse(text.String())
	return file, size * parsedBytes, err
}

// Parse reads a file. Keywords and masks may be in either case.
func Parse(text string) (*File, error) {
	p := parser{File: File{text: text}}
	var words []string
	for line := range textfile.Lines(text) {
		words = words[:0]
		for word := range strings.FieldsSeq(line.Text) {
			words = append(words, word)
			if len(words) > 5 {
				break
			}
		}
		if err := p.statement(line, words); err != nil {
			return nil, err
		}
	}
	if n := len(p.open); n > 0 {
		b := p.open[n-1]
		return nil, b.line.Errorf("the file ends before the END of this %s %.40q", b.keyword, b.name)
	}
	if p.Rows == nil {
		return nil, errors.New("no rows: expected a line \"ROW name x y\"")
	}
	return &p.File, nil
}

func (p *parser) statement(line textfile.Line, words []string) error {
	keyword := strings.ToUpper(words[0])
	if keyword == "END" && len(p.open) > 0 {
		return p.end(line, words)
	}
	s, known := statements[keyword]
	if !known || s.depth != len(p.open) {
		return line.Errorf("expected %s, found %.40q", expected[len(p.open)], words[0])
	}
	if len(words) != s.words {
		return line.Errorf("expected %q, found %.80q", s.form, line.Text)
	}
	var n [4]textfile.Decimal
	switch keyword {
	case "MASK":
		p.mask(line, words[1])
		return nil
	case "RECT":
		err := numbers(line, words[1:], n[:])
		p.polygon.Rects = append(p.polygon.Rects,
			Rect{p.open[2].name, min(n[0], n[2]), min(n[1], n[3]), max(n[0], n[2]), max(n[1], n[3])})
		return err
	case "ROW":
		if err := numbers(line, words[2:], n[:]); err != nil {
			return err
		}
		p.Rows = append(p.Rows, Row{Name: words[1], X: n[0], Y: n[1]})
	case "POLYGON":
		p.polygon = Polygon{Name: words[1], Line: line.Number}
	}
	p.open = append(p.open, block{keyword, words[1], line})
	return nil
}

func numbers(line textfile.Line, words []string, into []textfile.Decimal) (err error) {
	for i, word := range words {
		into[i], err = textfile.ParseDecimal(word)
		if err != nil {
			return line.Errorf("%w", err)
		}
	}
	return nil
}

func (p *parser) mask(line textfile.Line, letter string) {
	switch {
	case p.polygon.Mask != 0:
		p.maskFault(line.Errorf("polygon %.40q has a second MASK", p.polygon.Name))
	case len(letter) != 1 || !strings.Contains("ABCEabce", letter):
		p.maskFault(line.Errorf("the mask must be A, B, C or E, not %.40q", letter))
	default:
		p.polygon.Mask = strings.ToUpper(letter)[0]
		p.polygon.maskAt = line.End - 1
	}
}

func (p *parser) maskFault(err error) {
	p.polygon.Mask = noMask
	if len(p.MaskFaults) < maxFaults {
		p.MaskFaults = append(p.MaskFaults, err)
	}
}

func (p *parser) end(line textfile.Line, words []string) error {
	b := p.open[len(p.open)-1]
	p.open = p.open[:len(p.open)-1]
	if len(words) > 2 || slices.ContainsFunc(words[1:], func(w string) bool { return !strings.EqualFold(w, b.name) }) {
		return line.Errorf("expected the END of %s %.40q from line %d, found %.60q", b.keyword, b.name, b.line.Number, line.Text)
	}
	if b.keyword != "POLYGON" {
		return nil
	}
	if p.polygon.Rects == nil {
		return b.line.Errorf("polygon %.40q has no RECT", b.name)
	}
	if p.polygon.Mask == 0 {
		p.maskFault(b.line.Errorf("polygon %.40q has no MASK", b.name))
	}
	row := &p.Rows[len(p.Rows)-1]
	row.Polygons = append(row.Polygons, p.polygon)
	return nil
}
