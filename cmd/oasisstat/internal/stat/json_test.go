package stat

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/cli"
)

func TestJSONInPartsEqualsTheWhole(t *testing.T) {
	const tricky = "\n  ]\n  \"cells\": ["
	report := &Report{File: tricky, TopCells: []string{"top"}, Repetitions: []*RepetitionRow{{Name: "row"}}}
	for i := range 2*cellsAtOnce + 1 {
		report.Cells = append(report.Cells, &CellRow{Name: fmt.Sprint(tricky, i), Box: &Box{1, 2, 3, 4}})
	}
	var got, want strings.Builder
	if err := errors.Join(report.WriteJSON(&got), cli.WriteJSON(&want, report)); err != nil {
		t.Fatal(err)
	}
	if got.String() != want.String() {
		t.Errorf("%d bytes differ from the %d of the whole", got.Len(), want.Len())
	}
}
