package tests

import (
	"bytes"
	"fmt"
	"image/png"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

// fillJudge checks a filled layout against its report. It prints the number of
// squares, of faults in keep-out, spacing and area, and the largest difference
// in a window's density.
const fillJudge = `
import json, sys
import klayout.db as db
layout = db.Layout(); layout.read(sys.argv[1])
report = json.load(open(sys.argv[2]))
top, r = layout.cell(report["cell"]), report["layers"][0]
units = lambda um: round(float(um) / layout.dbu)
keep, gap = map(units, sys.argv[3:5])
design, fill = (layout.layer(*map(int, r[k].split("/"))) for k in ("layer", "fill_layer"))
a, b = (db.Region(top.begin_shapes_rec(i)) for i in (design, fill))
area = db.Box(*map(units, r["area"]))
faults = (a & b).count() + b.separation_check(a, keep).count() + b.space_check(gap).count() + (b - db.Region(area)).count()
faults += area != top.bbox()
d, worst = r["density"], 0
side, step = units(d["window"]), units(d["step"])
def starts(low, high):
    return [*range(low, high - side, step), high - side]
def cuts(low, high):
    all = sorted({at + more for at in starts(low, high) for more in (0, side)})
    return list(zip(all, all[1:]))
def covered(layers, box):
    region = db.Region()
    for i in layers:
        region.insert(top.begin_shapes_rec_overlapping(i, box))
    return (region & db.Region(box)).area()
windows = [db.Box(x, y, x + side, y + side) for y in starts(area.bottom, area.top) for x in starts(area.left, area.right)]
faults += [(w.left, w.bottom) for w in windows] != [(units(w["x"]), units(w["y"])) for w in d["windows"]]
xs, ys = cuts(area.left, area.right), cuts(area.bottom, area.top)
for key, layers in (("before", [design]), ("after", [design, fill])):
    tiles = {(x[0], y[0]): covered(layers, db.Box(x[0], y[0], x[1], y[1])) for x in xs for y in ys}
    for box, w in zip(windows, d["windows"]):
        columns = [x for x, _ in xs if box.left <= x < box.right]
        total = sum(tiles[x, y] for y, _ in ys if box.bottom <= y < box.top for x in columns)
        worst = max(worst, abs(total / side ** 2 - w[key]))
print(b.merged().count(), faults, worst)
`

// judgeFill holds filled.oas to fill.json, and returns the report.
func judgeFill(sh shell, keepOut, gap string, tolerance float64) fillLayerReport {
	sh.t.Helper()
	report := readFigures[fillReport](sh, "fill.json").Layers[0]
	out := sh.klayout(fillJudge, "filled.oas", "fill.json", keepOut, gap)
	var squares, faults int64
	var worst float64
	if _, err := fmt.Sscan(out, &squares, &faults, &worst); err != nil || squares != report.Squares || squares == 0 || faults > 0 || worst > tolerance {
		sh.t.Fatalf("KLayout says %q (squares, faults, density error) of %d squares: %v", out, report.Squares, err)
	}
	return report
}

// A fillLayer is a layer of the corpus with bounds whose least fill takes about
// half of the free sites.
type fillLayer struct{ file, number, bounds string }

var fillLayers = []fillLayer{
	{"fill-rf-amps.gds.gz", "8", "0.46:0.90"}, {"fill-rf-amps.gds.gz", "10", "0.43:0.75"}, {"fill-rf-amps.gds.gz", "30", "0.43:0.75"},
	{"ihp-atari.oas", "50", "0.21:0.60"}, {"ihp-atari.oas", "67", "0.35:0.60"},
}

// prepare writes the layout without its own fill to bare.oas.
func (l fillLayer) prepare(sh shell) {
	sh.run(`oasisread --layers '*/0-21,*/23-9999' "$1" | oasiswrite --effort 1 -o bare.oas`, testkit.Shared(sh.t, "corpus/"+l.file))
}

func (l fillLayer) flags() string {
	return fmt.Sprintf(" --layer %s/0 --fill-layer %[1]s/22 --size 2 --pitch 2.5 --keep-out 0.5 --window 100 --density %s ", l.number, l.bounds)
}

func TestFillCorpusInKLayout(t *testing.T) {
	for k, l := range fillLayers {
		t.Run(l.number, func(t *testing.T) {
			if k != 1 {
				testkit.Long(t)
			}
			sh := newShell(t)
			l.prepare(sh)
			sh.run("fillgen bare.oas --report fill.json" + l.flags() + "| oasiswrite --effort 1 -o filled.oas")
			r := judgeFill(sh, "0.5", "0.5", 1e-7)
			if half := 2 * r.FillAreaBound / 4 / float64(r.Sizes[0].FreeSites); half < 0.9 || half > 1.1 || r.FillArea > 1.25*r.FillAreaBound {
				t.Errorf("fill of %v um2 over the bound %v, on %d sites", r.FillArea, r.FillAreaBound, r.Sizes[0].FreeSites)
			}
		})
	}
}

func TestFillAroundSlantedShapesInKLayout(t *testing.T) {
	const scene = `
import sys
import klayout.db as db
layout = db.Layout(); top, part = layout.create_cell("top"), layout.create_cell("part")
shapes = part.shapes(layout.layer(1, 0))
shapes.insert(db.Path([db.Point(0, 0), db.Point(9000, 3100), db.Point(9500, 12000), db.Point(2000, 7000)], 700, 300, 0))
shapes.insert(db.Polygon([db.Point(-8000, 0), db.Point(-1000, 900), db.Point(-4000, 3000), db.Point(-2500, 9000)]))
for k in range(9):
    top.insert(db.CellInstArray(part.cell_index(), db.ICplxTrans(1 + k / 10, 37 * k, k % 2 == 1, k % 3 * 21000, k // 3 * 22000)))
top.shapes(layout.layer(2, 0)).insert(db.Box(-20000, -20000, 70000, 70000))
layout.write(sys.argv[1])
`
	sh := newShell(t)
	sh.klayout(scene, "in.oas")
	sh.run(`fillgen in.oas --layer 1/0 --fill-layer 1/22 --size 1.5 --size 0.4 --pitch 1.8,0.7 --stagger 0.25 --keep-out 0.35 \
		--window 30 --dissection 3 --max --report fill.json -o filled.oas`)
	judgeFill(sh, "0.35", "0.3", 1e-4)
}

func TestFillCases(t *testing.T) {
	sh := newShell(t)
	for name, c := range map[string][2]string{
		"fill-tile-seams.oas":     {"--size 4 --pitch 5 --keep-out 1", "47599"},
		"fill-staggered-rows.oas": {"--size 1.5 --pitch 2 --stagger 0.7 --keep-out 0.4", "1325"},
	} {
		for _, more := range []string{"", "--types restricted", "--irregular"} {
			script := "fillgen --layer 1/0 --fill-layer 1/22 --max " + c[0] + " " + more
			sh.expect(0, " "+c[1]+" squares", script+` "$1" -o filled.oas`, testkit.Shared(t, "cases/"+name))
			sh.expect(0, " 0 squares", script+" filled.oas -o again.oas")
			if got := testkit.Judge(t, "count", sh.path("filled.oas"), "1/22"); !strings.HasPrefix(got, c[1]+" ") {
				t.Errorf("%s %s: KLayout counts %s, want %s", name, more, got, c[1])
			}
		}
	}
}

const sampleFill = "fillgen chip.gds --layer 10/0 --fill-layer 10/23 --avoid 10/22 --size 0.5 --pitch 0.7 --keep-out 0.2 --window 20 "

func TestFillOutOfBoundsStillWritesAll(t *testing.T) {
	sh := withSample(t)
	sh.expect(1, "has too few free sites", sampleFill+"--density 0.6:0.7 --report fill.json --heatmap map.png > filled.ops")
	sh.run("oasisread filled.ops --layers '*/0-22,*/25' | oasiscmp - chip.gds")
	d := readFigures[fillReport](sh, "fill.json").Layers[0].Density
	if len(d.Failing) != len(d.Windows) || len(d.Windows) != d.Columns*d.Rows || d.After.Greatest <= d.Before.Greatest {
		t.Errorf("%d of %d windows fail, from %+v to %+v", len(d.Failing), len(d.Windows), d.Before, d.After)
	}
	picture, err := png.Decode(bytes.NewReader(sh.read("map.png")))
	if err != nil {
		t.Fatal(err)
	}
	before, _, _, _ := picture.At(100, 100).RGBA()
	red := 0
	for x := picture.Bounds().Dx() / 2; x < picture.Bounds().Dx(); x++ {
		for y := range 100 {
			if r, g, _, _ := picture.At(x, y).RGBA(); r == 0xffff && g == 0 {
				red++
			}
		}
	}
	if before < 0xc000 || red == 0 {
		t.Errorf("the heat map has %d red pixels after, and a sparse window has the red part %#x before", red, before)
	}
}

func TestFillRulesFileAndCheck(t *testing.T) {
	sh := withSample(t)
	sh.write("rules.txt", []byte("size 0.5\npitch 0.7\nkeep-out 0.2\nwindow 20\narea 0,0,60,60\n\n"+
		"layer 10/0\nfill-layer 10/23\ndensity 0.2:0.3\n\nlayer 19/0\nfill-layer 19/23\navoid 10/23\ndensity 0.03:0.1\n"))
	if r := sh.expect(1, "windows are outside", "fillgen --check --rules rules.txt chip.gds"); r.stdout != "" {
		t.Errorf("--check wrote %d bytes", len(r.stdout))
	}
	sh.run("fillgen --rules rules.txt chip.gds -o both.oas && fillgen --check --rules rules.txt both.oas -o same.oas && oasiscmp both.oas same.oas")
	sh.run(`flags='--size 0.5 --pitch 0.7 --keep-out 0.2 --window 20 --area 0,0,60,60'
		fillgen chip.gds $flags --layer 10/0 --fill-layer 10/23 --density 0.2:0.3 |
			GOMAXPROCS=1 fillgen $flags --layer 19/0 --fill-layer 19/23 --avoid 10/23 --density 0.03:0.1 | oasiscmp - both.oas`)
	sh.expect(1, "windows are outside", "fillgen --check --rules rules.txt --density 0.9:1 both.oas")
	sh.write("bad.txt", []byte("layer 10/0\nsize 0.0005\n"))
	sh.expect(2, "bad.txt: line 2: size: 0.0005 um is off", "fillgen --rules bad.txt chip.gds -o out.oas")
}

func TestFillRefusesImpossibleRules(t *testing.T) {
	sh := withSample(t)
	for flags, message := range map[string]string{
		"--layer 10/0 --size 2 --pitch 1 --max":                              "the pitch 1 um is under the size 2 um",
		"--layer 10/0 --size 1 --pitch 2 --window 20 --density 0.6:0.3":      "bounds are crossed",
		"--layer 77/0 --size 1 --pitch 2 --max":                              `layer 77/0: cell "chip" has no shapes on this layer`,
		"--layer 10/0 --size 1 --pitch 2":                                    "say how much to fill",
		"--layer 10/0 --size 1 --pitch 2 --density 0.3:0.6":                  "needs a window",
		"--layer 10/0 --size 1 --pitch 2 --window 20 --step 30 --max":        "would go unmeasured",
		"--layer 10/0 --size 1 --pitch 2 --die-density 0.3:0.31 --margin 1%": "leaves no room",
		"--layer 10/0 --size 1 --pitch 2 --die-density 0.3: --method random": "even fill has its own method",
		"--layer 10/0 --size 1 --pitch 2 --max --same-cell":                  "no rule before it",
		"--layer 10/0 --size 1 --pitch 2 --max --ring 77/0":                  "no closed ring",
		"--layer 10/0 --size 1 --pitch 2 --max --boundary 77/0":              "no shapes on the boundary layers",
		"--layer 10/0 --size 1 --pitch 2 --max --strip":                      "also a layer of the design",
		"--pdk ihp-sg13g2":           "mark the die",
		"--pdk tsmc":                 "is not one of",
		"--pdk ihp-sg13g2 --rules x": "cannot go with",
		"--layer 10/0 --size 1 --pitch 2 --window 20 --dissection 3 --max": "cannot be cut into 3 tiles",
		"--layer 10/0 --size 0 --pitch 2 --max":                            "not positive",
		"--layer 10/0 --size 1 --pitch 2 --max --keep-out -1":              "negative",
		"--layer 10/0 --size 1 --pitch 2 --max --area 0,0,1e9,1e9":         "sites are over the limit",
		"--layer 10/0 --size 1 --pitch 2 --max --heatmap map.png":          "needs a window",
		"--size 1 --pitch 2 --max":                                         "name the layer",
	} {
		sh.expect(2, message, "fillgen chip.gds -o out.oas "+flags)
	}
	sh.run(`test "$(ls -A)" = chip.gds`)
}
