package tests

import (
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

func TestBatchGoesOnAfterABadFile(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.save("a.gds", testkit.Random(1))
	sh.save("b.v2.oas", testkit.Random(2))
	sh.run("gzip b.v2.oas; head -c 300 a.gds >cut.gds")
	r := sh.expect(2, "cut.gds", "oasisshrink cut.gds a.gds b.v2.oas.gz -o small/ --report report.json")
	lines := strings.Split(strings.TrimSpace(r.stdout), "\n")
	if len(lines) != 5 || !strings.Contains(lines[1], "failed") || !strings.Contains(lines[4], "2 of 3 files written") {
		t.Errorf("the table is:\n%s", r.stdout)
	}
	if files := sh.run("ls -A small").stdout; files != "a.oas\nb.v2.oas\n" {
		t.Errorf("the folder has:\n%s", files)
	}
	sh.run("oasisshrink a.gds | cmp - small/a.oas; oasiscmp b.v2.oas.gz small/b.v2.oas")

	report := readFigures[batchReport](sh, "report.json")
	if len(report.Files) != 3 {
		t.Fatal(report)
	}
	cut, a := report.Files[0], report.Files[1]
	if cut.Input != "cut.gds" || cut.Status != 2 || cut.Output != "" || !strings.Contains(cut.Result, "byte") {
		t.Errorf("%+v", cut)
	}
	if a.Output != "small/a.oas" || a.Status != 0 || a.Verified != "shapes" || a.InputBytes != len(sh.read("a.gds")) {
		t.Errorf("%+v", a)
	}
	total := report.Total
	if total.Files != 3 || total.Failed != 1 || total.InputBytes != a.InputBytes+len(sh.read("b.v2.oas.gz")) ||
		total.OutputBytes != a.OutputBytes+len(sh.read("small/b.v2.oas")) {
		t.Errorf("%+v", total)
	}
}

func TestBatchRefusesBeforeAnyWork(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.save("a.gds", testkit.Random(1))
	sh.run("cp a.gds b.gds; mkdir other; oasiswrite a.gds -o other/A.oas")
	for arguments, message := range map[string]string{
		"b.gds a.gds other/A.oas -o out/":        "would both become",
		"a.gds b.gds -o out":                     "DIR/ for several",
		"a.gds b.gds":                            "name the output with -o",
		"a.gds - -o out/":                        "standard input has no name",
		"a.gds b.gds --format png -o out/":       "unknown format",
		"a.gds b.gds --sliver 1 -o out/":         "needs --fracture",
		"a.gds b.gds --report a.gds -o out/":     "a.gds",
		"a.gds b.gds --report out/a.oas -o out/": "would replace",
	} {
		sh.expect(2, message, "oasisshrink "+arguments)
		sh.run("test ! -e out")
	}
}

func TestBatchHasTheSameBytesOnAnyCores(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.save("a.gds", testkit.Random(1))
	sh.run(`for n in 1 4; do GOMAXPROCS=$n oasisshrink -q chip.gds a.gds --memory 1G --format gds -o $n/; done
		cmp 1/chip.gds 4/chip.gds; cmp 1/a.gds 4/a.gds`)
}

func TestShrinkClaimsNoMoreThanItCompared(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	text := func(name string, lines ...string) {
		sh.write(name, textLayout(strings.Join(lines, "\n")))
	}
	text("thin.txt", "path T 1/0 0 0 1 0,0;100,0")
	text("slanted.txt", "polygon T 1/0 0 0 0,0;100,7;31,90", "rectangle T 1/0 500 0 10 10", "rectangle T 2/0 900 0 10 10")
	text("magnified.txt", "path K 1/0 0 0 10 0,0;100,0", "placement T - 0 0 K mag=1.5")
	for script, summary := range map[string]string{
		"oasisshrink thin.txt":                            "verified but for shapes that the format cannot hold",
		"oasisshrink magnified.txt --fracture":            "verified but for shapes that the format cannot hold",
		"oasisshrink slanted.txt --layers 9/0":            "the result holds no shape",
		"oasisshrink slanted.txt --no-verify":             "; not verified",
		"oasisshrink slanted.txt --layers 2/0":            "verified: same shapes, in what the flags chose",
		"oasisshrink slanted.txt --fracture":              "2 shots, and 1 polygons left uncut",
		"oasisshrink slanted.txt --fracture --snap":       "but for rounding by one unit on 1/0",
		"oasisread slanted.txt --shard 1/2 | oasisshrink": "this is shard 1/2, not the whole layout",
	} {
		r := sh.expect(0, summary, script+" -o out.oas")
		if strings.HasSuffix(r.stderr, "verified: same shapes\n") {
			t.Errorf("%s: %s", script, r.stderr)
		}
	}
	sh.expect(2, "the mask would be empty", "oasisshrink slanted.txt --fracture --layers 9/0 -o never.oas")
	sh.run("test ! -e never.oas")
}
