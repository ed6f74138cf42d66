package fracture_test

import (
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/filter"
	"github.com/oasispipe/oasispipe/pkg/fracture"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func flattened(t *testing.T, in pipe.Buffer) pipe.Buffer {
	t.Helper()
	return testkit.Apply(t, func(dst layout.Sink, src layout.Source) error {
		return filter.Run(dst, src, filter.Options{Flatten: true})
	}, in)
}

func withFields(random *rand.Rand, o options) options {
	o.Field = 9 + random.Int64N(120)
	o.FieldOrigin = geom.Pt(random.Int64N(400)-200, random.Int64N(400)-200)
	return o
}

// fieldOf returns the field at the lower left of an outline, and whether that holds it all.
func fieldOf(o options, points []geom.Point) (field geom.Point, holds bool) {
	box := geom.Bounds(points).Add(o.FieldOrigin.Mul(-1))
	size := float64(o.Field)
	field = geom.Pt(int64(math.Floor(float64(box.Min.X)/size)), int64(math.Floor(float64(box.Min.Y)/size)))
	return field, box.Max.X <= (field.X+1)*o.Field && box.Max.Y <= (field.Y+1)*o.Field
}

// checkFields counts the shapes of each field and those across borders, against the report.
func checkFields(t *testing.T, out pipe.Buffer, o options, report fracture.Report) {
	t.Helper()
	found, reported := map[geom.Point]int64{}, map[geom.Point]int64{}
	var across int64
	for _, shapes := range outlines(out) {
		for _, points := range shapes {
			field, holds := fieldOf(o, points)
			found[field]++
			if !holds {
				across++
			}
		}
	}
	for _, field := range report.Fields.List {
		reported[geom.Pt(field.Column, field.Row)] = field.Shots + field.Uncut
	}
	if total := report.Total; across != total.AcrossBorder || across > total.ExactPolygons+total.Unchanged || o.Snap && across > 0 {
		t.Fatalf("%d shapes cross a border: %+v", across, total)
	}
	if !maps.Equal(found, reported) {
		t.Fatalf("wrote %v\nreported %v", found, reported)
	}
}

func TestFieldsKeepTheAreaExactly(t *testing.T) {
	var across int64
	forSeeds(t, 240, func(t *testing.T, seed int) {
		random := testkit.Rand(seed)
		in := cell(blob(random, seed%3)...)
		rules := withFields(random, randomRules(random))
		rules.Merge = true
		rules.Axis = layout.Axis(1 + random.IntN(2))
		pieces, _ := apply(t, fracture.Monotone, in, rules)
		if slices.ContainsFunc(elements(pieces), func(e *layout.Element) bool { return !isMonotone(e) }) {
			t.Fatal("a piece is not monotone")
		}
		out, report := apply(t, fracture.Rectmap, in, rules)
		late, lateReport := apply(t, fracture.Rectmap, pieces, options{Axis: rules.Axis})
		for _, result := range []pipe.Buffer{out, late} {
			sameArea(t, in, result, 0)
			noOverlaps(t, result)
		}
		checkShots(t, out, rules, report)
		checkFields(t, out, rules, report)
		checkFields(t, late, rules, lateReport)
		across += report.Total.AcrossBorder
		if report.Total.Rounded || seed%3 != anyAngle && report.Total.ExactPolygons > 0 {
			t.Fatalf("%+v", report.Total)
		}
	})
	if across == 0 {
		t.Error("no polygon had to stay across a border")
	}
}

func TestFieldsWorkOnEitherStage(t *testing.T) {
	forSeeds(t, 60, func(t *testing.T, seed int) {
		random := testkit.Rand(seed)
		in := cell(blob(random, seed%3)...)
		rules := withFields(random, randomRules(random))
		rules.Snap = true
		rules.Meander = seed%2 == 0
		merging := rules
		merging.Merge = true
		alone, want := apply(t, fracture.Rectmap, in, merging)
		early, earlyReport := both(t, in, merging, options{})
		late, lateReport := both(t, in, options{Merge: true}, rules)
		testkit.Same(t, alone, early)
		testkit.Same(t, alone, late)
		for _, got := range []fracture.Report{earlyReport, lateReport} {
			if !slices.Equal(got.Fields.List, want.Fields.List) || got.Total.CutByBorder != want.Total.CutByBorder {
				t.Fatalf("got %+v\nwant %+v", got.Fields, want.Fields)
			}
		}
	})
}

// star returns a polygon with long thin spikes and gaps.
func star(random *rand.Rand) *layout.Element {
	angles := make([]float64, 3+random.IntN(60))
	for i := range angles {
		angles[i] = 2 * math.Pi * random.Float64()
	}
	slices.Sort(angles)
	var points []geom.Point
	reach := 3 + 150*random.Float64()*random.Float64()
	for _, angle := range angles {
		radius := reach * random.Float64()
		points = append(points, geom.Pt(int64(radius*math.Cos(angle)), int64(radius*math.Sin(angle))))
	}
	return fromOutline(points)
}

func TestSnapLeavesOnlyShotsWithinFields(t *testing.T) {
	forSeeds(t, 400, func(t *testing.T, seed int) {
		random := testkit.Rand(seed)
		in := cell(star(random))
		rules := withFields(random, randomRules(random))
		if seed%4 == 0 {
			in = cell(blob(random, anyAngle)...)
		}
		// Rounding is judged against outlines that do not cross themselves.
		in, _ = apply(t, fracture.Monotone, in, options{Merge: true})
		rules.Snap = true
		out, report := apply(t, fracture.Rectmap, in, rules)
		sameArea(t, in, out, report.Total.Tolerance())
		if report.Total.Figures == 1 { // Two that touch are rounded each on its own.
			noOverlaps(t, out)
		}
		checkShots(t, out, rules, report)
		checkFields(t, out, rules, report)
		if report.Total.ExactPolygons > 0 {
			t.Fatalf("%+v", report.Total)
		}
	})
}

func placedLeaf(transform geom.Transform, at geom.Point, rep *layout.Repetition) *layout.Element {
	return &layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: "leaf", Transform: transform}, At: []geom.Point{at}, Rep: rep}
}

func randomRepetition(random *rand.Rand) *layout.Repetition {
	step := func() int64 { return random.Int64N(120) - 60 }
	rep := &layout.Repetition{N: 2 + random.Int64N(5), M: 1 + random.Int64N(4), A: geom.Pt(step(), 0), B: geom.Pt(0, step())}
	switch random.IntN(5) {
	case 0:
		return nil
	case 1:
		return &layout.Repetition{Offsets: []geom.Point{{}, {X: step(), Y: step()}, {X: step()}}}
	case 2:
		rep.A.Y = step()
	case 3:
		rep.A, rep.B = rep.B, rep.A
	}
	return rep
}

func TestFieldsCutEveryCopyOfEveryCell(t *testing.T) {
	forSeeds(t, 100, func(t *testing.T, seed int) {
		random := testkit.Rand(seed)
		rect := box(3, 4, 17, 9)
		u := polygon(0, 0, 30, 0, 30, 30, 20, 30, 20, 10, 10, 10, 10, 30, 0, 30)
		rect.Rep = randomRepetition(random)
		turn := geom.Transform{Orient: geom.Orient(random.IntN(8))}
		in := cell(placedLeaf(turn, geom.Pt(-70, 11), randomRepetition(random)), &layout.Cell{Name: "leaf"}, rect, u)
		rules := withFields(random, options{})
		flat := flattened(t, in)

		out, report := both(t, in, options{}, rules)
		sameArea(t, flat, out, 0)
		checkFields(t, out, rules, report)
		var crossing int64
		for _, points := range outlines(flat)[place{"top", metal}] {
			if _, holds := fieldOf(rules, points); !holds {
				crossing++
			}
		}
		_, folded := apply(t, fracture.Rectmap, in, options{})
		_, unfolded := apply(t, fracture.Rectmap, flat, options{})
		want := unfolded.Total
		if got := report.Total; got.CutByBorder != crossing || got.Figures != want.Figures || got.AreaIn != want.AreaIn || got.AreaOut != want.AreaOut {
			t.Fatalf("%d of %+v cross a border, but got %+v", crossing, want, got)
		}
		if got := folded.Total; got.FlatShots != want.Shots || got.FlatArea != want.AreaOut {
			t.Fatalf("flat: %+v\nfolded: %+v", want, got)
		}
	})
}

func TestMergingBeforeFieldsReachesPlacedCells(t *testing.T) {
	in := cell(box(0, 0, 20, 5), placedLeaf(geom.Transform{}, geom.Pt(10, 0), nil), &layout.Cell{Name: "leaf"}, box(0, 0, 20, 5))
	early, _ := both(t, in, options{Merge: true, Field: 25}, options{})
	late, _ := both(t, in, options{Merge: true}, options{Field: 25})
	testkit.Same(t, early, late)
	noOverlaps(t, late)
}

func TestBordersTakePartInThePartition(t *testing.T) {
	// The L's shorter cut runs beside the border at x = 42.
	in := cell(polygon(0, 0, 100, 0, 100, 30, 40, 30, 40, 100, 0, 100))
	rules := options{Field: 200, FieldOrigin: geom.Pt(42, 0), Sliver: 5}
	_, together := apply(t, fracture.Rectmap, in, rules)
	shots, _ := apply(t, fracture.Rectmap, in, options{Sliver: 5})
	_, afterwards := apply(t, fracture.Rectmap, shots, rules)
	if together.Total.Slivers != 0 || together.Total.Shots != 3 || afterwards.Total.Slivers != 1 {
		t.Errorf("together %+v\nafterwards %+v", together.Total, afterwards.Total)
	}
}

func TestMeanderSkipsEmptyFields(t *testing.T) {
	in := cell(box(25, 35, 1, 1), box(5, 5, 10, 1), box(-5, 35, 1, 1), box(45, 45, 1, 1), box(5, 45, 1, 1), &layout.Cell{Name: "top_F1"})
	rules := options{Field: 10, Meander: true}
	out, report := apply(t, fracture.Rectmap, in, rules)
	want := []geom.Point{{}, {X: 1}, {X: 2, Y: 3}, {X: -1, Y: 3}, {Y: 4}, {X: 4, Y: 4}}
	var written, reported []geom.Point
	var names []string
	for _, record := range out {
		if c, ok := record.(*layout.Cell); ok {
			names = append(names, c.Name)
		}
		if e, ok := record.(*layout.Element); ok && e.Kind == layout.Rect {
			field, _ := fieldOf(rules, e.At)
			written = append(written, field)
		}
	}
	for _, field := range report.Fields.List {
		reported = append(reported, geom.Pt(field.Column, field.Row))
	}
	wantNames := []string{"top", "top_F1_", "top_F2", "top_F3", "top_F4", "top_F5", "top_F6", "top_F1"}
	if !slices.Equal(written, want) || !slices.Equal(reported, want) || !slices.Equal(names, wantNames) {
		t.Errorf("wrote %v in %v, reported %v", written, names, reported)
	}
	sameArea(t, in, flattened(t, out), 0)
}

func TestFieldsKeepArraysFolded(t *testing.T) {
	dots := box(0, 0, 3, 3)
	dots.Rep = &layout.Repetition{N: 1e6, M: 1e6, A: geom.Pt(7, 0), B: geom.Pt(0, 7)}
	out, report := apply(t, fracture.Rectmap, cell(dots), options{Field: 3_500_001})
	// The border cuts one column and one row in two.
	if total := report.Total; total.Shots != (1e6+1)*(1e6+1) || total.CutByBorder != 2e6-1 || len(elements(out)) > 16 {
		t.Errorf("%d elements: %+v", len(elements(out)), total)
	}
}

func TestTooManyFieldsAreRefused(t *testing.T) {
	for _, e := range []*layout.Element{box(0, 0, 1e6, 1e6), polygon(0, 0, 1e15, 1, 0, 1), box(0, 0, 400, 400)} {
		var limit *layout.LimitError
		if _, err := fracture.Rectmap(new(pipe.Buffer), cell(e).Source(), options{Field: 10, Memory: 1 << 20}); !errors.As(err, &limit) {
			t.Errorf("%v: %v", e.Bounds(), err)
		}
	}
}

type findingList []fracture.Finding

func (l *findingList) Add(f fracture.Finding) error {
	*l = append(*l, f)
	return nil
}

func TestFindingsAndWarningsOfUncutShapes(t *testing.T) {
	discs := &layout.Element{Shape: layout.Shape{Kind: layout.Circle, Layer: metal, Radius: 10}, At: []geom.Point{{X: 50, Y: 50}, {X: 100, Y: 50}}}
	wedge := polygon(80, 0, 111, 7, 85, 30)
	var found findingList
	var warnings layout.Warnings
	_, report := apply(t, fracture.Rectmap, cell(discs, wedge, box(0, 70, 150, 0), box(10, 92, 20, 10)), options{Field: 100, Sliver: 3, Findings: &found, Warnings: &warnings})
	got := map[geom.Box]fracture.Flaw{}
	for _, f := range found {
		got[geom.Bounds(f.Outline)] = f.Flaw
	}
	want := map[geom.Box]fracture.Flaw{
		{Min: geom.Pt(40, 40), Max: geom.Pt(60, 60)}:   fracture.Uncut,
		{Min: geom.Pt(90, 40), Max: geom.Pt(110, 60)}:  fracture.AcrossBorder,
		{Min: geom.Pt(80, 0), Max: geom.Pt(111, 30)}:   fracture.AcrossBorder,
		{Min: geom.Pt(10, 100), Max: geom.Pt(30, 102)}: fracture.Sliver,
		{Min: geom.Pt(0, 70), Max: geom.Pt(150, 70)}:   fracture.AcrossBorder,
	}
	if !maps.Equal(got, want) || report.Total.AcrossBorder != 3 || !warned(&warnings, "cross the border") {
		t.Errorf("%v\n%v", got, warnings.List())
	}
}

func TestWriteTimeCountsTheFlatLayout(t *testing.T) {
	pad, mark := box(0, 0, 10_000, 10_000), box(0, 0, 1000, 1000)
	mark.Layer = layout.Layer{Number: 9}
	frame := box(-90_000, 0, 1000, 1000)
	frame.Layer = layout.Layer{Number: 10}
	in := pipe.Buffer{
		&layout.Header{Unit: 1000}, layout.NameOnlyLayer("Marks", mark.Layer),
		&layout.Cell{Name: "top"}, frame,
		placedLeaf(geom.Transform{}, geom.Point{}, &layout.Repetition{N: 6, M: 1, A: geom.Pt(25_000, 0)}),
		placedLeaf(geom.NewTransform(false, 0, 2), geom.Pt(0, 50_000), nil),
		&layout.Cell{Name: "leaf"}, pad, mark,
	}
	pads, _ := layout.ParseLayers("8/0")
	doses := []fracture.Dose{{Layers: pads, Charge: 360}, {Name: "marks", Charge: 720}}
	// 1000 um2 at 360 uC/cm2 are 3.6 nC, and 10 um2 at 720 are 0.072: 1.836 s at 2 nA.
	// 14 shots settle for 1.4 s, and 4 fields for 8 s.
	for field, seconds := range map[int64]float64{0: 3.236, 50_000: 11.236} {
		beam := &fracture.Beam{Doses: doses, Current: 2, ShotSettling: 100 * time.Millisecond}
		if field > 0 {
			beam.FieldSettling = 2 * time.Second
		}
		var warnings layout.Warnings
		_, report := apply(t, fracture.Rectmap, in, options{Field: field, Beam: beam, Warnings: &warnings})
		if got := report.WriteTime; math.Abs(3600*got.Hours-seconds) > 1e-9 || !warned(&warnings, "without a dose") {
			t.Errorf("fields of %d: %+v, %v", field, got, warnings.List())
		}
	}
}

func TestSnapWarnsOfAPolygonThatVanishes(t *testing.T) {
	var warnings layout.Warnings
	out, _ := both(t, cell(polygon(0, 0, 2, 1, 5, 3)), options{}, options{Snap: true, Warnings: &warnings})
	if len(elements(out)) > 0 || !warned(&warnings, "vanish") {
		t.Errorf("%d shapes, %v", len(elements(out)), warnings.List())
	}
}
