// Package gatelist reads, writes and checks the text files of gate packing.
// The check shares no code with the packing methods.
package gatelist

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/oasispipe/oasispipe/cmd/gatepack/internal/table"
	"github.com/oasispipe/oasispipe/internal/textfile"
	"github.com/oasispipe/oasispipe/pkg/layout"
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

var (
	gateFormat = table.Format{
		Columns: []table.Column{
			{Required: true, Names: []string{"name", "gatename", "cellname", "gate", "cell", "block", "macro", "module", "design", "instance", "id"}},
			{Required: true, Names: []string{"width", "w", "sizex", "xsize"}},
			{Required: true, Names: []string{"height", "h", "sizey", "ysize"}},
		},
		Arrange: func(cells []string) []string { return nameAndPair(cells, 3) },
	}
	positionFormat = table.Format{
		Columns: make([]table.Column, 4),
		Arrange: func(cells []string) []string { return nameAndPair(cells, 4) },
	}
	// cifStart is a comment, or a command of several words with its semicolon.
	cifStart = regexp.MustCompile(`^\(|^[^;]*[^;\s]\s+[^;\s][^;]*;`)
)

// nameAndPair finds two numbers after a name, which may be several words, and
// keeps up to that many columns. A third number would leave open which two count.
func nameAndPair(cells []string, columns int) []string {
	if len(cells) < 3 {
		return nil
	}
	at := 1 + slices.IndexFunc(cells[1:], table.IsNumeric)
	if at == 0 || at+1 == len(cells) || !table.IsNumeric(cells[at+1]) || slices.ContainsFunc(cells[at+2:], table.IsNumeric) {
		return nil
	}
	row := []string{strings.Join(cells[:at], " "), cells[at], cells[at+1], strings.Join(cells[at+2:], " ")}
	return row[:columns]
}

// pair reads the two numbers after a name.
func pair(row table.Row) (a, b textfile.Decimal, err error) {
	name := row.Cells[0]
	if name == "" || strings.ContainsFunc(name, unicode.IsControl) || strings.Contains(" "+name, " #") {
		return 0, 0, row.Errorf("the name %.40q is empty, or has a control character or a word that starts with #", name)
	}
	a, err = table.Number(row.Cells[1])
	if err == nil {
		b, err = table.Number(row.Cells[2])
	}
	if err != nil {
		return 0, 0, row.Errorf("%w", err)
	}
	return a, b, nil
}

// StartsList reports whether the first line of a text is a gate or their heading.
func StartsList(text string) bool {
	for line := range textfile.Lines(text) {
		t, err := gateFormat.Read(line.Text)
		if err == nil && t.Heading.Number > 0 {
			return true
		}
		_, err = ParseGates(line.Text, nil)
		return err == nil && !cifStart.MatchString(line.Text)
	}
	return false
}

// ParseGates reads a table with the columns name, width and height. A row that
// holds the totals of those above it is left out.
func ParseGates(text string, warnings *layout.Warnings) ([]Gate, error) {
	t, err := gateFormat.Read(text)
	if err != nil {
		return nil, err
	}
	if width, height := t.Units[1], t.Units[2]; width != height && width != "" && height != "" {
		return nil, t.Heading.Errorf("the widths are in %.20q and the heights in %.20q; give both in one unit", width, height)
	}
	var gates []Gate
	var sums totals
	seen := map[string]int{}
	for _, row := range t.Rows {
		if sums.isTotal(row) {
			continue
		}
		gate, err := parseGate(row)
		if err != nil {
			return nil, err
		}
		if first := seen[gate.Name]; first > 0 {
			return nil, row.Errorf("gate %.40q is already on line %d", gate.Name, first)
		}
		if saysTotal(gate.Name) {
			warnings.Add("a row is called a total but does not hold the sums, so it is packed as a gate", 1,
				func() string { return fmt.Sprintf("line %d", row.Number) })
		}
		seen[gate.Name] = row.Number
		sums.add(gate)
		gates = append(gates, gate)
	}
	if gates == nil {
		return nil, errors.New(`no gates: expected lines of "name width height"`)
	}
	return gates, nil
}

func parseGate(row table.Row) (Gate, error) {
	if row.Cells == nil {
		return Gate{}, row.Errorf("expected \"name width height\" with two numbers, or the columns of a heading; found %.60q", row.Text)
	}
	w, h, err := pair(row)
	if err == nil && (w <= 0 || h <= 0) {
		err = row.Errorf("gate %.40q must have a positive width and height", row.Cells[0])
	}
	return Gate{row.Cells[0], w, h, row.Line}, err
}

// saysTotal is false for "sum", which is also a likely name for a gate.
func saysTotal(name string) bool {
	return table.IsTotal(name) && strings.Contains(strings.ToLower(name), "total")
}

// totals are the sums of the widths and heights: of all gates, and of those since
// the last row of totals.
type totals struct {
	all, recent [2]float64
	gates       int
}

func (t *totals) add(g Gate) {
	t.gates++
	for i, length := range []textfile.Decimal{g.W, g.H} {
		t.all[i] += float64(length)
		t.recent[i] += float64(length)
	}
}

// isTotal reports whether a row holds the totals: it is labelled so or not
// at all, and has no lengths, or their sums as a spreadsheet rounds them.
func (t *totals) isTotal(row table.Row) bool {
	if row.Cells == nil {
		words := strings.FieldsFunc(row.Text, func(r rune) bool { return strings.ContainsRune(",; \t\"", r) })
		return t.gates > 0 && len(words) <= 3 && table.IsTotal(words[0])
	}
	name := row.Cells[0]
	if name != "" && !table.IsTotal(name) {
		return false
	}
	if t.gates < 2 && !saysTotal(name) { // The second gate may well have the size of the first.
		return false
	}
	for i, cell := range row.Cells[1:] {
		length, err := table.Number(strings.ReplaceAll(cell, ",", ""))
		decimal, _ := table.Number(cell)
		near := func(sum float64) bool {
			return math.Abs(float64(length)-sum) <= sum/200 || math.Abs(float64(decimal)-sum) <= sum/200
		}
		if err == nil && !near(t.all[i]) && !near(t.recent[i]) {
			return false
		}
	}
	t.recent = [2]float64{}
	return t.gates > 0
}

// ParsePacking reads what Packing.String writes.
func ParsePacking(text string) (*Packing, error) {
	var p *Packing
	for line := range textfile.Lines(text) {
		cells := positionFormat.Guess(line.Text)
		switch {
		case p == nil && (cells == nil || !strings.EqualFold(cells[0], boxWord) || cells[3] != ""):
			return nil, line.Errorf("expected \"%s W H\", found %.60q", boxWord, line.Text)
		case cells == nil || cells[3] != "" && !strings.EqualFold(cells[3], rotatedWord):
			return nil, line.Errorf("expected \"name x y\", found %.60q", line.Text)
		}
		x, y, err := pair(table.Row{Line: line, Cells: cells})
		switch {
		case err != nil:
			return nil, err
		case p == nil:
			p = &Packing{W: x, H: y}
		default:
			p.Positions = append(p.Positions, Position{cells[0], x, y, cells[3] != ""})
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
		fmt.Fprintf(&b, "%s %v %v", table.Quote(at.Name), at.X, at.Y)
		if at.Rotated {
			b.WriteString(" " + rotatedWord)
		}
		b.WriteByte('\n')
	}
	return b.String()
}
