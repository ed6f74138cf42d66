package tests

import (
	"bytes"
	"fmt"
	"image/png"
	"math"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/oasis/decode"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// beamFieldsScript prints how many shapes a layout has, how many of them cross
// the border of a field, and how many fields they start in.
const beamFieldsScript = `
import sys, klayout.db as db
layout = db.Layout(False)
layout.read(sys.argv[1])
size, shapes, across, fields = round(float(sys.argv[2]) / layout.dbu), 0, 0, set()
for cell in layout.top_cells():
    for layer in layout.layer_indexes():
        for polygon in db.Region(cell.begin_shapes_rec(layer)).each():
            box = polygon.bbox()
            field = (box.left // size, box.bottom // size)
            shapes += 1
            across += field != ((box.right - 1) // size, (box.top - 1) // size)
            fields.add((cell.name, field))
print(shapes, across, len(fields))
`

// judgeBeamFields has KLayout count mask.oas against shots.json, and compare it with its source.
func judgeBeamFields(sh shell, source, verdict string) fractureReport {
	sh.t.Helper()
	report := readFigures[fractureReport](sh, "shots.json")
	want := fmt.Sprint(report.Total.Shots+report.Total.ExactPolygons, report.Total.AcrossBorder, report.Fields.Count)
	if got := sh.klayout(beamFieldsScript, "mask.oas", "50"); got != want {
		sh.t.Errorf("shapes, those across a border, and fields: KLayout finds %s, the report has %s", got, want)
	}
	testkit.Judge(sh.t, verdict, source, sh.path("mask.oas"))
	return report
}

// beamRecords counts the records of an OASIS file by their names.
func beamRecords(sh shell, name string) map[string]int {
	sh.t.Helper()
	counts := map[string]int{}
	data := sh.read(name)
	trace := func(span decode.Span) { counts[decode.RecordName(span.ID)]++ }
	if err := layout.Copy(new(pipe.Buffer), decode.NewReader(bytes.NewReader(data), int64(len(data)), decode.Options{Trace: trace})); err != nil {
		sh.t.Fatal(err)
	}
	return counts
}

func judgeSnappedFields(t *testing.T, name, flags string) {
	sh := newShell(t)
	path := testkit.Shared(t, "corpus/"+name)
	sh.run(`monotone --merge --snap --field 50 "$1" | rectmap --report shots.json `+flags+` | oasiswrite -o mask.oas`, path)
	if total := judgeBeamFields(sh, path, "near").Total; total.AcrossBorder > 0 || total.CutByBorder == 0 {
		t.Errorf("%+v", total)
	}
	if records := beamRecords(sh, "mask.oas"); records["POLYGON"]+records["PATH"]+records["CIRCLE"] > 0 || records["RECTANGLE"] == 0 {
		t.Errorf("records: %v", records)
	}
}

func TestKLayoutFindsNoShotAcrossABorder(t *testing.T) {
	t.Parallel()
	judgeSnappedFields(t, "qubit-chip.gds.gz", "")
}

func TestFieldsOfLargerLayouts(t *testing.T) {
	testkit.Long(t)
	for _, name := range []string{"photonic-design.gds.gz", "sky130-gpio-pad.gds.gz", "gf180-sram.gds.gz"} {
		t.Run(name, func(t *testing.T) { judgeSnappedFields(t, name, "--meander") })
	}
}

const beamMarkersScript = `
import sys, collections, klayout.db, klayout.rdb
db = klayout.rdb.ReportDatabase("")
db.load(sys.argv[1])
kinds = collections.Counter(db.category_by_id(item.category_id()).name() for item in db.each_item())
print(kinds["sliver"], kinds["uncut"], kinds["across a border"])
`

func TestUncutShapesAcrossBordersAreCountedAndMarked(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	path := testkit.Shared(t, "corpus/qubit-chip.gds.gz")
	out := sh.run(`rectmap --merge --field 50 --sliver 0.1 --report shots.json --markers shots.lyrdb "$1" -o mask.oas`, path)
	total := judgeBeamFields(sh, path, "xor").Total
	if !strings.Contains(out.stderr, fmt.Sprintf("cross the border of a field; --snap cuts them (%d times", total.AcrossBorder)) {
		t.Errorf("%d shapes cross a border, but:\n%s", total.AcrossBorder, out.stderr)
	}
	want := fmt.Sprint(total.Slivers, total.ExactPolygons-total.AcrossBorder, total.AcrossBorder)
	if got := sh.klayout(beamMarkersScript, "shots.lyrdb"); got != want {
		t.Errorf("KLayout loads %s markers, want %s", got, want)
	}
}

// withBeamPads returns a shell with pads.ops: a bar of 80 by 10 um on 1/0, and a
// triangle of 100 um2 on the layer "marks".
func withBeamPads(t *testing.T) shell {
	sh := newShell(t)
	marks := layout.Layer{Number: 2}
	triangle, at := layout.NewPolygon(marks, []geom.Point{{Y: 20_000}, {X: 20_000, Y: 20_000}, {X: 7001, Y: 30_000}})
	sh.save("pads.ops", pipe.Buffer{
		&layout.Header{Unit: 1000}, layout.NameOnlyLayer("marks", marks), &layout.Cell{Name: "top"},
		&layout.Element{Shape: layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: 1}, Size: geom.Pt(80_000, 10_000)}, At: []geom.Point{{}}},
		&layout.Element{Shape: triangle, At: []geom.Point{at}},
	})
	return sh
}

func TestWriteTimeFollowsTheFormula(t *testing.T) {
	t.Parallel()
	sh := withBeamPads(t)
	const flags = " --snap --field 50 --field-origin=-10,0 --dose 'marks=900, 300' --current 0.5 --shot-settle 100ms --field-settle 2s pads.ops "
	// The beam takes 4.8 s and 1.8 s, three shots 0.3 s, and two fields 4 s.
	for _, command := range []string{"oasisshrink --fracture", "monotone", "rectmap"} {
		if out := sh.run(command + flags + "--report shots.json -o mask.oas"); !strings.Contains(out.stderr, "write time 10.9 s") {
			t.Errorf("%s: %s", command, out.stderr)
		}
	}
	report := readFigures[fractureReport](sh, "shots.json")
	total := report.Total
	sh.prints("3 0 0 1 0 3 9e+08", total.Shots, total.Slivers, total.ExactPolygons, total.CutByBorder, total.AcrossBorder, total.FlatShots, total.FlatArea)
	sh.prints("{50000 2 [{top 0 0 -10000 0 2 0 1} {top 1 0 40000 0 1 0 1}]}", report.Fields)
	estimate, marks := report.WriteTime, report.WriteTime.Layers[1]
	for seconds, hours := range map[float64]float64{10.9: estimate.Hours, 6.6: estimate.BeamHours, 0.3: estimate.ShotHours, 4: estimate.FieldHours, 1.9: marks.Hours} {
		if math.Abs(3600*hours-seconds) > 1e-9 {
			t.Errorf("no %v s in %+v", seconds, estimate)
		}
	}
	if got := fmt.Sprintln(estimate.Shots, estimate.Fields, marks.Layer, marks.Dose, marks.Area, marks.Shots); got != "3 2 2/0 900 100 1\n" {
		t.Error(got)
	}
}

func TestShrunkFieldsKeepTheirOrderAndTrapezoids(t *testing.T) {
	t.Parallel()
	sh := withBeamPads(t)
	sh.expect(0, "verified", "oasisshrink --fracture --snap --field 15 --meander pads.ops -o mask.oas")
	if records := beamRecords(sh, "mask.oas"); records["POLYGON"] > 0 {
		t.Errorf("records: %v", records)
	}
	var order []geom.Point
	for _, record := range sh.load("mask.oas") {
		if e, ok := record.(*layout.Element); ok && e.Kind.HasArea() {
			corner := e.Extent().Min
			if field := geom.Pt(corner.X/15_000, corner.Y/15_000); order == nil || order[len(order)-1] != field {
				order = append(order, field)
			}
		}
	}
	if got := fmt.Sprint(order); got != "[(0,0) (1,0) (2,0) (3,0) (4,0) (5,0) (1,1) (0,1)]" {
		t.Error(got)
	}
}

func TestPlotDrawsFieldBorders(t *testing.T) {
	t.Parallel()
	sh := withBeamPads(t)
	// A micron is 10 pixels, after a margin of 8.
	sh.run("oasisplot --size 816 --field 50 --field-origin 10,2 pads.ops -o fields.png")
	picture, err := png.Decode(bytes.NewReader(sh.read("fields.png")))
	if err != nil {
		t.Fatal(err)
	}
	for x, onBorder := range map[int]bool{108: true, 508: false, 608: true} {
		if red, _, _, _ := picture.At(x, 158).RGBA(); (red < 0x4000) != onBorder {
			t.Errorf("pixel %d is %v", x, picture.At(x, 158))
		}
	}
	sh.expect(0, "too small to draw", "oasisplot --field 0.001 pads.ops -o fields.png")
}

func TestWrongBeamFlags(t *testing.T) {
	t.Parallel()
	sh := withBeamPads(t)
	for flags, message := range map[string]string{
		"--field 0":                              "larger than 0",
		"--field 0.001":                          "choose a larger --field",
		"--field 5 --field-origin 1":             "is not X,Y",
		"--field-origin 1,1":                     "--field-origin needs --field",
		"--meander":                              "--meander needs --field",
		"--dose 300":                             "both --dose and --current",
		"--dose 300,400 --current 1":             "two doses without a layer",
		"--dose 1/0=much --current 1":            "not a positive number",
		"--dose 300 --current inf":               "not between",
		"--dose 3 --current 1 --shot-settle 2":   "with its unit",
		"--dose 3 --current 1 --field-settle 2s": "--field-settle needs --field",
	} {
		sh.expect(2, message, "rectmap pads.ops -o out "+flags)
	}
	sh.expect(0, "a dose names no layer", "rectmap pads.ops -o out --dose 7/0=3 --current 1")
}
