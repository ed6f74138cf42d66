package stat

import (
	"bufio"
	"io"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
)

// cellsAtOnce is how many cells' JSON is in memory, where it takes 2 KB each.
const cellsAtOnce = 1024

// WriteJSON writes what cli.WriteJSON would, but the cells in parts.
func (r *Report) WriteJSON(w io.Writer) error {
	if len(r.Cells) <= cellsAtOnce {
		return cli.WriteJSON(w, r)
	}
	head, _, tail, err := r.cutAtCells(r.Cells[:1])
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w) // It keeps its first error for Flush.
	before := head
	for part := range slices.Chunk(r.Cells, cellsAtOnce) {
		_, cells, _, err := Report{}.cutAtCells(part)
		if err != nil {
			return err
		}
		_, _ = out.WriteString(before + cells)
		before = ","
	}
	_, _ = out.WriteString(tail)
	return out.Flush()
}

// cutAtCells returns the JSON of the report with some cells in place of its own,
// cut around them. No string has a line break, so none is taken for these marks.
func (r Report) cutAtCells(some []*CellRow) (head, cells, tail string, err error) {
	const opening, closing = "\n  \"cells\": [", "\n  ]"
	r.Cells = some
	var text strings.Builder
	err = cli.WriteJSON(&text, r)
	head, rest, _ := strings.Cut(text.String(), opening)
	cells, tail, _ = strings.Cut(rest, closing)
	return head + opening, cells, closing + tail, err
}
