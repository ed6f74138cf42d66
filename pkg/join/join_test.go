package join_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/join"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func library(records ...layout.Record) pipe.Buffer {
	return append(pipe.Buffer{&layout.Header{Unit: 1000}}, records...)
}

func cell(name string) *layout.Cell { return &layout.Cell{Name: name} }

func pattern(name string) *layout.Cell { return &layout.Cell{Name: name, Pattern: true} }

func at(shape layout.Shape, xs ...int64) *layout.Element {
	e := &layout.Element{Shape: shape}
	for _, x := range xs {
		e.At = append(e.At, geom.Pt(x, 0))
	}
	return e
}

func square(size int64, xs ...int64) *layout.Element {
	return at(layout.Shape{Kind: layout.Rect, Size: geom.Pt(size, size)}, xs...)
}

func place(name string, xs ...int64) *layout.Element {
	return at(layout.Shape{Kind: layout.Placement, Cell: name}, xs...)
}

func run(layouts ...pipe.Buffer) (out pipe.Buffer, report join.Report, warnings []layout.Warning, err error) {
	var inputs []join.Input
	for i, l := range layouts {
		inputs = append(inputs, join.Input{Name: fmt.Sprint("in", i+1), Source: l.Source()})
	}
	var collected layout.Warnings
	report, err = join.Run(&out, inputs, join.Options{Warnings: &collected})
	return out, report, collected.List(), err
}

func TestJoinByName(t *testing.T) {
	row := square(1, 0)
	row.Rep = &layout.Repetition{N: 3, M: 1, A: geom.Pt(5, 0)}
	named := square(1, 0)
	named.Props = []layout.Property{layout.GDSProperty(1, "x")}
	for name, c := range map[string]struct {
		in     []pipe.Buffer
		want   pipe.Buffer
		report join.Report
	}{
		"one input": {[]pipe.Buffer{library(cell("A"), row)}, library(cell("A"), row), join.Report{Tops: [][]string{{"A"}}}},
		"equal in any encoding": {
			[]pipe.Buffer{library(cell("A"), row), library(cell("A"), square(1, 10, 0), square(1, 5)), library(cell("A"), place("p", 0, 5, 10), pattern("p"), square(1, 0))},
			library(cell("A"), row),
			join.Report{Tops: [][]string{{"A"}, {"A"}, {"A"}}, EqualCells: 2},
		},
		"a coincident copy, a property or a step makes a difference, and the most common keeps the name": {
			[]pipe.Buffer{library(cell("A"), square(1, 0)), library(cell("A"), square(1, 0, 0, 0)), library(cell("A"), named), library(cell("A"), square(1, 1)), library(cell("A"), named)},
			library(cell("A$1"), square(1, 0), cell("A$2"), square(1, 0, 0, 0), cell("A"), named, cell("A$3"), square(1, 1)),
			join.Report{Tops: [][]string{{"A$1"}, {"A$2"}, {"A"}, {"A$3"}, {"A"}}, EqualCells: 1, Renamed: 3},
		},
		"an unequal child makes unequal parents, and new names clash with none": {
			[]pipe.Buffer{library(cell("T"), place("A", 0), cell("A"), square(1, 0)), library(cell("T"), place("A", 0), cell("A"), square(2, 0)), library(cell("U"), place("A$1", 0), cell("A$1"))},
			library(cell("T"), place("A", 0), cell("A"), square(1, 0), cell("T$1"), place("A$2", 0), cell("A$2"), square(2, 0), cell("U"), place("A$1", 0), cell("A$1")),
			join.Report{Tops: [][]string{{"T"}, {"T$1"}, {"U"}}, Renamed: 2},
		},
		"an external cell is another input's": {
			[]pipe.Buffer{library(cell("T"), place("A", 0)), library(cell("A"), row)},
			library(cell("T"), place("A", 0), cell("A"), row),
			join.Report{Tops: [][]string{{"T"}, {"A"}}},
		},
		"patterns go by content, not by name": {
			[]pipe.Buffer{
				library(pattern("p"), square(1, 0), cell("A"), place("p", 0)),
				library(pattern("p"), square(2, 0), pattern("A"), square(1, 0), cell("B"), place("p", 0), place("A", 7)),
			},
			library(pattern("1"), square(1, 0), pattern("2"), square(2, 0), cell("A"), place("1", 0), cell("B"), place("2", 0), place("1", 7)),
			join.Report{Tops: [][]string{{"A"}, {"B"}}, EqualPatterns: 1},
		},
		"layer names once": {
			[]pipe.Buffer{library(&layout.LayerName{Name: "M1"}), library(&layout.LayerName{Name: "M1"}, &layout.LayerName{Name: "M2"})},
			library(&layout.LayerName{Name: "M1"}, &layout.LayerName{Name: "M2"}),
			join.Report{Tops: [][]string{{}, {}}},
		},
	} {
		t.Run(name, func(t *testing.T) {
			out, report, warnings, err := run(c.in...)
			report.Changes = nil
			if err != nil || !reflect.DeepEqual(report, c.report) || len(warnings) != min(report.Renamed, 1) || len(out) != len(c.want) {
				t.Fatalf("%d records, want %d; %+v, %v, %v", len(out), len(c.want), report, warnings, err)
			}
			testkit.Same(t, c.want, out)
		})
	}
}

func TestLayoutJoinedWithItselfIsUnchanged(t *testing.T) {
	for seed := range 20 {
		in := testkit.Random(seed)
		out, _, warnings, err := run(in, in)
		if err != nil || len(warnings) > 0 {
			t.Fatal(err, warnings)
		}
		testkit.Same(t, in, out)
	}
}

func TestWhatCannotBeJoined(t *testing.T) {
	for want, layouts := range map[string][]pipe.Buffer{
		"in1 has 1000 units in a micron and in2 has 2000": {library(), {&layout.Header{Unit: 2000}}},
		"places itself: A > B > A":                        {library(cell("A"), place("B", 0)), library(cell("B"), place("A", 0))},
		"differ in XNAME 4":                               {library(&layout.Name{Number: 4, Text: "a"}), library(&layout.Name{Number: 4, Text: "b"})},
		"no layout":                                       nil,
	} {
		if _, _, _, err := run(layouts...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}
