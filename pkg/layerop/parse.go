package layerop

import (
	"slices"
	"strconv"
	"strings"

	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// mostDepth bounds the nesting of an expression.
const mostDepth = 200

// A Program is a list of assignments. It may be run on many layouts, also at once.
type Program struct {
	source     source
	statements []statement
}

// A statement assigns to a layer, or to a name.
type statement struct {
	target  token
	layer   layout.Layer
	toLayer bool
	value   *expression
}

type expressionKind uint8

const (
	layersExpression expressionKind = iota
	nameExpression
	chainExpression  // operands joined by ops, from the left
	sizeExpression   // of one operand, by one or two lengths
	boxExpression    // of four lengths
	extentExpression // of one operand, or of the cell
)

type expression struct {
	kind     expressionKind
	at       token
	layers   layout.LayerSet
	operands []*expression
	ops      []boolean.Op
	lengths  []token
	corners  boolean.Corners
}

var (
	keywords    = []string{"and", "or", "not", "xor", "size", "box", "extent"}
	cornerKinds = map[string]boolean.Corners{
		"square": boolean.Square, "diamond": boolean.Diamond, "octagon": boolean.Octagon, "acute": boolean.Acute, "sharp": boolean.Sharp,
	}
	// precedence has the operators that bind least first.
	precedence = []map[string]boolean.Op{{"or": boolean.Or, "xor": boolean.Xor}, {"and": boolean.And, "not": boolean.Not}}
)

// Parse reads assignments such as "200/0 = size(8/0 or 10/0, 0.05) not 19/0",
// one to a line or between semicolons. Its errors are of type *Error.
func Parse(text string) (*Program, error) {
	p := parser{source: source(text)}
	var err error
	p.rest, err = p.source.tokens()
	if err != nil {
		return nil, err
	}
	program := &Program{source: p.source}
	for p.peek().kind != endOfText {
		if p.peek().kind == endOfStatement {
			p.next()
			continue
		}
		s, err := p.statement()
		if err != nil {
			return nil, err
		}
		program.statements = append(program.statements, s)
	}
	if !slices.ContainsFunc(program.statements, func(s statement) bool { return s.toLayer }) {
		return nil, p.source.errorf(len(strings.TrimRight(text, " \r\n")), "nothing is assigned to a layer, as in 200/0 = 8/0 not 19/0")
	}
	return program, nil
}

type parser struct {
	source source
	rest   []token // The last is endOfText, and stays.
	depth  int
}

func (p *parser) peek() token { return p.rest[0] }

func (p *parser) next() token {
	t := p.rest[0]
	if t.kind != endOfText {
		p.rest = p.rest[1:]
	}
	return t
}

// accept takes the next token if it is the given one.
func (p *parser) accept(text string) bool {
	found := p.peek().is(text)
	if found {
		p.next()
	}
	return found
}

func (p *parser) expected(what string) error {
	return p.source.errorf(p.peek().offset, "expected %s, found %v", what, p.peek())
}

func (p *parser) expect(text, purpose string) error {
	if !p.accept(text) {
		return p.expected(strconv.Quote(text) + " " + purpose)
	}
	return nil
}

func isName(t token) bool {
	return t.kind == quoted || t.kind == word && !slices.ContainsFunc(keywords, t.is)
}

func nameOf(t token) string {
	if t.kind == quoted {
		return t.text[1 : len(t.text)-1]
	}
	return t.text
}

func withoutBlanks(text string) string { return strings.Join(strings.Fields(text), "") }

func (p *parser) statement() (s statement, err error) {
	s.target = p.peek()
	s.toLayer = s.target.kind == figures
	if !s.toLayer && !isName(s.target) {
		return s, p.expected("a layer or a name to assign to, as in 200/0 = 8/0 not 19/0")
	}
	if s.toLayer {
		number, kind, _ := strings.Cut(withoutBlanks(s.target.text), "/")
		var numberErr, kindErr error
		s.layer.Number, numberErr = strconv.ParseUint(number, 10, 64)
		s.layer.Type, kindErr = strconv.ParseUint(kind, 10, 64)
		if numberErr != nil || kindErr != nil {
			return s, p.expected("one layer to assign to, such as 200/0")
		}
	}
	p.next()
	if err := p.expect("=", "after what is assigned to"); err != nil {
		return s, err
	}
	s.value, err = p.chain(0)
	if end := p.peek().kind; err == nil && end != endOfStatement && end != endOfText {
		return s, p.expected("and, or, not, xor or the end of the assignment")
	}
	return s, err
}

// chain reads operands between the operators of one level of precedence.
func (p *parser) chain(level int) (*expression, error) {
	if level == len(precedence) {
		return p.operand()
	}
	e := &expression{kind: chainExpression, at: p.peek()}
	for {
		operand, err := p.chain(level + 1)
		if err != nil {
			return nil, err
		}
		e.operands = append(e.operands, operand)
		op, found := precedence[level][strings.ToLower(p.peek().text)]
		if !found {
			break
		}
		p.next()
		if op == boolean.And && p.accept("not") {
			op = boolean.Not
		}
		e.ops = append(e.ops, op)
		for p.peek().kind == endOfStatement && p.peek().text != ";" { // The operand is on a later line.
			p.next()
		}
	}
	if len(e.operands) == 1 {
		return e.operands[0], nil
	}
	return e, nil
}

func (p *parser) operand() (*expression, error) {
	t := p.peek()
	p.depth++
	defer func() { p.depth-- }()
	switch {
	case p.depth > mostDepth:
		return nil, p.source.errorf(t.offset, "the expression is nested more than %d deep", mostDepth)
	case t.kind == figures:
		layers, err := layout.ParseLayers(withoutBlanks(t.text))
		if err != nil {
			return nil, p.expected("a layer such as 8/0 or 8/*")
		}
		return &expression{kind: layersExpression, at: p.next(), layers: layers}, nil
	case p.accept("("):
		return p.enclosed(t)
	case p.accept("size"):
		return p.size(t)
	case p.accept("box"):
		return p.box(t)
	case p.accept("extent"):
		return p.extent(t)
	case t.is("not"):
		return nil, p.source.errorf(t.offset, "not takes one area from another; to invert a layer, write extent not 8/0")
	case !isName(t):
		return nil, p.expected(`a layer, a name, size, box, extent or "("`)
	}
	p.next()
	if p.peek().is("(") {
		return nil, p.source.errorf(t.offset, "there is no function %v; there are size, box and extent", t)
	}
	return &expression{kind: nameExpression, at: t}, nil
}

// enclosed reads an expression and the parenthesis after it.
func (p *parser) enclosed(opening token) (*expression, error) {
	e, err := p.chain(0)
	if err != nil {
		return nil, err
	}
	return e, p.closing(opening)
}

func (p *parser) closing(opening token) error {
	if p.peek().kind == endOfText {
		return p.source.errorf(opening.offset, `the ")" that ends this is missing`)
	}
	return p.expect(")", "or an operator")
}

func (p *parser) length(e *expression) error {
	// Any length is on the grid of no units.
	if _, err := dbunit.ParseLength(p.peek().text, 0); err != nil {
		return p.expected("a length in microns, such as 0.05")
	}
	e.lengths = append(e.lengths, p.next())
	return nil
}

func (p *parser) size(at token) (*expression, error) {
	if err := p.expect("(", "as in size(8/0, 0.05)"); err != nil {
		return nil, err
	}
	operand, err := p.chain(0)
	if err != nil {
		return nil, err
	}
	e := &expression{kind: sizeExpression, at: at, operands: []*expression{operand}}
	if err := p.expect(",", "and a length, as in size(8/0, 0.05)"); err != nil {
		return nil, err
	}
	if err := p.length(e); err != nil {
		return nil, err
	}
	more := p.accept(",")
	if more && p.peek().kind == figures {
		if err := p.length(e); err != nil {
			return nil, err
		}
		more = p.accept(",")
	}
	if more {
		corners, found := cornerKinds[strings.ToLower(p.peek().text)]
		if !found {
			return nil, p.expected("a kind of corner: square, diamond, octagon, acute or sharp")
		}
		e.corners = corners
		p.next()
	}
	return e, p.endOfArguments(at)
}

func (p *parser) endOfArguments(function token) error {
	if p.peek().kind == endOfText {
		return p.closing(function)
	}
	return p.expect(")", "after the arguments of "+strings.ToLower(function.text))
}

func (p *parser) box(at token) (*expression, error) {
	e := &expression{kind: boxExpression, at: at}
	for _, before := range []string{"(", ",", ",", ","} {
		if err := p.expect(before, "as in box(left, bottom, right, top)"); err != nil {
			return nil, err
		}
		if err := p.length(e); err != nil {
			return nil, err
		}
	}
	return e, p.endOfArguments(at)
}

func (p *parser) extent(at token) (*expression, error) {
	e := &expression{kind: extentExpression, at: at}
	if !p.accept("(") || p.accept(")") {
		return e, nil
	}
	operand, err := p.enclosed(at)
	e.operands = []*expression{operand}
	return e, err
}
