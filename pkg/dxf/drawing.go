package dxf

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A drawing is a whole file, with its curves still curves and in its own units.
type drawing struct {
	top    block
	blocks []*block
	// units is the value of $INSUNITS, and grid that of our remark, or 0.
	units int
	grid  float64
	// layers are the names that entities use, in order of first use.
	layers []string
}

type block struct {
	name     string
	base     vec
	entities []entity
	// external says that the content is in another file.
	external bool
}

// A parser reads the sections of a file into a drawing.
type parser struct {
	drawing
	scan     *scanner
	budget   *budget
	warnings *layout.Warnings
	record   record
	codePage encoding.Encoding
	// layerIndex finds a name in layers, whatever its letter case.
	layerIndex map[string]int
}

func parse(in io.Reader, budget *budget, warnings *layout.Warnings) (*drawing, error) {
	p := &parser{budget: budget, warnings: warnings, codePage: encoding.Nop, layerIndex: map[string]int{}}
	p.top.name = "TOP"
	p.scan = newScanner(in, budget, p.remark)
	var last string
	for {
		switch err := p.scan.next(&p.record); {
		case err == io.EOF && (last == "ENTITIES" || last == "OBJECTS"): //nolint:errorlint // As in scanner.next.
			p.warn("the drawing has no EOF after its entities")
			return &p.drawing, nil
		case err == io.EOF: //nolint:errorlint // As in scanner.next.
			return nil, errorAt(p.scan.lines.Number+1, "the drawing ends early, without EOF")
		case err != nil:
			return nil, err
		}
		switch p.record.kind {
		case "EOF":
			return &p.drawing, nil
		case "SECTION":
			last = strings.ToUpper(strings.TrimSpace(p.record.text(codeName)))
			if err := p.section(last); err != nil {
				return nil, err
			}
		case "": // before the first record
		default:
			return nil, errorAt(p.record.line, "%.40q stands outside all sections", p.record.kind)
		}
	}
}

func (p *parser) warn(what string) {
	p.warnings.Add(what, 1, func() string { return fmt.Sprintf("%.40s in line %d", p.record.kind, p.record.line) })
}

func (p *parser) remark(text string) {
	text = strings.TrimSpace(text)
	if name, ok := strings.CutPrefix(text, remarkTop); ok && name != "" {
		p.top.name = unescapeUnicode(name)
	}
	if number, ok := strings.CutPrefix(text, remarkGrid); ok {
		if grid, err := strconv.ParseFloat(number, 64); err == nil && grid > 0 && !math.IsInf(grid, 0) {
			p.grid = grid
		}
	}
}

// advance reads the next record of a section.
func (p *parser) advance() error {
	if p.record.err != nil {
		return p.record.err
	}
	err := p.scan.next(&p.record)
	// The last record may have lost some of its tags.
	cut := err == nil && p.scan.ended && p.record.kind != "ENDSEC"
	if cut || err == io.EOF { //nolint:errorlint // As in scanner.next.
		return errorAt(p.scan.lines.Number+1, "the drawing ends early, within a section")
	}
	return err
}

func (p *parser) section(name string) error {
	var into *block
	switch name {
	case "HEADER":
		p.header()
	case "ENTITIES":
		into = &p.top
	}
	err := p.advance()
	for err == nil {
		switch kind := p.record.kind; {
		case kind == "ENDSEC":
			return nil
		case kind == "SECTION":
			return errorAt(p.record.line, "section %.40q has no ENDSEC", name)
		case name == "BLOCKS" && kind == "BLOCK":
			into = p.block()
		case name == "BLOCKS" && kind == "ENDBLK":
			into = nil
		case kind == "SPATIAL_FILTER":
			p.warn("a block that is clipped, as by XCLIP, is read whole")
		case into != nil:
			err = p.entity(into)
			continue
		}
		err = p.advance()
	}
	return err
}

func (p *parser) header() {
	var version, page string
	p.record.split(codeVariable, func(v *record) {
		switch strings.ToUpper(strings.TrimSpace(v.text(codeVariable))) {
		case "$INSUNITS":
			p.units = v.integer(codeFlags, 0)
		case "$ACADVER":
			version = strings.TrimSpace(v.text(codeText))
		case "$DWGCODEPAGE":
			page = strings.ToUpper(strings.TrimSpace(v.text(codeMoreText)))
		}
	})
	const firstInUTF8 = "AC1021"
	labels := strings.NewReplacer("ANSI_932", "shift_jis", "ANSI_936", "gbk", "ANSI_950", "big5", "ANSI_", "windows-")
	if known, err := htmlindex.Get(labels.Replace(page)); err == nil && version < firstInUTF8 {
		p.codePage = known
	}
}

func (p *parser) block() *block {
	const isExternal = 4
	b := &block{name: p.name(codeName), base: p.record.optionalPoint(codePoint)}
	b.external = p.record.integer(codeFlags, 0)&isExternal != 0
	p.blocks = append(p.blocks, b)
	return b
}

// decoded returns a value as UTF-8.
func (p *parser) decoded(value string) string {
	text, _ := p.codePage.NewDecoder().String(value) // Decoders replace what they do not know.
	return text
}

func (p *parser) name(code int) string {
	return unescapeUnicode(p.decoded(strings.TrimSpace(p.record.text(code))))
}

// layer returns the index of the current record's layer.
func (p *parser) layer() int {
	name := p.name(codeLayer)
	if name == "" {
		name = inheritedLayer
	}
	key := strings.ToUpper(name)
	index, known := p.layerIndex[key]
	if !known {
		index = len(p.layers)
		p.layerIndex[key] = index
		p.layers = append(p.layers, name)
	}
	return index
}
