// Package gatelist reads, writes and checks the text files of gate packing.
// The check shares no code with the packing methods.
package gatelist

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/oasispipe/oasispipe/internal/textfile"
)

const (
	boxWord     = "bounding_box"
	rotatedWord = "rotated"
)

// A Gate is a named rectangle.
type Gate struct {
	Name string
	W, H textfile.Decimal
	Line textfile.Line
}

// A Position is the lower left corner of a gate.
type Position struct {
	Name    string
	X, Y    textfile.Decimal
	Rotated bool
}

// A Packing is a box with its corner at the origin, and the gates in it.
type Packing struct {
	W, H      textfile.Decimal
	Positions []Position
}

// fields splits a line at spaces, or as a spreadsheet saves it.
func fields(text string) []string {
	words := strings.Fields(text)
	if len(words) >= 3 && !strings.ContainsAny(words[1]+words[2], ",;") {
		return words
	}
	for _, separator := range []string{";", ","} {
		cells := strings.Split(strings.TrimRight(text, separator), separator)
		for i, cell := range cells {
			cells[i] = strings.Trim(strings.TrimSpace(cell), `"`)
		}
		if len(cells) >= 3 && !slices.ContainsFunc(cells, func(c string) bool { return len(strings.Fields(c)) != 1 }) {
			return cells
		}
	}
	return words
}

// pair reads the two numbers after a name.
func pair(line textfile.Line, words []string) (a, b textfile.Decimal, err error) {
	if strings.ContainsFunc(words[0], unicode.IsControl) || strings.HasPrefix(words[0], "#") {
		return 0, 0, line.Errorf("the name %.40q starts with # or has a control character", words[0])
	}
	if a, err = textfile.ParseDecimal(words[1]); err == nil {
		b, err = textfile.ParseDecimal(words[2])
	}
	if err != nil {
		return 0, 0, line.Errorf("%w", err)
	}
	return a, b, nil
}

// StartsList reports whether the first line of a text is a gate.
func StartsList(text string) bool {
	for line := range textfile.Lines(text) {
		_, err := ParseGates(line.Text)
		return err == nil
	}
	return false
}

// ParseGates reads lines of "name width height". Those very words may be a heading.
func ParseGates(text string) ([]Gate, error) {
	var gates []Gate
	seen := map[string]int{}
	for line := range textfile.Lines(text) {
		words := fields(line.Text)
		if strings.Trim(line.Text, ",; \t") == "" {
			continue // a spreadsheet's empty row
		}
		if len(words) != 3 {
			return nil, line.Errorf("expected \"name width height\", found %.60q", line.Text)
		}
		if gates == nil && strings.EqualFold(words[1], "width") && strings.EqualFold(words[2], "height") {
			continue
		}
		w, h, err := pair(line, words)
		switch first := seen[words[0]]; {
		case err != nil:
			return nil, err
		case w <= 0 || h <= 0:
			return nil, line.Errorf("gate %.40q must have a positive width and height", words[0])
		case first > 0:
			return nil, line.Errorf("gate %.40q is already on line %d", words[0], first)
		}
		seen[words[0]] = line.Number
		gates = append(gates, Gate{words[0], w, h, line})
	}
	if gates == nil {
		return nil, errors.New(`no gates: expected lines of "name width height"`)
	}
	return gates, nil
}

// ParsePacking reads what Packing.String writes.
func ParsePacking(text string) (*Packing, error) {
	var p *Packing
	for line := range textfile.Lines(text) {
		words := fields(line.Text)
		rotated := len(words) == 4 && strings.EqualFold(words[3], rotatedWord)
		switch {
		case p == nil && (len(words) != 3 || !strings.EqualFold(words[0], boxWord)):
			return nil, line.Errorf("expected \"%s W H\", found %.60q", boxWord, line.Text)
		case len(words) != 3 && !rotated:
			return nil, line.Errorf("expected \"name x y\", found %.60q", line.Text)
		}
		x, y, err := pair(line, words)
		switch {
		case err != nil:
			return nil, err
		case p == nil:
			p = &Packing{W: x, H: y}
		default:
			p.Positions = append(p.Positions, Position{words[0], x, y, rotated})
		}
	}
	if p == nil {
		return nil, fmt.Errorf("no packing: expected a line \"%s W H\"", boxWord)
	}
	return p, nil
}

// String is the packing's file.
func (p *Packing) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s %v %v\n", boxWord, p.W, p.H)
	for _, at := range p.Positions {
		fmt.Fprintf(&b, "%s %v %v", at.Name, at.X, at.Y)
		if at.Rotated {
			b.WriteString(" " + rotatedWord)
		}
		b.WriteByte('\n')
	}
	return b.String()
}
