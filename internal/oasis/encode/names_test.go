package encode_test

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/oasis/encode"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// decorated has every kind of name, property value and vendor record.
func decorated() pipe.Buffer {
	var values []layout.Value
	for _, v := range []float64{0, -3, 0.125, -0.001, 2.75, 1e10, math.Pi, 1e300} {
		values = append(values, layout.Value{Real: v})
	}
	values = append(values,
		layout.Value{Kind: layout.Uint, Uint: math.MaxUint64}, layout.Value{Kind: layout.Int, Int: math.MinInt64},
		layout.Value{Kind: layout.Int, Int: 64}, layout.Value{Kind: layout.AString, Text: "a b"}, layout.Value{Kind: layout.AString},
		layout.Value{Kind: layout.BString, Text: "\x00\xFF"}, layout.Value{Kind: layout.NString, Text: "n"})
	all := layout.Property{Name: "all", Values: values}
	props := []layout.Property{all, all, {Name: "same", Values: values}, {Name: "same", Standard: true, Values: values}, {Name: "none"}}
	turned := place("external")
	turned.Transform = geom.NewTransform(true, 33.3, 0.5)
	turned.Props = props
	return pipe.Buffer{
		&layout.Header{Unit: 2000.5, Props: props},
		&layout.LayerName{Name: "m1", Numbers: layout.Interval{Min: 8, Max: 8}, Types: layout.Interval{Max: math.MaxUint64}, Props: props},
		&layout.LayerName{Name: "pins", Text: true, Numbers: layout.Interval{Max: 5}, Types: layout.Interval{Min: 2, Max: math.MaxUint64}},
		&layout.LayerName{Name: "vias", Numbers: layout.Interval{Min: 3, Max: 5}},
		&layout.Name{Text: "vendor", Attribute: 3, Number: 9, Props: props},
		&layout.Name{Table: layout.TextStrings, Text: "pin", Props: props},
		&layout.Name{Table: layout.PropertyStrings, Text: "n", Props: props[4:]},
		&layout.Cell{Name: "top", Props: props},
		at(turned, 1, 2, nil),
		at(layout.Shape{Kind: layout.Text, Text: "pin", Props: props}, 3, 4, nil),
		at(layout.Shape{Kind: layout.Circle, Radius: 7}, 3, 4, nil),
		at(layout.Shape{Kind: layout.VendorGeometry, Attribute: 4, Text: "data"}, 5, 6, &layout.Repetition{N: 2, M: 1, A: geom.Pt(1, 2)}),
		at(layout.Shape{Kind: layout.VendorElement, Attribute: 5, Text: "more", Props: props}, 0, 0, nil),
		&layout.Cell{Name: "empty"},
	}
}

func TestNamesAndProperties(t *testing.T) {
	roundTrip(t, decorated(), encode.Options{})
	roundTrip(t, pipe.Buffer{&layout.Header{Unit: 4000}}, encode.Options{})
}

func TestLosses(t *testing.T) {
	wire := layout.Shape{Kind: layout.Path, Width: 21, Points: points(0, 0, 100, 0), Round: true}
	label := layout.Shape{Kind: layout.Text, Text: "a", Style: layout.TextStyle{Presentation: 5}}
	var warnings layout.Warnings
	file := write(t, cell(
		at(wire, 5, 5, nil), at(label, 0, 0, &layout.Repetition{N: 3, M: 1, A: geom.Pt(1, 0)}),
		at(layout.Shape{Kind: layout.Node, Points: points(0, 0)}, 0, 0, nil),
	), encode.Options{Warnings: &warnings})
	wire.Width = 20
	wire.Round = false
	label.Style = layout.TextStyle{}
	end := layout.Shape{Kind: layout.Circle, Radius: 10}
	testkit.Same(t, cell(at(wire, 5, 5, nil), at(end, 5, 5, nil), at(end, 105, 5, nil),
		at(label, 0, 0, nil), at(label, 1, 0, nil), at(label, 2, 0, nil)), read(t, file))
	if got := fmt.Sprint(warnings.List()); !regexp.MustCompile(`NODEs.*once.*odd.*once.*round.*once.*text size.*3 times`).MatchString(got) {
		t.Errorf("warnings: %s", got)
	}
}

func TestForbiddenBytes(t *testing.T) {
	build := func(spaced, text, empty string) pipe.Buffer {
		return append(cell(at(place(spaced), 0, 0, nil), at(layout.Shape{Kind: layout.Text, Text: text}, 0, 0, nil)),
			&layout.Cell{Name: spaced}, &layout.Cell{Name: `a\x20b`}, &layout.Cell{Name: empty})
	}
	records := build("a b", "two\nlines", "")
	var warnings layout.Warnings
	testkit.Same(t, records, read(t, write(t, records, encode.Options{Warnings: &warnings})))
	if list := warnings.List(); len(list) != 1 || list[0].Count != 3 {
		t.Errorf("warnings: %v", list)
	}
	legal := write(t, records, encode.Options{LegalStrings: true})
	mustConform(t, legal)
	testkit.Same(t, records, read(t, legal))
}

func TestEscapedStringsComeBackApart(t *testing.T) {
	text := func(s string) *layout.Element {
		return at(layout.Shape{Kind: layout.Text, Text: s, Props: []layout.Property{{Name: s}}}, 0, 0, nil)
	}
	records := slices.Insert(cell(text("a\n"), text(`a\x0A`), text(`a\x0A_`), text("µ"), text(`\x41µ`), text("")), 1,
		layout.Record(&layout.LayerName{Name: "metal 1"}))
	file := write(t, records, encode.Options{LegalStrings: true, NoCBlocks: true})
	mustConform(t, file)
	testkit.Same(t, records, read(t, file))
	for _, want := range []string{`a\x0A__`, `\xC2\xB5`, `metal\x201`} {
		if !bytes.Contains(file, []byte(want)) {
			t.Errorf("%s is not in the file", want)
		}
	}
}

func cellNames(records pipe.Buffer) (names []string) {
	for _, record := range records {
		if c, ok := record.(*layout.Cell); ok {
			names = append(names, c.Name)
		}
	}
	slices.Sort(names)
	return names
}

func TestPatternNames(t *testing.T) {
	names := func(x int64, prefix string) []string {
		records := append(cell(at(place("one"), 0, 0, nil), at(place("two"), 0, 0, nil), at(place("~0"), 0, 0, nil)),
			&layout.Cell{Name: "one", Pattern: true}, at(box, 0, 0, nil),
			&layout.Cell{Name: "two", Pattern: true}, at(box, x, 0, nil),
			&layout.Cell{Name: "unplaced", Pattern: true}, at(box, 0, 0, nil))
		return cellNames(read(t, roundTrip(t, records, encode.Options{Prefix: prefix})))
	}
	if got := names(1, "~"); !slices.Equal(got, []string{"top", "unplaced", "~1", "~2"}) {
		t.Errorf("with a prefix: %q", got)
	}
	both := slices.Concat(names(1, ""), names(2, ""))
	slices.Sort(both)
	both = slices.Compact(both)
	if len(both) != 6 {
		t.Errorf("unequal blocks share a pattern's name: %q", both)
	}
	if _, err := written(cell(), encode.Options{Prefix: "a b"}); err == nil {
		t.Error("a prefix with a space was taken")
	}
}

func TestCellsKeepTheirNamesAcrossWindows(t *testing.T) {
	encode.ShrinkWindow(t, 4<<10)
	const count = 300
	name := func(i int) string { return fmt.Sprint([]string{"c", "c ", `c\x20`}[i%3], i/3) }
	records := pipe.Buffer{&layout.Header{Unit: 1000}}
	for i := range count {
		props := []layout.Property{layout.GDSProperty(1, fmt.Sprint(i))}
		records = append(records, &layout.Cell{Name: name(i), Props: props[:i%2]})
		// Cells place one long before them, and one long after them or nowhere.
		children := []int{count + i%7}
		if i >= count/2 {
			children = []int{i - count/2}
		} else if i%5 == 0 {
			children = append(children, count/2+(i+1)%(count/2))
		}
		for _, child := range children {
			records = append(records, at(layout.Shape{Kind: layout.Placement, Cell: name(child)}, int64(i), 0, nil))
		}
	}
	roundTrip(t, records, encode.Options{LegalStrings: true})
}
