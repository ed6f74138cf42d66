package compare_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/compare"
	"github.com/oasispipe/oasispipe/pkg/filter"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

var metal = layout.Layer{Number: 8}

func run(t *testing.T, a, b pipe.Buffer, options compare.Options) compare.Report {
	t.Helper()
	report, err := compare.Layouts(a.Source(), b.Source(), options)
	if err != nil {
		t.Fatal(err)
	}
	if report.Equal != (len(report.Differences) == 0) {
		t.Fatalf("the verdict and the list disagree: %+v", report)
	}
	return report
}

// expect fails unless the differences are as many as want and contain those in turn.
func expect(t *testing.T, a, b pipe.Buffer, options compare.Options, want ...string) compare.Report {
	t.Helper()
	report := run(t, a, b, options)
	if !slices.EqualFunc(report.Differences, want, func(d compare.Difference, part string) bool { return strings.Contains(d.String(), part) }) {
		t.Errorf("got %q, want %q", report.Differences, want)
	}
	return report
}

func file(records ...layout.Record) pipe.Buffer {
	return append(pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}}, records...)
}

func from(origin layout.Format, records pipe.Buffer) pipe.Buffer {
	return append(pipe.Buffer{&layout.Header{Unit: 1000, Origin: origin}}, records[1:]...)
}

func box(x, y, width, height int64) *layout.Element {
	return &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Layer: metal, Size: geom.Pt(width, height)}, At: []geom.Point{{X: x, Y: y}}}
}

func one(s layout.Shape) *layout.Element { return &layout.Element{Shape: s, At: make([]geom.Point, 1)} }

func place(cell string, t geom.Transform, x, y int64) *layout.Element {
	return &layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: cell, Transform: t}, At: []geom.Point{{X: x, Y: y}}}
}

func array(e *layout.Element, n, m int64, a, b geom.Point) *layout.Element {
	e.Rep = &layout.Repetition{N: n, M: m, A: a, B: b}
	return e
}

func flat(t *testing.T, in pipe.Buffer) pipe.Buffer {
	t.Helper()
	return testkit.Apply(t, func(dst layout.Sink, src layout.Source) error {
		return filter.Run(dst, src, filter.Options{Flatten: true})
	}, in)
}

// disguise spells a layout in another way: unfolded, or in turned pattern cells.
func disguise(r *rand.Rand, in pipe.Buffer) pipe.Buffer {
	var out, patterns pipe.Buffer
	for _, record := range in {
		e, ok := record.(*layout.Element)
		if !ok {
			out = append(out, record)
			continue
		}
		copies := slices.Collect(e.Copies())
		r.Shuffle(len(copies), func(i, j int) { copies[i], copies[j] = copies[j], copies[i] })
		if r.IntN(3) == 0 {
			out = append(out, &layout.Element{Shape: e.Shape, At: copies})
			continue
		}
		o := geom.Orient(r.IntN(8))
		name := fmt.Sprint("p", r.Uint64())
		shape, shift := e.Oriented(o.Inverse())
		patterns = append(patterns, &layout.Cell{Name: name, Pattern: true}, &layout.Element{Shape: shape, At: []geom.Point{shift}, Rep: e.Rep.Oriented(o.Inverse())})
		out = append(out, &layout.Element{Shape: place(name, geom.Transform{Orient: o}, 0, 0).Shape, At: e.At})
	}
	return append(out, patterns...)
}

var mutations = map[string]func(*layout.Element){
	"moved in x":      func(e *layout.Element) { e.At[0].X++ },
	"moved in y":      func(e *layout.Element) { e.At[0].Y-- },
	"x and y swapped": func(e *layout.Element) { e.At[0].X, e.At[0].Y = e.At[0].Y, e.At[0].X },
	"two moved apart": func(e *layout.Element) { e.At[0].X++; e.At[len(e.At)-1].X-- },
	"one copy fewer":  func(e *layout.Element) { e.At = e.At[min(1, len(e.At)-1):] },
	"a coincident copy": func(e *layout.Element) {
		e.At = append(e.At, e.At[0])
	},
	"a property": func(e *layout.Element) { e.Props = []layout.Property{layout.GDSProperty(1, "net0")} },
	"the datatype": func(e *layout.Element) {
		if e.Kind.HasLayer() {
			e.Layer.Type++
		}
	},
	"turned":        func(e *layout.Element) { e.Shape, _ = e.Oriented(1) },
	"mirrored":      func(e *layout.Element) { e.Shape, _ = e.Oriented(geom.Mirror) },
	"steps turned":  func(e *layout.Element) { e.Rep = e.Rep.Oriented(2) },
	"no repetition": func(e *layout.Element) { e.Rep = nil },
	"one unit larger": func(e *layout.Element) {
		switch e.Kind {
		case layout.Rect:
			e.Size.X++
		case layout.Circle:
			e.Radius++
		case layout.Path:
			e.End++
		case layout.Text:
			e.Text += "'"
		default:
		}
	},
}

func mutate(r *rand.Rand, in pipe.Buffer, change func(*layout.Element)) pipe.Buffer {
	out := slices.Clone(in)
	for range 200 {
		i := r.IntN(len(out))
		if e, ok := out[i].(*layout.Element); ok && !strings.HasPrefix(e.Cell, "p") {
			changed := *e
			changed.At = slices.Clone(e.At)
			change(&changed)
			if !reflect.DeepEqual(e, &changed) {
				out[i] = &changed
				break
			}
		}
	}
	return out
}

func TestMutationsAreSeenAsBySlowUnfolding(t *testing.T) {
	for _, name := range slices.Sorted(maps.Keys(mutations)) {
		seen := 0
		for seed := range 4 {
			r := testkit.Rand(seed)
			a := testkit.Random(seed + len(name))
			b := disguise(r, disguise(r, mutate(r, a, mutations[name])))
			for _, isFlat := range []bool{false, true} {
				want := maps.Equal(testkit.Unfold(a, isFlat), testkit.Unfold(b, isFlat))
				report := run(t, a, b, compare.Options{Flat: isFlat})
				if report.Equal != want || !want && report.Differences[0].Place == nil {
					t.Fatalf("%s, seed %d, flat %v: equal is %v, but %+v", name, seed, isFlat, want, report)
				} else if !want {
					seen++
				}
			}
		}
		if seen == 0 {
			t.Errorf("%s never changed anything", name)
		}
	}
}

func TestFlatEqualsFlattened(t *testing.T) {
	for seed := range 20 {
		a := testkit.Random(seed)
		if seed%2 == 0 {
			a = append(a, &layout.Cell{Name: "above"}, place("cell0", geom.NewTransform(seed%4 == 0, 30, 1.5), 3, -7))
		}
		a = from(layout.GDSII, a)
		expect(t, a, flat(t, a), compare.Options{Flat: true})
		if seed%2 == 1 {
			expect(t, disguise(testkit.Rand(seed), a), flat(t, a), compare.Options{Flat: true})
		}
	}
}

func TestDifferencesNameThePlace(t *testing.T) {
	a := file(array(box(0, 0, 5, 6), 10, 10, geom.Pt(20, 0), geom.Pt(0, 20)), box(-100, 0, 7, 7))
	expect(t, a, append(a[:3:3], box(-100, 1, 7, 7)), compare.Options{},
		`cell "top", layer 8/0, at (-100,0): rectangle 7 x 7: in A only`, `at (-100,1): rectangle 7 x 7: in B only`)
	expect(t, a, append(a[:4:4], box(40, 60, 5, 6)), compare.Options{}, `at (40,60): rectangle 5 x 6: 1 in A, 2 in B`)
	expect(t, a, append(a[:4:4], &layout.Cell{Name: "spare"}), compare.Options{}, `cell "spare": the cell is in B only`)
	expect(t, a, append(a[:4:4], &layout.Cell{Name: "spare"}), compare.Options{Cell: "top"})
	expect(t, a, append(a[:4:4], &layout.Cell{Name: layout.ContextCell}), compare.Options{})
	expect(t, a, append(a[:4:4], place("external", geom.Transform{}, 1, 2)), compare.Options{}, `at (1,2): placement of "external": in B only`)
	expect(t, a, append(pipe.Buffer{&layout.Header{Unit: 2000}}, a[1:]...), compare.Options{MaxDifferences: 1}, "the units differ")
	expect(t, a, slices.Insert(slices.Clone(a), 1, layout.Record(&layout.LayerName{Name: "M"})), compare.Options{}, `name "M" of layer 0/0: in B only`)
	props := []layout.Property{{Name: "owner", Values: []layout.Value{{Kind: layout.Uint, Uint: 3}}}}
	expect(t, a, append(pipe.Buffer{a[0], &layout.Cell{Name: "top", Props: props}}, a[2:]...), compare.Options{}, `cell "top": property "owner"=[3]: in B only`)
	expect(t, append(pipe.Buffer{&layout.Header{Unit: 1000, Props: props}}, a[1:]...), a, compare.Options{}, `property "owner"=[3]: in A only`)
	others, _ := layout.ParseLayers("9/*")
	via := box(0, 0, 1, 1)
	via.Layer.Number = 9
	expect(t, append(a[:4:4], via), append(a[:3:3], via), compare.Options{Layers: others})
	if report := run(t, a, a[:2], compare.Options{MaxDifferences: 3}); len(report.Differences) != 3 {
		t.Errorf("got %v", report.Differences)
	}
}

func TestTurningAPathOfOnePointChangesIt(t *testing.T) {
	dot := &layout.Element{Shape: layout.Shape{Kind: layout.Path, Layer: metal, Width: 10, End: 30, Points: []geom.Point{{}}}, At: []geom.Point{{}}}
	inPattern := func(o geom.Orient) pipe.Buffer {
		return file(place("p", geom.Transform{Orient: o}, 0, 0), &layout.Cell{Name: "p", Pattern: true}, dot)
	}
	expect(t, file(dot), inPattern(geom.Mirror), compare.Options{})
	expect(t, file(dot), inPattern(1), compare.Options{}, "at (-5,0): rectangle 10 x 30: in B only", "path")
}

func TestManyClassesDiffer(t *testing.T) {
	a, b := file(), file()
	for i := range int64(40000) {
		a = append(a, box(0, 0, 40000-i, 1))
		b = append(b, box(0, 1, 40000-i, 1))
	}
	expect(t, a, b, compare.Options{MaxDifferences: 2}, "(0,0): rectangle 1 x 1: in A", "(0,1): rectangle 1 x 1: in B")
}

func TestHugeArrays(t *testing.T) {
	const n = 1e6
	right, up := geom.Pt(10, 0), geom.Pt(0, 10)
	whole := file(array(box(0, 0, 4, 5), n, n, right, up))
	rows := func(first, count int64) *layout.Element { return array(box(0, 10*first, 4, 5), n, count, right, up) }
	for _, options := range []compare.Options{{}, {Area: true}} {
		expect(t, whole, file(rows(0, 1234), rows(1234, n-1234)), options)
		expect(t, whole, file(array(box(10*n-10, 0, 4, 5), n, n, up, right.Mul(-1))), options)
		expect(t, whole, file(array(place("row", geom.Transform{Orient: 1}, 4, 0), n, 1, right, up),
			&layout.Cell{Name: "row", Pattern: true}, array(box(0, 0, 5, 4), n, 1, right, up)), options)
	}
	expect(t, whole, file(array(box(0, 0, 4, 2), n, n, right, up), array(box(0, 2, 4, 3), n, n, right, up)), compare.Options{Area: true})
	gap := file(rows(0, 777), rows(778, n-778), array(box(0, 7770, 4, 5), 5000, 1, right, up), array(box(50010, 7770, 4, 5), n-5001, 1, right, up))
	expect(t, whole, gap, compare.Options{}, "at (50000,7770): rectangle 4 x 5: in A only")
	var limit *layout.LimitError
	if _, err := compare.Layouts(whole.Source(), gap.Source(), compare.Options{Area: true}); !errors.As(err, &limit) {
		t.Errorf("got %v, want a limit", err)
	}
	stacked := func(count int64) pipe.Buffer {
		return file(array(box(0, 0, 1, 1), count, n, geom.Point{}, geom.Point{}))
	}
	expect(t, stacked(n), stacked(n+1), compare.Options{}, "1000000000000 in A, 1000001000000 in B")
}

func TestCountsStayBelowThePrime(t *testing.T) {
	a := file(place("c0", geom.Transform{}, 0, 0))
	for i := range 3 {
		a = append(a, &layout.Cell{Name: fmt.Sprint("c", i), Pattern: true}, array(place(fmt.Sprint("c", i+1), geom.Transform{}, 0, 0), 1<<30, 1<<30, geom.Point{}, geom.Point{}))
	}
	a = append(a, &layout.Cell{Name: "c3", Pattern: true}, box(0, 0, 1, 1))
	for _, area := range []bool{false, true} {
		if _, err := compare.Layouts(a.Source(), a.Source(), compare.Options{Area: area}); err == nil || !strings.Contains(err.Error(), "too many to compare") {
			t.Errorf("got %v", err)
		}
	}
}

func TestOnlyTheOtherFormatsLimitsAreTolerated(t *testing.T) {
	line := []geom.Point{{}, {X: 100}}
	named := []layout.Property{{Name: "net"}}
	for name, c := range map[string]struct {
		format      layout.Format
		full, plain pipe.Buffer
	}{
		"odd path widths": {layout.OASIS, file(one(layout.Shape{Kind: layout.Path, Points: line, Width: 25})), file(one(layout.Shape{Kind: layout.Path, Points: line, Width: 24}))},
		"NODEs":           {layout.OASIS, file(one(layout.Shape{Kind: layout.Node, Points: line})), file()},
		"text size":       {layout.OASIS, file(one(layout.Shape{Kind: layout.Text, Style: layout.TextStyle{Width: 3}})), file(one(layout.Shape{Kind: layout.Text}))},
		"escaped":         {layout.OASIS, file(one(layout.Shape{Kind: layout.Text, Text: "a\n"})), file(one(layout.Shape{Kind: layout.Text, Text: `a\x0A`}))},
		"16-bit number":   {layout.GDSII, file(one(layout.Shape{Kind: layout.Rect, Props: named})), file(one(layout.Shape{Kind: layout.Rect}))},
		"XGEOMETRY":       {layout.GDSII, file(one(layout.Shape{Kind: layout.VendorGeometry})), file()},
		"no properties":   {layout.CIF, file(one(layout.Shape{Kind: layout.Rect, Props: named})), file(one(layout.Shape{Kind: layout.Rect}))},
	} {
		report := expect(t, c.full, from(c.format, c.plain), compare.Options{})
		if len(report.Tolerated) != 1 || report.Tolerated[0].Count != 1 || !strings.Contains(report.Tolerated[0].What, name) {
			t.Errorf("%s: tolerated %v", name, report.Tolerated)
		}
		if run(t, from(c.format, c.full), c.plain, compare.Options{}).Equal {
			t.Errorf("%s may be lost in a layout that could hold them", name)
		}
	}
	circles := one(layout.Shape{Kind: layout.Circle, Radius: 12})
	circles.At = line
	round := one(layout.Shape{Kind: layout.Path, Points: line, Width: 24, Round: true})
	flush := one(layout.Shape{Kind: layout.Path, Points: line, Width: 24})
	for _, options := range []compare.Options{{}, {Area: true}} {
		expect(t, file(round), from(layout.OASIS, file(flush, circles)), options)
		if run(t, file(round), from(layout.OASIS, file(flush)), options).Equal {
			t.Error("round ends may be lost")
		}
	}
}

func TestSplitPathsMustCoverTheSameArea(t *testing.T) {
	var meander []geom.Point
	for i := range int64(9000) {
		meander = append(meander, geom.Pt(i/2*100, (i+1)/2%2*500))
	}
	piece := func(points ...geom.Point) *layout.Element {
		e := &layout.Element{Shape: layout.Shape{Kind: layout.Path, Layer: metal, Width: 20}, At: points[:1]}
		for _, p := range points {
			e.Points = append(e.Points, p.Sub(points[0]))
		}
		return e
	}
	cut := func(gap int64, more ...layout.Record) pipe.Buffer {
		at := geom.Pt(meander[4000].X, 250)
		first := append(meander[:4001:4001], at)
		second := append([]geom.Point{at.Add(geom.Pt(0, gap))}, meander[4001:]...)
		return from(layout.GDSII, append(file(piece(first...), piece(second...)), more...))
	}
	if report := expect(t, file(piece(meander...)), cut(0), compare.Options{}); len(report.Tolerated) != 1 {
		t.Errorf("tolerated %v", report.Tolerated)
	}
	hidden := box(0, 0, 1, 1)
	if run(t, file(piece(meander...)), cut(1), compare.Options{}).Equal || run(t, file(piece(meander...), hidden), cut(0), compare.Options{}).Equal {
		t.Error("a gap between the pieces, or a lost shape beneath them, passes")
	}
	expect(t, cut(0, hidden), file(hidden, piece(meander...)), compare.Options{})
}

type broken struct{ error }

func (b broken) Next() (layout.Record, error) { return nil, b.error }

func TestReadErrorsAreNoVerdict(t *testing.T) {
	fault := errors.New("ends early")
	if report, err := compare.Layouts(file().Source(), broken{fault}, compare.Options{}); !errors.Is(err, fault) || report.Equal {
		t.Errorf("got %v, %v", report, err)
	}
}
