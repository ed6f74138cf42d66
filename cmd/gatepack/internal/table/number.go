package table

import (
	"regexp"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/textfile"
)

var decimalComma = regexp.MustCompile(`^[-+]?(0,\d+|\d+,(\d{1,2}|\d{4,})|\d{4,},\d+)$`)

// Number reads a cell. A comma is a decimal comma unless it may part thousands.
func Number(cell string) (textfile.Decimal, error) {
	if decimalComma.MatchString(cell) {
		cell = strings.Replace(cell, ",", ".", 1)
	}
	return textfile.ParseDecimal(cell)
}

var numeric = regexp.MustCompile(`^[-+]?[\d.,]*\d[\d.,]*([eE][-+]?\d+)?$`)

// IsNumeric reports whether a cell is meant as a number, valid or not.
func IsNumeric(cell string) bool { return numeric.MatchString(cell) }

var totalLabel = regexp.MustCompile(`(?i)^(grand |sub-? ?)?(total|sum)s?(:| [^.]*)?$`)

// IsTotal reports whether a cell could be the label of a row of totals.
func IsTotal(cell string) bool { return totalLabel.MatchString(cell) }

var thousandsPoint = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}\.\d{3}$`)

// checkPoints refuses 1.200 in a table that has decimal commas, where it may be 1200.
func (t *Table) checkPoints() error {
	if !slices.ContainsFunc(t.Rows, func(row Row) bool { return slices.ContainsFunc(row.Cells, decimalComma.MatchString) }) {
		return nil
	}
	for _, row := range t.Rows {
		if i := slices.IndexFunc(row.Cells, thousandsPoint.MatchString); i >= 0 {
			return row.Errorf("the point in %q may part thousands, since other numbers have a decimal comma; write it without", row.Cells[i])
		}
	}
	return nil
}
