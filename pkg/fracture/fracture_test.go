package fracture_test

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/fracture"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// describe lists rectangles as size, symbol bits and copies, and separators as #.
func describe(records pipe.Buffer) string {
	var words []string
	for _, record := range records {
		switch r := record.(type) {
		case *layout.Element:
			size := r.Bounds().Size()
			words = append(words, fmt.Sprintf("%dx%d/%d*%d", size.X, size.Y, r.SymbolBits, r.Count()))
		case *layout.Separator:
			words = append(words, "#")
		}
	}
	return strings.Join(words, " ")
}

func TestSymbolsAndRuns(t *testing.T) {
	in := cell(box(0, 0, 24, 2), polygon(0, 10, 300, 10, 300, 15, 6, 15, 6, 20, 0, 20))
	for want, o := range map[string]options{
		"24x2/16*1 # 6x10/8*1 294x5/32*1 #":             {},
		"24x2/16*1 # 6x10/16*1 294x5/0*1 #":             {Bits: 16},
		"24x2/16*1 # 6x10/16*1 147x5/16*1 147x5/16*1 #": {Bits: 16, SplitOversize: true},
	} {
		out, _ := both(t, in, options{}, o)
		again, _ := apply(t, fracture.Rectmap, out, options{Bits: o.Bits})
		if got := describe(out); got != want || !reflect.DeepEqual(out, again) {
			t.Errorf("%+v: got %s, then %s; want %s", o, got, describe(again), want)
		}
		if symbol, _ := elements(out)[0].Symbol(); symbol != 0b00011000_00000010 {
			t.Errorf("the symbol of 24 x 2 is %b", symbol)
		}
	}
}

func TestRulesOnSmallShapes(t *testing.T) {
	// A wire with a pad that stands out by 5 on one side, and a cross with thin arms.
	pad := polygon(0, 0, 400, 0, 400, 100, 250, 100, 250, 105, 150, 105, 150, 100, 0, 100)
	// A wire 100 wide that goes on, 60 wide, from its end.
	step := polygon(0, 0, 50, 0, 50, 40, 900, 40, 900, 100, 0, 100)
	// A wire 100 wide and 30 long, between a wider and a narrower one.
	neck := polygon(0, 0, 30, 0, 30, 50, 300, 50, 300, 100, 0, 100)
	octagon := polygon(30, 0, 70, 0, 100, 30, 100, 70, 70, 100, 30, 100, 0, 70, 0, 30)
	for _, c := range []struct {
		shape                  *layout.Element
		rules                  options
		shots, slivers, length int64
	}{
		{pad, options{Sliver: 20}, 2, 1, 100},
		{pad, options{Sliver: 20, ShotsPerSliver: 1}, 3, 0, 0},
		{pad, options{Sliver: 20, LShapes: true}, 2, 0, 0},
		{step, options{LShapes: true, Sliver: 55}, 1, 1, 100},
		{neck, options{Sliver: 40}, 2, 1, 50},
		{box(0, 0, 1001, 100), options{MaxShot: 500, Sliver: 100}, 3, 0, 0},
		{octagon, options{}, 3, 0, 0},
	} {
		_, report := both(t, cell(c.shape), options{}, c.rules)
		if got := report.Total; got.Shots != c.shots || got.Slivers != c.slivers || got.SliverLength != c.length {
			t.Errorf("%v, %+v: %+v", c.shape.Points, c.rules, got)
		}
	}
}

func TestCriticalDimensions(t *testing.T) {
	// The shorter cut runs along the short arm, which is 60 wide. The long arm is 100 wide.
	hook := cell(polygon(0, 0, 60, 0, 60, 50, 40, 50, 40, 900, 0, 900))
	out, report := both(t, hook, options{}, options{CD: 60})
	if got := describe(out); report.Total.SplitCDs != 0 || got != "60x50/16*1 40x850/32*1 #" {
		t.Errorf("%s, %+v", got, report.Total)
	}
	_, report = both(t, cell(box(0, 0, 60, 900)), options{}, options{CD: 60, MaxShot: 50})
	if report.Total.SplitCDs != 1 {
		t.Errorf("%+v", report.Total)
	}
}

func TestHugeCountsStayFolded(t *testing.T) {
	u := polygon(0, 0, 30, 0, 30, 30, 20, 30, 20, 10, 10, 10, 10, 30, 0, 30)
	u.Rep = &layout.Repetition{N: 1e6, M: 1e6, A: geom.Pt(50, 0), B: geom.Pt(0, 50)}
	out, report := both(t, cell(u, box(-2e9, 0, 1e9+1, 1e9)), options{}, options{MaxShot: 1000})
	if want := int64(3e12 + 1000001e6); len(out) > 12 || report.Total.Shots != want || report.Total.AreaIn != report.Total.AreaOut {
		t.Errorf("%d records, %+v", len(out), report.Total)
	}
	var limit *layout.LimitError
	if _, err := fracture.Monotone(new(pipe.Buffer), cell(u).Source(), options{Merge: true}); !errors.As(err, &limit) {
		t.Errorf("merging 10^12 copies: %v", err)
	}
	if _, err := fracture.Rectmap(new(pipe.Buffer), cell(polygon(0, 0, 1e15, 0, 0, 1e15)).Source(), options{MaxShot: 10}); !errors.As(err, &limit) {
		t.Errorf("10^14 trapezoids: %v", err)
	}
}

func TestFarCoordinates(t *testing.T) {
	const m = geom.MaxCoord / 2
	in := cell(polygon(-m, -m, m, -m, m, 0, 0, 0, 0, m/2, m/2, m, -m, m))
	out, report := both(t, in, options{}, options{Sliver: m, CD: m, LShapes: true})
	sameArea(t, in, out, 0)
	if report.Total.Shots != 2 || report.Total.AreaIn != report.Total.AreaOut {
		t.Errorf("%+v", report.Total)
	}
}

func warned(w *layout.Warnings, about string) bool {
	return slices.ContainsFunc(w.List(), func(w layout.Warning) bool { return strings.Contains(w.What, about) })
}

func TestMergeTakesInPatternCells(t *testing.T) {
	named := box(0, 0, 100, 10)
	named.Props = []layout.Property{layout.GDSProperty(1, "net")}
	place := func(name string) *layout.Element {
		return &layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: name}, At: []geom.Point{{X: 90}}}
	}
	note := &layout.Note{Tag: 65}
	in := cell(named, box(5, 5, 0, 50), note, place("pattern"), place("plain"),
		&layout.Cell{Name: "pattern", Pattern: true}, box(0, 0, 100, 10), &layout.Cell{Name: "plain"}, box(0, 0, 7, 7))
	var warnings layout.Warnings
	out, report := apply(t, fracture.Monotone, in, options{Merge: true, Warnings: &warnings})
	testkit.Same(t, cell(box(0, 0, 190, 10), place("plain"), &layout.Cell{Name: "plain"}, box(0, 0, 7, 7)), out)
	if !warned(&warnings, "properties") || !warned(&warnings, "without area") || report.Total.AreaIn != 2049 || report.Total.AreaOut != 1949 {
		t.Errorf("%v, %+v", warnings.List(), report.Total)
	}
	if !slices.ContainsFunc(out, func(r layout.Record) bool { n, ok := r.(*layout.Note); return ok && n.Tag == note.Tag }) {
		t.Error("the note is lost")
	}
}

func TestMergeReportsRounding(t *testing.T) {
	other := box(0, 0, 5, 5)
	other.Layer.Number++
	var warnings layout.Warnings
	in := cell(polygon(0, 0, 100, 0, 0, 100), polygon(1, 0, 101, 0, 101, 100), other)
	out, report := both(t, in, options{Merge: true, Warnings: &warnings}, options{})
	sameArea(t, in, out, 1)
	if !slices.Equal(report.RoundedLayers(), []layout.Layer{metal}) || report.Total.RoundedPoints != 1 || !warned(&warnings, "crossings") {
		t.Errorf("%+v, %v", report, warnings.List())
	}
}

func TestShapesOffTheGridNeedSnap(t *testing.T) {
	origin := []geom.Point{{}}
	in := cell(
		&layout.Element{Shape: layout.Shape{Kind: layout.Circle, Layer: metal, Radius: 500}, At: origin},
		&layout.Element{Shape: layout.Shape{Kind: layout.Path, Layer: metal, Width: 25, Points: []geom.Point{{}, {X: 900}}}, At: origin})
	var warnings layout.Warnings
	out, report := both(t, in, options{Merge: true}, options{Warnings: &warnings})
	testkit.Same(t, in, out)
	if report.Total.Unchanged != 2 || report.Total.Rounded || !warned(&warnings, "--snap") {
		t.Errorf("%+v, %v", report.Total, warnings.List())
	}
	// Snap comes too late for the first merge, so Rectmap must merge again.
	out, report = both(t, in, options{Merge: true}, options{Snap: true})
	sameArea(t, in, out, 1)
	noOverlaps(t, out)
	checkShots(t, out, options{}, report)
	if report.Total.Figures != 1 || !report.Total.Rounded {
		t.Errorf("%+v", report.Total)
	}
}

func TestBadOptions(t *testing.T) {
	for _, o := range []options{
		{Bits: 12}, {Sliver: -1}, {ShotsPerSliver: 1}, {Axis: 3},
		{Field: -1}, {Meander: true}, {FieldOrigin: geom.Pt(1, 1)}, {Limits: layout.Limits{Copies: -1}},
		{Beam: &fracture.Beam{Current: 1}},
		{Beam: &fracture.Beam{Doses: []fracture.Dose{{Charge: 1}}}},
		{Beam: &fracture.Beam{Doses: []fracture.Dose{{Charge: math.NaN()}}, Current: 1}},
		{Beam: &fracture.Beam{Doses: []fracture.Dose{{Charge: 1}}, Current: 1, FieldSettling: 1}},
	} {
		if _, err := fracture.Rectmap(new(pipe.Buffer), cell().Source(), o); err == nil {
			t.Errorf("%+v is accepted", o)
		}
	}
}

// FuzzNotes feeds Rectmap any bytes as the notes that it reads.
func FuzzNotes(f *testing.F) {
	f.Add([]byte{5, 1, 20, 9, 3}, []byte{2})
	f.Add([]byte{0, 0, 0, 0, 8, 16, 3, 3}, []byte{2})
	f.Fuzz(func(t *testing.T, rules, count []byte) {
		a := box(0, 0, 9, 30)
		b := polygon(9, 0, 40, 0, 9, 31)
		a.Piece, b.Piece = layout.AxisX, layout.AxisX
		in := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Note{Tag: 5, Data: rules}, &layout.Cell{Name: "top"}, &layout.Note{Tag: 3, Data: count}, a, b, &layout.Note{Tag: 7, Data: rules}, &layout.Note{Tag: 11, Data: count}}
		var out pipe.Buffer
		if _, err := fracture.Rectmap(&out, in.Source(), options{}); err == nil {
			sameArea(t, in, flattened(t, out), 0)
		}
	})
}

func TestMergingAShardWarns(t *testing.T) {
	var warnings layout.Warnings
	in := cell(box(0, 0, 5, 5))
	in[0] = &layout.Header{Unit: 1000, Shard: layout.Shard{Index: 1, Count: 2}}
	apply(t, fracture.Monotone, in, options{Merge: true, Warnings: &warnings})
	if !warned(&warnings, "shard") {
		t.Error(warnings.List())
	}
}
