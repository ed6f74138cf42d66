package fill

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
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

func TestFillLayerIsNoNumberThatAReaderMadeUp(t *testing.T) {
	poly := layout.Layer{Number: 2}
	in := pipe.Buffer{
		&layout.Header{Unit: 1}, layout.NameOnlyLayer("POLY", poly), &layout.Cell{Name: "top"},
		&layout.Element{Shape: rectangle(poly, geom.Pt(2, 2)), At: []geom.Point{{}}},
	}
	rule := Rule{FillLayer: poly, Area: geom.Box{Max: geom.Pt(9, 9)}, Squares: []Square{{Size: 2, Pitch: 3}}, Max: true, AllowEmpty: true}
	rule.Layers = only(t, metal)
	for _, stage := range []func(layout.Sink, layout.Source, Options) (Report, error){Run, Strip} {
		if _, err := stage(&pipe.Buffer{}, in.Source(), Options{Rules: []Rule{rule}}); err == nil || !strings.Contains(err.Error(), `"POLY"`) {
			t.Errorf("got %v", err)
		}
	}
	rule.Layers = only(t, poly)
	if _, err := Run(&pipe.Buffer{}, in.Source(), Options{Rules: []Rule{rule}}); err != nil {
		t.Errorf("filling the layer itself: %v", err)
	}
}

func TestRulesOfAnotherProcessGiveAWarning(t *testing.T) {
	rule := Rule{Layers: only(t, metal), FillLayer: dummy, DieDensity: &Bounds{Greatest: 1}, AllowEmpty: true}
	for drawn, warns := range map[layout.Layer]bool{metal: false, {Number: 77}: true} {
		in := pipe.Buffer{&layout.Header{Unit: 1}, &layout.Cell{Name: "top"}, &layout.Element{Shape: rectangle(drawn, geom.Pt(2, 2)), At: []geom.Point{{}}}}
		var warnings layout.Warnings
		_, err := Run(&pipe.Buffer{}, in.Source(), Options{Rules: []Rule{rule, rule}, Check: true, Warnings: &warnings})
		if got := fmt.Sprint(warnings.List()); err != nil || strings.Contains(got, "another process") != warns {
			t.Errorf("shapes on %v: %s, %v", drawn, got, err)
		}
	}
}
