// Package table reads small tables as people type them and spreadsheets save
// them. A heading names the columns, in any order and among others; without one
// they come in their standard order. Cells are parted by blanks, tabs, commas or
// semicolons, and may be quoted.
package table

import (
	"cmp"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/textfile"
)

// A Column is one that the reader wants.
type Column struct {
	// Names are the headings that it may have, in lower case and without blanks.
	// Earlier ones win where a table has several.
	Names    []string
	Required bool
}

// A Format describes a kind of table.
type Format struct {
	Columns []Column
	// Arrange puts the cells of a line in the order of Columns where there is no
	// heading. It returns nil if they make no row.
	Arrange func(cells []string) []string
	// IsRow, if not nil, tells an arranged row from a title that looks like one.
	IsRow func(cells []string) bool
}

// A Row is a line with something on it.
type Row struct {
	textfile.Line
	// Cells has one text for each column of the format, or is nil if the line
	// makes no row.
	Cells []string
}

// A Table is the rows below the heading, if there is one.
type Table struct {
	Rows []Row
	// Heading is its line, and Units has for each column what it gives in
	// brackets, in lower case.
	Heading textfile.Line
	Units   []string
	// Others are the headings of the columns that are not read.
	Others []string
}

// blank stands for any run of white space as a separator.
const blank = ' '

var (
	lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "")
	word     = regexp.MustCompile(`"(?:[^"]|"")*"(?:\s|$)|\S+`)
	unitCell = regexp.MustCompile(`^[(\[]?(?:(um|nm|mm|cm|mil|deg)|-?)[)\]]?$`)
	comment  = regexp.MustCompile(`^([^\s]*)\s+#.*`)
)

// Read reads a table. Lines above the heading are a title, unless one is a row.
func (f Format) Read(text string) (*Table, error) {
	t, err := f.read(text)
	if err != nil {
		return nil, err
	}
	t.takeUnits()
	return t, t.checkPoints()
}

// takeUnits moves a row of units, right below the heading, into Units.
func (t *Table) takeUnits() {
	if t.Heading.Number == 0 || len(t.Rows) == 0 || t.Rows[0].Cells == nil {
		return
	}
	units := slices.Clone(t.Units)
	for c, cell := range t.Rows[0].Cells {
		parts := unitCell.FindStringSubmatch(micro.Replace(strings.ToLower(cell)))
		if parts == nil {
			return
		}
		units[c] = cmp.Or(parts[1], units[c])
	}
	t.Units = units
	t.Rows = t.Rows[1:]
}

func (f Format) read(text string) (*Table, error) {
	text = lineEnds.Replace(text)
	lines := strings.Split(text, "\n")
	for line := range textfile.Lines(text) {
		h, err := f.heading(lines[line.Number-1])
		if err != nil {
			return nil, line.Errorf("%w", err)
		}
		if h != nil {
			rows, err := f.below(h, lines, line.Number)
			return &Table{Rows: rows, Heading: line, Units: h.units, Others: h.others()}, err
		}
		if cells := f.Guess(line.Text); cells != nil && (f.IsRow == nil || f.IsRow(cells)) {
			break
		}
	}
	t := &Table{Units: make([]string, len(f.Columns))}
	for line := range textfile.Lines(text) {
		if !isEmpty(line.Text) {
			t.Rows = append(t.Rows, Row{line, f.Guess(line.Text)})
		}
	}
	return t, nil
}

// isEmpty reports whether a line is a spreadsheet's empty row.
func isEmpty(line string) bool { return strings.Trim(line, ",; \t\"") == "" }

// Guess returns the row that a line makes under any separator, or nil.
func (f Format) Guess(line string) []string {
	for _, separator := range []rune{'\t', ';', ',', blank} {
		cells := split(line, separator)
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if separator != blank && !strings.ContainsRune(line, separator) {
			continue
		}
		if row := f.Arrange(cells); row != nil {
			return append(row, make([]string, len(f.Columns)-len(row))...)
		}
	}
	return nil
}

func newReader(text string, separator rune) *csv.Reader {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma = separator
	r.FieldsPerRecord = -1
	r.LazyQuotes = true
	r.TrimLeadingSpace = separator != '\t'
	return r
}

func split(line string, separator rune) []string {
	if separator != blank {
		cells, _ := newReader(line, separator).Read() // With lazy quotes, only an empty line fails.
		return trimmed(cells)
	}
	cells := trimmed(word.FindAllString(line, -1))
	for i, cell := range cells {
		if len(cell) >= 2 && cell[0] == '"' && cell[len(cell)-1] == '"' {
			cells[i] = strings.ReplaceAll(cell[1:len(cell)-1], `""`, `"`)
		}
	}
	return cells
}

func trimmed(cells []string) []string {
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
	}
	return cells
}

// Quote spells a cell so that it is read back whole from a line parted by blanks.
func Quote(cell string) string {
	if len(strings.Fields(cell)) == 1 && !strings.HasPrefix(cell, `"`) {
		return cell
	}
	return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
}

// below returns the rows after the first few lines, the last of which is h.
func (f Format) below(h *heading, lines []string, skipped int) ([]Row, error) {
	rest := strings.Join(lines[skipped:], "\n")
	var rows []Row
	add := func(line textfile.Line, cells []string) {
		line.Number += skipped
		if isEmpty(line.Text) || slices.Equal(cells, h.cells) { // Joined files repeat the heading.
			return
		}
		if !h.fits(cells) {
			rows = append(rows, Row{line, h.typed(f, line.Text)})
			return
		}
		rows = append(rows, Row{line, h.pick(cells)})
	}
	if h.separator == blank {
		for line := range textfile.Lines(rest) {
			add(line, split(line.Text, blank))
		}
		return rows, nil
	}
	r := newReader(rest, h.separator)
	for {
		cells, err := r.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		}
		if err != nil {
			return nil, err
		}
		first, _ := r.FieldPos(0)
		last := len(cells) - 1
		if breaks := strings.Count(strings.Join(cells, ""), "\n"); breaks > 0 && !closed(lines[skipped+first-1:], breaks) {
			return nil, textfile.Line{Number: skipped + first}.Errorf("a quote is not closed")
		}
		if last+1 >= len(h.cells) {
			cells[last] = comment.ReplaceAllString(strings.TrimSpace(cells[last]), "$1")
		}
		for line := range textfile.Lines(lines[skipped+first-1]) { // None for a comment.
			line.Number = first
			add(line, trimmed(cells))
		}
	}
}

// closed reports whether the quotes pair up in a record with that many line breaks.
func closed(lines []string, breaks int) bool {
	return strings.Count(strings.Join(lines[:min(len(lines), breaks+1)], ""), `"`)%2 == 0
}
