package compare_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/compare"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func expectSummary(t *testing.T, a, b pipe.Buffer, options compare.Options, want string) {
	t.Helper()
	options.Summarize = true
	got, err := json.Marshal(run(t, a, b, options).Summary)
	if err != nil || string(got) != want {
		t.Errorf("got %s, %v\nwant %s", got, err, want)
	}
}

// spareCopies counts by brute force the copies and the places that only each side has.
func spareCopies(a, b map[string]int, stacked bool) (copies, places [2]int64) {
	for i, sides := range [2][2]map[string]int{{a, b}, {b, a}} {
		for line, own := range sides[0] {
			other := sides[1][line]
			if !stacked {
				own, other = min(own, 1), min(other, 1)
			}
			if own > other {
				copies[i] += int64(own - other)
				places[i]++
			}
		}
	}
	return copies, places
}

func TestReviewFindsWhatSlowUnfoldingDoes(t *testing.T) {
	names := slices.Sorted(maps.Keys(mutations))
	for seed := range 24 {
		r := testkit.Rand(seed)
		a := testkit.Random(seed)
		b := a
		for range 1 + seed%5 {
			b = mutate(r, b, mutations[names[r.IntN(len(names))]])
		}
		b = disguise(r, mutate(r, b, mutations["a coincident copy"]))
		options := compare.Options{Flat: seed%2 == 0, IgnoreStacked: seed%3 == 0, Summarize: true}
		wantCopies, wantPlaces := spareCopies(testkit.Unfold(a, options.Flat), testkit.Unfold(b, options.Flat), !options.IgnoreStacked)
		var places [2]int64
		for _, changes := range []func(compare.Change) error{nil, func(c compare.Change) error { places[c.Side]++; return nil }} {
			options.Changes = changes
			var copies [2]int64
			report := run(t, a, b, options)
			if !report.Equal {
				for _, l := range report.Summary.Layers {
					copies = [2]int64{copies[0] + l.Removed, copies[1] + l.Added}
				}
			}
			if copies != wantCopies || report.Equal != (wantCopies == [2]int64{}) {
				t.Fatalf("seed %d: %v copies are spare, want %v; equal is %v", seed, copies, wantCopies, report.Equal)
			}
		}
		if places != wantPlaces {
			t.Fatalf("seed %d: %v changes, want %v", seed, places, wantPlaces)
		}
	}
}

func TestPositionsBeyondMemoryAreSearchedInParts(t *testing.T) {
	r := testkit.Rand(1)
	scattered := box(0, 0, 5, 5)
	for range 3000 {
		scattered.At = append(scattered.At, geom.Pt(r.Int64N(1e6), r.Int64N(1e6)))
	}
	listed := box(0, 0, 5, 5)
	listed.Rep = &layout.Repetition{Offsets: scattered.At[:2990]}
	a := file(scattered)
	b := file(listed, array(box(7, 7, 5, 5), 2, 2, geom.Pt(9e5, 0), geom.Pt(0, 9e5)))
	got := run(t, a, b, compare.Options{Summarize: true, Memory: 100 << 10}).Summary.Layers[0]
	if want := (compare.LayerChange{Layer: "8/0", Removed: 11, Added: 4}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func cellOf(name string, elements ...layout.Record) pipe.Buffer {
	return append(pipe.Buffer{&layout.Cell{Name: name}}, elements...)
}

func at(cell string, x int64) *layout.Element { return place(cell, geom.Transform{}, x, 0) }

func TestSummaryTellsRenamedFromChanged(t *testing.T) {
	a := slices.Concat(file(at("mid", 0), box(0, 0, 500, 500)), cellOf("mid", at("leaf", 9)), cellOf("leaf", box(0, 0, 1, 1)), cellOf("old", box(0, 0, 2, 2)))
	b := slices.Concat(file(at("x_mid", 0), box(1000, 0, 500, 500)), cellOf("x_mid", at("x_leaf", 9)), cellOf("x_leaf", box(0, 0, 1, 1)), cellOf("new", box(0, 0, 3, 3)))
	expectSummary(t, a, b, compare.Options{}, `{"cells_added":["new"],"cells_removed":["old"],`+
		`"cells_renamed":[{"from":"mid","to":"x_mid"},{"from":"leaf","to":"x_leaf"}],`+
		`"cells_changed":[{"cell":"top","layers":[{"layer":"8/0","removed":1,"added":1,"microns":[0,0,1.5,0.5]}]}],`+
		`"layers":[{"layer":"8/0","removed":2,"added":2}]}`)
}

func TestSummaryOfHugeArrays(t *testing.T) {
	lattice := func(x, rows int64) pipe.Buffer {
		return file(array(box(x, 0, 4, 5), 1e6, rows, geom.Pt(10, 0), geom.Pt(0, 10)))
	}
	report := run(t, lattice(0, 1e6), file(), compare.Options{Summarize: true})
	if got := report.Summary.Layers[0]; got.Removed != 1e12 || got.AtLeast {
		t.Errorf("got %+v", got)
	}
	if got := run(t, lattice(0, 1e6), lattice(1, 1e6), compare.Options{Summarize: true}).Summary.Layers[0]; !got.AtLeast || got.Added == 0 {
		t.Errorf("got %+v", got)
	}
}

func TestChangesOfAreaHaveTheirSide(t *testing.T) {
	var got []string
	run(t, file(box(0, 0, 10, 10)), file(box(5, 0, 10, 10), box(-3, 0, 3, 10)), compare.Options{Area: true, Changes: func(c compare.Change) error {
		got = append(got, fmt.Sprint(c.Side, c.Box))
		return nil
	}})
	slices.Sort(got)
	if want := []string{"0 (0,0)-(5,10)", "1 (-3,0)-(0,10)", "1 (10,0)-(15,10)"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestCellsCanBePaired(t *testing.T) {
	design := func(top, leaf string, size int64) pipe.Buffer {
		return slices.Concat(file()[:1], cellOf(top, at(leaf, 5)), cellOf(leaf, box(0, 0, size, 1)))
	}
	expect(t, design("v1", "leaf", 1), design("v2", "leaf", 1), compare.Options{PairTops: true})
	expect(t, design("v1", "leaf", 1), design("v2", "leaf", 2), compare.Options{PairTops: true}, "1 x 1: in A", "2 x 1: in B")
	expect(t, design("x", "y", 1), design("y", "x", 1), compare.Options{Pairs: map[string]string{"x": "y", "y": "x"}})
	for _, pairs := range []map[string]string{{"v1": "absent"}, {"v1": "v2", "leaf": "v2"}} {
		if _, err := compare.Layouts(design("v1", "leaf", 1).Source(), design("v2", "leaf", 1).Source(), compare.Options{Pairs: pairs}); err == nil {
			t.Errorf("no error for %v", pairs)
		}
	}
	plain := file(box(0, 0, 5, 5))
	for _, options := range []compare.Options{{Flat: true}, byArea} {
		expect(t, plain, slices.Concat(plain, cellOf("wrap", at("top", 0))), options)
		if run(t, plain, slices.Concat(plain, cellOf("wrap", at("top", 1))), options).Equal {
			t.Error("a wrapper may move the layout")
		}
	}
}

func TestNothingComparedIsNoVerdict(t *testing.T) {
	others, _ := layout.ParseLayers("9/*")
	for name, c := range map[string]struct {
		a, b    pipe.Buffer
		options compare.Options
	}{
		"absent layers":   {file(box(0, 0, 1, 1)), file(), compare.Options{Layers: others}},
		"of area":         {file(box(0, 0, 1, 1)), file(), compare.Options{Layers: others, Area: true}},
		"undefined cells": {file(at("sram", 0)), file(at("rom", 0)), compare.Options{Flat: true}},
	} {
		if report, err := compare.Layouts(c.a.Source(), c.b.Source(), c.options); !errors.Is(err, compare.ErrNothingCompared) || report.Equal {
			t.Errorf("%s: got %+v, %v", name, report, err)
		}
	}
	with := func(x int64) pipe.Buffer { return file(box(0, 0, 1, 1), at("sram", x)) }
	if len(expect(t, with(0), with(0), byArea).Tolerated) != 0 || len(expect(t, with(0), with(1), byArea).Tolerated) != 1 {
		t.Error("it must be listed that an undefined cell has moved, and only that")
	}
}

func TestLayersWithOnlyANameGoByIt(t *testing.T) {
	// Each layer has a box as wide as its number in sizes says.
	drawing := func(origin layout.Format, names []layout.Record, sizes ...int64) pipe.Buffer {
		out := slices.Concat(pipe.Buffer{&layout.Header{Unit: 1000, Origin: origin}}, names, cellOf("top"))
		for i, size := range sizes {
			e := box(0, 0, size, 1)
			e.Layer = layout.Layer{Number: uint64(i + 1)}
			out = append(out, e)
		}
		return out
	}
	named := func(names ...string) (records []layout.Record) {
		for i, name := range names {
			records = append(records, layout.NameOnlyLayer(name, layout.Layer{Number: uint64(i + 1)}))
		}
		return records
	}
	numbered := layout.NameOnlyLayer("M", layout.Layer{Number: 2})
	numbered.Props = nil
	a := drawing(layout.CIF, named("M", "P"), 5, 7)
	for name, c := range map[string]struct {
		b     pipe.Buffer
		equal bool
	}{
		"other order":      {drawing(layout.CIF, named("P", "M"), 7, 5), true},
		"through OASIS":    {drawing(layout.OASIS, named("P", "M"), 7, 5), true},
		"swapped":          {drawing(layout.CIF, named("P", "M"), 5, 7), false},
		"another name":     {drawing(layout.CIF, named("M", "Q"), 5, 7), false},
		"GDSII":            {drawing(layout.GDSII, nil, 5, 7), true},
		"GDSII, swapped":   {drawing(layout.GDSII, nil, 7, 5), false},
		"a numbered layer": {drawing(layout.OASIS, append(named("P"), numbered), 7, 5), true},
		"by number alone":  {drawing(layout.OASIS, []layout.Record{numbered}, 5, 7), false},
	} {
		for _, options := range []compare.Options{{}, {Flat: true}, byArea} {
			if run(t, a, c.b, options).Equal != c.equal || run(t, c.b, a, options).Equal != c.equal {
				t.Errorf("%s, %+v: equal is not %v", name, options, c.equal)
			}
		}
	}
}

func TestAreaIsComparedOnACommonGrid(t *testing.T) {
	in := func(unit float64, size int64) pipe.Buffer {
		return pipe.Buffer{&layout.Header{Unit: unit}, &layout.Cell{Name: "top"}, array(box(size, 0, size, size), 2, 1, geom.Pt(3*size, 0), geom.Point{})}
	}
	expect(t, in(1000, 10), in(4000, 40), byArea)
	expect(t, in(1000, 10), in(4000, 40), compare.Options{}, "the units differ")
	if report := expect(t, in(400, 4), in(1000, 10), byArea); report.Unit != 2000 {
		t.Errorf("the unit is %v", report.Unit)
	}
	if run(t, in(1000, 10), in(4000, 10), byArea).Equal || run(t, in(1000, 10), in(4000, 41), byArea).Equal {
		t.Error("other sizes pass")
	}
	for _, b := range []pipe.Buffer{in(3141.59265, 1), in(1, 1<<55)} {
		if _, err := compare.Layouts(in(1000, 10).Source(), b.Source(), byArea); err == nil {
			t.Errorf("a verdict on a unit of %v", b[0])
		}
	}
}

func TestMagnifiedWidths(t *testing.T) {
	wire := func(length, width int64) *layout.Element {
		return one(layout.Shape{Kind: layout.Path, Layer: metal, Width: width, Points: []geom.Point{{}, {X: length}}})
	}
	magnified := func(origin layout.Format, width int64) pipe.Buffer {
		return from(origin, slices.Concat(file(place("k", geom.NewTransform(false, 0, 1.5), 0, 0)), cellOf("k", wire(100, width))))
	}
	for name, c := range map[string]struct {
		a, b           pipe.Buffer
		equal, rounded bool
	}{
		"odd on both sides":     {magnified(layout.GDSII, 10), magnified(layout.OASIS, 10), true, false},
		"flat GDSII":            {from(layout.GDSII, file(wire(150, 15))), magnified(layout.OASIS, 10), true, false},
		"rounded, then scaled":  {magnified(layout.GDSII, 13), magnified(layout.OASIS, 12), true, true},
		"scaled, then rounded":  {magnified(layout.OASIS, 10), from(layout.OASIS, file(wire(150, 14))), true, true},
		"rounded for no reason": {magnified(layout.OASIS, 10), from(layout.GDSII, file(wire(150, 14))), false, false},
		"another width":         {magnified(layout.GDSII, 10), magnified(layout.OASIS, 8), false, false},
	} {
		for _, options := range []compare.Options{{Flat: true}, byArea} {
			if report := run(t, c.a, c.b, options); report.Equal != c.equal || c.equal && report.Rounded != c.rounded {
				t.Errorf("%s, area %v: %+v", name, options.Area, report)
			}
		}
	}
}

func TestToleranceHoldsAfterMagnification(t *testing.T) {
	with := func(width int64) pipe.Buffer {
		return slices.Concat(file(place("k", geom.NewTransform(false, 0, 100), 0, 0)), cellOf("k", box(0, 0, width, 10)))
	}
	expect(t, with(10), with(11), compare.Options{Area: true, Tolerance: 1}, "within (1000,0)-(1100,1000)")
}
