// Package dielist reads the list that says which dies go where.
package dielist

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/oasispipe/oasispipe/cmd/gatepack/internal/table"
	"github.com/oasispipe/oasispipe/internal/textfile"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// An Entry is one line of the list. Lengths are in microns.
type Entry struct {
	Line textfile.Line
	// Cell is empty for the file's only top cell.
	File, Cell, Prefix string
	// Fixed says that X and Y are given, and Frame that other dies may lie within.
	Fixed, Frame  bool
	X, Y          textfile.Decimal
	Orient        geom.Orient
	Columns, Rows int64
	StepX, StepY  textfile.Decimal
}

// The columns, in the order that they have without a heading.
const (
	fileColumn = iota
	cellColumn
	xColumn
	yColumn
	orientColumn
	columnsColumn
	rowsColumn
	stepXColumn
	stepYColumn
	prefixColumn
	columnCount
)

const (
	frameWord = "frame"
	// absent stands for an empty cell where blanks part the cells.
	absent = "-"
)

var format = table.Format{
	Columns: []table.Column{
		fileColumn:    {Names: []string{"file", "filename", "path", "layout", "gds"}, Required: true},
		cellColumn:    {Names: []string{"cell", "cellname", "topcell", "top"}},
		xColumn:       {Names: []string{"x", "posx", "xpos", "positionx", "xposition", "originx"}},
		yColumn:       {Names: []string{"y", "posy", "ypos", "positiony", "yposition", "originy"}},
		orientColumn:  {Names: []string{"orientation", "orient", "rotation", "angle"}},
		columnsColumn: {Names: []string{"columns", "cols", "nx"}},
		rowsColumn:    {Names: []string{"rows", "ny"}},
		stepXColumn:   {Names: []string{"xstep", "stepx", "xpitch", "pitchx", "dx"}},
		stepYColumn:   {Names: []string{"ystep", "stepy", "ypitch", "pitchy", "dy"}},
		prefixColumn:  {Names: []string{"prefix"}},
	},
	Arrange: func(cells []string) []string {
		if len(cells) == 0 || len(cells) > columnCount {
			return nil
		}
		if len(cells) > xColumn && !table.IsNumeric(cells[xColumn]) && !slices.Contains([]string{"", absent, frameWord}, strings.ToLower(cells[xColumn])) {
			return nil
		}
		return cells
	},
	// A title could pass for a file and a cell, but has no dot in its first word.
	IsRow: func(cells []string) bool { return strings.Contains(cells[fileColumn], ".") },
}

// OrientNames are the orientations as KLayout spells them, by their values.
var OrientNames = []string{"r0", "r90", "r180", "r270", "m0", "m45", "m90", "m135"}

// otherOrientNames are those of DEF and of OpenAccess, and plain degrees.
var otherOrientNames = [][]string{
	{"n", "w", "s", "e", "fs", "fw", "fn", "fe"},
	{"", "", "", "", "mx", "mxr90", "my", "myr90"},
	{"0", "90", "180", "270"},
}

// HasHeading reports whether a text has the heading of a list of dies.
func HasHeading(text string) bool {
	t, err := format.Read(text)
	return err == nil && t.Heading.Number > 0
}

// Parse reads a list.
func Parse(text string, warnings *layout.Warnings) ([]Entry, error) {
	t, err := format.Read(text)
	if err != nil {
		return nil, err
	}
	for _, column := range []int{xColumn, yColumn, stepXColumn, stepYColumn} {
		if unit := t.Units[column]; unit != "" && unit != "um" {
			return nil, t.Heading.Errorf("a column is in %.20q; give all lengths in microns", unit)
		}
	}
	for _, name := range t.Others { // A misspelt heading would leave a die unturned or out of its place.
		warnings.Add("a column of the list of dies is not read", 1, func() string { return fmt.Sprintf("%.40q", name) })
	}
	var entries []Entry
	for _, row := range t.Rows {
		if row.Cells == nil {
			return nil, row.Errorf(`expected "file cell x y orientation columns rows xstep ystep prefix", or the columns of a heading; found %.60q`, row.Text)
		}
		if entries != nil && table.IsTotal(row.Cells[fileColumn]) {
			warnings.Add("a row of totals is left out of the list of dies", 1, func() string { return fmt.Sprintf("line %d", row.Number) })
			continue
		}
		entry, err := parseRow(row)
		if err != nil {
			return nil, row.Errorf("%w", err)
		}
		entries = append(entries, entry)
	}
	if entries == nil {
		return nil, errors.New(`no dies: expected lines of "file cell x y"`)
	}
	return entries, nil
}

func parseRow(row table.Row) (Entry, error) {
	cells := row.Cells
	for i, cell := range cells {
		if cell == absent {
			cells[i] = ""
		}
	}
	e := Entry{Line: row.Line, File: cells[fileColumn], Cell: cells[cellColumn], Prefix: cells[prefixColumn]}
	e.Frame = strings.EqualFold(cells[xColumn], frameWord)
	if e.Frame {
		cells[xColumn] = ""
	}
	e.Fixed = cells[xColumn] != ""
	switch {
	case e.File == "":
		return e, errors.New("the file is missing")
	case e.Fixed != (cells[yColumn] != ""):
		return e, errors.New("give both x and y, or neither")
	}
	var err error
	e.Orient, err = parseOrient(cells[orientColumn])
	if err != nil {
		return e, err
	}
	for column, to := range []*textfile.Decimal{xColumn: &e.X, yColumn: &e.Y, stepXColumn: &e.StepX, stepYColumn: &e.StepY} {
		if to == nil || cells[column] == "" {
			continue
		}
		*to, err = table.Number(cells[column])
		if err != nil {
			return e, err
		}
	}
	if e.StepX < 0 || e.StepY < 0 {
		return e, errors.New("a step is negative; an array starts at its lower left copy")
	}
	e.Columns, err = parseCount(cells[columnsColumn])
	if err != nil {
		return e, err
	}
	e.Rows, err = parseCount(cells[rowsColumn])
	return e, err
}

func parseOrient(text string) (geom.Orient, error) {
	for _, names := range append([][]string{OrientNames}, otherOrientNames...) {
		if i := slices.Index(names, strings.TrimSuffix(strings.ToLower(text), ".0")); i >= 0 {
			return geom.Orient(i), nil
		}
	}
	return 0, fmt.Errorf("the orientation %.40q is not one of %s", text, strings.Join(OrientNames, ", "))
}

func parseCount(text string) (int64, error) {
	if text == "" {
		return 1, nil
	}
	n, err := strconv.ParseInt(strings.TrimSuffix(text, ".0"), 10, 64)
	if err != nil || n < 1 {
		return 0, fmt.Errorf("%.40q is not a count of columns or rows", text)
	}
	return n, nil
}
