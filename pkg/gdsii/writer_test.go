package gdsii_test

import (
	"encoding/binary"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/internal/testkit"
	g "github.com/oasispipe/oasispipe/internal/testkit/gdsbytes"
	"github.com/oasispipe/oasispipe/pkg/gdsii"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func write(records pipe.Buffer, options gdsii.WriterOptions) (string, error) {
	var file strings.Builder
	w := gdsii.NewWriter(&file, options)
	err := layout.Copy(w, records.Source())
	if err == nil {
		err = w.Close()
	}
	return file.String(), err
}

// mustWrite also holds the file to the standard.
func mustWrite(t *testing.T, records pipe.Buffer) string {
	t.Helper()
	file, _ := writeWarned(t, records)
	return file
}

func writeWarned(t *testing.T, records pipe.Buffer) (file, warned string) {
	t.Helper()
	var warnings layout.Warnings
	file, err := write(records, gdsii.WriterOptions{Warnings: &warnings})
	if violations := parser.Violations(file, layout.Limits{}); err != nil || violations != "" {
		t.Fatal(err, violations)
	}
	for _, w := range warnings.List() {
		warned += w.String() + "\n"
	}
	return file, warned
}

func top(records ...layout.Record) pipe.Buffer {
	return append(pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "TOP"}}, records...)
}

func at(shape layout.Shape, x, y int64, rep *layout.Repetition) *layout.Element {
	return &layout.Element{Shape: shape, At: []geom.Point{{X: x, Y: y}}, Rep: rep}
}

func rect(size int64) layout.Shape { return layout.Shape{Kind: layout.Rect, Size: geom.Pt(size, size)} }

func placing(cell string) layout.Shape { return layout.Shape{Kind: layout.Placement, Cell: cell} }

func matrix(n, m int64) *layout.Repetition {
	return &layout.Repetition{N: n, M: m, A: geom.Pt(20, 0), B: geom.Pt(0, 30)}
}

func elements(records pipe.Buffer) (list []*layout.Element) {
	for _, record := range records {
		if e, ok := record.(*layout.Element); ok {
			list = append(list, e)
		}
	}
	return list
}

func patternNames(records pipe.Buffer) (names []string) {
	for _, record := range records {
		if c, ok := record.(*layout.Cell); ok && c.Pattern {
			names = append(names, c.Name)
		}
	}
	return names
}

func TestRandomLayoutsComeBack(t *testing.T) {
	for seed := range 40 {
		in := testkit.Random(seed)
		in[0] = &layout.Header{Unit: []float64{1000, 2000, 0.5, 1 / 0.003}[seed%4], KeepHierarchy: seed%3 == 0}
		out := mustRead(t, mustWrite(t, in))
		testkit.Same(t, in, out)
		if seed%3 == 0 && patternNames(out) != nil {
			t.Fatalf("seed %d: new cells %v", seed, patternNames(out))
		}
	}
}

func TestBytesAreThoseOfTheFormat(t *testing.T) {
	turned := placing("A")
	turned.Transform = geom.NewTransform(true, 90, 2)
	file := mustWrite(t, top(at(turned, 1, 2, nil)))
	for _, want := range []string{g.Thousandth + g.Nanometre, g.Ref("A", flags(0x8000), g.Record(0x1B05, g.Two), g.Record(0x1C05, g.Ninety), g.XY(1, 2))} {
		if !strings.Contains(file, want) {
			t.Errorf("%q is not in %q", want, file)
		}
	}
}

func TestArraysAreSplitWhereGDSIIEnds(t *testing.T) {
	for name, c := range map[string]struct {
		e     *layout.Element
		parts int
	}{
		"one AREF":          {at(placing("A"), 0, 0, matrix(32767, 1)), 1},
		"too many rows":     {at(placing("A"), 0, 0, matrix(1, 32768)), 2},
		"corner outside":    {at(placing("A"), math.MaxInt32-40, math.MaxInt32-60, matrix(3, 3)), 4},
		"coincident copies": {at(placing("A"), 0, 0, &layout.Repetition{N: 3, M: 2, B: geom.Pt(-5, 0)}), 3},
	} {
		out := mustRead(t, mustWrite(t, top(c.e)))
		testkit.Same(t, top(c.e), out)
		if len(elements(out)) != c.parts {
			t.Errorf("%s: %d elements, want %d", name, len(elements(out)), c.parts)
		}
	}
	var copies int64
	for _, e := range elements(mustRead(t, mustWrite(t, top(at(placing("A"), 0, 0, matrix(1e6, 1e6)))))) {
		copies += e.Count()
	}
	if copies != 1e12 {
		t.Errorf("%d copies of 10^12", copies)
	}
}

func TestArrayColumnsFollowTheCellsOwnAxis(t *testing.T) {
	for o := range geom.Orient(8) {
		shape := placing("A")
		shape.Transform.Orient = o
		rep := elements(mustRead(t, mustWrite(t, top(at(shape, 0, 0, matrix(2, 3))))))[0].Rep
		if a, b := o.Inverse().Apply(rep.A), o.Inverse().Apply(rep.B); a.X <= 0 || a.Y != 0 || b.X != 0 || b.Y <= 0 {
			t.Errorf("orientation %d: steps %v and %v", o, a, b)
		}
	}
}

func TestShapesGoIntoCellsOnlyWhereThatIsSmaller(t *testing.T) {
	for _, rep := range []*layout.Repetition{matrix(2, 1), matrix(3, 1), matrix(50, 50), {Offsets: []geom.Point{{}, {X: 1}}}, {Offsets: make([]geom.Point, 9)}} {
		in := top(at(rect(10), 5, 5, rep))
		folded := mustWrite(t, in)
		in[0] = &layout.Header{Unit: 1000, KeepHierarchy: true}
		if flat := mustWrite(t, in); len(folded) > len(flat) || rep.Count() > 2 && len(folded) == len(flat) {
			t.Errorf("%v: %d bytes, and %d without cells", rep, len(folded), len(flat))
		}
	}
	label := layout.Shape{Kind: layout.Text, Text: "pin"}
	if names := patternNames(mustRead(t, mustWrite(t, top(at(label, 0, 0, matrix(9, 9)))))); names != nil {
		t.Errorf("a text went into %v", names)
	}
}

func TestPatternsAreNamedByTheirContent(t *testing.T) {
	a, b := at(rect(1), 0, 0, nil), at(rect(2), 5, 0, nil)
	in := top(at(placing("x"), 0, 0, nil), at(placing("y"), 9, 9, nil), &layout.Cell{Name: "x", Pattern: true}, a, b, &layout.Cell{Name: "y", Pattern: true}, b, a)
	out := mustRead(t, mustWrite(t, in))
	testkit.Same(t, in, out)
	names := patternNames(out)
	if len(names) != 1 || !regexp.MustCompile(`^P[A-Z2-7]{13}$`).MatchString(names[0]) {
		t.Fatalf("two equal patterns became %v", names)
	}
	other := top(at(placing("z"), 7, 7, nil), at(rect(3), 0, 0, matrix(9, 9)), &layout.Cell{Name: "z", Pattern: true}, a, b)
	if got := patternNames(mustRead(t, mustWrite(t, other))); len(got) != 2 || got[0] != names[0] {
		t.Errorf("in another file they are %v, not %v and one more", got, names)
	}
	// The names are taken by cells that come later.
	in = append(in, &layout.Cell{Name: names[0]}, b, &layout.Cell{Name: "blk1"})
	testkit.Same(t, in, mustRead(t, mustWrite(t, in)))
	file, err := write(in, gdsii.WriterOptions{Prefix: "blk"})
	if got := patternNames(mustRead(t, file)); err != nil || !slices.Equal(got, []string{"blk2"}) {
		t.Errorf("with a prefix: %v, %v", got, err)
	}
}

func TestWhatGDSIICannotHoldIsRefusedBeforeAnyByte(t *testing.T) {
	high := rect(1)
	wide := layout.Shape{Kind: layout.Circle, Radius: 1 << 30}
	high.Layer.Type = 65536
	for want, e := range map[string]*layout.Element{
		"beyond the 32-bit":     at(rect(2), math.MaxInt32-21, 0, matrix(2, 1)),
		"wider than":            at(wide, 0, 0, nil),
		"layer 0/65536: GDSII":  at(high, 0, 0, nil),
		"text of 70000 bytes":   at(layout.Shape{Kind: layout.Text, Text: strings.Repeat("x", 70000)}, 0, 0, nil),
		"has a NUL":             at(placing("A\x00"), 0, 0, nil),
		"it with --max-copies":  at(rect(1), 0, 0, matrix(1e6, 1e6)),
		"are over the limit of": at(placing("A"), 0, 0, &layout.Repetition{N: 1e6, M: 1e6}),
	} {
		if file, err := write(top(e), gdsii.WriterOptions{}); err == nil || !strings.Contains(err.Error(), want) || file != "" {
			t.Errorf("%d bytes and %v, want %q", len(file), err, want)
		}
	}
}

func TestEachLossIsWarnedOfOnce(t *testing.T) {
	named := rect(1)
	named.Props = []layout.Property{{Name: "net"}, layout.GDSProperty(1, "a\x00")}
	_, warned := writeWarned(t, pipe.Buffer{
		&layout.Header{Unit: 1000}, &layout.LayerName{Name: "M1"}, &layout.Name{Text: "x"}, &layout.Cell{Name: "TOP"}, &layout.Note{Tag: 3}, &layout.Note{Tag: 65},
		at(named, 0, 0, matrix(2, 1)), at(layout.Shape{Kind: layout.VendorElement}, 0, 0, nil), at(layout.Shape{Kind: layout.Circle}, 0, 0, nil),
	})
	wanted := []string{"layer names", "XNAME", `(2 times, first: "net" of cell "TOP"`, "NULs", "XELEMENT", "circles", "once: tag 65"}
	for _, want := range wanted {
		if !strings.Contains(warned, want) || strings.Count(warned, "\n") != len(wanted) {
			t.Errorf("want %q among %d warnings:\n%s", want, len(wanted), warned)
		}
	}
}

func outlines(records pipe.Buffer) (all [][]geom.Point) {
	for _, e := range elements(records) {
		points, _ := outline.Of(&e.Shape)
		for at := range e.Copies() {
			moved := slices.Clone(points)
			for i := range moved {
				moved[i] = moved[i].Add(at)
			}
			all = append(all, moved)
		}
	}
	return all
}

func area(outlines [][]geom.Point) *big.Int {
	sum := new(big.Int)
	for _, o := range outlines {
		sum.Add(sum, new(big.Int).Abs(decompose.DoubleArea(o)))
	}
	return sum
}

func TestLongShapesCoverTheSameArea(t *testing.T) {
	meander := func(length int64) layout.Shape {
		s := layout.Shape{Kind: layout.Path, Width: 4, Begin: 3, End: 1}
		for i := range int64(9001) {
			s.Points = append(s.Points, geom.Pt((i+1)/2%2*length, i/2*10))
		}
		if length < 10 {
			s.Width = 6
		}
		return s
	}
	comb := func(teeth int64, back ...geom.Point) layout.Shape {
		points := []geom.Point{{}}
		for i := range teeth {
			x := 10 + 10*i
			points = append(points, geom.Pt(x, 0), geom.Pt(x+7, 90), geom.Pt(x+9, 90), geom.Pt(x+2, 0))
		}
		shape, _ := layout.NewPolygon(layout.Layer{}, slices.Concat(points, []geom.Point{{X: 10*teeth + 30}, {X: 10*teeth + 30, Y: 100}}, back, []geom.Point{{Y: 100}}))
		return shape
	}
	for name, c := range map[string]struct {
		shape      layout.Shape
		split, sum bool // sum: the pieces do not overlap
	}{
		"path":                 {meander(100), true, true},
		"path of short steps":  {meander(8), true, false},
		"record over 32 KiB":   {comb(2046), false, true},
		"narrow slanted slits": {comb(2100), true, true},
		"crossing itself":      {comb(2100, geom.Pt(50, 100), geom.Pt(50, 120), geom.Pt(60, 120), geom.Pt(60, 95), geom.Pt(20, 95), geom.Pt(20, 100)), true, false},
	} {
		in := top(at(c.shape, 0, 0, nil))
		file, warned := writeWarned(t, in)
		want := outlines(in)
		got := outlines(mustRead(t, file))
		if rest, _ := boolean.Combine(boolean.Xor, want, got); len(rest) > 0 || c.sum && area(want).Cmp(area(got)) != 0 {
			t.Errorf("%s: %d places differ; area %v, want %v", name, len(rest), area(got), area(want))
		}
		if strings.Contains(warned, "are split") != c.split || len(got) > 1 != c.split {
			t.Errorf("%s: %d pieces, warnings %q", name, len(got), warned)
		}
	}
}

func TestNoArrayIsSkewed(t *testing.T) {
	for name, c := range map[string]struct {
		a, b    geom.Point
		records int
	}{
		"staggered rows":    {geom.Pt(20, 0), geom.Pt(7, 30), 3},
		"staggered columns": {geom.Pt(20, 7), geom.Pt(0, 30), 4},
		"on one axis":       {geom.Pt(20, 0), geom.Pt(100, 0), 3},
		"slanted":           {geom.Pt(20, 1), geom.Pt(1, 30), 12},
	} {
		for o := range geom.Orient(8) {
			e := at(placing("A"), 0, 0, &layout.Repetition{N: 4, M: 3, A: c.a, B: c.b})
			e.Transform.Orient = o
			out := mustRead(t, mustWrite(t, top(e)))
			testkit.Same(t, top(e), out)
			records := 0
			for _, part := range elements(out) {
				records += len(part.At)
				if r := part.Rep; r != nil && (r.M > 1 || r.A.X != 0 && r.A.Y != 0) {
					t.Errorf("%s, orientation %d: an AREF %v", name, o, r)
				}
			}
			if records != c.records {
				t.Errorf("%s, orientation %d: %d records, want %d", name, o, records, c.records)
			}
		}
	}
	huge := at(placing("A"), 0, 0, &layout.Repetition{N: 30000, M: 30000, A: geom.Pt(20, 1), B: geom.Pt(1, 30)})
	if _, warned := writeWarned(t, top(huge)); !strings.Contains(warned, "too large to unfold") {
		t.Errorf("a huge array: %q", warned)
	}
}

func TestNoCellIsMadeUnderAPlacementOffTheGrid(t *testing.T) {
	magnified := placing("A")
	magnified.Transform.Mag = 0.7
	in := top(at(magnified, 0, 0, nil), &layout.Cell{Name: "A"}, at(placing("B"), 0, 0, nil), &layout.Cell{Name: "B"}, at(rect(10), 0, 0, matrix(50, 50)))
	if names := patternNames(mustRead(t, mustWrite(t, in))); names != nil {
		t.Errorf("new cells %v", names)
	}
}

func TestAnglesAreWrittenFrom0To360(t *testing.T) {
	for angle, want := range map[float64]float64{390: 30, -390: 330, 765: 45} {
		e := at(placing("A"), 0, 0, nil)
		e.Transform.Angle = angle
		if got := elements(mustRead(t, mustWrite(t, top(e))))[0].Transform.Angle; got != want {
			t.Errorf("%v became %v", angle, got)
		}
	}
}

func TestShortRecords(t *testing.T) {
	zigzag := make([]geom.Point, 6000)
	for i := range zigzag {
		zigzag[i] = geom.Pt(int64(i+1)/2*100, int64(i/2%2*100))
	}
	polygon, _ := layout.NewPolygon(layout.Layer{}, append(slices.Clone(zigzag), geom.Pt(300000, 500), geom.Pt(0, 500)))
	for _, shape := range []layout.Shape{polygon, {Kind: layout.Path, Width: 4, Points: zigzag}} {
		in := top(at(shape, 0, 0, nil))
		if _, warned := writeWarned(t, in); !strings.Contains(warned, "--short-records") {
			t.Errorf("a long %v: %q", shape.Kind, warned)
		}
		file, err := write(in, gdsii.WriterOptions{ShortRecords: true})
		if err != nil {
			t.Fatal(err)
		}
		for rest := []byte(file); len(rest) > 0; rest = rest[binary.BigEndian.Uint16(rest):] {
			if rest[0] >= 0x80 {
				t.Fatalf("a long %v has a record over 32,767 bytes", shape.Kind)
			}
		}
		if rest, _ := boolean.Combine(boolean.Xor, outlines(in), outlines(mustRead(t, file))); len(rest) > 0 {
			t.Errorf("a long %v differs in %d places", shape.Kind, len(rest))
		}
	}
}

func TestTheWarningSaysWhichNumbersNamedLayersGot(t *testing.T) {
	_, warned := writeWarned(t, pipe.Buffer{
		&layout.Header{Unit: 1000},
		layout.NameOnlyLayer("CMF", layout.Layer{Number: 1}),
		&layout.LayerName{Name: "via", Numbers: layout.Interval{Min: 2, Max: 2}, Types: layout.Interval{Min: 5, Max: 5}},
		layout.NameOnlyLayer("CPG", layout.Layer{Number: 3}),
	})
	if !strings.Contains(warned, `"CMF" is 1/0, "CPG" is 3/0`) || !strings.Contains(warned, `dropped (once: "via" is 2/5)`) {
		t.Errorf("warned %q", warned)
	}
}
