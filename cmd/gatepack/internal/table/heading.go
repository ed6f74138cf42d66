package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A heading says where the columns of a format are.
type heading struct {
	separator rune
	cells     []string
	// index has for each column its place among the cells, or -1.
	index []int
	units []string
	least int // cells in a row, to have all required columns
}

var (
	// label takes "Width (um)", "width [mm]" and "width_um" apart.
	label       = regexp.MustCompile(`^(.*?)\s*(?:[(\[]\s*(.*?)\s*[)\]]|[ _/](um|µm|μm|nm|mm))?[\s:*]*$`)
	unitAlone   = regexp.MustCompile(`\s+([(\[][^\s]*[)\]])`)
	insideLabel = strings.NewReplacer(" ", "", "_", "", "-", "", "\u00a0", "")
	micro       = strings.NewReplacer("µ", "u", "μ", "u", "microns", "um", "micron", "um")
)

// heading returns the heading that a line is, or nil.
func (f Format) heading(line string) (*heading, error) {
	for _, separator := range []rune{'\t', ';', ',', blank} {
		if separator == blank {
			line, _, _ = strings.Cut(line, " #")
			line = unitAlone.ReplaceAllString(line, "$1")
		}
		h := &heading{separator: separator, cells: split(line, separator)}
		if found, err := h.find(f.Columns); found {
			return h, err
		}
	}
	return nil, nil
}

// find looks for the columns among the cells. If the first has none of its
// names, it is the first cell, unless that is another column.
func (h *heading) find(columns []Column) (found bool, err error) {
	names := make([]string, len(h.cells))
	units := make([]string, len(h.cells))
	for i, cell := range h.cells {
		if parts := label.FindStringSubmatch(strings.ToLower(cell)); parts != nil {
			names[i] = insideLabel.Replace(parts[1])
			units[i] = micro.Replace(parts[2] + parts[3])
		}
	}
	for _, column := range columns {
		at := column.among(names)
		if at >= 0 && slices.Contains(names[at+1:], names[at]) {
			err = fmt.Errorf("two columns are called %q", names[at])
		}
		h.index = append(h.index, at)
	}
	if h.index[0] < 0 && slices.Max(h.index) > 0 && !slices.Contains(h.index, 0) && len(h.cells) > 2 && columns[1].Required {
		h.index[0] = 0
	}
	h.units = make([]string, len(columns))
	for c, at := range h.index {
		if at >= 0 {
			h.units[c] = units[at]
		}
		if columns[c].Required && at < 0 {
			return false, nil
		}
		if columns[c].Required {
			h.least = max(h.least, at+1)
		}
	}
	// One known word among others is a title.
	known := len(slices.DeleteFunc(slices.Clone(h.index), func(at int) bool { return at < 0 }))
	return known > 1 || len(h.cells) == 1 && h.separator == blank, err
}

func (c Column) among(names []string) int {
	for _, name := range c.Names {
		if at := slices.Index(names, name); at >= 0 {
			return at
		}
	}
	return -1
}

func (h *heading) others() []string {
	var others []string
	for at, cell := range h.cells {
		if cell != "" && !slices.Contains(h.index, at) {
			others = append(others, cell)
		}
	}
	return others
}

// fits reports whether cells line up with the heading.
func (h *heading) fits(cells []string) bool {
	extra := cells[min(len(cells), len(h.cells)):]
	return len(cells) >= h.least && strings.Join(extra, "") == ""
}

func (h *heading) pick(cells []string) []string {
	row := make([]string, len(h.index))
	for c, at := range h.index {
		if at >= 0 && at < len(cells) {
			row[c] = cells[at]
		}
	}
	return row
}

// typed reads a line that does not line up with the heading, as when someone has
// added it with other separators. That is safe only under the standard heading.
func (h *heading) typed(f Format, line string) []string {
	for c := range h.cells {
		if h.cells[c] != "" && (c >= len(h.index) || h.index[c] != c) {
			return nil
		}
	}
	return f.Guess(line)
}
