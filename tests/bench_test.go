package tests

import (
	"encoding/csv"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

// benchRows returns the rows of a run by their file and method.
func benchRows(sh shell, flags string) map[string]benchRow {
	sh.t.Helper()
	sh.run("mkdir tmp; TMPDIR=tmp oasisbench --json " + flags + " >rows.json; rmdir tmp")
	byName := map[string]benchRow{}
	for _, row := range readFigures[[]benchRow](sh, "rows.json") {
		byName[row.File+": "+row.Method] = row
	}
	return byName
}

func TestBenchMeasuresWhatTheCommandsWrite(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "xz")
	testkit.Need(t, "zstd")
	sh := withSample(t)
	rows := benchRows(sh, "chip.gds")
	for _, row := range rows {
		if row.Verified != strings.Contains(row.Method, "oasis") || row.Bytes == 0 {
			t.Errorf("%+v", row)
		}
	}
	for method, command := range map[string]string{
		"oasisshrink --effort 2":           "oasisshrink chip.gds",
		"oasisshrink --add-cells":          "oasisshrink --add-cells chip.gds",
		"oasisshrink --no-cblock | xz -9e": "oasisshrink --no-cblock chip.gds | xz -9e",
		"oasispack":                        "oasispack --name layout.gds chip.gds",
		"GDSII | oasispack --exact":        "oasispack --exact --name layout.gds chip.gds",
		"GDSII | xz -9e":                   "xz -9ec chip.gds",
		"GDSII | zstd -19 --long":          "zstd -19 --long -c chip.gds",
	} {
		// An archive's catalog has the original's size and checksum, which the benchmark leaves out.
		row := rows["chip.gds: "+method]
		want := len(sh.run(command).stdout)
		if row.Bytes > want || row.Bytes < want-48*strings.Count(method, "oasispack") || row.UnpackSeconds <= 0 {
			t.Errorf("%s writes %d bytes; its row is %+v", command, want, row)
		}
	}
	pipeline := "oasisread | lzpat | repenc | oasiswrite"
	if got, want := rows["chip.gds: "+pipeline].Bytes, len(sh.run("exec <chip.gds; "+pipeline).stdout); got != want {
		t.Errorf("the pipeline writes %d bytes, not %d", want, got)
	}
}

func TestBenchTakesOwnCommandsAndAddsUp(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run(`cp chip.gds '=a,"$b'`)
	rows := benchRows(sh, `--only gzip --totals --command 'gzip -1 | cat' --unpack 'gzip -d' chip.gds '=a,"$b'`)
	own, total := rows["chip.gds: GDSII | gzip -1 | cat"], rows["total: GDSII | gzip -1 | cat"]
	if own.Bytes != len(sh.run("gzip -1 <chip.gds").stdout) || !own.Verified || total.Bytes != 2*own.Bytes || total.Ratio != own.Ratio {
		t.Errorf("%+v and in total %+v", own, total)
	}
	sh.expect(2, "other bytes", `oasisbench --only gzip --command 'head -c 99' --unpack cat chip.gds`)
	sh.expect(2, "other bytes", `oasisbench --only gzip --command gzip --unpack cat chip.gds`)
	sh.expect(2, "exit status 3", `oasisbench --only gzip --command 'exit 3' chip.gds`)
	sh.expect(0, "\ntotal\n", `oasisbench --only gzip chip.gds chip.gds`)
	lines, err := csv.NewReader(strings.NewReader(sh.run(`oasisbench --csv --only gzip '=a,"$b' chip.gds`).stdout)).ReadAll()
	if err != nil || len(lines) != 5 || lines[2][0] != `./=a,"$b` {
		t.Errorf("%q, %v", lines, err)
	}
	// Without the rivals' programs, libraries stand in for them.
	sh.expect(0, "zstd (Go library)", `PATH= "$(command -v oasisbench)" --only zstd,zstd19,klayout chip.gds`)
	sh.expect(0, "since klayout is not installed", `PATH= "$(command -v oasisbench)" --only klayout chip.gds`)
}

func TestBenchFindsABadFileBeforeItMeasures(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run("head -c 9000 chip.gds >cut.gds")
	for arguments, message := range map[string]string{
		"missing.gds":      "missing.gds: no such file",
		"cut.gds":          "cut.gds: byte",
		"<(cat chip.gds)":  "no regular file",
		"--max-vertices 3": "raise it with --max-vertices",
	} {
		sh.expect(2, message, "oasisbench --only gzip --command 'touch measured' chip.gds "+arguments)
		sh.run("test ! -e measured")
	}
}

func TestBenchReadsAsTheOtherCommandsDo(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.write("disc.dxf", []byte(strings.ReplaceAll("0 SECTION 2 ENTITIES 0 CIRCLE 8 1 10 0 20 0 40 30 0 ENDSEC 0 EOF ", " ", "\n")))
	const coarse = " --dxf-unit um --dxf-tolerance 5 disc.dxf"
	want := rivalSize(sh, "oasiswrite --format gds"+coarse)
	if got := benchRows(sh, "--strict --only effort1"+coarse)["disc.dxf: GDSII"].Bytes; got != want {
		t.Errorf("the GDSII form has %d bytes, not %d", got, want)
	}
	sh.expect(2, "disc.dxf", "oasisbench --strict --only gzip disc.dxf") // It has no unit.

	// One value is longer than the default limit.
	sh.write("long.txt", textLayout("rectangle top 1/0 0 0 5 5 prop=p,b:"+strings.Repeat("x", 17<<20)))
	sh.expect(0, "verified", "oasisread --max-string 32M long.txt -o long.ops; oasisbench --max-string 32M --only effort1 long.ops")
}

func TestBenchWritesTheManualsSample(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run("oasisbench --write-sample own.gds; cmp chip.gds own.gds")
	sh.expect(2, "replaces no file", "oasisbench --write-sample chip.gds")
	sh.expect(2, "give it alone", "oasisbench --write-sample never.gds chip.gds")
}
