package tests

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// fractureFlat flattens, merges and fractures a layout into mask.ops, with
// flags for rectmap, and returns the report.
func fractureFlat(sh shell, path, flags string) fractureReport {
	sh.t.Helper()
	sh.run(`oasisread --flatten "$1" | monotone --merge | rectmap -o mask.ops --report shots.json `+flags, path)
	return readFigures[fractureReport](sh, "shots.json")
}

// countShots counts the drawn shapes in mask.ops, and those narrower than width.
func countShots(sh shell, width int64) (all, narrow int64) {
	for _, record := range sh.load("mask.ops") {
		if e, ok := record.(*layout.Element); ok && e.Kind.HasArea() {
			size := e.Bounds().Size()
			all += e.Count()
			if min(size.X, size.Y) < width {
				narrow += e.Count()
			}
		}
	}
	return all, narrow
}

// overlapScript prints by how much twice the summed areas of a flat layout's
// shapes exceed twice that of their union.
const overlapScript = `
import sys, klayout.db as db
layout, options, excess = db.Layout(False), db.LoadLayoutOptions(), 0
options.properties_enabled = False
layout.read(sys.argv[1], options)
for cell in layout.top_cells():
    for layer in layout.layer_indexes():
        region = db.Region(cell.begin_shapes_rec(layer))
        excess += sum(p.area2() for p in region.each()) - sum(p.area2() for p in region.each_merged())
print(excess)
`

// judgeMask has KLayout compare mask.ops with a layout, and look for overlaps.
func judgeMask(sh shell, path string, rounded bool) {
	sh.t.Helper()
	sh.run("oasiswrite mask.ops -o mask.oas")
	if rounded {
		testkit.Judge(sh.t, "near", path, sh.path("mask.oas"))
		return
	}
	testkit.Judge(sh.t, "xor", path, sh.path("mask.oas"))
	if excess := sh.klayout(overlapScript, "mask.oas"); excess != "0" {
		sh.t.Errorf("shots overlap by %s half square units", excess)
	}
}

// sliverWidths are the sliver widths of the layouts in FRACTURE.tsv, with the
// slivers that the best of KLayout's modes cuts from polygons.
var sliverWidths = map[string]struct {
	microns        string
	width, slivers int64
}{
	"ihp-stdcells.gds.gz":     {"0.1", 100, 207},
	"gf180-sram.gds.gz":       {"0.1", 100, 3381},
	"ilt-target-gcd45.gds.gz": {"0.04", 400, 239},
}

func TestFewestRectanglesAndFewSlivers(t *testing.T) {
	t.Parallel()
	for _, row := range testkit.Table(t, "corpus/FRACTURE.tsv") {
		sh := newShell(t)
		path := testkit.Shared(t, "corpus/"+row["file"])
		sliver := sliverWidths[row["file"]]
		for _, flags := range []string{"", "--sliver " + sliver.microns} {
			total := fractureFlat(sh, path, flags).Total
			shots, slivers := countShots(sh, sliver.width)
			if fmt.Sprint(shots) != row["minimum_rectangles"] || total.Rectangles != shots || fmt.Sprint(total.Figures) != row["manhattan_polygons"] {
				t.Errorf("%v %s: %d shots, %+v", row, flags, shots, total)
			}
			// Plain rectangles are counted against us here, and not against KLayout.
			if flags != "" && (slivers >= sliver.slivers || slivers != total.Slivers) {
				t.Errorf("%s: %d slivers, %d reported", row["file"], slivers, total.Slivers)
			}
		}
	}
}

func TestPiecesAloneKeepTheMinimum(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	for _, axis := range []string{"x", "y"} {
		sh.run(`monotone --axis $2 "$1" | oasiswrite | rectmap -o mask.ops`, testkit.Shared(t, "corpus/ilt-target-gcd45.gds.gz"), axis)
		if shots, _ := countShots(sh, 0); shots != 6396 {
			t.Errorf("axis %s: %d rectangles", axis, shots)
		}
	}
}

func TestLShapesOnStandardCells(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	path := testkit.Shared(t, "corpus/ihp-stdcells.gds.gz")
	const fewestRectangles = 11198
	plain := fractureFlat(sh, path, "--l-shapes").Total.PlainRectangles
	if shots, _ := countShots(sh, 0); 100*(fewestRectangles-shots) < 27*(fewestRectangles-plain) {
		t.Errorf("%d shots, of which %d are plain rectangles", shots, plain)
	}
	judgeMask(sh, path, false)
}

func TestFractureCases(t *testing.T) {
	t.Parallel()
	shots := map[string]int64{"fracture-c-shape.gds": 3, "keyhole-polygon.gds": 4, "xy-record-over-32k.gds": 3000}
	judged := "fracture-c-shape.gds keyhole-polygon.gds winding-both-ways.gds polygon-narrow-slanted-gaps.oas"
	for _, row := range testkit.Table(t, "cases/EXPECT.tsv") {
		area, err := strconv.ParseFloat(row["merged_area_dbu2"], 64)
		if err != nil {
			continue
		}
		sh := newShell(t)
		path := testkit.Shared(t, "cases/"+row["file"])
		total := fractureFlat(sh, path, "").Total
		if want, known := shots[row["file"]]; total.AreaOut != area || total.Rounded || known && total.Shots != want {
			t.Errorf("%s: want an area of %v, got %+v", row["file"], area, total)
		}
		if strings.Contains(judged, row["file"]) {
			t.Run(row["file"], func(t *testing.T) { judgeMask(shell{t, sh.dir}, path, false) })
		}
	}
}

func TestSlantedLayoutsAgainstKLayout(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	path := testkit.Shared(t, "corpus/opc-sky130-bitcells.gds.gz")
	total := fractureFlat(sh, path, "").Total
	judgeMask(sh, path, false)
	lines := strings.Fields(testkit.Judge(t, "figures", path))
	if rival, _ := strconv.ParseInt(lines[len(lines)-1], 10, 64); total.Shots > rival || total.Trapezoids == 0 || total.ExactPolygons > 0 {
		t.Errorf("KLayout needs %d shots; %+v", rival, total)
	}
	// The slits are 2 units wide, and rounding must leave them open.
	path = testkit.Shared(t, "cases/polygon-narrow-slanted-gaps.oas")
	total = fractureFlat(sh, path, "--snap").Total
	if total.ExactPolygons > 0 || total.SnapError >= 1 {
		t.Errorf("%+v", total)
	}
	judgeMask(sh, path, total.Rounded)
}

func TestFractureCommandLine(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run("monotone --merge --l-shapes --max-shot 2 chip.gds | rectmap -o early.ops; monotone chip.gds --merge | rectmap --l-shapes --max-shot 2 -o late.ops")
	testkit.Same(t, sh.load("early.ops"), sh.load("late.ops"))
	sh.run("monotone --sliver 0.1 --axis y chip.gds | oasiswrite --strict -o pieces.gds; oasiscmp --area chip.gds pieces.gds")
	sh.expect(2, "off the layout's grid", "monotone --sliver 0.0005 chip.gds -o out")
	sh.expect(2, "--max-shot: a shot must be larger than 0", "rectmap --max-shot 0 chip.gds -o out")
	sh.expect(2, "not one of auto, 8, 16, 32", "rectmap --bits 12 chip.gds -o out")
	sh.expect(2, "--shots-per-sliver needs --sliver", "rectmap --shots-per-sliver 1 chip.gds -o out")
}

func TestFractureCorpus(t *testing.T) {
	testkit.Long(t)
	for _, row := range testkit.Table(t, "corpus/MANIFEST.tsv") {
		t.Run(row["file"], func(t *testing.T) {
			sh := newShell(t)
			path := testkit.Shared(t, "corpus/"+row["file"])
			if strings.HasPrefix(row["file"], "ihp-sram") { // KLayout cannot flatten it.
				sh.run(`monotone --merge "$1" | rectmap -o mask.ops; oasiscmp --area "$1" mask.ops`, path)
				return
			}
			judgeMask(sh, path, fractureFlat(sh, path, "").Total.Rounded)
		})
	}
}
