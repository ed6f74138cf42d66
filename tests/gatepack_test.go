package tests

import (
	"encoding/xml"
	"fmt"
	"image/png"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

// tenGates is the third sample of the report on gate packing.
const tenGates = "a 10 10\nb 20 5\nc 5 20\nd 15 10\ne 10 15\nf 25 5\ng 5 25\nh 30 10\ni 10 30\nj 35 5\n"

func squareGates(n int) string {
	var b strings.Builder
	for side := 1; side <= n; side++ {
		fmt.Fprintf(&b, "s%d %d %d\n", side, side, side)
	}
	return b.String()
}

func randomGates(seed, n, side int) string {
	random := testkit.Rand(seed)
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, "g%d %d %d\n", i, 1+random.IntN(side), 1+random.IntN(side))
	}
	return b.String()
}

// packChecked packs a list, and checks the file that comes out.
func packChecked(sh shell, gates, flags string) packingReport {
	sh.t.Helper()
	sh.write("gates.txt", []byte(gates))
	sh.expect(0, "valid: ", `gatepack -q $1 --report r.json <gates.txt >p.txt; gatepack --check $1 gates.txt p.txt`, flags)
	return readFigures[packingReport](sh, "r.json")
}

func TestGatepackReachesPublishedAreas(t *testing.T) {
	sh := newShell(t)
	for _, c := range []struct {
		gates, flags string
		area         float64
		optimal      bool
	}{
		{tenGates, "", 1750, true},
		{tenGates, "--method stack", 35 * 135, false},
		{tenGates, "--method tree --sort height", 2100, false},
		{tenGates, "--method grid", 1800, false},
		{squareGates(10), "", 405, true},
		{squareGates(15), "", 1265, true},
	} {
		if r := packChecked(sh, c.gates, c.flags); r.Area != c.area || r.Optimal != c.optimal {
			t.Errorf("%q: %v, want area %v", c.flags, r, c.area)
		}
	}
	if r := packChecked(sh, squareGates(25), ""); r.Area < 5547 || r.Area > 5547*1.02 {
		t.Errorf("squares 1 to 25: %v", r)
	}
}

func TestGatepackFillsLargeBoxes(t *testing.T) {
	sh := newShell(t)
	for side, want := range map[int]float64{100: 0.99, 20: 0.999} {
		if r := packChecked(sh, randomGates(1, 1000, side), "--effort 1"); r.Efficiency < want {
			t.Errorf("sides to %d: %v", side, r)
		}
	}
}

func TestGatepackText(t *testing.T) {
	sh := newShell(t)
	packChecked(sh, "dffs1 0.1 0.3\r\n<b>&amp; 0.3 0.2\r\n", "--rotate --spacing 0.05 --max-width 0.3 --plot p.svg")
	if got := string(sh.read("p.txt")); !strings.HasPrefix(got, "bounding_box 0.3 0.35\ndffs1 0 ") || strings.Count(got, " rotated\n") != 1 {
		t.Errorf("got %q", got)
	}
	var picture struct {
		Text []string `xml:"svg>text"`
	}
	if err := xml.Unmarshal(sh.read("p.svg"), &picture); err != nil || !strings.Contains(fmt.Sprint(picture), "<b>&amp;") {
		t.Errorf("the picture has the texts %q: %v", picture, err)
	}
	sh.expect(1, "needs --rotate", `gatepack --check gates.txt p.txt --plot p.png`)
	if _, err := png.Decode(strings.NewReader(string(sh.read("p.png")))); err != nil {
		t.Error(err)
	}
	sh.expect(2, `gates.txt: line 2: gate "<b>&amp;" is wider`, `gatepack gates.txt --max-width 0.2 -o p.txt`)
	sh.expect(0, "valid: ", `gatepack --check --rotate gates.txt p.txt`) // the failure left it as it was
	sh.expect(2, `gates.txt: line 1: expected "bounding_box W H"`, `gatepack --check gates.txt gates.txt`)
	sh.expect(2, "name the output with -o", `gatepack gates.txt p.txt`)
	sh.expect(2, "--spacing: -1 is negative", `gatepack gates.txt --spacing -1`)
	sh.expect(2, "no packing fits", `gatepack gates.txt --max-width 0.3 --max-height 0.4`)
	sh.expect(2, "a sort order needs", `gatepack gates.txt --sort area`)
}

// reticleJudge has KLayout list the placed cells, and fail unless their boxes
// keep the spacing and fill the reported box.
const reticleJudge = `
import json, sys, klayout.db as db
layout = db.Layout(); layout.read(sys.argv[1])
report, spacing = json.load(open("r.json")), round(float(sys.argv[2]) / layout.dbu)
top = layout.top_cell()
boxes = [i.bbox() for i in top.each_inst()]
for n, a in enumerate(boxes):
    for b in boxes[:n]:
        assert max(a.left - b.right, b.left - a.right, a.bottom - b.top, b.bottom - a.top) >= spacing, (a, b)
assert top.bbox() == db.Box(0, 0, round(report["width"] / layout.dbu), round(report["height"] / layout.dbu)), top.bbox()
assert len(boxes) == report["gates"] and not any(i.trans.is_mirror() for i in top.each_inst())
def area(cell): return sum(db.Region(cell.begin_shapes_rec(l)).area() for l in layout.layer_indexes())
sources = 0
for name in sys.argv[3:]:
    source = db.Layout(); source.read(name)
    sources += sum(db.Region(c.begin_shapes_rec(l)).area() for c in source.top_cells() for l in source.layer_indexes())
assert area(top) == sources, (area(top), sources)
print(top.name, len(boxes))
`

func TestGatepackCellLibrary(t *testing.T) {
	sh := newShell(t)
	library := testkit.Shared(t, "corpus/ihp-stdcells.gds.gz")
	sh.run(`gatepack --effort 1 --rotate --spacing 0.5 --max-width 50 --report r.json "$1" | oasiswrite -o out.oas`, library)
	if got := sh.klayout(reticleJudge, "out.oas", "0.5", library); got != "RETICLE 84" || readFigures[packingReport](sh, "r.json").Width > 50 {
		t.Errorf("got %s", got)
	}
}

// die returns a layout whose top cell lies off the origin, and places a cell of that width.
func die(width int) []byte {
	return fmt.Appendf(nil, `oasispipe - - 1 unit=1000
cell pad -
rectangle pad 8/0 0 0 %d 1000
cell top -
placement top - -7000 500 pad angle=90
path top 10/0 -7000 500 200 0,0;3000,0
oasispipe - - end
`, width)
}

func TestGatepackReticle(t *testing.T) {
	sh := newShell(t)
	sh.write("a.txt", die(2000))
	sh.write("b.txt", die(9000))
	sh.run(`oasiswrite a.txt -o a.gds; oasiswrite b.txt -o b.oas`)
	sh.expect(0, "3 placed in 8.1 x 9.1, area 73.71, efficiency 72.175%, proven optimal",
		`gatepack --spacing 0.1 --max-width 10 --max-height 10 --top MPW --report r.json a.gds b.oas a.gds -o out.oas`)
	sh.expect(0, "1 placed in 8.1 x 9.1", `gatepack out.oas | gatepack | oasiswrite -o again.oas`)
	sh.expect(2, `cell "top": it is wider than the maximum width`, `gatepack --max-width 3 a.gds -o x.oas`)
	sh.expect(2, "is taken", `gatepack --top pad a.gds -o x.oas`)
	sh.expect(2, "unit", `sed s/1000$/2000/ a.txt | gatepack a.gds - -o x.oas`)
	sh.expect(0, "warning: cells that are placed but not defined", `grep -v '^[a-z]* pad ' a.txt | gatepack -o x.oas`)
	if got := sh.klayout(reticleJudge, "out.oas", "0.1", "a.gds", "b.oas", "a.gds"); got != "MPW 3" {
		t.Errorf("got %s", got)
	}
}

// BenchmarkGatepack sets the default method against the three greedy ones.
func BenchmarkGatepack(b *testing.B) {
	for _, c := range [][2]string{
		{"ten", tenGates}, {"squares10", squareGates(10)}, {"squares15", squareGates(15)}, {"squares25", squareGates(25)},
		{"1000to100", randomGates(1, 1000, 100)}, {"1000to20", randomGates(1, 1000, 20)},
	} {
		b.Run(c[0], func(b *testing.B) {
			sh := newShell(b)
			sh.write("gates.txt", []byte(c[1]))
			for b.Loop() {
				var best packingReport
				for _, method := range []string{"best", "stack", "tree", "grid"} {
					cpu := timedCPU(sh, `gatepack -q --method $1 --report r.json gates.txt`, method)
					r := readFigures[packingReport](sh, "r.json")
					if method == "best" {
						best = r
						b.ReportMetric(cpu.Seconds(), "cpu-s")
						b.ReportMetric(r.Area, "area")
					} else {
						b.ReportMetric(best.Area/r.Area, "area/"+method)
					}
					b.ReportMetric(100*r.Efficiency, "%"+method)
				}
			}
		})
	}
}
