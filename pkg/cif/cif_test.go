package cif_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/cif"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func read(text string, warnings *layout.Warnings) (out pipe.Buffer, err error) {
	err = layout.Copy(&out, cif.NewReader(strings.NewReader(text), int64(len(text)), cif.ReaderOptions{Warnings: warnings}))
	return out, err
}

func mustRead(t *testing.T, text string, warnings *layout.Warnings) pipe.Buffer {
	t.Helper()
	return testkit.Read(t, cif.NewReader(strings.NewReader(text), int64(len(text)), cif.ReaderOptions{Warnings: warnings}))
}

func write(in pipe.Buffer, options cif.WriterOptions) (string, error) {
	var out bytes.Buffer
	w := cif.NewWriter(&out, options)
	err := errors.Join(layout.Copy(w, in.Source()), w.Close())
	return out.String(), err
}

// summary has a short line for each record.
func summary(records pipe.Buffer) string {
	var lines []string
	for _, record := range records {
		switch r := record.(type) {
		case *layout.Header:
			lines = append(lines, fmt.Sprint(r.Unit))
		case *layout.LayerName:
			lines = append(lines, fmt.Sprintf("%s=%d/%d", r.Name, r.Numbers.Min, r.Types.Min))
		case *layout.Cell:
			lines = append(lines, r.Name+":")
		case *layout.Element:
			what := map[layout.Kind]string{
				layout.Rect: fmt.Sprint(r.Layer, r.Size), layout.Polygon: fmt.Sprint(r.Layer, r.Points),
				layout.Path: fmt.Sprint(r.Layer, r.Width, r.Begin, r.End, r.Round, r.Points), layout.Circle: fmt.Sprint(r.Layer, r.Radius),
				layout.Text: fmt.Sprintf("%v %q", r.Layer, r.Text), layout.Placement: fmt.Sprint(r.Cell, r.Transform, r.Count()),
			}
			lines = append(lines, fmt.Sprint(r.Kind, " ", what[r.Kind], " ", r.At))
		}
	}
	return strings.Join(lines, "; ")
}

const open = "DS 1 1 10;9 a;L L1D2;"

var readings = []struct{ text, want, warning string }{
	{open + "B 10 20 5,5;B 10 20 0 0 0 1;DF;C 1;E", "1000; a:; rectangle 1/2 (10,20) [(0,-5)]; rectangle 1/2 (20,10) [(-10,-5)]", ""},
	{open + "B 11 21 0 0;DF;E", "1000; a:; rectangle 1/2 (12,22) [(-6,-11)]", "rounded"},
	{open + "B 10 20 0 0 3 4;DF;E", "1000; a:; polygon 1/2 [(0,0) (6,8) (-10,20) (-16,12)] [(5,-10)]", ""},
	{open + "R 20 1 2;R 21 1 2;DF;E", "1000; a:; circle 1/2 10 [(1,2)]; path 1/2 21 0 0 true [(0,0)] [(1,2)]", ""},
	{open + "W 4 1 1 9 1;DF;E", "1000; a:; path 1/2 4 2 2 false [(0,0) (8,0)] [(1,1)]", "square ends"},
	{open + "98 0;W 4 1 1 9 1;98 1;W 4 1 1 9 1;DF;E", "1000; a:; path 1/2 4 0 0 false [(0,0) (8,0)] [(1,1)]; path 1/2 4 0 0 true [(0,0) (8,0)] [(1,1)]", ""},
	{open + "94 it's 1,2;94 'a;\\'b' 3 4 0.5;95 x 9 9 5 6 CMF;DF;E", `1000; CMF=2/0; a:; text 1/2 "it's" [(1,2)]; text 1/2 "a;'b" [(3,4)]; text 2/0 "x" [(5,6)]`, ""},
	{open + "(a));B 2 2 1 1;DF;E", "1000; a:; rectangle 1/2 (2,2) [(0,0)]", "closing bracket"},
	{open + "the Box 2 2 1 1;every Box 4 2 2 1;lm1x;b 2 2 1 1;DF;E", "1000; m1x=2/0; a:; rectangle 1/2 (2,2) [(0,0)]; rectangle 1/2 (4,2) [(0,0)]; rectangle 2/0 (2,2) [(0,0)]", ""},
	{open + "B 2 2 1 1;DF;DS 2;DF;DS 1;L 3;B 2 2 1 1;DF;E", "1000; C2:; a:; rectangle 1/2 (2,2) [(0,0)]; rectangle 3/0 (20,20) [(0,0)]", "both drawings"},
	{open + "DF;E\nDS 2;DF;E", "1000; a:", "follows the E"},
	{"DS 1;9 two words;DF;E", "1000; two words:", "blanks"},
	{open + `(oasispipe bytes 6120);94 a\x20 1 2;(oasispipe bytes 6120);94 edited 1 2;DF;E`, `1000; a:; text 1/2 "a " [(1,2)]; text 1/2 "edited" [(1,2)]`, ""},
	{open + "91 i;DF;E", "1000; a:", "extension 91"},
	{open + "(oasispipe path 2 1 3 0 0 9 0);P 0 0 5 0 0 5;DF;E", "1000; a:; polygon 1/2 [(0,0) (5,0) (0,5)] [(0,0)]", ""},
	{"DS 1;C 2 T 1 2 MX R 0 1;93 2 5 3 5;C2;DF;DS 2;9 late;DF;E", "1000; C1:; placement late{0 0 0} 6 [(0,0)]; placement late{7 0 0} 1 [(-20,-10)]; late:", ""},
	{"DS 1 1 40;L CMF;B 2 2 1 1;L 1;L L2D3_via;L CPG;DF;E", "4000; via=2/3; CMF=3/0; CPG=4/0; C1:; rectangle 3/0 (2,2) [(0,0)]", ""},
	{"L 7;DS 1;9 a;DF;C 1;DD 1;DS 1;9 a;DF;C 1 T 1 0;B 2 2 1 1;E", "1000; a:; a$1:; CIF_TOP:; placement a{0 0 0} 1 [(0,0)]; placement a$1{0 0 0} 1 [(10,0)]; rectangle 7/0 (20,20) [(0,0)]", ""},
	{"(a (nested); comment);Definition Start #1 A/B=1/10;Layer L5;Box Length 2 (why) Width 4 Center 1,2;Definition Finish;End.", "1000; C1:; rectangle 5/0 (2,4) [(0,0)]", ""},
	{"ds 1 1 10;\r\n\r\n\tl l5d1 ;\r\nb 2 4 1 2;c 2 mx t 1 1;df;\r\ne\r\n", "1000; C1:; rectangle 5/1 (2,4) [(0,0)]; placement C2{6 0 0} 1 [(1,1)]", ""},
}

func TestReadings(t *testing.T) {
	for _, c := range readings {
		var warnings layout.Warnings
		if got := summary(mustRead(t, c.text, &warnings)); got != c.want {
			t.Errorf("%s\n got %s\nwant %s", c.text, got, c.want)
		}
		if got := warnings.List(); (len(got) == 0) != (c.warning == "") || !strings.Contains(fmt.Sprint(got), c.warning) {
			t.Errorf("%s: warnings %v, want %q", c.text, got, c.warning)
		}
	}
}

func TestFaultsNameTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"B 1 2 3;DF;E":                  "B takes",
		"B -2 2 0 0;DF;E":               "not negative",
		"P 0 0 1;DF;E":                  "pairs",
		"P 0 0 1.5 2.5;DF;E":            "decimals",
		"P 0 0 1 1 2 0\nP 1 1 2 2;DF;E": "semicolon is missing",
		"P 0 99999999999999999999;DF;E": "overflow",
		"C 1 T 5;DF;E":                  "none of T x y",
		"C 1 R 0 0;DF;E":                "none of T x y",
		"94 two words 1 2;DF;E":         "needs quotes",
		"94 \"open 1 2;DF;E":            "quoted text",
		"(open;DF;E":                    "comment",
		"Q;DF;E":                        "not a CIF command",
		"DS 2;DF;E":                     "DF is missing",
		"DF;DF;E":                       "without DS",
		"P 0 0 1e+06 0 1e6 5;DF;E":      "exponent",
		"9 top\nB 2 2 0 0;DF;E":         "semicolon is missing",
		"94 a 0 0\r\nDF;E":              "semicolon is missing",
		"DF;DS 2 1 0;DF;E":              "above 0",
		"DF;DS 2;B 2 2 0 0;DF;E":        "no layer",
		"DF;0 other.cif;E":              "includes",
		"DF;":                           "ends early",
		"DF;DS 2 9999999999 1;L A;R 2 0 9999999999;DF;E": "overflow",
	} {
		if _, err := read(open+"\r\n\r"+text, nil); err == nil || !strings.HasPrefix(err.Error(), "line 3") || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want line 3 and %q", text, err, want)
		}
	}
}

func TestRoundTrip(t *testing.T) {
	for seed := range 60 {
		in := testkit.Random(seed)
		in[0] = &layout.Header{Unit: []float64{1000, 2000, 1, 4096, 1000 / 3.0, 999.9999999999999, 1234.56789}[seed%7]}
		in = append(in, &layout.Cell{Name: "odd \"name\";\n\\ü"},
			&layout.Element{Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(3, int64(seed%3))}, At: []geom.Point{{X: -1 << 59}}},
			&layout.Element{Shape: layout.Shape{Kind: layout.Text, Text: []string{"", "'", "a\r\nP b;", "(\xff"}[seed%4]}, At: []geom.Point{{}}},
			&layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: "outside", Transform: geom.NewTransform(seed%2 == 0, 5.625*float64(seed), 1)}, At: []geom.Point{{X: 7}}},
			&layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: "p"}, At: []geom.Point{{Y: 7}}},
			&layout.Cell{Name: "p", Pattern: true}, &layout.Element{Shape: layout.Shape{Kind: layout.Circle, Radius: 3}, At: []geom.Point{{}}})
		text, err := write(in, cif.WriterOptions{NoBoxes: seed%2 == 0})
		if err != nil {
			t.Fatal(err)
		}
		for _, record := range in {
			if e, ok := record.(*layout.Element); ok {
				e.Props = nil
			}
		}
		var warnings layout.Warnings
		testkit.Same(t, in, mustRead(t, text, &warnings))
		if len(warnings.List()) > 0 {
			t.Fatal(warnings.List())
		}
	}
}

func TestDegeneratePathsComeBack(t *testing.T) {
	rng := testkit.Rand(1)
	in := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "a"}}
	for range 500 {
		path := layout.Shape{Kind: layout.Path, Width: rng.Int64N(5), Begin: rng.Int64N(7) - 3, End: rng.Int64N(7) - 3, Points: []geom.Point{{}}}
		for range rng.IntN(4) {
			path.Points = append(path.Points, geom.Pt(rng.Int64N(3), rng.Int64N(3)))
		}
		in = append(in, &layout.Element{Shape: path, At: []geom.Point{{X: -9}}})
	}
	text, err := write(in, cif.WriterOptions{})
	if err != nil {
		t.Fatal(err)
	}
	testkit.Same(t, in, mustRead(t, text, nil))
}

func TestWriterWarnsOfEachLoss(t *testing.T) {
	at := []geom.Point{{X: 1}}
	in := pipe.Buffer{
		&layout.Header{Unit: 1000}, &layout.LayerName{Name: "two words"}, &layout.Name{Text: "x"},
		&layout.Cell{Name: "top", Props: []layout.Property{layout.GDSProperty(1, "x")}},
		&layout.Element{Shape: layout.Shape{Kind: layout.Node, Points: make([]geom.Point, 1)}, At: at},
		&layout.Element{Shape: layout.Shape{Kind: layout.Text, Text: "t", Style: layout.TextStyle{Presentation: 5}}, At: at},
		&layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: "small", Transform: geom.NewTransform(false, 90, 3)}, At: at},
		&layout.Cell{Name: "small"}, &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(2, 4)}, At: at},
	}
	var warnings layout.Warnings
	text, err := write(in, cif.WriterOptions{Warnings: &warnings})
	if want := "(oasispipe unit 1000);\nDS 1 1 10;\n9 top;\nL L0D0;\n94 t 1 0;\nB 12 6 -5 6;\nDF;\nC 1;\nE\n"; err != nil || text != want {
		t.Errorf("%v\n%s", err, text)
	}
	for _, want := range []string{"layer names", "name tables", "properties", "nodes", "alignment", "magnify"} {
		if !strings.Contains(fmt.Sprint(warnings.List()), want) {
			t.Errorf("no warning of %s in %v", want, warnings.List())
		}
	}
}

func TestHugeArrayIsRefusedAtOnce(t *testing.T) {
	e := &layout.Element{Shape: layout.Shape{Kind: layout.Rect}, At: make([]geom.Point, 1), Rep: &layout.Repetition{N: 1e6, M: 1e6}}
	var limit *layout.LimitError
	if _, err := write(pipe.Buffer{&layout.Header{Unit: 1}, &layout.Cell{Name: "a"}, e}, cif.WriterOptions{}); !errors.As(err, &limit) {
		t.Fatal(err)
	}
}

func TestStoredSample(t *testing.T) {
	text, err := os.ReadFile("testdata/remarks.cif")
	if err != nil {
		t.Fatal(err)
	}
	got := mustRead(t, string(text), nil)
	const want = "2500; M1=8/0; P0:; path 8/0 20 3 5 false [(0,0) (100,0)] [(10,10)]; top:; placement P0{0 0 0} 1 [(1,2)]; placement elsewhere{1 0 0} 1 [(0,0)]"
	if summary(got) != want || !got[2].(*layout.Cell).Pattern {
		t.Fatal(summary(got))
	}
}

func FuzzReader(f *testing.F) {
	for _, c := range readings {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		first, err := read(text, nil)
		if place := (*layout.InputError)(nil); err != nil {
			if !errors.As(err, &place) || place.Line < 1 {
				t.Fatalf("no line in %v", err)
			}
			return
		}
		// Only cycles and large arrays may be refused, and what we write we can read.
		again, err := write(first, cif.WriterOptions{Limits: layout.Limits{Copies: 1000}})
		if limit := (*layout.LimitError)(nil); err == nil {
			mustRead(t, again, nil)
		} else if !errors.As(err, &limit) && !strings.Contains(err.Error(), "places itself") {
			t.Fatal(err)
		}
	})
}

func TestWordsAreBareAndPrintable(t *testing.T) {
	label := func(text string) *layout.Element {
		return &layout.Element{Shape: layout.Shape{Kind: layout.Text, Text: text}, At: []geom.Point{{}}}
	}
	in := pipe.Buffer{
		&layout.Header{Unit: 1000}, &layout.Cell{Name: "a b"}, label(`d\[0\]`), label("\x1b\a\u202e\u009b\xffµ"), label("'x y;"), label(""),
		&layout.Cell{Name: `a\x20b`},
	}
	for extensions, wanted := range map[bool][]string{
		false: {`9 a\x20b_;`, `94 d\[0\] 0`, `94 \x1B\x07\xE2\x80\xAE\xC2\x9B\xFFµ 0`, `94 \x27x\x20y\x3B 0`, "94 _ 0"},
		true:  {`9 "a b";`, `94 d\[0\] 0`, `94 \x1B\x07\xE2\x80\xAE\xC2\x9B\xFFµ 0`, `94 "'x y;" 0`, `94 "" 0`},
	} {
		text, err := write(in, cif.WriterOptions{Extensions: extensions})
		for _, want := range wanted {
			if err != nil || !strings.Contains(text, want) {
				t.Errorf("%v; want %s in\n%s", err, want, text)
			}
		}
		testkit.Same(t, in, mustRead(t, text, nil))
	}
}

func TestLayersWithOnlyANameKeepIt(t *testing.T) {
	in := mustRead(t, "DS 1;L CMF;B 2 2 1 1;L L7D0_via;B 2 2 1 1;DF;E", nil)
	if layer, nameOnly := in[2].(*layout.LayerName).NameOnly(); !nameOnly || layer.Number != 1 {
		t.Errorf("CMF is %v, by name only: %v", layer, nameOnly)
	}
	if _, nameOnly := in[1].(*layout.LayerName).NameOnly(); nameOnly {
		t.Error("the numbers of L7D0_via count as made up")
	}
	var warnings layout.Warnings
	text, err := write(in, cif.WriterOptions{Warnings: &warnings})
	if err != nil || !strings.Contains(text, "L CMF;") || !strings.Contains(text, "L L7D0_via;") || warnings.List() != nil {
		t.Errorf("%v, %v:\n%s", err, warnings.List(), text)
	}
}

func TestTooManyCopiesAreRefusedBeforeAnyByte(t *testing.T) {
	array := &layout.Element{
		Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(2, 2)}, At: []geom.Point{{}},
		Rep: &layout.Repetition{N: 30000, M: 1, A: geom.Pt(4, 0)},
	}
	magnified := &layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: "a", Transform: geom.Transform{Mag: 2}}, At: array.At}
	start := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "a"}, array, &layout.Cell{Name: "b"}}
	for _, last := range []*layout.Element{array, magnified} {
		text, err := write(append(start[:4:4], last), cif.WriterOptions{Limits: layout.Limits{Copies: 50000}})
		if !errors.As(err, new(*layout.LimitError)) || text != "" {
			t.Errorf("%d bytes and %v", len(text), err)
		}
	}
}
