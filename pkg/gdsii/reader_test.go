package gdsii_test

import (
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	g "github.com/oasispipe/oasispipe/internal/testkit/gdsbytes"
	"github.com/oasispipe/oasispipe/pkg/gdsii"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

var parser = testkit.Parser{
	Open: func(file string, limits layout.Limits, warnings *layout.Warnings) layout.Source {
		return gdsii.NewReader(strings.NewReader(file), gdsii.ReaderOptions{Limits: limits, Warnings: warnings})
	},
	Check: func(file string, limits layout.Limits, report func(*layout.InputError)) error {
		return gdsii.Check(strings.NewReader(file), limits, report)
	},
}

func mustRead(t *testing.T, file string) pipe.Buffer {
	t.Helper()
	return testkit.Read(t, parser.Open(file, layout.Limits{}, nil))
}

var (
	square  = g.Boundary(0, 0, 10, 0, 10, 10, 0, 10, 0, 0)
	origin  = g.XY(0, 0)
	onLayer = g.On(1, 0x0E02)
)

const squareSketch = "10x10@(0,0)"

func path(kind uint16, width int32, rest ...string) string {
	return g.Element(0x0900, onLayer, g.Shorts(0x2102, kind), g.Longs(0x0F03, width), strings.Join(rest, ""), g.XY(0, 0, 9, 0))
}

func flags(bits uint16) string { return g.Shorts(0x1A01, bits) }

var sound = []testkit.Finding{
	{Name: "no cells", File: g.File()},
	{Name: "padding", File: g.Top(square) + strings.Repeat("\x00", 1801), Sketch: squareSketch},
	{Name: "both windings", File: g.Top(square, g.Boundary(10, 10, 10, 0, 0, 0, 0, 10, 10, 10)), Sketch: squareSketch + " " + squareSketch},
	{Name: "collinear and repeated vertices", File: g.Top(g.Boundary(5, 0, 10, 0, 10, 0, 10, 10, 0, 10, 0, 0, 5, 0, 5, 0)), Sketch: squareSketch},
	{Name: "five points, no rectangle", File: g.Top(g.Boundary(0, 0, 9, 0, 9, 9, 1, 9, 0, 0)), Sketch: "[(0,0) (9,0) (9,9) (1,9)]@(0,0)"},
	{Name: "five points that go back", File: g.Top(g.Boundary(0, 0, 9, 0, 9, 9, 9, 0, 0, 0)), Sketch: "[(0,0) (9,0) (9,9) (9,0)]@(0,0)"},
	{Name: "keyhole", File: g.Top(g.Boundary(0, 0, 9, 0, 0, 9, 0, 0, 1, 1, 1, 3, 3, 1, 1, 1, 0, 0)), Sketch: "[(0,0) (9,0) (0,9) (0,0) (1,1) (1,3) (3,1) (1,1)]@(0,0)"},
	{
		Name:   "whole range",
		File:   g.Top(g.Boundary(math.MinInt32, -1, math.MaxInt32, -1, math.MaxInt32, 1, math.MinInt32, 1, math.MinInt32, -1)),
		Sketch: "4294967295x2@(-2147483648,-1)",
	},
	{Name: "odd width", File: g.Top(path(0, 25)), Sketch: "path[(0,0) (9,0)] 25 0 0 false@(0,0)"},
	{Name: "round ends", File: g.Top(path(1, 4)), Sketch: "path[(0,0) (9,0)] 4 0 0 true@(0,0)"},
	{Name: "square ends", File: g.Top(path(2, 4)), Sketch: "path[(0,0) (9,0)] 4 2 2 false@(0,0)"},
	{Name: "extensions", File: g.Top(path(4, 4, g.Longs(0x3003, -1), g.Longs(0x3103, 7))), Sketch: "path[(0,0) (9,0)] 4 -1 7 false@(0,0)"},
	{Name: "circle", File: g.Top(g.Element(0x0900, onLayer, g.Shorts(0x2102, 1), g.Longs(0x0F03, 8), origin)), Sketch: "circle4@(0,0)"},
	{Name: "node", File: g.Top(g.Element(0x1500, g.On(1, 0x2A02), g.XY(1, 2, 3, 4))), Sketch: `node""@(1,2)`},
	{
		Name: "nothing carries over",
		File: g.Top(g.Ref("A", flags(0x8000), g.Record(0x1B05, g.Two), g.Record(0x1C05, g.Thirty), origin, g.Property(1, "x")),
			g.Ref("B", origin), g.Ref("C", flags(0), g.Record(0x1C05, g.Ninety[:7]+"\x10"), origin)),
		Sketch: `A{4 30 2}+S_GDS_PROPERTY,1,"x"@(0,0) B{0 0 0}@(0,0) C{1 0 0}@(0,0)`,
	},
	{
		Name:   "each property stays with its element",
		File:   g.Top(g.Element(0x0B00, g.Record(0x1206, "A"), g.Shorts(0x1302, 1, 2), g.XY(0, 0, 7, 7, 2, 0), g.Property(1, "a\x00b")), g.Ref("B", origin, g.Property(2, "12345678"))),
		Sketch: `A{0 0 0}+S_GDS_PROPERTY,1,"a\x00b"@(0,0) A{0 0 0}+S_GDS_PROPERTY,1,"a\x00b"@(1,0) B{0 0 0}+S_GDS_PROPERTY,2,"12345678"@(0,0)`,
	},
	{Name: "skewed array", File: g.Top(g.Array("A", 2, 2, 1, 1, 1, 11, -5, 3)), Sketch: "A{0 0 0}@(-2,2) A{0 0 0}@(-2,7) A{0 0 0}@(1,1) A{0 0 0}@(1,6)"},
	{Name: "optional library records", File: g.File(g.Shorts(0x2202, 3), g.Record(0x2006, "font"), g.Cell("A", g.Shorts(0x3401, 0)))},
}

var tolerated = []testkit.Finding{
	{Name: "junk after ENDLIB", File: g.File() + "\x00\x00junk", Warning: "trailing bytes", Violation: "byte 68: trailing"},
	{Name: "unclosed", File: g.Top(g.Boundary(0, 0, 10, 0, 10, 10, 0, 10)), Sketch: squareSketch, Warning: "it is closed", Violation: `byte 98, cell "TOP", layer 1/0: an outline does not end`},
	{Name: "array of no rows", File: g.Top(g.Array("A", 2, 0, 0, 0, 2, 0, 0, 2)), Sketch: "A{0 0 0}@(0,0) A{0 0 0}@(1,0)", Warning: "counts as 1", Violation: "0 columns or rows"},
	{Name: "bytes after NUL", File: g.Top(g.Ref("VIA\x00old7", origin)), Sketch: "VIA{0 0 0}@(0,0)", Warning: "after a NUL", Violation: "after a NUL"},
	{Name: "property of a cell", File: g.Top(g.Property(1, "v"), square), Sketch: squareSketch, Violation: "only KLayout's extension"},
	{Name: "two vertices", File: g.Top(g.Boundary(0, 0, 5, 5, 0, 0)), Warning: "fewer than three", Violation: "fewer than three"},
	{Name: "no points", File: g.Top(g.Element(0x0900, onLayer, g.XY())), Warning: "no points", Violation: "no points"},
	{Name: "spare point", File: g.Top(g.Ref("A", g.XY(1, 2, 3, 4))), Sketch: "A{0 0 0}@(1,2)", Warning: "more points", Violation: "more points"},
	{Name: "several XY", File: g.Top(g.Element(0x0800, onLayer, g.XY(0, 0, 10, 0), g.XY(10, 10, 0, 10, 0, 0))), Sketch: squareSketch, Violation: "several XY"},
	{Name: "out of order", File: g.Top(g.Element(0x0A00, origin, g.Record(0x1206, "A"))), Sketch: "A{0 0 0}@(0,0)", Violation: "SNAME is out of order"},
	{Name: "box", File: g.Top(g.Element(0x2D00, g.On(1, 0x2E02), g.XY(0, 0, 10, 0, 10, 10, 0, 10, 0, 0))), Sketch: squareSketch, Warning: "BOX"},
	{Name: "plex", File: g.Top(g.Element(0x0A00, g.Longs(0x2F03, 1), g.Record(0x1206, "A"), origin)), Sketch: "A{0 0 0}@(0,0)", Warning: "PLEX"},
	{Name: "negative width", File: g.Top(path(2, -4)), Sketch: "path[(0,0) (9,0)] 4 2 2 false@(0,0)", Warning: "negative"},
	{Name: "path type", File: g.Top(path(3, 4)), Sketch: "path[(0,0) (9,0)] 4 0 0 false@(0,0)", Warning: "flush", Violation: "PATHTYPE"},
	{Name: "stray extension", File: g.Top(path(0, 4, g.Longs(0x3003, 1))), Sketch: "path[(0,0) (9,0)] 4 0 0 false@(0,0)", Warning: "ignored", Violation: "not of type 4"},
	{Name: "absolute angle", File: g.Top(g.Ref("A", flags(2), origin)), Sketch: "A{0 0 0}@(0,0)", Warning: "absolute"},
	{Name: "inexact array", File: g.Top(g.Array("A", 3, 1, 0, 0, -10, 0, 0, 0)), Sketch: "A{0 0 0}@(-3,0) A{0 0 0}@(-7,0) A{0 0 0}@(0,0)", Warning: "rounded"},
	// The reader's caller follows the hierarchy.
	{Name: "cell places itself", File: g.Top(g.Ref("TOP", origin)), Sketch: "TOP{0 0 0}@(0,0)", Violation: `byte 62, cell "TOP": the cell places itself`},
	{Name: "cell defined twice", File: g.File(g.Cell("A"), g.Cell("A")), Violation: `byte 100, cell "A": the cell is defined twice`},
}

var refused = []testkit.Finding{
	{Name: "no UNITS", File: g.Head(g.Nanometre)[:42] + g.EndLib, Error: "no UNITS"},
	{Name: "negative unit", File: g.Head(g.MinusTwo) + g.EndLib, Error: "byte 42: the database unit of -2 m"},
	{Name: "zeros before ENDLIB", File: g.Top("\x00\x00\x00\x00"), Error: `byte 98, cell "TOP": a record cannot be 0 bytes`},
	{Name: "odd length", File: g.Top("\x00\x05\x08\x00\x00"), Error: "cannot be 5 bytes"},
	{Name: "element outside a cell", File: g.File(g.Cell("A"), square), Error: "BOUNDARY outside any cell"},
	{Name: "no ENDEL", File: g.Top(square[:60], square), Error: "BOUNDARY cannot stand in a BOUNDARY"},
	{Name: "no ENDSTR", File: g.File(g.Cell("A")[:34]), Error: "where an element or ENDSTR"},
	{Name: "no XY", File: g.Top(g.Element(0x0800, onLayer)), Error: "BOUNDARY without XY"},
	{Name: "two layers", File: g.Top(g.Element(0x0800, onLayer, onLayer)), Error: "LAYER stands twice"},
	{Name: "empty LAYER", File: g.Top(g.Element(0x0800, g.Record(0x0D02, ""))), Error: "LAYER has 0 bytes"},
	{Name: "half a point", File: g.Top(g.Boundary(0, 0, 1)), Error: "no whole number of points"},
	{Name: "array of two points", File: g.Top(g.Array("A", 2, 2, 0, 0, 1, 1)), Error: "AREF with 2 points"},
	{Name: "Raith", File: g.Top(g.Element(0x5600, onLayer)), Error: "Raith's dialect", Violation: "not judged: byte 98"},
	{Name: "magnification", File: g.Top(g.Ref("A", flags(0), g.Record(0x1B05, g.MinusTwo), origin)), Error: "magnification -2"},
	{Name: "attribute without a value", File: g.Top(g.Ref("A", origin, g.Shorts(0x2B02, 1))), Error: "where PROPVALUE must be"},
	{Name: "many vertices", File: g.Top(square), Limits: layout.Limits{Vertices: 3}, Error: "--max-vertices"},
	{Name: "long name", File: g.Top(g.Ref("LONGER", origin)), Limits: layout.Limits{StringBytes: 5}, Error: "--max-string"},
}

func TestReadsEveryKindOfElement(t *testing.T) { parser.Expect(t, sound) }

func TestToleratesWhatIsUnambiguous(t *testing.T) { parser.Expect(t, tolerated) }

func TestRefusesFaults(t *testing.T) { parser.Expect(t, refused) }

func FuzzReader(f *testing.F) { parser.Fuzz(f, slices.Concat(sound, tolerated, refused)) }

func TestFileCutAtAnyByteIsRefused(t *testing.T) {
	file := g.Top(square, square, path(0, 2))
	for n := range len(file) {
		if _, _, err := parser.Read(file[:n], layout.Limits{}); err == nil || !strings.Contains(err.Error(), fmt.Sprint("ends early, at byte ", n)) {
			t.Fatalf("cut at %d: %v", n, err)
		}
	}
}

func TestLibraryCellAndTextKeepWhatTheyHave(t *testing.T) {
	// The unit is a quarter of a nanometre, a little low in its last bits.
	got := mustRead(t, g.Head("\x39\x11\x2e\x0b\xe8\x26\xd6\x90")+g.Property(1, "file")+g.Cell("A",
		g.Property(2, "cell"),
		g.Element(0x0C00, g.On(65535, 0x1602), g.Shorts(0x1701, 5), g.Longs(0x0F03, -3), flags(0x8000), g.Record(0x1B05, g.Two), g.XY(1, 2), g.Record(0x1906, "pin")),
		g.Property(3, "late"),
	)+g.EndLib)
	style := layout.TextStyle{Presentation: 5, Width: -3, Transform: geom.Transform{Orient: geom.Mirror, Mag: 2}}
	want := pipe.Buffer{
		&layout.Header{Unit: 4000, Origin: layout.GDSII, Library: "LIB", UserUnit: 0.001, Props: []layout.Property{layout.GDSProperty(1, "file")}},
		&layout.Cell{Name: "A", Props: []layout.Property{layout.GDSProperty(2, "cell"), layout.GDSProperty(3, "late")}},
		&layout.Element{Shape: layout.Shape{Kind: layout.Text, Layer: layout.Layer{Number: 65535}, Text: "pin", Style: style}, At: []geom.Point{{X: 1, Y: 2}}},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("read %v, want %v", testkit.Unfold(got, false), testkit.Unfold(want, false))
	}
	file, err := write(got, gdsii.WriterOptions{Extensions: true})
	if again := mustRead(t, file); err != nil || !reflect.DeepEqual(again, want) {
		t.Errorf("written and read again: %v, %v", testkit.Unfold(again, false), err)
	}
	if _, warned := writeWarned(t, got); !strings.Contains(warned, "--klayout-extensions keeps them (3 times") {
		t.Errorf("without extensions: %q", warned)
	}
}

func TestStatedDefaultsOfATextStay(t *testing.T) {
	const one = "\x41\x10\x00\x00\x00\x00\x00\x00"
	for _, style := range []string{"", g.Shorts(0x1701, 0), flags(0) + g.Record(0x1B05, one)} {
		text := g.Element(0x0C00, g.On(1, 0x1602), style, origin, g.Record(0x1906, "pin"))
		if file := mustWrite(t, mustRead(t, g.Top(text))); !strings.Contains(file, text) {
			t.Errorf("%q is not in %q", text, file)
		}
	}
}

func TestUnitsInSinglePrecision(t *testing.T) {
	for _, unit := range []string{"\x39\x44\xb8\x2f\x80\x00\x00\x00", "\x39\x44\xb8\x2f\x00\x00\x00\x00"} {
		if got := mustRead(t, g.Head(unit)+g.EndLib)[0].(*layout.Header).Unit; got != 1000 {
			t.Errorf("%v units in a micron", got)
		}
	}
}

// Single bytes never fill the buffer with a whole rectangle, so they take the general path.
func TestRectanglesReadAlikeOnBothPaths(t *testing.T) {
	random := testkit.Rand(1)
	var elements []string
	for range 5000 {
		var xy []int32
		for range 8 {
			xy = append(xy, random.Int32N(3)-1)
		}
		elements = append(elements, g.Boundary(append(xy, xy[0], xy[1])...))
	}
	file := g.Top(elements...)
	testkit.Same(t, testkit.Read(t, gdsii.NewReader(iotest.OneByteReader(strings.NewReader(file)), gdsii.ReaderOptions{})), mustRead(t, file))
}

func TestAnElementCostsNoAllocation(t *testing.T) {
	const n = 10000
	ell := g.Boundary(0, 0, 4, 0, 4, 2, 2, 2, 2, 4, 0, 4, 0, 0)
	file := g.Top(strings.Repeat(square+ell+path(2, 4)+g.Ref("A", origin, g.Property(1, "name")), n))
	allocations := testing.AllocsPerRun(1, func() {
		if err := layout.Copy(layout.SinkFunc(func(layout.Record) error { return nil }), parser.Open(file, layout.Limits{}, nil)); err != nil {
			t.Fatal(err)
		}
	})
	if allocations > n/20 {
		t.Errorf("%v allocations for %d elements", allocations, 4*n)
	}
}

func TestFailureToReadIsNoViolation(t *testing.T) {
	in := io.MultiReader(strings.NewReader(g.File()[:50]), iotest.ErrReader(iotest.ErrTimeout))
	if err := gdsii.Check(in, layout.Limits{}, func(v *layout.InputError) { t.Error(v) }); err == nil {
		t.Error("no error")
	}
}

func TestRememberedOutlinesReadAsOthersDo(t *testing.T) {
	for seed := range 20 {
		random := testkit.Rand(seed)
		// Steps that differ by 2^32, and few enough values for outlines to recur.
		values := [][]int32{{0, 1, 2}, {-1, 0, math.MaxInt32, math.MinInt32}}[seed%2]
		var plain, general [2][]string
		for i := range 3000 {
			var xy []int32
			for range 2 * (3 + random.IntN(2)) {
				xy = append(xy, values[random.IntN(len(values))])
			}
			body := g.On(uint16(random.IntN(2)), 0x0E02) + g.XY(append(xy, xy[:2]...)...)
			plain[i%2] = append(plain[i%2], g.Element(0x0800, body))
			general[i%2] = append(general[i%2], g.Element(0x0800, g.Shorts(0x2601, 0), body))
		}
		read := func(cells [2][]string) pipe.Buffer {
			return mustRead(t, g.File(g.Cell("A", cells[0]...), g.Cell("B", cells[1]...)))
		}
		if !reflect.DeepEqual(read(plain), read(general)) {
			t.Fatalf("seed %d: other records", seed)
		}
	}
}

func TestRecordsDoNotDependOnHowTheBytesArrive(t *testing.T) {
	file := g.Top(strings.Repeat(square, 1_100_000)) // more than one window
	whole := mustRead(t, file)
	halves := testkit.Read(t, gdsii.NewReader(iotest.HalfReader(strings.NewReader(file)), gdsii.ReaderOptions{}))
	if a, b := elements(whole), elements(halves); len(a) != 2 || len(b) != 2 || len(a[0].At) != len(b[0].At) {
		t.Errorf("%d and %d elements, or another cut", len(a), len(b))
	}
}
