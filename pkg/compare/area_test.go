package compare_test

import (
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/compare"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

var byArea = compare.Options{Area: true}

func polygon(points ...geom.Point) *layout.Element {
	shape, at := layout.NewPolygon(metal, points)
	return &layout.Element{Shape: shape, At: []geom.Point{at}}
}

func TestAreaPlaceAndOutput(t *testing.T) {
	a := file(box(0, 0, 100, 100))
	b := file(box(2, 2, 96, 96), box(10, 10, 5, 5), box(200, 0, 3, 40))
	var out pipe.Buffer
	report := expect(t, a, b, compare.Options{Area: true, Output: &out},
		`cell "top", layer 8/0, within (0,0)-(100,100): the areas differ by 784 square`, "within (200,0)-(203,40): the areas differ by 120 square")
	if want := (compare.LayerTotal{Layer: "8/0", Differences: 2, Area: 904}); len(report.Layers) != 1 || report.Layers[0] != want {
		t.Errorf("got %+v", report.Layers)
	}
	expect(t, out, file(box(0, 0, 100, 2), box(0, 98, 100, 2), box(0, 0, 2, 100), box(98, 0, 2, 100), box(200, 0, 3, 40)), byArea)
	expect(t, a, b, compare.Options{Area: true, Tolerance: 2}, "by 120")
	expect(t, a, b, compare.Options{Area: true, LayerTolerance: map[layout.Layer]int64{metal: 3}})
	expect(t, a, b, compare.Options{Area: true, Tolerance: 3, LayerTolerance: map[layout.Layer]int64{metal: 1}}, "by 784", "by 120")
}

func TestAreaSeesSliversThinnerThanTheGrid(t *testing.T) {
	window := []layout.Record{polygon(geom.Pt(-9, -9), geom.Pt(2000, -9), geom.Pt(2000, 2000), geom.Pt(-9, 2000), geom.Pt(-9, 20), geom.Pt(7, 20), geom.Pt(7, -5), geom.Pt(-9, -5))}
	wedge := func(y int64) pipe.Buffer {
		return file(append(window, polygon(geom.Pt(0, 0), geom.Pt(1000, 0), geom.Pt(1000, y)))...)
	}
	expect(t, wedge(300), wedge(301), byArea, "the areas differ")
	expect(t, wedge(300), wedge(301), compare.Options{Area: true, Tolerance: 1})
}

func TestAreaOfHierarchies(t *testing.T) {
	with := func(top *layout.Element, leaf ...layout.Record) pipe.Buffer {
		return append(file(top, &layout.Cell{Name: "leaf"}), leaf...)
	}
	// Too many copies to flatten, so these pass cell by cell or not at all.
	many := array(place("leaf", geom.Transform{}, 0, 0), 1e6, 1e6, geom.Pt(20, 0), geom.Pt(0, 20))
	expect(t, with(many, box(0, 0, 6, 5), box(3, 0, 7, 5)), with(many, box(0, 0, 10, 5)), byArea)

	// Cells differ, but what they lack is covered by their neighbours.
	row := array(place("leaf", geom.Transform{}, 0, 0), 3, 1, geom.Pt(10, 0), geom.Point{})
	expect(t, with(row, box(0, 0, 10, 5)), with(row, box(0, 0, 12, 5)), byArea, "within (30,0)-(32,5): the areas differ by 10 ")
	moved := place("leaf", geom.Transform{}, 1, 0)
	expect(t, with(place("leaf", geom.Transform{}, 0, 0), box(0, 0, 9, 5)), with(moved, box(0, 0, 9, 5)), byArea, "by 5 ", "by 5 ")
	expect(t, file(moved), with(moved, box(0, 0, 9, 5)), byArea, "by 45 ")
	expect(t, with(moved, box(0, 0, 9, 5)), file(moved), byArea, "by 45 ")
}

func TestMergedLayoutsVerify(t *testing.T) {
	var exact, rounded int
	for seed := range 250 {
		r := testkit.Rand(seed)
		a := file()
		b := file()
		var outlines [][]geom.Point
		for range 1 + r.IntN(8) {
			size := int64(6 + seed%5*30)
			point := func() geom.Point { return geom.Pt(r.Int64N(size), r.Int64N(size)) }
			p := point()
			q := point()
			s := point()
			outlines = append(outlines, []geom.Point{p, q, s})
			a = append(a, polygon(p, q, s))
		}
		polygons, rounding := boolean.Union(outlines...)
		for _, p := range polygons {
			pieces, _ := decompose.New(p.Rings()...).Split(5)
			for _, piece := range pieces {
				b = append(b, polygon(piece...))
			}
		}
		if equal := run(t, a, b, byArea).Equal; equal != (rounding.Count == 0) {
			t.Fatalf("seed %d: equal is %v after %v", seed, equal, rounding)
		} else if equal {
			exact++
		} else {
			rounded++
			expect(t, a, b, compare.Options{Area: true, Tolerance: 1})
		}
	}
	if exact < 20 || rounded < 20 {
		t.Errorf("%d exact and %d rounded cases", exact, rounded)
	}
}

func TestAreaMatchesFlatXOR(t *testing.T) {
	for seed := range 24 {
		r := testkit.Rand(seed)
		a := testkit.Random(seed)
		b := mutate(r, a, mutations[[]string{"moved in x", "a coincident copy", "mirrored", "one copy fewer"}[seed%4]])
		cells := map[string]*boolean.Layers{}
		want := true
		for i, side := range []pipe.Buffer{a, b} {
			var l *boolean.Layers
			for _, record := range flat(t, side) {
				switch r := record.(type) {
				case *layout.Cell:
					l = cells[r.Name]
					if l == nil {
						l = boolean.NewLayers(boolean.Options{})
						cells[r.Name] = l
					}
				case *layout.Element:
					if err := []func(*layout.Element) error{l.Add, l.AddSecond}[i](r); err != nil {
						t.Fatal(err)
					}
				}
			}
		}
		for _, l := range cells {
			for _, layer := range l.List() {
				rounding, err := l.Combine(boolean.Xor, layer, func(boolean.Polygon) error { want = false; return nil })
				want = want && rounding.Count == 0
				if err != nil {
					t.Fatal(err)
				}
			}
		}
		if report := run(t, a, disguise(r, b), byArea); report.Equal != want {
			t.Errorf("seed %d: equal is %v, but %+v", seed, want, report)
		}
	}
}

func TestAnAreaTooLargeToHoldIsSummarizedInPieces(t *testing.T) {
	const wires = 300
	mesh := file(
		array(box(0, 0, 10*wires, 4), wires, 1, geom.Pt(0, 10), geom.Point{}),
		array(box(0, 0, 4, 10*wires), wires, 1, geom.Pt(10, 0), geom.Point{}))
	report, err := compare.Layouts(mesh.Source(), file().Source(), compare.Options{Area: true, Summarize: true, Memory: 128 << 20})
	if err != nil {
		t.Fatal(err)
	}
	if got := report.Summary.Layers; len(got) != 1 || got[0].Removed != 1 || got[0].Added != 0 || !got[0].AtLeast {
		t.Errorf("got %+v", got)
	}
}
