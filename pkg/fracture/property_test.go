package fracture_test

import (
	"fmt"
	"maps"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/fracture"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func forSeeds(t *testing.T, n int, test func(t *testing.T, seed int)) {
	for seed := range n {
		if !t.Run(fmt.Sprint(seed), func(t *testing.T) { test(t, seed) }) {
			return
		}
	}
}

// checkShots checks what Rectmap has written against its rules and its report.
func checkShots(t *testing.T, out pipe.Buffer, o options, report fracture.Report) {
	t.Helper()
	var got fracture.Counts
	for _, e := range elements(out) {
		size := e.Bounds().Size()
		switch {
		case e.Piece != 0 && isMonotone(e):
			got.ExactPolygons += e.Count()
			continue
		case e.Kind == layout.Rect:
			got.Rectangles += e.Count()
		case isTrapezoid(e):
			got.Trapezoids += e.Count()
		case o.LShapes && len(e.Points) == 6 && geom.Manhattan(e.Points):
			got.LShapes += e.Count()
		default:
			t.Fatalf("%v is no shot", e.Points)
		}
		if o.MaxShot > 0 && max(size.X, size.Y) > o.MaxShot {
			t.Fatalf("a shot of %v is over %d", size, o.MaxShot)
		}
		if min(size.X, size.Y) < o.Sliver {
			got.Slivers += e.Count()
		}
	}
	want := report.Total
	if got.Rectangles != want.Rectangles || got.Trapezoids != want.Trapezoids || got.LShapes != want.LShapes ||
		got.ExactPolygons != want.ExactPolygons || !o.LShapes && got.Slivers != want.Slivers {
		t.Fatalf("wrote %+v\nreported %+v", got, want)
	}
}

func TestShotsCoverTheAreaOnce(t *testing.T) {
	forSeeds(t, 300, func(t *testing.T, seed int) {
		random := testkit.Rand(seed)
		in := cell(blob(random, seed%3)...)
		rules := randomRules(random)
		pieces, _ := apply(t, fracture.Monotone, in, options{Merge: true, Axis: layout.Axis(1 + random.IntN(2)), Scan: seed%4 == 0})
		sameArea(t, in, pieces, 0)
		noOverlaps(t, pieces)
		for _, e := range elements(pieces) {
			if !isMonotone(e) {
				t.Fatalf("%v is not monotone along axis %d", e.Points, e.Piece)
			}
		}
		out, report := apply(t, fracture.Rectmap, pieces, rules)
		sameArea(t, in, out, 0)
		noOverlaps(t, out)
		checkShots(t, out, rules, report)
		if total := report.Total; total.AreaIn != total.AreaOut || total.Rounded || seed%3 != anyAngle && total.ExactPolygons > 0 {
			t.Fatalf("%+v", total)
		}
	})
}

func TestSnapStaysWithinAUnit(t *testing.T) {
	rounded := 0
	forSeeds(t, 100, func(t *testing.T, seed int) {
		random := testkit.Rand(seed)
		in := cell(blob(random, anyAngle)...)
		rules := randomRules(random)
		rules.Snap = true
		out, report := both(t, in, options{Merge: true}, rules)
		slack := int64(len(report.RoundedLayers()))
		sameArea(t, in, out, slack)
		noOverlaps(t, out)
		checkShots(t, out, rules, report)
		rounded += int(slack)
		if report.Total.ExactPolygons > 0 || report.Total.SnapError > 1 {
			t.Fatalf("%+v", report.Total)
		}
	})
	if rounded < 50 {
		t.Fatalf("only %d layouts were rounded", rounded)
	}
}

func TestFlagsWorkOnEitherStage(t *testing.T) {
	forSeeds(t, 45, func(t *testing.T, seed int) {
		random := testkit.Rand(seed)
		in := cell(blob(random, seed%3)...)
		rules := randomRules(random)
		rules.Snap = seed%3 == anyAngle
		merging := rules
		merging.Merge = true
		alone, _ := apply(t, fracture.Rectmap, in, merging)
		early, _ := both(t, in, merging, options{})
		late, _ := both(t, in, options{Merge: true}, rules)
		pieces, _ := apply(t, fracture.Monotone, in, merging)
		twice, _ := both(t, pieces, options{Axis: layout.AxisY}, options{})
		for _, other := range []pipe.Buffer{early, late, twice} {
			testkit.Same(t, alone, other)
		}
	})
}

func TestEqualPolygonsGetEqualShots(t *testing.T) {
	forSeeds(t, 30, func(t *testing.T, seed int) {
		random := testkit.Rand(seed)
		shapes := elements(blob(random, seed%3))
		rules := randomRules(random)
		rules.Snap = true
		var in pipe.Buffer
		for o := range geom.Orient(8) {
			in = append(in, &layout.Cell{Name: fmt.Sprint(o)})
			for _, e := range shapes {
				shape, shift := e.Oriented(o)
				in = append(in, &layout.Element{Shape: shape, At: []geom.Point{o.Apply(e.At[0]).Add(shift)}})
			}
		}
		out, report := both(t, append(cell(), in...), options{Merge: true}, rules)
		if total := report.Total; 8*total.Fractured > total.Figures-total.PlainRectangles {
			t.Fatalf("%+v", total)
		}
		// A symmetric polygon may have its shots mirrored, so compare their sizes.
		var first []geom.Point
		for o := range geom.Orient(8) {
			var sizes []geom.Point
			for _, points := range outlines(out)[place{fmt.Sprint(o), metal}] {
				size := geom.Bounds(points).Size()
				sizes = append(sizes, geom.Pt(min(size.X, size.Y), max(size.X, size.Y)))
			}
			slices.SortFunc(sizes, geom.Point.Compare)
			if o == 0 {
				first = sizes
			} else if !slices.Equal(sizes, first) {
				t.Fatalf("orientation %d has shots %v, not %v", o, sizes, first)
			}
		}
	})
}

func TestAnyOrderKeepsTheLayout(t *testing.T) {
	isDrawn := func(r layout.Record) bool {
		e, ok := r.(*layout.Element)
		return ok && e.Kind.HasArea() && e.Kind != layout.Circle
	}
	withProps := func(records pipe.Buffer) pipe.Buffer {
		return slices.DeleteFunc(slices.Clone(records), func(r layout.Record) bool { return isDrawn(r) && r.(*layout.Element).Props == nil })
	}
	forSeeds(t, 30, func(t *testing.T, seed int) {
		random := testkit.Rand(seed)
		in := testkit.Random(seed)
		out := in
		for range 1 + random.IntN(4) {
			o := options{Axis: layout.Axis(random.IntN(3)), Scan: random.IntN(3) == 0, LShapes: random.IntN(2) == 0, MaxShot: 150 * random.Int64N(2)}
			out, _ = apply(t, []stageFunc{fracture.Monotone, fracture.Rectmap}[random.IntN(2)], out, o)
		}
		sameArea(t, in, out, 0)
		sameArea(t, withProps(in), withProps(out), 0)
		testkit.Same(t, slices.DeleteFunc(slices.Clone(in), isDrawn), slices.DeleteFunc(out, isDrawn))
	})
}

// Outlines through random points touch, cross and retrace themselves, or have no area.
func TestTangledOutlines(t *testing.T) {
	verdicts := map[bool]int{}
	forSeeds(t, 1000, func(t *testing.T, seed int) {
		random := testkit.Rand(seed)
		points := make([]geom.Point, 1+random.IntN(12))
		for i := range points {
			points[i] = geom.Pt(random.Int64N(5), random.Int64N(5)).Mul(12)
			if seed%2 == 0 && i%2 == 1 {
				points[i-1].X = points[i].X
			}
		}
		for i := 2; seed%2 == 0 && i <= len(points); i += 2 {
			points[i%len(points)].Y = points[i-1].Y
		}
		in := cell(fromOutline(points))
		out, report := both(t, in, options{}, options{})
		verdicts[report.Total.Unchanged > 0]++
		if report.Total.Unchanged > 0 {
			testkit.Same(t, in, out)
		} else {
			sameArea(t, in, out, 0)
			noOverlaps(t, out)
		}
		out, report = apply(t, fracture.Rectmap, in, options{Merge: true})
		sameArea(t, in, out, int64(len(report.RoundedLayers())))
		noOverlaps(t, out)
	})
	if min(verdicts[false], verdicts[true]) < 100 {
		t.Fatalf("verdicts %v", verdicts)
	}
}

// A stage in between may drop any record, and leave the notes wrong.
func TestStaleNotesCostNoArea(t *testing.T) {
	forSeeds(t, 60, func(t *testing.T, seed int) {
		random := testkit.Rand(seed)
		pieces, _ := apply(t, fracture.Monotone, testkit.Random(seed%10), options{})
		pieces = slices.DeleteFunc(pieces, func(r layout.Record) bool {
			_, isElement := r.(*layout.Element)
			return isElement && random.IntN(3) == 0
		})
		out, report := apply(t, fracture.Rectmap, pieces, options{})
		sameArea(t, pieces, out, 0)
		if report.Total.AreaIn != report.Total.AreaOut {
			t.Fatalf("%+v", report.Total)
		}
	})
}

func TestSameRecordsOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	runs := map[int]pipe.Buffer{}
	for _, cores := range []int{1, 5} {
		runtime.GOMAXPROCS(cores)
		runs[cores], _ = both(t, testkit.Random(3), options{Merge: true}, options{Sliver: 30, LShapes: true, Snap: true})
	}
	if all := slices.Collect(maps.Values(runs)); !reflect.DeepEqual(all[0], all[1]) {
		t.Fatal("the records differ")
	}
}

// Even parts are over half of MaxShot, so only slivers that were there can be cut in several.
func TestMaxShotMakesNoSlivers(t *testing.T) {
	forSeeds(t, 60, func(t *testing.T, seed int) {
		in := cell(blob(testkit.Rand(seed), manhattan)...)
		whole, _ := apply(t, fracture.Rectmap, in, options{Merge: true, Sliver: 20})
		_, separately := apply(t, fracture.Rectmap, whole, options{Sliver: 20, MaxShot: 40})
		_, together := apply(t, fracture.Rectmap, in, options{Merge: true, Sliver: 20, MaxShot: 40})
		var want int64
		for _, e := range elements(whole) {
			if min(e.Size.X, e.Size.Y) < 20 {
				want += e.Count() * ((max(e.Size.X, e.Size.Y) + 39) / 40)
			}
		}
		if a, b := separately.Total, together.Total; a.Slivers != want || b.Slivers > want || b.Shots > a.Shots {
			t.Fatalf("want %d slivers\n%+v\n%+v", want, a, b)
		}
	})
}
