package oasis_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/oasis/decode"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	o "github.com/oasispipe/oasispipe/internal/testkit/oasisbytes"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/oasis"
)

var parser = testkit.Parser{
	Open: func(file string, limits layout.Limits, warnings *layout.Warnings) layout.Source {
		return oasis.NewReader(strings.NewReader(file), int64(len(file)), oasis.ReaderOptions{Limits: limits, Warnings: warnings})
	},
	Check: func(file string, limits layout.Limits, report func(*layout.InputError)) error {
		return oasis.Check(strings.NewReader(file), int64(len(file)), limits, report)
	},
}

func mustRead(t *testing.T, file string) pipe.Buffer {
	t.Helper()
	return testkit.Read(t, parser.Open(file, layout.Limits{}, nil))
}

var (
	square = o.Rect(10, 10, 0, 0)
	// body is a file without its END.
	body = o.Start + o.Cell("TOP") + square
)

const (
	squareSketch = "10x10@(0,0)"
	ellSketch    = "[(0,0) (40,0) (40,20) (20,20) (20,40) (0,40)]@(0,0)"
)

// prop is a PROPERTY with an inline name and a few values.
func prop(name string, values ...string) string {
	return "\x1c" + string([]byte{byte(len(values))<<4 | 4}) + o.Str(name) + strings.Join(values, "")
}

var sound = []testkit.Finding{
	{Name: "no cells", File: o.File()},
	{Name: "pads", File: o.Top("\x00", square, "\x00\x00"), Sketch: squareSketch},
	{Name: "surplus zero groups", File: o.Top("\x94\x80\x00\x7b\x81" + strings.Repeat("\x80", 30) + "\x00" + o.U(0, 10, 10, 0, 0)), Sketch: squareSketch},
	{Name: "padding as one long number", File: body + "\x02" + strings.Repeat("\x80", 253) + "\x00\x00", Sketch: squareSketch},
	{Name: "CRC from START", File: o.Signed(body, 1, 13), Sketch: squareSketch},
	{Name: "CRC from the magic", File: o.Signed(body, 1, 0), Sketch: squareSketch},
	{Name: "checksum from START", File: o.Signed(body, 2, 13), Sketch: squareSketch},
	{Name: "checksum from the magic", File: o.Signed(body, 2, 0), Sketch: squareSketch},
	{Name: "relative, then absolute", File: o.Top(o.Rect(1, 2, 5, 5), "\x10\x14\x10"+o.S(7), "\x0f\x14\x08"+o.S(-1)), Sketch: "1x2@(12,-1) 1x2@(12,5) 1x2@(5,5)"},
	{Name: "a cell resets the position", File: o.Top(o.Rect(1, 2, 5, 5), o.Cell("B"), "\x14\xc3"+o.U(1, 0, 3)), Sketch: "1x2@(5,5) 3x3@(0,0)"},
	{Name: "modal state over CBLOCK edges", File: o.Top(square, o.Block("\x14\x10"+o.S(1)), o.Block(""), prop("p"), "\x14\x10"+o.S(2)), Sketch: "10x10+p@(1,0) 10x10@(0,0) 10x10@(2,0)"},
	{Name: "zero steps", File: o.Top(o.Repeated(o.U(2, 1, 0))), Sketch: "10x10@(0,0) 10x10@(0,0) 10x10@(0,0)"},
	{Name: "negative steps", File: o.Top(o.Repeated(o.U(9, 0)+o.G(-3, -7)), o.Repeated(o.U(11, 0, 5)+o.G(-1, 2))), Sketch: "10x10@(-3,-7) 10x10@(-5,10) 10x10@(0,0) 10x10@(0,0)"},
	{Name: "modal repetition", File: o.Top(o.Repeated(o.U(7, 0, 3, 2)), "\x14\x14"+o.S(1)+o.U(0)), Sketch: "10x10@(0,0) 10x10@(0,6) 10x10@(1,0) 10x10@(1,6)"},
	{Name: "implied vertex", File: o.Top(o.Polygon(o.U(0, 4) + o.S(40, 20, -20, 20))), Sketch: ellSketch},
	{Name: "implied vertex, clockwise", File: o.Top(o.Polygon(o.U(1, 4) + o.S(40, 20, -20, 20))), Sketch: ellSketch},
	{Name: "second differences", File: o.Top(o.Polygon(o.U(5, 2) + o.G(10, 0, -13, 5))), Sketch: "[(0,0) (10,0) (7,5)]@(0,0)"},
	{Name: "trapezoid", File: o.Top("\x17\x7b" + o.U(1, 0, 100, 50) + o.S(10, -20, 0, 0)), Sketch: "[(0,0) (100,0) (80,50) (10,50)]@(0,0)"},
	{Name: "implied height", File: o.Top("\x1a\xc3"+o.U(1, 0, 16, 4), "\x14\x00"), Sketch: "4x4@(0,0) [(0,0) (4,0) (0,4)]@(0,0)"},
	{Name: "implied double width", File: o.Top("\x1a\xa3"+o.U(1, 0, 20, 4), "\x14\x00"), Sketch: "8x4@(0,0) [(0,0) (8,0) (4,4)]@(0,0)"},
	{Name: "implied double height", File: o.Top("\x1a\xc3"+o.U(1, 0, 22, 4), "\x14\x00"), Sketch: "4x8@(0,0) [(0,0) (4,4) (0,8)]@(0,0)"},
	{
		Name:   "extensions keep their number",
		File:   o.Top("\x16\xe3"+o.U(1, 0, 5, 0x0B)+o.S(-2)+o.U(0, 1)+o.S(9), "\x16\x40"+o.U(7)),
		Sketch: "path[(0,0) (9,0)] 10 5 -2 false@(0,0) path[(0,0) (9,0)] 14 5 -2 false@(0,0)",
	},
	{Name: "circle", File: o.Top("\x1b\x23"+o.U(1, 0, 6), "\x1b\x10"+o.S(3)), Sketch: "circle6@(0,0) circle6@(3,0)"},
	{Name: "magnified placement", File: o.Top("\x12\x87"+o.Str("A")+o.U(4, 3, 2, 1, 30), o.Cell("A")), Sketch: "A{4 -30 1.5}@(0,0)"},
	{Name: "external cell", File: o.Top("\x11\xc0"+o.U(0), "\x03"+o.Str("FAR")), Sketch: "FAR{0 0 0}@(0,0)"},
	{
		Name:   "names after their use",
		File:   o.File("\x0d"+o.U(7), "\x13\x63"+o.U(0, 1, 0), "\x1c\x26"+o.U(0, 9, 5, 14, 0), "\x04"+o.Str("TOP")+o.U(7), "\x05"+o.Str("hi"), "\x07"+o.Str("p"), "\x09"+o.Str("a\x00b\x00")),
		Sketch: `text"hi"+p,-2,"a\x00b\x00"@(0,0)`,
	},
	{Name: "repeated property", File: o.Top(square, prop("p", o.U(8, 1)), "\x1d", "\x1c\x0c"+o.Str("q")), Sketch: "10x10+p,1+p,1+q,1@(0,0)"},
	{Name: "vendor records", File: o.Top("\x20"+o.U(3)+o.Str("e"), "\x21\x13"+o.U(4, 1, 0)+o.Str("g")+o.S(8), "\x14\x60"+o.U(1, 1)), Sketch: `1x1@(8,0) xelement"e"@(0,0) xgeometry"g"@(8,0)`},
}

// strict is a file whose CELLNAME table is said to be strict and at an offset.
// Its records start at byte 34.
func strict(offset uint64, records ...string) string {
	return o.Magic + "\x01" + o.Str("1.0") + o.U(0, 1000, 0, 1, offset) + strings.Repeat("\x00", 10) + strings.Join(records, "") + o.End
}

var tolerated = []testkit.Finding{
	{Name: "odd alternating list", File: o.Top(o.Polygon(o.U(0, 5) + o.S(40, 20, -20, 20, -20))), Sketch: ellSketch, Warning: "odd number", Violation: `byte 39, cell "TOP", layer 1/0: a polygon's alternating point list has an odd`},
	{Name: "zero delta", File: o.Top(o.Polygon(o.U(0, 4) + o.S(4, 0, 6, 10))), Sketch: squareSketch, Violation: "edge of no length"},
	{Name: "slanted last edge", File: o.Top(o.Polygon(o.U(2, 2, 4<<2, 3<<2|1))), Sketch: "[(0,0) (4,0) (4,3)]@(0,0)", Warning: "last edge", Violation: "type 2 forbids"},
	{Name: "two vertices", File: o.Top(o.Polygon(o.U(4, 1) + o.G(5, 5))), Warning: "fewer than three", Violation: "fewer than three"},
	{Name: "crossed trapezoid", File: o.Top("\x1a\xe3" + o.U(1, 0, 0, 2, 4)), Sketch: "[(0,0) (2,0) (-2,4) (0,4)]@(0,0)", Warning: "sides cross", Violation: "sides cross"},
	{Name: "space in a name", File: o.File(o.Cell(" A")), Violation: `byte 34: an n-string has forbidden bytes: " A"`},
	{Name: "empty name", File: o.File(o.Cell("")), Violation: "n-string is empty"},
	{Name: "newline in a text", File: o.Top("\x13\x43" + o.Str("a\n") + o.U(1, 0)), Sketch: `text"a\n"@(0,0)`, Violation: "an a-string has forbidden"},
	{Name: "short END", File: body + "\x02\x00\x00", Sketch: squareSketch, Warning: "not 256", Violation: "byte 47: the END record is not 256"},
	{Name: "bytes after END", File: o.File() + "x", Warning: "trailing", Violation: "byte 290: trailing"},
	{Name: "CELL in a CBLOCK", File: o.File(o.Block(o.Cell("TOP") + square)), Sketch: squareSketch, Warning: "within a CBLOCK", Violation: "byte 34: a CELL record stands within"},
	{Name: "surplus packed bytes", File: o.Top("\x22" + o.U(0, 8) + o.Str(o.Deflate(square)+"xx")), Sketch: squareSketch, Violation: "packed bytes after"},
	{Name: "one name, two numbers", File: o.File("\x03"+o.Str("A"), "\x03"+o.Str("A")), Violation: `byte 37: CELLNAME "A" has both the numbers 0 and 1`},
	{Name: "count with reused values", File: o.Top(square, prop("p"), "\x1c\x18"), Sketch: "10x10+p+p@(0,0)", Violation: "count of its own"},
	{Name: "property after a mode", File: o.Top(square, "\x10", prop("p")), Sketch: squareSketch, Warning: "goes to the cell"},
	{Name: "properties of an external cell", File: o.File("\x03"+o.Str("A"), prop("p")), Warning: "named but not defined"},
	{Name: "sound strict table", File: strict(36, "\x0d\x00", o.Block("\x03"+o.Str("A")+prop("S_CELL_OFFSET", o.U(8, 34))+"\x00\x03"+o.Str("B")))},
	{Name: "inline name, strict table", File: strict(34, "\x03"+o.Str("A"), o.Cell("A")), Violation: "byte 37: a string is inline"},
	{Name: "broken strict table", File: strict(34, "\x03"+o.Str("A"), "\x0d\x00", "\x03"+o.Str("B")), Violation: "byte 39: a CELLNAME record lies outside"},
	{Name: "strict table late in its CBLOCK", File: strict(34, o.Block("\x05"+o.Str("t")+"\x03"+o.Str("A"))), Violation: "lies outside"},
	{Name: "strict table elsewhere", File: strict(9, "\x03"+o.Str("A")), Violation: "lies outside"},
	{Name: "wrong cell offset", File: o.File("\x0d\x00\x03"+o.Str("A"), prop("S_CELL_OFFSET", o.U(8, 35))), Violation: "is not 34"},
	{Name: "two boxes", File: o.File("\x03"+o.Str("A"), prop("S_BOUNDING_BOX"), "\x1d"), Violation: "two S_BOUNDING_BOX"},
	// The reader's caller follows the hierarchy.
	{Name: "cell defined twice", File: o.File(o.Cell("A"), o.Cell("A")), Violation: `byte 37, cell "A": the cell is defined twice`},
	{Name: "cell places itself", File: o.Top(o.Place("TOP", 0, 0)), Sketch: "TOP{0 0 0}@(0,0)", Violation: `byte 34, cell "TOP": the cell places itself`},
}

var refused = []testkit.Finding{
	{Name: "text transfer", File: strings.Replace(o.File(), "\r\n", "\n", 1), Error: "byte 0: this is not OASIS"},
	{Name: "no START", File: o.Magic + o.End, Error: "not START"},
	{Name: "second START", File: o.File("\x01"), Error: "byte 34: a second START"},
	{Name: "version", File: strings.Replace(o.File(), "1.0", "2.0", 1), Error: `version "2.0"`},
	{Name: "unit 0", File: o.StartWith(o.U(0, 0)) + o.End, Error: "unit 0"},
	{Name: "unit NaN", File: o.StartWith(o.Float(math.NaN())) + o.End, Error: "unit NaN"},
	{Name: "zero denominator", File: o.StartWith(o.U(2, 0)) + o.End, Error: "denominator"},
	{Name: "real type", File: o.StartWith(o.U(8)) + o.End, Error: "real type 8"},
	{Name: "no END", File: body, Error: "ends early, at byte 47"},
	{Name: "wrong CRC", File: strings.Replace(o.Signed(body, 1, 13), "TOP", "TOQ", 1), Error: "byte 47: the file's CRC"},
	{Name: "wrong checksum", File: strings.Replace(o.Signed(body, 2, 13), "TOP", "TOQ", 1), Error: "checksum"},
	{Name: "unknown scheme", File: o.Signed(body, 3, 0), Error: "scheme 3"},
	{Name: "unknown record", File: o.Top("\x23"), Error: `byte 39, cell "TOP": record type 35`},
	{Name: "shape before a cell", File: o.File(square), Error: "RECTANGLE outside any cell"},
	{Name: "shape after a name", File: o.Top("\x05"+o.Str("t"), square), Error: "outside any cell"},
	{Name: "undefined layer", File: o.Top("\x14\x62" + o.U(0, 1, 1)), Error: "variable layer is used"},
	{Name: "undefined repetition", File: o.Top(o.Repeated(o.U(0))), Error: "variable repetition"},
	{Name: "undefined textlayer", File: o.Top("\x13\x42" + o.Str("t") + o.U(0)), Error: "variable textlayer"},
	{Name: "undefined text", File: o.Top("\x13\x03" + o.U(1, 0)), Error: "variable text-string"},
	{Name: "undefined point list", File: o.Top(o.Polygon(o.U(0, 2)+o.S(1, 1)), o.Cell("B"), "\x15\x03"+o.U(1, 0)), Error: `cell "B", layer 1/0: the modal variable polygon-point-list`},
	{Name: "undefined extension", File: o.Top("\x16\x63" + o.U(1, 0, 5, 0, 1) + o.S(9)), Error: "path-start-extension"},
	{Name: "values after a PROPNAME", File: o.File(prop("p"), "\x07"+o.Str("q"), "\x1c\x0e\x00"), Error: "last-value-list"},
	{Name: "values after a PROPSTRING", File: o.File(prop("p"), "\x09"+o.Str("q"), "\x1d"), Error: "last-property-name"},
	{Name: "undefined cell number", File: o.File("\x0d\x02"), Error: "byte 34: CELLNAME number 2 is never"},
	{Name: "undefined string number", File: o.Top(square, prop("p", o.U(13, 4))), Error: `byte 47, cell "TOP", layer 1/0: PROPSTRING number 4`},
	{Name: "both numberings", File: o.File("\x05"+o.Str("a"), "\x06"+o.Str("b")+o.U(1)), Error: "both implicit and explicit"},
	{Name: "one number, two names", File: o.File("\x04"+o.Str("A")+o.U(1), "\x04"+o.Str("B")+o.U(1)), Error: `both "A" and "B"`},
	{Name: "square with a height", File: o.Top("\x14\xe3" + o.U(1, 0, 1, 2)), Error: "has a height"},
	{Name: "ctrapezoid type", File: o.Top("\x1a\xe3" + o.U(1, 0, 26, 1, 1)), Error: "type 26"},
	{Name: "repetition type", File: o.Top(o.Repeated(o.U(12))), Error: "repetition type 12"},
	{Name: "point list type", File: o.Top(o.Polygon(o.U(6, 2))), Error: "list type 6"},
	{Name: "value type", File: o.File(prop("p", o.U(16))), Error: "value type 16"},
	{Name: "interval type", File: o.File("\x0b" + o.Str("M1") + o.U(5)), Error: "interval type 5"},
	{Name: "magnification", File: o.Top("\x12\x84" + o.Str("A") + o.U(0, 0)), Error: "magnification 0"},
	{Name: "angle", File: o.Top("\x12\x82" + o.Str("A") + o.Float(math.Inf(1))), Error: "angle +Inf"},
	{Name: "wrapped step", File: o.Top(o.Repeated(o.U(2, 0, math.MaxUint64-99))), Error: `byte 39, cell "TOP", layer 1/0: coordinate overflow: a length holds the negative number -100`},
	{Name: "lattice beyond the range", File: o.Top(o.Repeated(o.U(2, 1<<40, 1<<40)), square), Error: `byte 39, cell "TOP", layer 1/0: coordinate overflow`, Violation: "not judged"},
	{Name: "grid beyond the range", File: o.Top(o.Repeated(o.U(5, 0, 1<<32, 1<<32))), Error: "overflow"},
	{Name: "relative sum beyond the range", File: o.Top("\x10", o.Rect(0, 0, 1<<60, 0), "\x14\x10"+o.S(1)), Error: "overflow"},
	{Name: "65 bits", File: o.Top("\x14\x7b" + strings.Repeat("\xff", 9) + "\x02"), Error: "more than 64 bits"},
	{Name: "CBLOCK longer than declared", File: o.Top("\x22" + o.U(0, 8) + o.Str(o.Deflate(square+square))), Error: `byte 39, cell "TOP": the CBLOCK inflates to more`},
	{Name: "CBLOCK shorter than declared", File: o.Top("\x22" + o.U(0, 1<<31) + o.Str(o.Deflate(square))), Error: "inflates to 8 bytes"},
	{Name: "CBLOCK not closed", File: o.Top("\x22" + o.U(0, 8) + o.Str("\x00\x08\x00\xf7\xff"+square)), Error: "not closed"},
	{Name: "CBLOCK damaged", File: o.Top("\x22" + o.U(0, 8) + o.Str("\x07\x00")), Error: "damaged"},
	{Name: "CBLOCK method", File: o.Top("\x22" + o.U(1, 0, 0)), Error: "method 1"},
	{Name: "nested CBLOCK", File: o.Top(o.Block(o.Block(square))), Error: "CBLOCK stands within"},
	{Name: "END in a CBLOCK", File: o.Start + o.Block(o.End), Error: "END record stands within"},
	{Name: "record over a CBLOCK's edge", File: o.Top(o.Block(square[:4]), square[4:]), Error: "runs over the end"},
	// No count in a file is believed before its data is there.
	{Name: "long string", File: o.File("\x0e" + o.U(1<<40)), Error: "--max-string"},
	{Name: "long string, limit raised", File: o.File("\x0e" + o.U(1<<40)), Limits: layout.Limits{StringBytes: 1 << 50}, Error: "ends early"},
	{Name: "many vertices", File: o.Top(o.Polygon(o.U(4, math.MaxUint64))), Error: "--max-vertices"},
	{Name: "many vertices, limit raised", File: o.Top(o.Polygon(o.U(4, 1<<40))), Limits: layout.Limits{Vertices: 1 << 50}, Error: "ends early"},
	{Name: "long repetition list", File: o.Top(o.Repeated(o.U(4, 1<<40))), Error: "--max-vertices"},
	{Name: "many values", File: o.File("\x1c\xf4" + o.Str("p") + o.U(1<<40)), Error: "--max-string"},
	{Name: "many properties", File: o.Top(square, prop("p"), o.Block(strings.Repeat("\x1d", 1<<19))), Error: "--max-string"},
	{Name: "large block", File: o.Top("\x22" + o.U(0, 1<<40, 0)), Error: "--max-block"},
	{
		Name:  "long list for a million different shapes",
		File:  o.Top(o.Repeated(o.U(4, 99998)+strings.Repeat("\x01", 99999)), o.Block(strings.Repeat("\x14\x05\x02\x00\x14\x05\x01\x00", 500000))),
		Error: "--max-copies",
	},
	{
		Name:  "long list between other shapes",
		File:  o.Top(o.Repeated(o.U(4, 99998)+strings.Repeat("\x01", 99999)), o.Block(strings.Repeat("\x14\x00\x14\x04\x00", 200000))),
		Error: "--max-copies",
	},
	{
		Name:   "long text on ever other layers",
		File:   o.Top("\x13\x43"+o.Str(strings.Repeat("t", 5000))+o.U(1, 0), strings.Repeat("\x13\x01\x02\x13\x01\x01", 200)),
		Limits: layout.Limits{Copies: 1e6}, Error: "--max-copies",
	},
}

func TestReadsEveryKindOfRecord(t *testing.T) { parser.Expect(t, sound) }

func TestToleratesWhatIsUnambiguous(t *testing.T) { parser.Expect(t, tolerated) }

func TestRefusesFaults(t *testing.T) { parser.Expect(t, refused) }

func FuzzReader(f *testing.F) { parser.Fuzz(f, slices.Concat(sound, tolerated, refused)) }

func TestFileCutAtAnyByteIsRefused(t *testing.T) {
	file := o.Signed(body+o.Block(square+square)+"\x03"+o.Str("A"), 1, 13)
	for n := range len(file) {
		if _, _, err := parser.Read(file[:n], layout.Limits{}); err == nil || !strings.Contains(err.Error(), fmt.Sprint("ends early, at byte ", n)) {
			t.Fatalf("cut at %d: %v", n, err)
		}
	}
}

func TestCheckGoesOnAfterAFault(t *testing.T) {
	file := o.Signed(o.Start+o.Cell("a b")+o.Repeated(o.U(0))+"\x11\xc0\x05"+square+o.Cell("a b"), 1, 20) + "x"
	var offsets []string
	for line := range strings.Lines(parser.Violations(file, layout.Limits{})) {
		offsets = append(offsets, strings.Trim(strings.Fields(line)[1], ",:"))
	}
	slices.Sort(offsets)
	if want := []string{"320", "34", "39", "48", "59", "59", "64"}; !slices.Equal(offsets, want) {
		t.Errorf("violations at %v, want %v", offsets, want)
	}
}

func TestUnits(t *testing.T) {
	for unit, want := range map[string]float64{
		o.U(0, 2000): 2000, o.U(2, 2): 0.5, o.U(4, 10, 4): 2.5, "\x06\x00\x00\x48\x41": 12.5, o.Float(999.9999999999999): 1000, o.Float(999.9999): 999.9999,
	} {
		if got := mustRead(t, o.StartWith(unit)+o.End)[0]; !reflect.DeepEqual(got, &layout.Header{Unit: want, Origin: layout.OASIS}) {
			t.Errorf("%q gives %v, want %v", unit, got, want)
		}
	}
}

func TestNamesComeBeforeTheFirstCell(t *testing.T) {
	got := mustRead(t, o.File(
		prop("S_TOP_CELL", "\x0c"+o.Str("A")), prop("file"), "\x0d\x00", prop("late"),
		"\x03"+o.Str("A"), prop("S_CELL_OFFSET", o.U(8, 1)), prop("OASISPIPE_PATTERN"), prop("early"),
		"\x0c"+o.Str("M1")+o.U(4, 1, 3, 2, 5), "\x1f"+o.U(6)+o.Str("x")+o.U(9), "\x05"+o.Str("bare"), "\x05"+o.Str("t"), prop("own"),
	))
	want := pipe.Buffer{
		&layout.Header{Unit: 1000, Origin: layout.OASIS, Props: []layout.Property{{Name: "file"}}},
		&layout.LayerName{Name: "M1", Text: true, Numbers: layout.Interval{Min: 1, Max: 3}, Types: layout.Interval{Min: 5, Max: math.MaxUint64}},
		&layout.Name{Text: "x", Attribute: 6, Number: 9},
		&layout.Name{Table: layout.TextStrings, Text: "t", Props: []layout.Property{{Name: "own"}}},
		&layout.Cell{Name: "A", Pattern: true, Props: []layout.Property{{Name: "early"}, {Name: "late"}}},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("read %v, want %v", testkit.Unfold(got, false), testkit.Unfold(want, false))
	}
}

func TestReusedListsAreNotCopied(t *testing.T) {
	const entries, uses = 100000, 1000000
	steps := strings.Repeat("\x02", entries)
	for name, records := range map[string]string{
		"repetition": o.Repeated(o.U(4, entries-1)+steps) + o.Block(strings.Repeat("\x14\x0c\x02\x00", uses)),
		"point list": o.Polygon(o.U(0, entries)+steps) + o.Block(strings.Repeat("\x15\x08\x02", uses)),
	} {
		positions := 0
		elements := 0
		reps := map[*layout.Repetition]bool{}
		for _, record := range mustRead(t, o.Top("\x10", records)) {
			if e, ok := record.(*layout.Element); ok {
				positions += len(e.At)
				elements++
				reps[e.Rep] = true
			}
		}
		if positions != uses+1 || elements > 20 || len(reps) != 1 {
			t.Errorf("%s: %d positions in %d elements with %d repetitions", name, positions, elements, len(reps))
		}
	}
}

func TestTraceCoversTheFile(t *testing.T) {
	inner := strings.Repeat(o.Repeated(o.U(2, 1, 20)), 9000)
	block := o.Block(inner)
	file := o.Top(square, block, "\x00")
	var data strings.Builder
	var copies, packed int64
	testkit.Read(t, decode.NewReader(strings.NewReader(file), int64(len(file)), decode.Options{Trace: func(s decode.Span) {
		data.Write(s.Data)
		copies += s.Copies
		if s.Inflated == int64(len(inner)) {
			packed += s.Bytes
		}
	}}))
	if data.String() != o.Top(square, inner, "\x00") || copies != 27001 || packed != int64(len(block)) {
		t.Errorf("%d bytes, %d copies, %d packed bytes", data.Len(), copies, packed)
	}
}
