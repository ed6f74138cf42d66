package fill

import (
	"reflect"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestStripRemovesFillAndTheCellsThatItEmpties(t *testing.T) {
	cell := func(name string) layout.Record { return &layout.Cell{Name: name} }
	box := func(layer layout.Layer) layout.Record {
		return &layout.Element{Shape: rectangle(layer, geom.Pt(2, 2)), At: []geom.Point{{}}}
	}
	place := func(name string) layout.Record {
		return &layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: name}, At: []geom.Point{{}}}
	}
	header := &layout.Header{Unit: 1}
	in := pipe.Buffer{
		header, cell("top"), box(dummy), place("rows"), place("mixed"), place("blank"), place("undefined"),
		cell("rows"), place("unit"), cell("unit"), box(dummy), cell("mixed"), box(dummy), box(metal), cell("blank"),
		cell("other top"), box(dummy),
	}
	want := pipe.Buffer{
		header, cell("top"), place("mixed"), place("blank"), place("undefined"), cell("mixed"), box(metal), cell("blank"),
		cell("other top"), box(dummy),
	}
	var out pipe.Buffer
	report, err := Strip(&out, in.Source(), Options{Cell: "top", Rules: []Rule{{FillLayer: dummy}}})
	if err != nil || !reflect.DeepEqual(out, want) || *report.Stripped != (StripReport{Shapes: 3, Cells: 2}) {
		t.Errorf("%d records, want %d; %+v, %v", len(out), len(want), report.Stripped, err)
	}
}

func TestFillingAgainAfterAStripGivesTheSameLayout(t *testing.T) {
	d := newDeck(t, testkit.Rand(2))
	d.rules[0].DieDensity = &Bounds{0.25, 1}
	refill := func(dst layout.Sink, src layout.Source) error {
		_, err := Run(dst, src, Options{Rules: d.rules, Strip: true})
		return err
	}
	once := testkit.Apply(t, refill, d.records())
	if twice := testkit.Apply(t, refill, once); !reflect.DeepEqual(once, twice) || len(once) <= len(d.records()) {
		t.Errorf("%d records become %d and then %d", len(d.records()), len(once), len(twice))
	}
}

func TestFillCellsTakeNoNameThatIsInUse(t *testing.T) {
	in := pipe.Buffer{&layout.Header{Unit: 1}, &layout.Cell{Name: "top"}, &layout.Cell{Name: "FILL_1_22_2"}}
	rule := Rule{FillLayer: dummy, Area: geom.Box{Max: geom.Pt(9, 9)}, Squares: []Square{{Size: 2, Pitch: 3}}, Objective: Even, Max: true, AllowEmpty: true}
	var out pipe.Buffer
	if _, err := Run(&out, in.Source(), Options{Cell: "top", Rules: []Rule{rule}}); err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, record := range out {
		if cell, ok := record.(*layout.Cell); ok {
			names = append(names, cell.Name)
		}
	}
	if want := []string{"top", "FILL_1_22_2_2", "FILL_1_22_2"}; !slices.Equal(names, want) {
		t.Errorf("cells %q, want %q", names, want)
	}
}
