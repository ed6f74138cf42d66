package tests

import (
	"os"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/samplechip"
	"github.com/oasispipe/oasispipe/internal/testkit"
	g "github.com/oasispipe/oasispipe/internal/testkit/gdsbytes"
	o "github.com/oasispipe/oasispipe/internal/testkit/oasisbytes"
)

func TestEveryFormatIsReadByItsBytes(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	want := sh.load("chip.gds")
	for _, name := range []string{"a.gds.gz", "a.gds.zst", "a.gds.xz", "a.oas", "a.oas.gz"} {
		sh.run(`oasiswrite chip.gds -o "$1" && mv "$1" misnamed.cif && oasisread misnamed.cif -o file.ops && cat misnamed.cif | oasisread -o pipe.ops`, name)
		sh.run("cmp file.ops pipe.ops && cat misnamed.cif | oasisread --check")
		testkit.Same(t, want, sh.load("file.ops"))
	}
}

func TestFaultyFilesLeaveNoOutput(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	square := g.Boundary(0, 0, 1, 0, 1, 1, 0, 1, 0, 0)
	for message, file := range map[string]string{
		"git lfs pull":                          "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n",
		`cell "TOP": the cell places itself`:    g.Top(g.Ref("TOP", g.XY(0, 0))),
		"the file ends early, at byte 150":      g.Top(square)[:150],
		`cell "A": the cell is defined twice`:   o.File(o.Cell("A"), o.Cell("A")),
		"byte 39, cell \"TOP\", layer 1/0: coo": o.Top(o.Repeated(o.U(2, 0, 1<<64-100))),
	} {
		sh.write("in", []byte(file))
		for _, route := range routes {
			refuses(sh, message, route.script, "in", "out"+route.ending)
		}
	}
}

func TestExternalCellKeepsItsPlacements(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.write("in.gds", []byte(g.Top(g.Ref("FAR", g.XY(0, 0)), g.Ref("FAR", g.XY(5, 0)))))
	for _, route := range routes {
		sh.expect(0, `never defined; it counts as empty (once: cell "FAR")`, route.script, "in.gds", "out"+route.ending)
		testkit.Same(t, sh.load("in.gds"), sh.load("out"+route.ending))
	}
	sh.expect(2, "--strict", "oasisread --strict in.gds -o out.ops")
	sh.write("far.oas", []byte(o.File(o.Cell("FAR"))))
	sh.run("oasiswrite --strict in.gds far.oas -o joined.oas")
	sh.expect(0, "no input defines it", "oasiswrite in.gds in.gds -o joined.oas")
}

func TestCheckListsViolationsAndSetsTheStatus(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.expect(0, "chip.gds: valid GDSII", "oasisread --check chip.gds")
	sh.write("bad.oas", []byte(o.File(o.Cell("a\x1bb"), o.Repeated(o.U(0)))+"x"))
	r := sh.expect(1, "bad.oas: not valid OASIS: 3 violations", "oasisread bad.oas --check")
	if lines := strings.Split(r.stdout, "\n"); len(lines) != 4 || !strings.HasPrefix(lines[1], "bad.oas: byte 39, ") || strings.Contains(r.stdout, "\x1b") {
		t.Errorf("the list is %q", r.stdout)
	}
	sh.expect(1, "ends early", "head -c 1000 chip.gds | oasisread --check")
	sh.expect(2, "--max-vertices", "oasisread --check --max-vertices 3 chip.gds")
	sh.expect(2, "only OASIS and GDSII", "oasisread chip.gds -o chip.ops && oasisread --check chip.ops")
	sh.expect(2, "cannot go with --layers", "oasisread --check --layers 1/0 chip.gds")
}

func TestHugeArrayAndGDSII(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.write("in.oas", []byte(o.Top("\x11\x88"+o.Str("A")+o.U(1, 999998, 999998, 20, 20), o.Cell("A"), o.Rect(10, 10, 0, 0))))
	sh.run("oasisread in.oas | oasiswrite -o kept.gds && oasisread --check kept.gds")
	sh.write("row.oas", []byte(o.Top(o.Repeated(o.U(2, 98, 20)))))
	for script, records := range map[string]int{
		"oasiswrite row.oas": 3, "oasiswrite --keep-hierarchy row.oas": 3, "oasisread --flatten row.oas | oasiswrite": 3,
		"oasiswrite --add-cells row.oas": 5, "oasiswrite --prefix P row.oas": 5, "repenc row.oas | oasiswrite --add-cells": 5,
	} {
		sh.run(script + " -o row.gds")
		if len(sh.load("row.gds")) != records {
			t.Errorf("%s: %d records, want %d", script, len(sh.load("row.gds")), records)
		}
	}
	refuses(sh, "1000000000000 unfolded copies are over the limit", `oasisread --flatten "$1" | oasiswrite -o "$2"`, "in.oas", "flat.gds")
}

// BenchmarkReadGDSII gives the time of oasisread on plain GDSII over that of
// gzip -dc on the same file gzipped. OASISPIPE_GDS names a file to use in place
// of the flattened sample.
func BenchmarkReadGDSII(b *testing.B) {
	testkit.Need(b, "gzip")
	sh := newShell(b)
	in := os.Getenv("OASISPIPE_GDS")
	if in == "" {
		in = "flat.gds"
		sh.save("chip.ops", samplechip.Chip(20*sampleRows))
		sh.run("oasisread --flatten chip.ops | oasiswrite --keep-hierarchy -o flat.gds")
	}
	sh.run(`gzip -c "$1" > flat.gz`, in)
	var wall, cpu [2]float64
	for b.Loop() {
		for i, script := range []string{`oasisread "$1" > /dev/null`, "gzip -dc flat.gz > /dev/null"} {
			run := measure(b, sh.command(script, in))
			wall[i] += run.seconds
			cpu[i] += run.cpu
		}
	}
	b.ReportMetric(wall[0]/wall[1], "wall/gzip")
	b.ReportMetric(cpu[0]/cpu[1], "cpu/gzip")
}
