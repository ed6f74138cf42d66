package tests

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

// trackRows returns rows of wires on four tracks. At a distance of 0.064 a wire
// conflicts with those on the two tracks to either side.
func trackRows(rows, perRow int) []byte {
	random := testkit.Rand(1)
	var text []byte
	for row := range rows {
		text = fmt.Appendf(text, "ROW R%d 0 %d\n", row, row)
		var ends [4]int
		for i := range perRow {
			track := 0
			for other, end := range ends {
				if end < ends[track] {
					track = other
				}
			}
			from := ends[track] + 16 + random.IntN(40)
			ends[track] = from + 30 + random.IntN(200)
			text = fmt.Appendf(text, "\tPOLYGON P%d\n\t\tMASK E\n\t\tLAYER M1\n\t\t\tRECT %.3f %.3f %.3f %.3f\n\t\tEND\n\tEND P%[1]d\n",
				i, float64(from)/1000, float64(track*32)/1000, float64(ends[track])/1000, float64(track*32+16)/1000)
		}
		text = fmt.Appendf(text, "END R%d\n", row)
	}
	return text
}

func TestMaskcolorRows(t *testing.T) {
	sh := newShell(t)
	sh.write("in.txt", []byte(strings.ReplaceAll(string(trackRows(3, 200)), "\n", " \r\n")))
	sh.run(`maskcolor 0.064 in.txt out.txt --report r.json; sed 's/MASK [ABC]/MASK E/' out.txt | cmp - in.txt`)
	sh.run(`gzip <in.txt | GOMAXPROCS=1 maskcolor --dmin 0.064 | cmp - out.txt`)
	r := readFigures[maskReport](sh, "r.json")
	if !r.Optimal || r.EBeam == 0 || r.Polygons != 600 || max(r.MaskA, r.MaskB, r.MaskC)-min(r.MaskA, r.MaskB, r.MaskC) > 1 {
		t.Errorf("got %v", r)
	}
	sh.expect(0, fmt.Sprintf("conflicts: ok\ne-beam: %d\n", r.EBeam), `maskcolor --check 0.064 in.txt out.txt`)
	sh.expect(0, "over the optimum (lower bound", `maskcolor --states 4 0.064 in.txt poor.txt; maskcolor --check 0.064 in.txt poor.txt`)
	for edit, fault := range map[string]string{
		"s/MASK E/MASK A/":     "conflict on mask A",
		"3s/MASK ./MASK X/":    "masks: line 3: the mask must be",
		"5s/0.016/0.0161/":     `layout: line 2: polygon "P0" of row "R0" differs`,
		"2,7d":                 `layout: row "R0" has 199 polygons, not 200`,
		"/ROW R2/,$d":          "layout: there are 2 rows, not 3",
		"s/ROW R1 0/ROW R1 5/": `layout: row "R1" at 5 1`,
	} {
		sh.expect(1, fault, `sed "$1" out.txt >bad.txt; maskcolor --check 0.064 in.txt bad.txt`, edit)
	}
	sh.expect(2, "cut.txt: line 8: the file ends", `head -8 in.txt >cut.txt; maskcolor 0.064 cut.txt out.txt`)
	sh.expect(2, "dmin: -0.1 is negative", `maskcolor -0.1 in.txt out.txt`)
	sh.run(`maskcolor --check 0.064 in.txt out.txt`) // the failures left it as it was
}

// maskJudge has KLayout check in each top cell that the masks make up layer 8/0
// and keep the distance. It prints the polygons on e-beam and, if asked, the
// fewest possible, by trying all small sets of them on KLayout's own conflicts.
const maskJudge = `
import itertools, sys, klayout.db as db
layout = db.Layout(); layout.read(sys.argv[1])
dmin, brute = round(float(sys.argv[2]) / layout.dbu), sys.argv[3] == "brute"
def merged(region): return region.merged(True, 0)
def layer(cell, datatype): return merged(db.Region(cell.begin_shapes_rec(layout.layer(8, datatype))))
def close(region):
    region.min_coherence = True
    return not region.isolated_check(dmin).is_empty()
def colourable(near, left):
    while easy := {v for v in left if len(near[v] & left) < 3}: left = left - easy
    def extend(masks):
        if len(masks) == len(left): return True
        v = max(left - masks.keys(), key=lambda v: len(near[v] & masks.keys()))
        return any(extend({**masks, v: m}) for m in {0, 1, 2} - {masks.get(u) for u in near[v]})
    return extend({})
ebeam = fewest = 0
for cell in layout.top_cells():
    source, masks = layer(cell, 0), [layer(cell, t) for t in (101, 102, 103, 104)]
    assert (source ^ (masks[0] + masks[1] + masks[2] + masks[3])).is_empty(), cell.name
    assert sum(m.count() for m in masks) == source.count() and sum(m.area() for m in masks) == source.area(), cell.name
    assert not any(close(m) for m in masks[:3]), cell.name
    ebeam += masks[3].count()
    if brute:
        polygons = list(source.each()); everything = set(range(len(polygons)))
        near = [set() for _ in polygons]
        for u, v in itertools.combinations(everything, 2):
            if polygons[u].bbox().enlarged(dmin, dmin).touches(polygons[v].bbox()) and close(db.Region([polygons[u], polygons[v]])):
                near[u].add(v); near[v].add(u)
        fewest += next(n for n in itertools.count() for out in itertools.combinations(everything, n) if colourable(near, everything - set(out)))
print(ebeam, fewest if brute else ebeam)
`

func maskJudgeCommand(sh shell, dmin, mode string) *exec.Cmd {
	sh.t.Helper()
	return testkit.KLayoutCommand(sh.t, maskJudge, sh.path("out.oas"), dmin, mode)
}

// colourJudged colours layer 8/0, and has KLayout judge the result.
func colourJudged(sh shell, source, dmin, mode string) maskReport {
	sh.t.Helper()
	sh.run(`maskcolor --layer 8/0 --dmin $2 --report r.json "$1" | oasiswrite -o out.oas`, source, dmin)
	r := readFigures[maskReport](sh, "r.json")
	if got := testkit.Output(sh.t, maskJudgeCommand(sh, dmin, mode)); got != fmt.Sprint(r.EBeam, r.EBeam) {
		sh.t.Errorf("dmin %s: %v, but KLayout has on e-beam, and as the fewest, %s", dmin, r, got)
	}
	return r
}

func TestMaskcolorStandardCellsAreOptimal(t *testing.T) {
	sh := newShell(t)
	for _, dmin := range []string{"0.3", "0.5"} {
		r := colourJudged(sh, testkit.Shared(t, "corpus/ihp-stdcells.gds.gz"), dmin, "brute")
		if !r.Optimal || r.EBeam == 0 || max(r.MaskA, r.MaskB, r.MaskC)-min(r.MaskA, r.MaskB, r.MaskC) > 3 {
			t.Errorf("dmin %s: %v", dmin, r)
		}
	}
}

func TestMaskcolorWholeChip(t *testing.T) {
	testkit.Long(t)
	if r := colourJudged(newShell(t), testkit.Shared(t, "corpus/ihp-atari.oas"), "0.3", "check"); !r.Optimal || r.EBeam == 0 {
		t.Error(r)
	}
}

// ringLayout has four polygons that all conflict at 0.1 um, one of them a ring
// of overlapping shapes around the others. A turned, placed cell holds two.
const ringLayout = `oasispipe - - 1 unit=1000
cell pair -
rectangle pair 8/0 0 0 20 20
polygon pair 8/0 0 40 0,0;20,0;0,20
cell top -
placement top - 100 30 pair angle=90 prop=instance,a:u1
rectangle top 8/0 40 80 60 20
path top 8/0 0 0 20 0,0;140,0;140,140;0,140;0,0 begin=10 end=10
rectangle top 8/0 -30 -30 30 30
text top 8/0 0 0 net
rectangle top 9/0 0 0 5 5
oasispipe - - end
`

func TestMaskcolorStage(t *testing.T) {
	sh := newShell(t)
	sh.write("ring.txt", []byte(ringLayout))
	sh.expect(0, "4 polygons, 6 conflicts: A 1, B 1, C 1, E 1, proven optimal", `maskcolor --strict --layer 8/0 --dmin 0.1 ring.txt -o once`)
	sh.run(`oasisread --layers 8/0,9/0 once >kept`)
	testkit.Same(t, sh.load("ring.txt"), sh.load("kept"))
	sh.expect(2, `once: cell "top", layer 8/10`, `maskcolor --layer 8/0 --dmin 0.1 once -o twice`)
	sh.run(`maskcolor --layer 8/0 --dmin 0.1 --replace once -o twice`)
	testkit.Same(t, sh.load("once"), sh.load("twice"))
	sh.expect(0, "2 polygons, 1 conflicts", `maskcolor --layer 8/0 --dmin 0.1 --cell pair --datatypes 1,2,3,4 once -o twice`)
	sh.expect(0, "warning: there is nothing to colour", `maskcolor --layer 7/0 --dmin 0.1 once -o twice`)
	sh.expect(2, "off the layout's grid", `maskcolor --layer 8/0 --dmin 0.0005 ring.txt -o twice`)
	sh.expect(2, "not all different", `maskcolor --layer 8/0 --dmin 0.1 --datatypes 1,2,2,4 ring.txt -o twice`)
	sh.expect(2, "needs --layer", `maskcolor --dmin 0.1 ring.txt -o twice`)
	sh.expect(2, "--max-copies", `sed 's/30 30$/& array=1000000,1000000;50,0;0,50/' ring.txt | maskcolor --layer 8/0 --dmin 0.1 -o twice`)
	colourJudged(sh, "ring.txt", "0.1", "brute")
}

func TestMaskcolorSample(t *testing.T) {
	if r := colourJudged(withSample(t), "chip.gds", "1.5", "check"); r.EBeam == 0 {
		t.Error(r)
	}
}

// BenchmarkMaskcolorRows sets colouring 100,000 polygons against checking them.
func BenchmarkMaskcolorRows(b *testing.B) {
	for _, rows := range []int{1, 100} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			sh := newShell(b)
			sh.write("in.txt", trackRows(rows, 100000/rows))
			for b.Loop() {
				cpu := timedCPU(sh, `maskcolor -q 0.064 in.txt out.txt --report r.json`)
				b.ReportMetric(cpu.Seconds(), "cpu-s")
				b.ReportMetric(float64(cpu)/float64(timedCPU(sh, `maskcolor --check 0.064 in.txt out.txt`)), "cpu/check")
			}
			reportEBeam(b, sh)
		})
	}
}

// BenchmarkMaskcolorLayer sets colouring Metal1 against KLayout's check of the result.
func BenchmarkMaskcolorLayer(b *testing.B) {
	for _, name := range []string{"ihp-stdcells.gds.gz", "ihp-atari.oas"} {
		b.Run(name, func(b *testing.B) {
			sh := newShell(b)
			source := testkit.Shared(b, "corpus/"+name)
			for b.Loop() {
				cpu := timedCPU(sh, `maskcolor -q --layer 8/0 --dmin 0.3 --report r.json "$1" -o out`, source)
				sh.run(`oasiswrite --effort 1 out -o out.oas`)
				judge := measure(b, maskJudgeCommand(sh, "0.3", "check"))
				b.ReportMetric(cpu.Seconds(), "cpu-s")
				b.ReportMetric(cpu.Seconds()/judge.cpu, "cpu/klayout")
			}
			reportEBeam(b, sh)
		})
	}
}

func reportEBeam(b *testing.B, sh shell) {
	b.Helper()
	r := readFigures[maskReport](sh, "r.json")
	b.ReportMetric(float64(r.EBeam), "e-beam")
	b.ReportMetric(float64(r.LowerBound), "bound")
}
