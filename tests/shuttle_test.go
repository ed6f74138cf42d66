package tests

import (
	"fmt"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

// saveDesign writes lines of the stream's text form, parted by "|", in the format of the name.
func saveDesign(sh shell, name, lines string) {
	sh.t.Helper()
	text := textLayout(strings.ReplaceAll(lines, "|", "\n"))
	sh.run(`printf %s "$1" | oasiswrite -o "$2"`, string(text), name)
}

const intakeMarkerJudge = `
import klayout.db, klayout.rdb
db = klayout.rdb.ReportDatabase(""); db.load("m.lyrdb")
for item in db.each_item():
    print(db.category_by_id(item.category_id()).path(), db.cell_by_id(item.cell_id()).name(), next(item.each_value()).to_s())
`

func TestIntake(t *testing.T) {
	sh := newShell(t)
	saveDesign(sh, "good.gds.gz", "rectangle pad 8/0 0 0 100 100|placement good - 0 0 pad")
	saveDesign(sh, "bad.oas", "rectangle pad 8/0 0 0 100 103|placement bad - 1000 0 pad angle=90")
	sh.write("cut.gds", []byte{0, 6, 0, 2, 2, 88})
	sh.write("rules", []byte("top {file}\ngrid 0.005\nlibrary good.gds.gz\nskip name,undefined,empty,crossing\n"))
	sh.expect(0, "good.gds.gz  ok", `oasischeck --rules rules good.gds.gz`)
	sh.expect(0, "bad.oas  ok", `oasischeck --rules rules --grid 0.001 --skip library bad.oas`)
	sh.expect(1, `bad.oas: grid: cell "pad", layer 8/0, at 0.1,0.103 (in the top cell 0.897,0.1): the rectangle is off the grid of 0.005 um`,
		`oasischeck --rules rules good.gds.gz bad.oas`)
	sh.expect(1, "", `(sleep 0.2; oasischeck --rules rules bad.oas) | true`)
	sh.expect(2, "would overwrite the input", `oasischeck --rules rules bad.oas --report good.gds.gz`)
	sh.expect(2, "--top needs a value", `oasischeck --top "" bad.oas`)
	sh.expect(2, "", `oasischeck --rules rules --json --markers m.lyrdb cut.gds bad.oas good.gds.gz > r.json`)
	report := readFigures[intakeReport](sh, "r.json")
	want := intakeFile{
		File: "bad.oas", Verdict: "failed", Tops: []string{"bad"}, Unit: 0.001, Box: []float64{0.897, 0, 1, 0.1}, Cells: 2, LibraryCells: 1,
		Rules: []intakeRule{{Rule: "top"}, {Rule: "grid", Count: 1}, {Rule: "library", Count: 1}},
		Offences: []intakeOffence{
			{"grid", "pad", "8/0", []float64{0.1, 0.103, 0.1, 0.103}, "bad", []float64{0.897, 0.1, 0.897, 0.1}, "the rectangle is off the grid of 0.005 um"},
			{"library", "pad", "8/0", []float64{0, 0.1, 0.1, 0.103}, "bad", []float64{0.897, 0, 0.9, 0.1}, "the cell has an area that it lacks in good.gds.gz"},
		},
	}
	if report.Passed != 1 || report.Failed != 1 || report.Errors != 1 || report.Files[0].Error == "" || !reflect.DeepEqual(report.Files[1], want) {
		t.Errorf("got %+v", report)
	}
	const marked = "'bad.oas'.grid bad box: (0.897,0.1;0.897,0.1)\n'bad.oas'.library bad box: (0.897,0;0.9,0.1)"
	if got := sh.klayout(intakeMarkerJudge); got != marked {
		t.Errorf("KLayout has the markers\n%s", got)
	}
}

const strangePolygonJudge = `
import klayout.db as db
layout = db.Layout(); layout.read("p.oas")
for shape in sorted(layout.top_cell().shapes(0).each(), key=lambda s: s.bbox().left):
    if not db.Region(shape.polygon).strange_polygon_check().is_empty(): print(shape.bbox().left // 10**6)
`

func TestIntakeFindsThePolygonsThatKLayoutCallsStrange(t *testing.T) {
	sh := newShell(t)
	random := testkit.Rand(1)
	var lines []string
	for i := range 400 {
		points := "0,0"
		for range 3 + random.IntN(3) {
			points += fmt.Sprintf(";%d,%d", 10000*random.IntN(9), 10000*random.IntN(9))
		}
		lines = append(lines, fmt.Sprintf("polygon T 1/0 %d 0 %s", i*1e6, points))
	}
	sh.write("p.txt", textLayout(strings.Join(lines, "\n")))
	sh.expect(1, "", `oasiswrite p.txt -o p.oas; oasischeck --skip empty --list 400 p.txt --report r.json`)
	var found []string
	for _, o := range readFigures[intakeReport](sh, "r.json").Files[0].Offences {
		found = append(found, fmt.Sprint(int(o.Box[0]/1000)))
	}
	if want := sh.klayout(strangePolygonJudge); strings.Join(found, "\n") != want || len(found) < 100 || len(found) > 350 {
		t.Errorf("got %v, want %v", found, strings.Fields(want))
	}
}

func TestJoiningFlags(t *testing.T) {
	sh := newShell(t)
	saveDesign(sh, "top.gds", "cell ram -|placement chip - 0 0 ram")
	saveDesign(sh, "lib.gds", "rectangle ram 1/0 0 0 10 10")
	sh.expect(0, `lib.gds: cell "ram" becomes "ram$1"`, `oasiswrite top.gds lib.gds -o x.oas`)
	sh.expect(2, `cell "ram" differs between top.gds and lib.gds`, `oasiswrite --on-clash fail top.gds lib.gds -o x.oas`)
	sh.expect(2, "not one of the inputs", `oasiswrite --input-prefix other.gds=p_ top.gds lib.gds -o x.oas`)
	sh.expect(0, `top.gds: cells with the prefix "top_": 2`, `oasiswrite --strict --input-prefix '{file}_' --input-prefix lib.gds= top.gds lib.gds -o x.oas`)
	sh.run(`oasiswrite --strict --on-clash replace-empty top.gds lib.gds -o x.oas --report r.json; oasischeck --top chip x.oas`)
	if got := fmt.Sprint(readFigures[joiningReport](sh, "r.json")); got != "{[[chip] [ram]] 0 0 0 [{top.gds ram replaced ram lib.gds}] []}" {
		t.Errorf("got %s", got)
	}
	sh.write("a.cif", []byte("DS 1; 9 a; L CMF; B 2 2 0 0; L CPG; B 4 4 0 0; DF; C 1; E"))
	sh.write("b.cif", []byte("DS 1; 9 b; L COG; B 6 6 0 0; L CMF; B 8 8 0 0; DF; C 1; E"))
	sh.run(`gatepack a.cif b.cif -o x.oas --report r.json`)
	if got := fmt.Sprint(readFigures[packingReport](sh, "r.json").Joining.Layers); got != "[{b.cif COG 3/0} {b.cif CMF 1/0}]" {
		t.Errorf("got %s", got)
	}
}

func TestDieDoesNotGetAnothersCell(t *testing.T) {
	sh := newShell(t)
	saveDesign(sh, "a.gds", "rectangle a 1/0 0 0 10 10|placement a - 0 0 sram")
	saveDesign(sh, "b.gds", "rectangle sram 2/0 0 0 50 50|placement b - 0 0 sram")
	sh.expect(0, "it stays empty", `gatepack a.gds b.gds -o x.oas; oasiscmp --flat --cell a a.gds x.oas; oasiscmp --flat --cell b b.gds x.oas`)
}

// Each input is too large to stay in memory beside the others.
func TestManyLayoutsNeedFewOpenFiles(t *testing.T) {
	sh := withSample(t)
	sh.expect(0, "100 placed", `for i in $(seq 100); do ln -s chip.gds d$i.gds; done; ulimit -n 32
		oasischeck -q d*.gds; oasiswrite --memory 128M d*.gds -o j.ops; gatepack --memory 128M --effort 1 d*.gds -o r.ops`)
}

// assemblyJudge prints the placements of the chip, and fails unless each die of
// the report has the shapes and texts of its own file, at every level.
const assemblyJudge = `
import json, klayout.db as db
chip = db.Layout(); chip.read("chip.oas")
def content(cell, known):
    if cell.cell_index() not in known:
        layout = cell.layout()
        parts = [(str(layout.get_info(l)), str(s.text if s.is_text() else s.polygon)) for l in layout.layer_indexes() for s in cell.shapes(l).each()]
        parts += [(str(content(i.cell, known)), str(t)) for i in cell.each_inst() for t in i.cell_inst.each_cplx_trans()]
        known[cell.cell_index()] = hash(frozenset(parts))
    return known[cell.cell_index()]
placed = {str(t.to_dtype(chip.dbu)): i.cell for i in chip.top_cell().each_inst() for t in i.cell_inst.each_trans()}
positions, known = json.load(open("r.json"))["positions"], {}
assert len(placed) == len(positions)
for p in positions:
    key = "%s %.12g,%.12g" % (p["orientation"], p["origin_x"], p["origin_y"])
    own = db.Layout(); own.read(p["file"])
    assert content(placed[key], known) == content(own.cell(p["name"]), {}), p
    box = placed[key].dbbox().transformed(db.DTrans.from_s(key))
    assert box == db.DBox(p["x"], p["y"], p["x"] + p["width"], p["y"] + p["height"]), (box, p)
    print(p["name"], p["role"], key)
`

func TestAssembly(t *testing.T) {
	sh := newShell(t)
	sh.run(`mkdir in`)
	saveDesign(sh, "in/ring.gds", "rectangle ring 9/0 0 0 100000 100000")
	saveDesign(sh, "in/two.gds", "rectangle pad 1/0 0 0 20000 10000|placement a - 0 0 pad|placement unused - 0 0 pad")
	saveDesign(sh, "b.oas", "rectangle pad 1/0 -1000 0 30000 9000|placement b - 0 0 pad")
	sh.write("in/slots.csv", []byte("File,Cell,X (um),Y (um),Orientation,Columns\nring.gds,,frame\ntwo.gds,a,10,10,MXR90,2\n"))
	const assemble = `gatepack --place in/slots.csv --grid 5 --spacing 2 in/*.gds b.oas -o chip.oas --report r.json `
	sh.expect(2, "say with --area", assemble)
	sh.expect(2, "would overwrite the input", `gatepack --place in/slots.csv -o chip.oas --report in/two.gds`)
	sh.expect(0, `b.oas: cell "pad" becomes "pad$1"`, assemble+`--area 5,5,50,95`)
	const want = "ring frame r0 0,0\na fixed m45 10,10\na fixed m45 25,10\nb packed r0 10,35"
	if got := sh.klayout(assemblyJudge); got != want {
		t.Errorf("got\n%s", got)
	}
	sh.write("in/slots.csv", []byte("two.gds a 0 0\ntwo.gds a 19 9\n"))
	sh.expect(2, `"a" (in/slots.csv: line 1) and "a" (in/slots.csv: line 2) overlap`, assemble)
	sh.write("in/slots.csv", []byte("two.gds - 0 0\n"))
	sh.expect(2, "two.gds: there are 2 top cells", assemble)
}

func TestShuttleOfRealDesigns(t *testing.T) {
	sh := newShell(t)
	var designs []string
	for _, name := range []string{"oscillating_bones", "factory_test", "urish_simon", "blptrk_weaving01", "blptrk_weaving02"} {
		designs = append(designs, testkit.Shared(t, "shuttle/tt_um_"+name+".oas"))
	}
	sh.expect(1, "3 ok, 2 failed", `oasischeck --top '{file}' --grid 0.005 --boundary 189/4 --library "$2" "$@"`, designs...)
	sh.run(`gatepack --effort 1 --grid 10 --spacing 5 --rotate "$@" -o chip.oas --report r.json`, designs...)
	var renamed []string
	for _, change := range readFigures[packingReport](sh, "r.json").Joining.Changes {
		renamed = append(renamed, filepath.Base(change.Input)+" "+change.Name)
	}
	if got := strings.Join(renamed, ", "); got != "tt_um_oscillating_bones.oas sg13g2_tiehi$1, tt_um_blptrk_weaving02.oas my_logo$1" {
		t.Errorf("renamed: %s", got)
	}
	sh.klayout(assemblyJudge)
}

func TestGatepackTellsWhenAClashTakesAWholeDie(t *testing.T) {
	sh := newShell(t)
	saveDesign(sh, "a.gds", "rectangle gate 1/0 0 0 10 10|placement top - 0 0 gate")
	saveDesign(sh, "b.gds", "rectangle gate 1/0 0 0 20 20|placement top - 5 0 gate")
	saveDesign(sh, "c.gds", "rectangle gate 1/0 0 0 20 20|placement own - 5 0 gate")
	sh.expect(2, "different dies have one name", `gatepack --strict --on-clash first a.gds b.gds -o x.oas`)
	sh.expect(2, "different dies have one name", `gatepack --strict --on-clash overlay a.gds b.gds -o x.oas`)
	sh.run(`gatepack --strict --on-clash first a.gds c.gds -o x.oas`)
}
