package tests

import (
	"bytes"
	"fmt"
	"image/png"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

// fillSG13G2Judge prints a line for each SG13G2 fill rule that a chip breaks.
const fillSG13G2Judge = `
import sys
import klayout.db as db
layout = db.Layout(); layout.read(sys.argv[1]); top = layout.top_cell()
on = lambda number, kind=0: db.Region(top.begin_shapes_rec(layout.layer(number, kind)))
def report(number, rule, broken):
    if broken:
        print(number, rule)
die, inside = on(39, 4).bbox(), on(39).holes()
def starts(low, high):
    return [*range(low, high - 800000, 400000), max(low, high - 800000)]
windows = [db.Box(x, y, x + 800000, y + 800000) & die for x in starts(die.left, die.right) for y in starts(die.bottom, die.top)]
def check(n, sides, space, whole, local, away, edges=()):
    fill = on(n, 22).merged()
    boxes = [p.bbox() for p in fill.each()]
    report(n, "size", any(not sides[0] <= side <= sides[1] for b in boxes for side in (b.width(), b.height())))
    report(n, "grid", fill.grid_check(5, 5).count())
    report(n, "space", fill.space_check(space).count())
    report(n, "seal ring", (fill - inside).count())
    for layer, distance in away + [((n, 23), 0), ((n, 24), 0)]:
        other = on(*layer)
        other.merged_semantics = False
        report(n, f"near {layer}", (fill & other).count() or distance and fill.separation_check(other, distance).count())
    for layer, distance in edges:
        well = on(*layer).merged()
        report(n, f"across {layer}", (fill.not_inside(well) & well).count())
        report(n, f"edge of {layer}", fill.not_inside(well).separation_check(well, distance).count() + well.enclosing_check(fill.inside(well), distance).count())
    covered = (on(n) - on(n, 24)) + fill
    density = lambda box: (covered & db.Region(box)).area() / box.area()
    report(n, "die density", not whole[0] <= density(die) <= whole[1])
    report(n, "window density", local and any(not local[0] <= density(w) <= local[1] for w in windows))
check(1, (1000, 5000), 420, (.35, .55), (.25, .65), [((1, 0), 420), ((5, 0), 1100), ((6, 0), 1100), ((26, 0), 1000)],
      [((31, 0), 1000), ((32, 0), 1000), ((46, 21), 1500)])
check(5, (700, 5000), 800, (.15, 1), None, [(layer, 1100) for layer in ((1, 0), (5, 0), (6, 0), (14, 0), (7, 21), (28, 0), (26, 0))],
      [((31, 0), 1100), ((32, 0), 1100)])
for n in (8, 10, 30, 50, 67):
    check(n, (1000, 5000), 420, (.35, .6), (.25, .75), [((n, 0), 420), ((26, 0), 1000), ((160, 0), 0)])
for n in (126, 134):
    check(n, (5000, 10000), 3000, (.25, .7), None, [((n, 0), 3000), ((26, 0), 4900), ((160, 0), 0)])
caps = on(5, 22) - on(1, 22)
report(5, "end caps", caps.count() != 2 * on(5, 22).count() or caps.width_check(180).count())
`

// fillChip writes a die with a seal ring, and a slanted and an upright shape on
// each layer that the SG13G2 rules name.
const fillChip = `
import random, sys
import klayout.db as db
layout = db.Layout(); top, part = layout.create_cell("top"), layout.create_cell("part")
die = db.Box(-13005, 7000, 350000, 330000)
top.shapes(layout.layer(39, 4)).insert(die)
top.shapes(layout.layer(39, 0)).insert((db.Region(die).sized(-20000) - db.Region(die).sized(-24200)).round_corners(20000, 24200, 8))
random.seed(1)
layers = [(n, kind) for n in (1, 5, 8, 10, 30, 50, 126) for kind in (0, 23, 24)]
layers += [(6, 0), (14, 0), (7, 21), (28, 0), (26, 0), (31, 0), (31, 0), (32, 0), (46, 21), (160, 0)]
for layer in layers:
    x, y = (random.randrange(6000, 50000) * 5 for _ in "xy")
    shapes = part.shapes(layout.layer(*layer))
    shapes.insert(db.Box(x, y, x + 37005, y + 21000))
    shapes.insert(db.Polygon([db.Point(x, y), db.Point(x + 30000, y + 41000), db.Point(x - 9000, y + 35000)]))
part.shapes(layout.layer(8, 0)).insert(part.bbox_per_layer(layout.layer(8, 24)).enlarged(4000, 4000))
top.insert(db.CellInstArray(part.cell_index(), db.Trans(db.Trans.M45)))
layout.write(sys.argv[1])
`

func TestFillPresetPassesKLayout(t *testing.T) {
	sh := newShell(t)
	sh.klayout(fillChip, "in.gds")
	sh.expect(0, "8/0 Metal1", "fillgen --pdk ihp-sg13g2 in.gds -o filled.gds --report fill.json")
	if faults := sh.klayout(fillSG13G2Judge, "filled.gds"); faults != "" {
		t.Errorf("KLayout finds:\n%s", faults)
	}
	layer := readFigures[fillReport](sh, "fill.json").Layers[3]
	if tiles := layer.Tiles; layer.Name != "Metal2" || layer.Die.Bounds[0] != 0.35 || layer.Die.After < 0.36 || layer.Die.Before > 0.1 ||
		tiles.Side != 100 || tiles.Columns != 4 || tiles.Rows != 4 || len(tiles.After) != 16 || tiles.Deviation == 0 {
		t.Errorf("%+v", layer)
	}

	// The printed rules are the preset, and the judge can tell when they are changed.
	sh.run(`fillgen --pdk ihp-sg13g2 --print-rules > own.rules
		fillgen --rules own.rules in.gds | oasiscmp - filled.gds
		grep -v '^avoid-edges 46' own.rules | fillgen --rules - in.gds -o loose.gds`)
	if faults := sh.klayout(fillSG13G2Judge, "loose.gds"); !strings.Contains(faults, "1 edge of (46, 21)") {
		t.Errorf("without a rule, KLayout finds only %q", faults)
	}

	sh.run(`fillgen --pdk ihp-sg13g2 --strip-only filled.gds --report strip.json | oasiscmp - in.gds
		fillgen --pdk ihp-sg13g2 --strip loose.gds | oasiscmp - filled.gds
		fillgen --strip --fill-layer 8/22 filled.gds -o part.oas`)
	if s := readFigures[fillReport](sh, "strip.json").Stripped; s.Cells < 8 || s.Shapes <= s.Cells {
		t.Errorf("stripped %+v", s)
	}

	table := sh.run("fillgen --check --pdk ihp-sg13g2 filled.gds --heatmap map.png").stdout
	if strings.Count(table, "\n") != 10 || strings.Count(table, " ok\n") != 9 {
		t.Errorf("the table:\n%s", table)
	}
	if picture, err := png.Decode(bytes.NewReader(sh.read("map.png"))); err != nil || picture.Bounds().Dy() < 3*360 {
		t.Errorf("the heat map lacks layers: %v", err)
	}
	table = sh.expect(1, "the die is outside the density bounds on 8/0\n", "fillgen --check --pdk ihp-sg13g2 part.oas").stdout
	if strings.Count(table, "FAILS") != 1 {
		t.Errorf("the table:\n%s", table)
	}
}

func TestFillOtherPresetsMeetTheirBounds(t *testing.T) {
	sh := newShell(t)
	sh.write("die.txt", []byte("oasispipe - - 1 unit=1000\nrectangle T 235/4 0 0 750000 720000\n"+
		"rectangle T 22/0 90000 90000 30000 30000\nrectangle T 68/20 90000 90000 30000 30000\noasispipe - - end\n"))
	for _, pdk := range []string{"sky130", "gf180mcu"} {
		sh.expect(1, "the die is outside", `fillgen --pdk "$1" --check die.txt`, pdk)
		sh.run(`fillgen --pdk "$1" die.txt -o filled.ops; fillgen --pdk "$1" --check filled.ops
			fillgen --pdk "$1" --strip-only filled.ops | oasiscmp - die.txt`, pdk)
	}
}

const fillEdgeStrip = "oasispipe - - 1 unit=1000\nrectangle T 8/0 0 0 100000 40000\nrectangle T 8/0 100000 0 12000 100000\n"

func TestFillCheckPassesOnlyWhatItMeasured(t *testing.T) {
	const check = "fillgen --check --layer 8/0 --window 100 "
	sh := newShell(t)
	sh.write("strip.txt", []byte(fillEdgeStrip+"oasispipe - - end\n"))
	sh.expect(1, "the window at (12, 0) um, with 0.4720, is above", check+"strip.txt --density 0.3:0.45 --markers m.lyrdb")
	const readMarkers = `
import sys
import klayout.db, klayout.rdb as rdb
found = rdb.ReportDatabase(""); found.load(sys.argv[1])
for item in found.each_item():
    print(found.category_by_id(item.category_id()).name(), [str(v.box()) for v in item.each_value() if v.is_box()])
`
	if got, want := sh.klayout(readMarkers, "m.lyrdb"), "window: too dense ['(12,0;112,100)']"; got != want {
		t.Errorf("markers %q, want %q", got, want)
	}
	sh.run(check + "strip.txt --density 0.3:0.5")
	sh.write("hole.txt", []byte(fillEdgeStrip+"placement T - 0 0 SRAM\noasispipe - - end\n"))
	sh.expect(1, `could not measure the undefined cell "SRAM"`, check+"hole.txt --density 0.3:0.5")
}

func TestFillSaysWhyABoundCannotBeMet(t *testing.T) {
	sh := newShell(t)
	sh.write("die.txt", textLayout("rectangle T 1/0 0 0 100000 20000\nrectangle T 1/23 0 60000 100000 40000"))
	const fill = "fillgen die.txt --layer 1/0 --fill-layer 1/22 --no-fill 1/23 --size 1 --pitch 2 --report fill.json -o out.oas --die-density "
	sh.expect(1, "the die, with 0.3000, has too few free sites to reach the lower bound of 0.35; all of them give 0.3000", fill+"0.35:")
	if die := readFigures[fillReport](sh, "fill.json").Layers[0].Die; die.Cause != "too_few_sites" || die.Reach != 0.3 {
		t.Errorf("%+v", die)
	}
	sh.expect(1, "the die, with 0.2000, is above the upper bound of 0.1", fill+":0.1")
}

// fillDeviations prints each layer's standard deviation of density over tiles of 100 um.
const fillDeviations = `
import statistics, sys
import klayout.db as db
layout = db.Layout(); layout.read(sys.argv[1]); top = layout.top_cell()
die = top.bbox_per_layer(layout.layer(39, 4))
tiles = [db.Box(x, y, x + 100000, y + 100000) & die for x in range(die.left, die.right, 100000) for y in range(die.bottom, die.top, 100000)]
def density(n, tile):
    covered = db.Region()
    for kind in (0, 22):
        covered.insert(top.begin_shapes_rec_overlapping(layout.layer(n, kind), tile))
    return (covered & db.Region(tile)).area() / tile.area()
for n in (1, 5, 8, 10, 30, 50, 67, 126, 134):
    print(statistics.pstdev(density(n, tile) for tile in tiles))
`

// BenchmarkFillPreset fills the corpus's chips anew, has KLayout judge them, and
// compares them with the published fill.
func BenchmarkFillPreset(b *testing.B) {
	for _, chip := range []string{"rf-amps", "cryo", "buck"} {
		b.Run(chip, func(b *testing.B) {
			sh := newShell(b)
			sh.run(`oasiswrite "$1" -o published.oas && fillgen --pdk ihp-sg13g2 --strip-only "$1" -o bare.oas`, testkit.Shared(b, "corpus/fill-"+chip+".gds.gz"))
			for b.Loop() {
				b.ReportMetric(timedCPU(sh, "fillgen --pdk ihp-sg13g2 bare.oas -o filled.oas").Seconds(), "cpu-s")
			}
			sh.run("fillgen --pdk ihp-sg13g2 --strip-only filled.oas | oasiscmp - bare.oas")
			if faults := sh.klayout(fillSG13G2Judge, "filled.oas"); faults != "" {
				b.Errorf("KLayout finds:\n%s", faults)
			}
			ours := sh.klayout(fillDeviations, "filled.oas")
			theirs := sh.klayout(fillDeviations, "published.oas")
			ratios := make([]float64, 9)
			for k := range ratios {
				var own, published float64
				if _, err := fmt.Sscan(strings.Fields(ours)[k]+" "+strings.Fields(theirs)[k], &own, &published); err != nil {
					b.Fatal(err)
				}
				ratios[k] = own / published
			}
			b.ReportMetric(slices.Min(ratios), "least-deviation-ratio")
			b.ReportMetric(slices.Max(ratios), "greatest-deviation-ratio")
			b.ReportMetric(sh.size("filled.oas")-sh.size("bare.oas"), "bytes")
		})
	}
}
