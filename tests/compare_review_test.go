package tests

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

func TestCompareVerdictsBetweenFormats(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	cif := func(first, second string) []byte {
		return fmt.Appendf(nil, "DS 1 1 1;\n9 gate;\nL %s;\nB 400 100 200 50;\nL %s;\nB 60 300 500 150;\nDF;\nC 1;\nE\n", first, second)
	}
	sh.write("a.cif", cif("CMF", "CPG"))
	sh.write("b.cif", cif("CPG", "CMF"))
	sh.expect(1, "layer CPG: differences: 2, of 5800000 square units", "oasiscmp --area a.cif b.cif")
	sh.expect(2, "nothing was compared", "oasiscmp --layers 10/0 a.cif b.cif")
	sh.expect(0, "warning: neither layout has anything to compare on a layer of --layers (once: 10/0)", "oasiscmp --layers 1/0,10/0 a.cif a.cif")
	sh.run("for f in oas gds dxf; do oasiswrite a.cif -o a.$f; oasiscmp a.cif a.$f; done")
	sh.expect(1, "layer CMF", "oasiscmp a.oas b.cif")

	sh.write("turned.txt", textLayout("rectangle A 1/0 1 1 11 11\nplacement B - 0 0 A mag=1.5\nplacement T - 0 0 B angle=30"))
	sh.run("oasiswrite turned.txt -o turned.cif; oasiscmp --flat turned.txt turned.cif; oasiscmp --area turned.cif turned.txt")

	sh.write("wire.txt", textLayout("path K 1/0 0 0 10 0,0;100,0\nplacement T - 0 0 K mag=1.5"))
	sh.run("oasiswrite wire.txt -o wire.gds; oasisshrink wire.gds -o wire.oas; oasiscmp --strict --flat wire.gds wire.oas; oasisshrink --fracture wire.oas -o mask.oas")

	sh.write("label.txt", textLayout("text T 1/0 0 0 a%0A%C2%B5 mag=1"))
	sh.write("plain.txt", textLayout("text T 1/0 0 0 a%0A%C2%B5"))
	sh.run("oasiswrite label.txt -o label.gds; oasiswrite plain.txt -o plain.gds; oasiswrite plain.txt -o plain.oas; oasiscmp --strict plain.gds plain.oas")
	sh.expect(0, "but for what is tolerated", "oasiscmp label.gds plain.gds")
	sh.expect(1, "MAG 1", "oasiscmp --strict label.gds plain.gds")

	sh.write("drawn.txt", textLayout("path T 1/0 0 0 10 0,0;100,0;100,70\ncircle T 1/0 500 0 90\ntext T 1/0 0 0 pin"))
	sh.expect(0, "DXF has paths and circles as their outlines (2 times", "oasiswrite drawn.txt -o drawn.gds; oasiswrite drawn.txt -o drawn.oas; oasiswrite drawn.oas -o drawn.dxf; oasiscmp drawn.oas drawn.dxf")
	sh.expect(2, "got 7 arguments", "oasiscmp a.cif a.cif a.cif a.cif b.cif b.cif b.cif")
}

const klayoutMarkers = `
import sys, klayout.db, klayout.rdb
db = klayout.rdb.ReportDatabase("")
db.load(sys.argv[1])
print(db.top_cell_name)
for item in db.each_item():
    print(db.category_by_id(item.category_id()).path(), db.cell_by_id(item.cell_id()).name(), next(iter(item.each_value())).to_s())
`

func TestCompareMarksEveryDifference(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.write("a.txt", textLayout("rectangle leaf 8/0 0 0 500 500\nplacement top - 0 0 leaf offsets=0,0;2000,0\npolygon top 10/0 0 1000 0,0;400,0;0,300"))
	sh.write("b.txt", textLayout("rectangle leaf 8/0 0 0 500 600\nplacement top - 0 0 leaf"))
	sh.expect(1, "layer 8/0: 1 removed, 1 added, within 0,0,0.5,0.6 um", "oasiscmp a.txt b.txt --max-differences 1 --markers m.lyrdb --plot m.svg")
	const want = `top
'8/0'.'only in A' leaf box: (0,0;0.5,0.5)
'8/0'.'only in B' leaf box: (0,0;0.5,0.6)
placements.'only in A' top box: (2,0;2.5,0.5)
'10/0'.'only in A' top polygon: (0,1;0,1.3;0.4,1)`
	if got := sh.klayout(klayoutMarkers, "m.lyrdb"); got != want {
		t.Errorf("KLayout read\n%s\nwant\n%s", got, want)
	}
	if svg := string(sh.read("m.svg")); !strings.Contains(svg, ">only in b.txt (B)<") || !strings.Contains(svg, `stroke="#ff0000"`) {
		t.Errorf("the picture is\n%s", svg)
	}
}

// gitSetup returns the manual's lines for git, with a repository around them.
func gitSetup(t *testing.T, driver string) string {
	t.Helper()
	testkit.Need(t, "git")
	page := projectFile(t, "docs/git.md")
	script := "export HOME=$PWD GIT_CONFIG_NOSYSTEM=1; git init -q; git config user.name test; git config user.email test@example.com\n"
	for _, line := range regexp.MustCompile(`(?m)^(echo .*\.gitattributes|git config diff\.layout\.`+driver+` .*)$`).FindAllString(page, -1) {
		script += line + "\n"
	}
	return script
}

func TestGitShowsChangedLayouts(t *testing.T) {
	t.Parallel()
	const history = `oasisstat --dump chip.gds > chip.txt
		for f in renamed.gds deleted.gds; do cp chip.gds $f; done
		oasiswrite one.txt -o deleted.gds; oasiswrite chip.gds -o chip.oas
		git add .gitattributes *.gds *.oas; git commit -qm first
		awk '$1 == "rectangle" && !done++ { $4 += 5 } 1' chip.txt | oasiswrite -o chip.gds
		oasisshrink -q chip.gds -o chip.oas
		git mv renamed.gds 'new name.gds'; git rm -q deleted.gds; oasiswrite one.txt -o added.oas; git add added.oas
		`
	start := func() shell {
		sh := withSample(t)
		sh.write("one.txt", textLayout("rectangle solo 1/0 0 0 9 9"))
		sh.run("cp chip.gds own.gds; mv own.gds chip.gds")
		return sh
	}
	out := start().run(gitSetup(t, "command") + history + "git diff HEAD").stdout
	for _, want := range []string{
		"b/added.oas (B)\nnew file\n\nFrom A to B:\n  cells added: 1\n    \"solo\"",
		"deleted file\n\nFrom A to B:\n  cells removed: 1",
		"renamed or copied from renamed.gds to new name.gds\nthe layouts are equal",
	} {
		if !strings.Contains(out, want) {
			t.Errorf("no %q in\n%s", want, out)
		}
	}
	if n := strings.Count(out, ": 1 removed, 1 added, within"); n != 2 {
		t.Errorf("%d files with a moved shape in\n%s", n, out)
	}
	out = start().run(gitSetup(t, "textconv") + history + "git diff HEAD -- chip.gds chip.oas").stdout
	if lines := regexp.MustCompile(`(?m)^[-+][a-z].*`).FindAllString(out, -1); len(lines) != 4 || lines[0] != lines[2] || lines[1] != lines[3] {
		t.Errorf("want the same two lines for each file, got\n%s", out)
	}
}

func TestEqualLayoutsHaveOneText(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	for seed := range 3 {
		sh.save("in.oas", testkit.Random(seed))
		sh.run(`oasisstat --dump --canonical in.oas > want.txt
			oasiswrite in.oas -o a.gds; lzpat --add-cells a.gds | repenc | oasiswrite -o b.oas; oasiswrite b.oas -o c.gds
			for f in a.gds b.oas c.gds want.txt; do oasisstat --dump --canonical $f | cmp - want.txt; done
			oasiscmp in.oas want.txt
			for f in a.gds b.oas; do oasisstat --dump --unfold $f | awk '$1 == "rectangle" && $4 > 0' | sort > $f.txt; done
			test -s a.gds.txt; cmp a.gds.txt b.oas.txt`)
	}
	sh.write("huge.txt", textLayout("rectangle top 1/0 0 0 1 1 array=1000000,1000000;2,0;0,2"))
	sh.expect(2, "--max-copies", "oasisstat --dump --unfold huge.txt")
	sh.expect(2, "needs --dump", "oasisstat --canonical huge.txt")
}

const klayoutAreas = `
import sys, klayout.db as db
l = db.Layout()
l.read(sys.argv[1])
top = l.top_cell()
for n in (8, 10):
    area = db.Region(top.begin_shapes_rec(l.layer(n, 0))).merged().area()
    print("%d/0 %d %.6f" % (n, area, area / top.bbox().area()))
`

func TestStatAreaMatchesKLayout(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run("lzpat --add-cells chip.gds | repenc | oasiswrite -o chip.oas")
	report := sh.stat("--area", "--layers", "8/0,10/0", "chip.oas")
	var lines []string
	for _, l := range report.Layers {
		lines = append(lines, fmt.Sprintf("%s %.0f %.6f", l.Layer, math.Round(*l.Area), *l.Density))
	}
	if got, want := strings.Join(lines, "\n"), sh.klayout(klayoutAreas, "chip.gds"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestStatGoesOnAfterABadFile(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.write("a.txt", textLayout("rectangle top 1/0 0 0 9 9 array=3,1;20,0;0,0"))
	sh.expect(2, "absent.gds", "oasisstat --json a.txt absent.gds a.txt -o all.json")
	if reports := readFigures[[]statReport](sh, "all.json"); len(reports) != 2 || reports[1].Shapes.Flat != 3 {
		t.Errorf("%+v", reports)
	}
	if out := sh.run("oasisstat a.txt a.txt").stdout; !regexp.MustCompile(`\ntotal +\d+ +2 +6 +6 `).MatchString(out) {
		t.Errorf("no total in\n%s", out)
	}
}
