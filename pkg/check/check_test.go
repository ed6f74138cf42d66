package check_test

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/check"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// source reads lines of the stream's text form, with one unit to the micron.
func source(t *testing.T, lines string) layout.Source {
	t.Helper()
	text := "oasispipe - - 1 unit=1\n" + strings.ReplaceAll(lines, "|", "\n") + "\noasispipe - - end\n"
	src, err := layoutfile.NewReader(t.Context(), strings.NewReader(text), layoutfile.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = src.Close() })
	return src
}

func run(t *testing.T, lines string, options check.Options) check.Report {
	t.Helper()
	report, err := check.Run(source(t, lines), options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func layers(t *testing.T, list string) *check.Layers {
	t.Helper()
	l, err := check.ParseLayers(list)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// sketch gives each offence's rule, cell, layer and corner in the top cell.
func sketch(report check.Report) string {
	var list []string
	for _, o := range report.Offences {
		text := fmt.Sprintln(o.Rule, o.Cell, o.Layer)
		if !o.TopBox.Empty() {
			text += fmt.Sprintf("%d,%d", o.TopBox.Min.X, o.TopBox.Min.Y)
		}
		list = append(list, strings.Join(strings.Fields(text), " "))
	}
	return strings.Join(list, "; ")
}

func count(report check.Report, rule check.Rule) check.Tally {
	for _, tally := range report.Tallies {
		if tally.Rule == rule {
			return tally
		}
	}
	return check.Tally{}
}

func TestEachRule(t *testing.T) {
	const good = "rectangle T 1/0 0 0 10 10|"
	const ell = "polygon T 9/0 0 0 0,0;100,0;100,50;50,50;50,100;0,100|"
	boundary := check.Options{Boundary: layers(t, "9/0")}
	box := check.Options{Box: &check.Box{X1: 100, Y1: 100}}
	for _, c := range []struct {
		lines   string
		options check.Options
		want    string
	}{
		{good, check.Options{Top: "T", Unit: 1, Grid: 10}, ""},
		{"", check.Options{}, "top"},
		{"cell T -", check.Options{}, "top T"},
		{good, check.Options{Top: "U"}, "top T"},
		{good + "cell U -", check.Options{}, "top T; top U"},
		{good + "cell U -", check.Options{Top: "T"}, "top U"},
		{good + "cell U -", check.Options{Skip: []check.Rule{check.Top}}, ""},
		{good, check.Options{Unit: 0.001}, "unit"},
		{"rectangle a.b 1/0 0 0 1 1", check.Options{}, "name a.b"},
		{good, check.Options{Names: regexp.MustCompile("^tt_")}, "name T"},
		{good + "placement T - 3 4 ram|placement T - 5 4 ram", check.Options{}, "undefined T 3,4"},
		{good + "placement T - 3 4 ram", check.Options{MayBeUndefined: regexp.MustCompile("ram")}, ""},
		{good + "rectangle T 2/0 5 5 1 1|rectangle T 2/0 7 7 1 1|text T 3/0 1 1 x", check.Options{Layers: layers(t, "1")}, "layer T 2/0 5,5; layer T 3/0 1,1"},
		{good + "rectangle $$$CONTEXT_INFO$$$ 2/0 5 5 1 1|placement T - 0 0 $$$CONTEXT_INFO$$$", check.Options{Layers: layers(t, "1")}, "layer $$$CONTEXT_INFO$$$ 2/0 5,5"},
		{good, check.Options{Layers: layers(t, "METAL,!2/0")}, "layer T 1/0 0,0"},

		{"rectangle c 1/0 0 0 5 7|placement T - 100 0 c angle=90", check.Options{Grid: 5}, "grid c 1/0 93,5"},
		{"rectangle c 1/0 0 0 5 5|placement T - 0 0 c array=2,1;6,0;0,3|text T 1/0 1 1 x", check.Options{Grid: 5}, "grid T 6,0"},
		{"rectangle c 1/0 0 0 5 5|placement T - 0 0 c angle=30", check.Options{Grid: 1}, "grid T -2,0"},
		{"path T 1/0 0 5 10 0,0;20,0|path T 1/0 0 0 10 0,0;20,0", check.Options{Grid: 10}, "grid T 1/0 0,-5"},
		{"path T 1/0 0 0 3 0,0;20,0", check.Options{Grid: 1}, "grid T 1/0 0,-2"},
		{"rectangle T 1/0 0 0 5 10|rectangle T 1/0 0 0 3 10", check.Options{Grid: 2.5}, "grid T 1/0 3,10"},

		{good + "rectangle T 1/0 1 2 0 5|path T 1/0 3 3 0 0,0;5,0|polygon T 1/0 4 4 0,0;5,5;9,9", check.Options{}, "empty T 1/0 1,2; empty T 1/0 3,3; empty T 1/0 4,4"},
		{"polygon T 1/0 0 0 0,0;10,10;10,0;0,10", check.Options{}, "crossing T 1/0 0,0"},
		{"polygon T 1/0 0 0 0,0;30,0;30,20;10,20;10,10;20,10;20,30;0,30", check.Options{}, "crossing T 1/0 0,0"},
		{"polygon T 1/0 0 0 0,0;30,0;30,30;0,30;0,10;10,10;10,20;20,20;20,10;0,10", check.Options{}, ""},
		{"path T 1/0 0 0 2 0,0;10,0;20,0;20,10;10,10;10,-10", check.Options{}, "crossing T 1/0 0,-10"},
		{"path T 1/0 0 0 2 0,0;20,0;20,10;0,10;0,0", check.Options{}, ""},

		{"rectangle T 1/0 0 0 100 100|path T 1/0 0 1 2 0,0;100,0|text T 1/0 100 100 x", box, ""},
		{good + "text T 1/0 101 0 x|rectangle T 1/0 -1 0 5 5", box, "outside T 1/0 101,0; outside T 1/0 -1,0"},
		{"rectangle c 1/0 0 0 5 5|rectangle c 2/0 0 0 20 5|placement T - 90 0 c|placement T - 200 0 c", box, "outside c 2/0 90,0; outside T 200,0"},
		{"rectangle c 1/0 0 0 50 50|placement T - 0 0 c mag=2|placement T - 50 0 c angle=45", box, ""},
		{"rectangle c 1/0 0 0 50 50|placement T - 34 0 c angle=45", box, "outside c 1/0 -1,0"},
		{good, boundary, "outside T"},
		{ell + "polygon T 1/0 0 0 0,0;100,0;0,100|text T 1/0 50 70 x", boundary, ""},
		{ell + "polygon T 1/0 0 0 0,0;100,0;100,4;4,100;0,100|text T 1/0 51 70 x", boundary, "outside T 1/0 0,0; outside T 1/0 51,70"},
		{"rectangle c 9/0 0 0 10 10|" + ell + "placement T - 95 0 c", boundary, "outside c 9/0 95,0"},
		{"rectangle c 9/0 0 0 10 10|placement T - 0 0 c|rectangle T 1/0 0 0 11 1", boundary, "outside T 1/0 0,0"},
	} {
		if got := sketch(run(t, c.lines, c.options)); got != c.want {
			t.Errorf("%s: got %q, want %q", c.lines, got, c.want)
		}
	}
}

func TestLibraryCells(t *testing.T) {
	const inv = "rectangle inv 1/0 0 0 10 10|text inv 1/0 1 1 A|placement inv - 0 0 via|"
	reference, err := check.LoadReference("lib", source(t, inv), check.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = reference.Close() })
	options := check.Options{References: []*check.Reference{reference}, Skip: []check.Rule{check.Undefined, check.Top}}
	for lines, want := range map[string]string{
		inv: "",
		strings.Replace(inv, "10 10", "10 4|rectangle inv 1/0 0 3 10 7", 1): "",
		strings.Replace(inv, "10 10", "10 11", 1):                           "has an area",
		strings.Replace(inv, "10 10", "10 9", 1):                            "lacks an area",
		strings.Replace(inv, "inv 1/0 0", "inv 2/0 0", 1):                   "differs in 2 places",
		strings.Replace(inv, "1 A", "1 B", 1):                               `has a text "B"`,
		strings.Replace(inv, "via", "via angle=90", 1):                      `has a placement "via"`,
		"cell inv -": "is empty",
	} {
		report := run(t, lines, options)
		if report.LibraryCells != 1 || report.Passed() != (want == "") || want != "" && !strings.Contains(report.Offences[0].Message, want) {
			t.Errorf("%s: %+v, want %q", lines, report, want)
		}
	}
}

func TestHugeArraysAreNotUnfolded(t *testing.T) {
	const array = "rectangle T 1/0 0 0 1 1 array=1000000,1000000;2,0;0,2"
	report := run(t, array, check.Options{Grid: 1, Box: &check.Box{X1: 1999999, Y1: 1999999}})
	if !report.Passed() {
		t.Error(sketch(report))
	}
	report = run(t, array, check.Options{Grid: 2, Box: &check.Box{X1: 1999999, Y1: 1999998}, Listed: 3})
	for _, rule := range []check.Rule{check.Grid, check.Outside} {
		if tally := count(report, rule); !tally.Stopped || tally.Count != 100_000 || len(report.Offences) != 6 {
			t.Errorf("%+v, %d listed", tally, len(report.Offences))
		}
	}
}

// The boundary is a random set of squares, so that a shape can be judged square by square.
func TestOutsideAndGridEqualBruteForce(t *testing.T) {
	var offences, copies int64
	for seed := range 200 {
		random := testkit.Rand(seed)
		var lines strings.Builder
		covered := map[geom.Point]bool{}
		for range 60 {
			tile := geom.Pt(random.Int64N(6), random.Int64N(6))
			covered[tile] = true
			fmt.Fprintf(&lines, "rectangle T 9/0 %d %d 10 10|", 10*tile.X, 10*tile.Y)
		}
		var outside, offGrid int64
		for range 5 {
			at := geom.Pt(random.Int64N(50), random.Int64N(50))
			size := geom.Pt(1+random.Int64N(12), 1+random.Int64N(12))
			rep := layout.Repetition{N: 2 + random.Int64N(4), M: 2, A: geom.Pt(1+random.Int64N(6), 0), B: geom.Pt(0, 1+random.Int64N(6))}
			fmt.Fprintf(&lines, "rectangle T 1/0 %d %d %d %d array=%d,2;%d,0;0,%d|", at.X, at.Y, size.X, size.Y, rep.N, rep.A.X, rep.B.Y)
			for offset := range rep.All() {
				p := at.Add(offset)
				within := true
				for i := range size.X * size.Y {
					within = within && covered[geom.Pt((p.X+i%size.X)/10, (p.Y+i/size.X)/10)]
				}
				if !within {
					outside++
				}
				if (p.X|p.Y|size.X|size.Y)%2 != 0 {
					offGrid++
				}
				copies++
			}
		}
		report := run(t, lines.String(), check.Options{Boundary: layers(t, "9/0"), Grid: 2})
		if count(report, check.Outside).Count != outside || count(report, check.Grid).Count != offGrid {
			t.Fatalf("seed %d: %+v, want %d outside and %d off the grid", seed, report.Tallies, outside, offGrid)
		}
		offences += outside
	}
	if offences < copies/10 || offences > copies*9/10 {
		t.Errorf("the cases are one-sided: %d of %d", offences, copies)
	}
}

func TestWrongOptionsAreErrors(t *testing.T) {
	for _, options := range []check.Options{
		{Grid: -1}, {Box: &check.Box{}}, {Skip: []check.Rule{"tops"}}, {Listed: -1}, {References: []*check.Reference{nil}},
		{Memory: -1}, {Box: &check.Box{X1: math.Inf(1), Y1: 1}},
	} {
		if _, err := check.Run(testkit.Random(1).Source(), options); err == nil {
			t.Errorf("%+v is accepted", options)
		}
	}
}
