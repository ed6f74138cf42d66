package compare_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/compare"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestTwoCellsDoNotPassForOneOfTheirEscapedName(t *testing.T) {
	const first, second, escaped = "\x01\\x02", "\\x01\x02", `\x01\x02`
	two := slices.Concat(file(at(first, 0), at(second, 9)), cellOf(first, box(0, 0, 1, 1)), cellOf(second, box(0, 0, 1, 1)))
	single := from(layout.OASIS, slices.Concat(file(at(escaped, 0), at(escaped, 9)), cellOf(escaped, box(0, 0, 1, 1))))
	if run(t, two, single, compare.Options{}).Equal {
		t.Error("three cells equal two")
	}
}

func TestATopCellThatTheOtherLayoutPlacesIsListed(t *testing.T) {
	nested := slices.Concat(file(at("via", 50)), cellOf("via", box(0, 0, 1, 1)))
	withStray := slices.Concat(file(box(50, 0, 1, 1)), cellOf("via", box(0, 0, 1, 1)))
	for _, options := range []compare.Options{{Flat: true}, {Area: true}} {
		report := expect(t, nested, withStray, options)
		if got := fmt.Sprint(report.Tolerated); !strings.Contains(got, `placed cell in the other (once: cell "via")`) {
			t.Errorf("%+v tolerates %s", options, got)
		}
	}
}

func TestTopsOfDifferentNamesAreToldOf(t *testing.T) {
	renamed := append(pipe.Buffer{&layout.Header{Unit: 1000}}, cellOf("other", box(0, 0, 1, 1))...)
	if !run(t, file(box(0, 0, 2, 2)), renamed, compare.Options{}).TopsUnpaired {
		t.Error("the tops count as paired")
	}
	if run(t, file(box(0, 0, 2, 2)), file(), compare.Options{}).TopsUnpaired {
		t.Error("the tops count as unpaired")
	}
}

func TestNegativeBudgetsAreErrors(t *testing.T) {
	for _, options := range []compare.Options{{Memory: -1}, {Limits: layout.Limits{Copies: -1}}} {
		if _, err := compare.Layouts(file().Source(), file().Source(), options); err == nil {
			t.Errorf("%+v is accepted", options)
		}
	}
}

// manyCells returns a layout whose cells have names that start with a prefix.
func manyCells(prefix string, count int, x int64) pipe.Buffer {
	var cells, placements pipe.Buffer
	for i := range int64(count) {
		name := fmt.Sprint(prefix, i)
		cells = append(cells, cellOf(name, box(x, 0, i+1, 1))...)
		placements = append(placements, at(name, i))
	}
	return append(file(placements...), cells...)
}

func TestAllocationsGrowAsTheCellsDo(t *testing.T) {
	for name, c := range map[string]struct {
		prefix  string
		x       int64
		options compare.Options
	}{
		"equal":    {"c", 0, compare.Options{}},
		"flat":     {"c", 0, compare.Options{Flat: true}},
		"area":     {"c", 0, compare.Options{Area: true}},
		"changed":  {"c", 1, compare.Options{Summarize: true}},
		"replaced": {"d", 1, compare.Options{Summarize: true}},
	} {
		few := allocated(t, manyCells("c", 500, 0), manyCells(c.prefix, 500, c.x), c.options)
		many := allocated(t, manyCells("c", 5000, 0), manyCells(c.prefix, 5000, c.x), c.options)
		if many > 13*few {
			t.Errorf("%s: %d bytes, and %d for ten times the cells", name, few, many)
		}
	}
}
