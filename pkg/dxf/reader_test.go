package dxf

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// file spells a drawing in nanometres, with a line for each word.
func file(blocks, entities string) string {
	return strings.Join(strings.Fields("0 SECTION 2 HEADER 9 $INSUNITS 70 12 0 ENDSEC 0 SECTION 2 BLOCKS "+blocks+
		" 0 ENDSEC 0 SECTION 2 ENTITIES "+entities+" 0 ENDSEC 0 EOF"), "\n") + "\n"
}

func square(x, y, side int) string {
	return fmt.Sprintf(" 0 LWPOLYLINE 70 1 10 %[1]d 20 %[2]d 10 %[3]d 20 %[2]d 10 %[3]d 20 %[4]d 10 %[1]d 20 %[4]d", x, y, x+side, y+side)
}

// unclosed spells a square as an open polyline that returns to its start.
func unclosed(side int) string {
	return strings.Replace(square(0, 0, side), "70 1", "70 0", 1) + " 10 0 20 0"
}

// lines spells a LINE from each point to the next.
func lines(xy ...float64) (text string) {
	for ; len(xy) >= 4; xy = xy[2:] {
		text += fmt.Sprint(" 0 LINE 10 ", xy[0], " 20 ", xy[1], " 11 ", xy[2], " 21 ", xy[3])
	}
	return text
}

func read(text string, options ReaderOptions) (records pipe.Buffer, warnings string, err error) {
	options.Warnings = &layout.Warnings{}
	err = layout.Copy(&records, NewReader(strings.NewReader(text), options))
	return records, fmt.Sprint(options.Warnings.List()), err
}

func TestMeaningOfEntities(t *testing.T) {
	const dot = "0 BLOCK 2 dot 10 1 20 1 0 SOLID 10 1 20 1 11 3 21 1 12 1 22 2 13 3 23 2 0 ENDBLK"
	for _, c := range []struct {
		name, blocks, entities, want, warning string
		options                               ReaderOptions
	}{
		{name: "lines join beside a solid", entities: lines(0, 0, 50, 0, 50, 50, 0, 50, 0, 0) + " 0 SOLID 10 0 20 0 11 1 21 0 12 0 22 1 13 1 23 1", want: "1x1@(0,0) 50x50@(0,0)"},
		{name: "a gap closes", entities: lines(0, 0, 50, 0, 50, 50, 0, 50, 0, 7), want: "50x50@(0,0)"},
		{name: "a wider gap stays", entities: lines(0, 0, 50, 0, 50, 50, 0, 50, 0, 11), warning: `(4 times, first: cell "TOP", layer 0/0, at 0,0 um, line 22)`},
		{name: "short lines keep their shape", entities: lines(0, 0, 2, 0, 2, 2, 0, 2, 0, 0), want: "2x2@(0,0)"},
		{name: "a tail is cut off", entities: lines(-90, 0, 0, 0, 50, 0, 50, 50, 0, 50, 0, 0), want: "50x50@(0,0)", warning: "at -0.09,0 um"},
		{name: "a shared wall", entities: lines(50, 0, 50, 50, 0, 50, 0, 0, 50, 0, 90, 0, 90, 50, 50, 50), want: "90x50@(0,0)", warning: "lines branch"},
		{name: "a wall drawn in parts too", entities: lines(0, 0, 50, 0, 50, 50, 0, 50, 0, 0, 20, 0, 50, 0), want: "50x50@(0,0)", warning: "lines branch"},
		{name: "a gap at a branch", entities: lines(50, 0, 50, 50, 0, 50, 0, 0, 50, 0) + lines(52, 0, 90, 0, 90, 50, 52, 50), want: "90x50@(0,0)", warning: "lines branch"},
		{name: "polylines that end at their start", entities: unclosed(50) + unclosed(90), want: "50x50@(0,0) 90x90@(0,0)", options: ReaderOptions{Nested: Filled}},
		{name: "a circle below the grid", entities: "0 CIRCLE 10 0 20 0 40 .3", want: "0x0@(0,0)", warning: "no area"},
		{name: "a width off the grid", entities: "0 LWPOLYLINE 43 11.6 10 0 20 0 10 50 20 0", want: "path[(0,0) (50,0)] 12 0 0 false@(0,0)", warning: "widths are rounded"},
		{name: "hatch edges either way", entities: "0 HATCH 92 0 72 1 10 50 20 0 11 0 21 0 72 1 10 50 20 0 11 50 21 50 72 1 10 0 20 50 11 50 21 50 72 1 10 0 20 0 11 0 21 50", want: "50x50@(0,0)"},
		{name: "hatch loops that cross", entities: "0 HATCH 92 2 10 0 20 0 10 50 20 0 10 50 20 50 10 0 20 50 92 2 10 30 20 0 10 90 20 0 10 90 20 50 10 30 20 50", want: "30x50@(0,0) 40x50@(50,0)"},
		{name: "a clipped block", entities: "0 ENDSEC 0 SECTION 2 OBJECTS 0 SPATIAL_FILTER", warning: "XCLIP"},
		{name: "nested, unstated", entities: square(0, 0, 90) + square(10, 10, 20), want: "20x20@(10,10) 90x90@(0,0)", warning: "--dxf-nested"},
		{name: "nested, filled", entities: square(0, 0, 90) + square(10, 10, 20), want: "20x20@(10,10) 90x90@(0,0)", options: ReaderOptions{Nested: Filled}},
		{name: "a double is no hole", entities: square(0, 0, 90) + square(0, 0, 90), want: "90x90@(0,0)", options: ReaderOptions{Nested: Holes}},
		{name: "off the grid", entities: lines(0, 0, 50.4, 0, 50.4, 50, 0, 50, 0, 0), want: "50x50@(0,0)", warning: "rounded to the grid"},
		{name: "a finer grid", entities: square(0, 0, 5), want: "50x50@(0,0)", options: ReaderOptions{Grid: 0.0001}},
		{name: "a decimal comma", entities: "0 TEXT 1 a%%d\\U+00B5 10 1,0 20 2", want: `text"a°µ"@(1,2)`},
		{name: "a scaled block", blocks: dot, entities: "0 INSERT 2 DOT 10 7 20 0 41 3 42 -5", want: "6x5@(0,0) dot{4 0 0}@(7,0)"},
		{name: "an array off the grid", blocks: dot, entities: "0 INSERT 2 dot 70 3 44 10.4", want: "2x1@(0,0) dot{0 0 0}@(0,0) dot{0 0 0}@(10,0) dot{0 0 0}@(21,0)", warning: "rounded"},
		{name: "an unused block", blocks: dot, warning: "nothing inserts"},
		{name: "an unused dimension", blocks: "0 BLOCK 2 *D1 0 POINT 0 ENDBLK"},
		{name: "paper space", entities: square(0, 0, 5) + " 67 1", warning: "paper space"},
		{name: "a tilted circle", entities: "0 CIRCLE 10 0 20 0 40 9 210 1 220 0 230 0", warning: "plane"},
		{name: "a mesh", entities: "0 POLYLINE 70 64 0 VERTEX 10 0 20 0 0 SEQEND", warning: "plane are dropped (once"},
		{name: "too large for its unit", entities: square(0, 0, 2e9), want: "2000000000x2000000000@(0,0)", warning: "larger than a metre"},
	} {
		records, warnings, err := read(file(c.blocks, c.entities), c.options)
		got := testkit.Sketch(records)
		if err != nil || got != c.want || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "[]" {
			t.Errorf("%s: got %s, %s, %v; want %s, %s", c.name, got, warnings, err, c.want, c.warning)
		}
	}
}

func TestUnitIsAssumedAloud(t *testing.T) {
	text := strings.Replace(file("0 BLOCK 2 a"+square(0, 0, 10)+" 0 ENDBLK", "0 INSERT 2 a 70 2 44 30"), "\n12\n", "\n0\n", 1)
	if _, warnings, err := read(text, ReaderOptions{}); err != nil || !strings.Contains(warnings, "40 by 10 um") {
		t.Errorf("got %s, %v", warnings, err)
	}
	records, warnings, err := read(text, ReaderOptions{Unit: 1000})
	if got := testkit.Sketch(records); err != nil || warnings != "[]" || !strings.HasPrefix(got, "10000000x10000000@") {
		t.Errorf("got %s, %s, %v", got, warnings, err)
	}
}

func TestLayers(t *testing.T) {
	var entities string
	for _, name := range []string{"Metal", "1", "L8D2", "8.3", "L9D1_via", "METAL", "2_poly", "Wells", "0"} {
		entities += " 0 INSERT 2 a 8 " + name
	}
	records, _, err := read(file("0 BLOCK 2 a 0 TEXT 8 0 0 ENDBLK", entities), ReaderOptions{Layers: map[string]layout.Layer{"wells": {Number: 2, Type: 5}}})
	var got []string
	for _, record := range records {
		if n, ok := record.(*layout.LayerName); ok {
			_, nameOnly := n.NameOnly()
			got = append(got, fmt.Sprint(n.Name, "=", n.Numbers.Min, "/", n.Types.Min, " ", nameOnly))
		} else if e, ok := record.(*layout.Element); ok && e.Kind == layout.Text {
			got = append(got, e.Layer.String())
		}
	}
	const want = "[via=9/1 false Wells=2/5 false Metal=3/0 true 2_poly=4/0 true 3/0 1/0 8/2 8/3 9/1 4/0 2/5 0/0]"
	if fmt.Sprint(got) != want || err != nil {
		t.Errorf("got %v, %v\nwant %s", got, err, want)
	}
}

func TestLineEndsAndLetterCase(t *testing.T) {
	clean := file("", square(0, 0, 5)+" 0 TEXT 1 7")
	for _, text := range []string{
		strings.ReplaceAll(clean, "\n", "\r\n"), strings.ReplaceAll(clean, "\n", "\r"), strings.ReplaceAll(clean, "\n", "\r\r\n"),
		strings.ToLower(clean), "\n\n999\na title\n" + clean + "\x1a junk", strings.TrimSpace(clean),
	} {
		records, warnings, err := read(text, ReaderOptions{})
		if got := testkit.Sketch(records); got != `5x5@(0,0) text"7"@(0,0)` || warnings != "[]" || err != nil || !Recognise([]byte(text)) {
			t.Errorf("%.40q: got %s, %s, %v", text, got, warnings, err)
		}
	}
}

func TestFaults(t *testing.T) {
	var doubling string
	for level := range 60 {
		doubling += fmt.Sprintf(" 0 BLOCK 2 b%d 0 INSERT 2 b%[2]d 70 2 44 1 0 ENDBLK", level, level+1)
	}
	var limit *layout.LimitError
	var unsupported layout.UnsupportedError
	var damaged *layout.InputError
	isLimit := func(err error) bool { return errors.As(err, &limit) }
	isUnsupported := func(err error) bool { return errors.As(err, &unsupported) }
	isDamaged := func(err error) bool { return errors.As(err, &damaged) && !isLimit(err) }
	for _, c := range []struct {
		text, want string
		is         func(error) bool
	}{
		{"AC1032\x00\x00", "DWG", isUnsupported},
		{binaryMagic + "\r\n\x1a\x00", "binary DXF", isUnsupported},
		{strings.Replace(file("", ""), "\n12\n", "\n20\n", 1), "--dxf-unit", isUnsupported},
		{file("", "0 CIRCLE 10 0 20 0 40 big"), `line 28: CIRCLE: group 40 has "big"`, isDamaged},
		{file("", "0 CIRCLE 10 0 40 1"), "line 22: CIRCLE: group 20 is missing", isDamaged},
		{file("", "0 CIRCLE 10 0 20 0 CIRCLE 40 1"), "where a group code should", isDamaged},
		{file("", lines(0, 0, 1e30, 0)), "line 22: coordinate overflow", isDamaged},
		{file("", "0 SPLINE 71 3 40 0 10 0 20 0"), "do not fit degree 3", isDamaged},
		{file("", "0 INSERT 2 a 41 0"), "scale is 0", isDamaged},
		{file("0 BLOCK 2 a 0 INSERT 2 b 0 ENDBLK 0 BLOCK 2 b 0 INSERT 2 a 0 ENDBLK", "0 INSERT 2 a 0 INSERT 2 b"), "inserts itself", isDamaged},
		{file("", "0 CIRCLE 10 0 20 0 40 1e16"), "--max-vertices", isLimit},
		{file(doubling, "0 INSERT 2 b0"), "--memory", isLimit},
	} {
		_, _, err := read(c.text, ReaderOptions{Nested: Holes, Memory: 16 << 20})
		if err == nil || !strings.Contains(err.Error(), c.want) || !c.is(err) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
	if _, _, err := read(file("", ""), ReaderOptions{Unit: math.NaN()}); err == nil {
		t.Error("a unit that is no number is taken")
	}
}

func TestEveryCutIsSeen(t *testing.T) {
	whole := file("0 BLOCK 2 a"+square(0, 0, 50)+" 0 ENDBLK", "0 INSERT 2 a 10 123"+square(0, 0, 70))
	for n := range strings.LastIndex(whole, "ENDSEC") + len("ENDSE") {
		if records, _, err := read(whole[:n], ReaderOptions{}); err == nil {
			t.Fatalf("cut after %d bytes, it reads as %s", n, testkit.Sketch(records))
		}
	}
}

func TestChordsKeepTheirTolerance(t *testing.T) {
	const radius = 1e6
	circles := map[string]string{
		"circle": "0 CIRCLE 10 0 20 0 40 1e6",
		"bulges": "0 LWPOLYLINE 70 1 10 1e6 20 0 42 -1 10 -1e6 20 0 42 -1",
		"spline": "0 SPLINE 70 1 71 2 40 0 40 0 40 0 40 1 40 1 40 2 40 2 40 3 40 3 40 3 41 1 41 .5 41 1 41 .5 41 1 41 .5 41 1 10 1e6 20 0" +
			" 10 1e6 20 1732050.8076 10 -5e5 20 866025.4038 10 -2e6 20 0 10 -5e5 20 -866025.4038 10 1e6 20 -1732050.8076 10 1e6 20 0",
		"scaled": "0 INSERT 2 a 41 1e6 42 1e6",
	}
	for name, entities := range circles {
		for _, tolerance := range []float64{1, 50, 2000} {
			records, _, err := read(file("0 BLOCK 2 a 0 CIRCLE 10 0 20 0 40 1 0 ENDBLK", entities), ReaderOptions{CurveTolerance: tolerance / 1000})
			if err != nil {
				t.Fatal(err)
			}
			e := records[len(records)-1].(*layout.Element)
			var worst float64
			for i, p := range e.Points {
				from := vecOf(e.At[0].Add(p))
				to := vecOf(e.At[0].Add(e.Points[(i+1)%len(e.Points)]))
				worst = max(worst, radius-distanceToSegment(vec{}, from, to), from.length()-radius)
			}
			if worst > tolerance+math.Sqrt(0.5) || worst < tolerance/10 {
				t.Errorf("%s: %d chords lie %.2f from the circle, at a tolerance of %g", name, len(e.Points), worst, tolerance)
			}
		}
	}
}

// Depth by the index, against depth by comparing all pairs of boxes.
func TestNestingAgainstAllPairs(t *testing.T) {
	for seed := range 200 {
		random := testkit.Rand(seed)
		var boxes []geom.Box
		var outlines [][]geom.Point
		for range 80 {
			corner := geom.Pt(random.Int64N(4000)-2000, random.Int64N(4000)-2000)
			b := geom.Box{Min: corner, Max: corner.Add(geom.Pt(1+random.Int64N(4000>>random.IntN(6)), 1+random.Int64N(4000>>random.IntN(6))))}
			crosses := false
			for _, other := range boxes {
				union := b.Union(other)
				crosses = crosses || b == other || !b.Intersect(other).Empty() && union != b && union != other
			}
			if !crosses {
				boxes = append(boxes, b)
				outlines = append(outlines, []geom.Point{b.Min, {X: b.Max.X, Y: b.Min.Y}, b.Max, {X: b.Min.X, Y: b.Max.Y}})
			}
		}
		seen := 0
		for r := range nest(outlines, 1) {
			seen++
			depth := -1
			for _, other := range boxes {
				if other.Union(r.box) == other {
					depth++
				}
			}
			if r.depth != depth {
				t.Fatalf("seed %d: %v lies %d deep, not %d", seed, r.box, depth, r.depth)
			}
		}
		if seen != len(boxes) {
			t.Fatalf("seed %d: %d of %d outlines", seed, seen, len(boxes))
		}
	}
}

func FuzzReader(f *testing.F) {
	f.Add(file("0 BLOCK 2 a"+square(0, 0, 50)+" 43 4 42 1 0 ENDBLK", "0 INSERT 2 a 41 2 50 30 70 2 44 90"+lines(0, 0, 9, 0, 0, 9, 0, 0)), true)
	f.Add(file("", "0 HATCH 92 1 72 2 10 0 20 0 40 50 50 0 51 360 73 0 72 4 94 1 40 0 40 0 40 1 40 1 10 0 20 0 10 5 20 5 0 ELLIPSE 10 0 20 0 11 9 21 9 40 .5"), false)
	f.Add(file("", "0 SPLINE 70 1 11 0 21 0 11 50 21 0 11 0 21 50 0 POLYLINE 40 2 0 VERTEX 10 0 20 0 0 VERTEX 10 9 20 0 0 SEQEND 0 MTEXT 1 {a}\\P 40 1"), true)
	f.Fuzz(func(t *testing.T, text string, holes bool) {
		options := ReaderOptions{Memory: 1 << 20, Limits: layout.Limits{Vertices: 2000}}
		if holes {
			options.Nested = Holes
		}
		records, _, err := read(text, options)
		_, placed := errors.AsType[*layout.InputError](err)
		_, unsupported := errors.AsType[layout.UnsupportedError](err)
		if err != nil && !placed && !unsupported {
			t.Fatalf("no place in %v", err)
		}
		for _, record := range records {
			if err := layout.Validate(record); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func TestOnlyAreasWithHolesAreCut(t *testing.T) {
	const wideArc = "0 LWPOLYLINE 43 1000 10 -9000000 20 0 42 1 10 9000000 20 0"
	for entities, whole := range map[string]bool{wideArc: true, wideArc + " 42 1 70 1": false} {
		records, _, err := read(file("", entities), ReaderOptions{})
		if err != nil {
			t.Fatal(err)
		}
		longest := 0
		for _, record := range records {
			if e, ok := record.(*layout.Element); ok {
				longest = max(longest, len(e.Points))
			}
		}
		if isWhole := len(records) == 3; isWhole != whole || whole != (longest > boolean.PortableVertices) {
			t.Errorf("%s: %d records, of up to %d vertices", entities, len(records), longest)
		}
	}
}
