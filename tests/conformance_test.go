package tests

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	o "github.com/oasispipe/oasispipe/internal/testkit/oasisbytes"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// judgeBatch runs many of the judge's commands in one process, as starting
// KLayout costs more than judging a small file.
const judgeBatch = `
import contextlib, io, json, runpy, sys
commands = runpy.run_path(sys.argv[1])
for question in json.load(sys.stdin):
    said = io.StringIO()
    try:
        with contextlib.redirect_stdout(said):
            commands[question[0]](*question[1:])
    except (SystemExit, RuntimeError) as fault:
        said.write(str(fault))
    print("answer", " ".join(said.getvalue().split()), flush=True)
`

// judgeQuestions gathers commands for the judge, with how each answer must end.
type judgeQuestions struct {
	commands [][]string
	endings  []string
}

func (q *judgeQuestions) ask(ending string, command ...string) {
	q.commands = append(q.commands, command)
	q.endings = append(q.endings, ending)
}

func (q *judgeQuestions) judge(t *testing.T) {
	t.Helper()
	input, err := json.Marshal(q.commands)
	if err != nil {
		t.Fatal(err)
	}
	cmd := testkit.KLayoutCommand(t, judgeBatch, filepath.Join(testkit.Root(t), "scripts", "judge.py"))
	cmd.Stdin = strings.NewReader(string(input))
	answered := 0
	for line := range strings.Lines(testkit.Output(t, cmd)) {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "answer") {
			if !strings.HasSuffix(line, " "+q.endings[answered]) {
				t.Errorf("%v: %s; want %s", q.commands[answered], line, q.endings[answered])
			}
			answered++
		}
	}
	if answered != len(q.commands) {
		t.Errorf("%d answers to %d questions", answered, len(q.commands))
	}
}

// routes are the ways from the file $1 to the file $2.
var routes = []struct{ ending, script string }{
	{".oas", `oasisread "$1" | oasiswrite -o "$2"`},
	{".gds", `oasisread "$1" | oasiswrite -o "$2"`},
	{".small.oas", `oasisshrink -q "$1" -o "$2"`},
}

// refuses checks that a route fails with a message and leaves no file.
func refuses(sh shell, message, script, in, out string) {
	sh.t.Helper()
	before, _ := filepath.Glob(sh.path("*")) // That takes in hidden files.
	sh.expect(2, message, script, in, out)
	if after, _ := filepath.Glob(sh.path("*")); !slices.Equal(before, after) {
		sh.t.Errorf("%s left %d files", in, len(after)-len(before))
	}
}

func TestConformanceFiles(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	var questions judgeQuestions
	for _, row := range testkit.Table(t, "conformance/EXPECT.tsv") {
		in := testkit.Shared(t, "conformance/"+row["file"])
		for _, route := range routes {
			out := row["file"] + route.ending
			if row["expect"] == "error" {
				refuses(sh, row["file"]+": byte ", route.script, in, out)
				continue
			}
			said := sh.run(route.script+` && oasiscmp -q "$1" "$2"`, in, out)
			if strings.Contains(said.stderr, "escaped") { // KLayout would see other names.
				sh.run(route.script+" --raw-strings", in, out)
			}
			questions.ask("same", "same", in, sh.path(out))
		}
	}
	questions.judge(t)
}

// caseMessages has what the cases that fail or warn must say.
var caseMessages = map[string]string{
	"cblock-size-mismatch.oas":        "byte 39",
	"cell-places-itself.gds":          `cell "LOOP": the cell places itself`,
	"junk-after-endlib.gds":           "trailing bytes",
	"lfs-pointer.gds":                 "git lfs pull",
	"manhattan-odd-point-count.oas":   "odd number",
	"path-odd-width.gds":              "odd",
	"repetition-wrapped-offset.oas":   "byte 39, cell \"TOP\", layer 1/0: coordinate overflow",
	"truncated-download.gds":          "ends early, at byte 1600",
	"undefined-cell-reference.gds":    "ELSEWHERE",
	"undefined-cell-reference.oas":    "ELSEWHERE",
	"xy-record-over-32k.gds":          "split",
	"path-too-long-for-gds.oas":       "split",
	"polygon-narrow-slanted-gaps.oas": "split",
}

func TestCaseFiles(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	var questions judgeQuestions
	for _, row := range testkit.Table(t, "cases/EXPECT.tsv") {
		name, message := row["file"], caseMessages[row["file"]]
		in := testkit.Shared(t, "cases/"+name)
		for _, route := range routes {
			out := name + route.ending
			if row["verdict"] == "error" {
				refuses(sh, message, route.script, in, out)
				continue
			}
			toGDSII := route.ending == ".gds"
			split := toGDSII && message == "split"
			rounded := !toGDSII && message == "odd"
			warns := split || rounded || row["verdict"] == "warn" && message != "odd"
			said := sh.run(route.script+` && oasisread -q --check "$2"`, in, out).stderr
			if warns != strings.Contains(said, "warning:") || warns && !strings.Contains(said, message) {
				t.Errorf("%s: %q; want a warning: %v", out, said, warns)
			}
			area := row["merged_area_dbu2"]
			switch {
			case split:
				questions.ask(area, "count", sh.path(out), "all")
				questions.ask("same", "xor", in, sh.path(out))
				continue
			case name == "coordinates-near-limit.gds": // KLayout's areas overflow here, and no shapes overlap.
				if got := rectangleAreas(sh, out); got != row["shapes_flat"]+" "+area {
					t.Errorf("%s: shapes and area %s", out, got)
				}
			case area != "-":
				questions.ask(row["shapes_flat"]+" "+area, "count", sh.path(out), "all")
			}
			sh.run(`oasiscmp -q "$1" "$2"`, in, out)
			if !rounded {
				questions.ask("same", "same", in, sh.path(out))
			}
		}
	}
	questions.judge(t)
	checkCaseDetails(t, sh)
}

func rectangleAreas(sh shell, name string) string {
	sh.run(`oasisread --flatten "$1" -o flat.ops`, name)
	var shapes, area int64
	for _, record := range sh.load("flat.ops") {
		if e, ok := record.(*layout.Element); ok {
			shapes += e.Count()
			area += e.Count() * e.Size.X * e.Size.Y
		}
	}
	return fmt.Sprint(shapes, area)
}

// checkCaseDetails checks what the table's last column asks beyond counts and areas.
func checkCaseDetails(t *testing.T, sh shell) {
	t.Helper()
	elements := func(name string) (list []*layout.Element) {
		for _, record := range sh.load(name) {
			if e, ok := record.(*layout.Element); ok {
				list = append(list, e)
			}
		}
		return list
	}
	if unit := o.Magic + "\x01" + o.Str("1.0") + o.U(0, 4000); !strings.HasPrefix(string(sh.read("unit-not-exact.gds.oas")), unit) {
		t.Error("the unit is not the whole number 4000")
	}
	if list := elements("small-regular-array.gds.small.oas"); len(list) != 1 || len(list[0].At) != 1 || list[0].Rep == nil || min(list[0].Rep.N, list[0].Rep.M) != 2 {
		t.Errorf("the 3 by 2 array became %+v", list)
	}
	widths := map[int64]bool{}
	for _, e := range elements("path-odd-width.gds.oas") {
		widths[e.Width] = true
	}
	if len(widths) != 2 || !widths[24] || !widths[40] {
		t.Errorf("the widths 25 and 40 became %v", widths)
	}
	for _, route := range routes {
		var lengths int
		for _, e := range elements("property-value-bytes.oas" + route.ending) {
			for _, p := range e.Props {
				_, value, _ := p.GDS()
				lengths += len(value)
			}
		}
		if lengths != 1+7+8+23+24+40+8 {
			t.Errorf("%s: the values have %d bytes", route.ending, lengths)
		}
	}
}

// The conformance files leave out most CTRAPEZOID types and some lists.
func TestEveryOASISFigureReadsAsInKLayout(t *testing.T) {
	t.Parallel()
	var records []string
	on := func() string { return o.U(uint64(len(records)), 0) } // a layer for each
	for kind := range uint64(26) {
		info := "\xe3"
		size := o.U(70, 30)
		switch {
		case kind == 20 || kind == 21:
			size = o.U(30)
			info = "\xa3"
		case kind >= 16 && kind != 24:
			size = o.U(30)
			info = "\xc3"
		case kind >= 8:
			size = o.U(30, 70)
		}
		records = append(records, "\x1a"+info+on()+o.U(kind)+size, "\x14\x10"+o.S(int64(200*kind)))
	}
	for _, info := range []string{"\x63", "\xe3"} {
		for _, d := range []geom.Point{{X: 10, Y: 20}, {X: -10, Y: 20}, {X: 10, Y: -20}, {X: -10, Y: -20}} {
			records = append(records, "\x17"+info+on()+o.U(90, 70)+o.S(d.X, d.Y), "\x18"+info[:1]+on()+o.U(90, 70)+o.S(d.X), "\x19\x00"+o.S(d.Y))
		}
	}
	for _, list := range []string{
		o.U(0, 4) + o.S(40, -20, -20, -20), o.U(1, 4) + o.S(-40, 20, 20, 20), o.U(2, 3, 40<<2|2, 30<<2|3, 40<<2),
		o.U(3, 4, 40<<3|7, 40<<3|4, 40<<3|5, 20<<3|6), o.U(4, 3, 40<<4|7<<1, 50<<4|1<<1) + o.G(-33, 7), o.U(5, 3) + o.G(50, 0, -20, 30, -60, 10),
	} {
		records = append(records, "\x15\x23"+on()+list)
		records = append(records, "\x16\xe3"+on()+o.U(2, 0x0E)+o.S(3)+list)
	}
	for _, rep := range []string{
		o.U(1, 1, 0, 20, 30), o.U(2, 1, 20), o.U(3, 1, 20), o.U(4, 1, 20, 31), o.U(5, 1, 7, 2, 3), o.U(6, 1, 20, 31), o.U(7, 1, 7, 2, 3),
		o.U(8, 0, 1) + o.G(-20, 3, 5, -40), o.U(9, 1, 20<<4|5<<1), o.U(10, 1) + o.G(-20, 3, 5, -40), o.U(11, 1, 9) + o.G(-2, 3, 5, -4), o.U(0),
	} {
		records = append(records, "\x14\x67"+on()+o.U(10, 10)+rep)
	}
	records = append(records, "\x1b\x23"+on()+o.U(50))
	for turn := range byte(8) {
		records = append(records, "\x11"+string([]byte{0xb0 | turn})+o.Str("F")+o.S(1000*int64(turn), 77))
	}
	sh := newShell(t)
	sh.write("in.oas", []byte(o.Top(o.Block(strings.Join(records, "")), o.Cell("F"), o.Rect(10, 20, 3, 5))))
	sh.run("oasisread --check in.oas && oasiswrite in.oas -o out.gds")
	testkit.Judge(t, "same", sh.path("in.oas"), sh.path("out.gds"))
}

// A second reader that shares nothing with KLayout sees the same elements in our GDSII.
func TestGDSIIOutputInGdstk(t *testing.T) {
	t.Parallel()
	const script = `
import gdstk, sys
top = next(c for c in gdstk.read_gds(sys.argv[1]).cells if c.name == "TOP")
shapes = top.get_polygons()
print(len(shapes), round(sum(s.area() for s in shapes) * 1e6), [round(v * 1e3) for p in top.bounding_box() for v in p], shapes[0].get_gds_property(5).rstrip("\0"))
`
	sh := newShell(t)
	sh.save("out.gds", []layout.Record{&layout.Header{Unit: 1000}, &layout.Cell{Name: "TOP"}, &layout.Element{
		Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(10, 20), Props: []layout.Property{layout.GDSProperty(5, "net1")}},
		At:    []geom.Point{{X: 5, Y: 7}},
		Rep:   &layout.Repetition{N: 4, M: 3, A: geom.Pt(0, -100), B: geom.Pt(50, 1)},
	}})
	if got := testkit.Output(t, testkit.GdstkCommand(t, script, sh.path("out.gds"))); got != "12 2400 [5, -293, 115, 29] net1" {
		t.Error(got)
	}
}

func TestCorpusComesBackFromGDSII(t *testing.T) {
	testkit.Long(t)
	sh := newShell(t)
	for _, row := range testkit.Table(t, "corpus/MANIFEST.tsv") {
		in := testkit.Shared(t, "corpus/"+row["file"])
		sh.run(`oasisread "$1" | oasiswrite -o out.gds && oasisread --check out.gds && oasiscmp "$1" out.gds`, in)
		if info, err := os.Stat(sh.path("out.gds")); err == nil && info.Size() < 20<<20 && !strings.HasPrefix(row["file"], "ihp-sram") {
			testkit.Judge(t, "same", in, sh.path("out.gds"))
		}
	}
}
