package tests

import (
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

const boxList = "P 10 20 10 25 15 25 15 20;\nP 30 20 30 25 35 25 35 20;\nP 50 20 50 25 55 25 55 20;\n"

func TestPolytokLists(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.write("list", []byte("\ufeff\r\n"+strings.ReplaceAll(boxList, "\n", " \t\r\n")))
	for script, want := range map[string]string{
		"polytok --text list":                     "P10 20&[5[5|\nP{20?\nP+\n",
		"polytok --text list | polytok -d":        boxList,
		"polytok list | gzip | polytok -d --text": boxList,
	} {
		if got := sh.run(script).stdout; got != want {
			t.Errorf("%s: %q", script, got)
		}
	}
	sh.expect(0, "L L0D0;\nP 10 20 10 25 15 25 15 20;", "polytok list | oasiswrite --format cif")
	sh.write("bad", []byte(boxList+"\nP 1 2 x;\n"))
	sh.expect(2, "polytok: bad: line 5: ", "polytok bad -o out || { status=$?; test ! -e out && exit $status; }")
	sh.expect(2, "the input is empty", ": | polytok -o out")
}

func TestPolytokLayouts(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run(`monotone chip.gds | rectmap | lzpat --method lz78 --min-repeat 2 | repenc -o in.ops
		polytok in.ops | polytok -d | cmp - in.ops
		polytok chip.gds --sort -o sorted.ptk; oasiscmp --strict chip.gds sorted.ptk
		oasiswrite chip.gds -o a.ptk; polytok chip.gds | cmp - a.ptk
		polytok --text chip.gds -o chip.txt; polytok -d chip.txt -o back.gds; oasiscmp chip.gds back.gds`)
	sh.expect(2, "end early", "head -c -1 a.ptk | polytok -d -o cut.gds || { status=$?; test ! -e cut.gds && exit $status; }")
	if size := len(sh.read("a.ptk")); size >= rivalSize(sh, "oasiswrite chip.gds --format cif | gzip -9") {
		t.Errorf("%d bytes are no fewer than gzip's", size)
	}
	testkit.Judge(t, "same", sh.path("chip.gds"), sh.path("back.gds"))
}

func TestPolytokRefusesTheNameOfAnotherFormat(t *testing.T) {
	t.Parallel()
	withSample(t).expect(2, "add -d to decode", "polytok chip.gds -o chip.ptk; polytok chip.ptk -o back.gds")
}

func TestPolytokCorpusComesBack(t *testing.T) {
	testkit.Long(t)
	for _, row := range testkit.Table(t, "corpus/MANIFEST.tsv") {
		t.Run(row["file"], func(t *testing.T) {
			newShell(t).run(`oasisread "$1" -o in.ops; polytok in.ops | polytok -d | cmp - in.ops
				polytok --sort in.ops | oasiscmp --strict in.ops -`, testkit.Shared(t, "corpus/"+row["file"]))
		})
	}
}

// BenchmarkPolytok makes the table of docs/polytok.md, and fails where packed
// tokens are not the smaller.
func BenchmarkPolytok(b *testing.B) {
	testkit.Need(b, "zstd")
	for _, row := range testkit.Table(b, "corpus/MANIFEST.tsv") {
		b.Run(row["file"], func(b *testing.B) {
			sh := newShell(b)
			sh.run(`oasisread "$1" -o in.ops; oasiswrite --klayout-extensions in.ops -o cif.cif`, testkit.Shared(b, "corpus/"+row["file"]))
			size := func(name string) float64 { return float64(len(sh.read(name))) }
			ours := timedCPU(sh, "polytok in.ops -o packed")
			rival := timedCPU(sh, "zstd -19 < cif.cif > zstd19")
			sh.run("gzip -9 < cif.cif > gzip9; polytok --sort in.ops -o sorted")
			for _, name := range []string{"cif.cif", "gzip9", "zstd19", "packed", "sorted"} {
				b.ReportMetric(size(name), name+"-B")
			}
			b.ReportMetric(ours.Seconds(), "cpu-s")
			b.ReportMetric(ours.Seconds()/rival.Seconds(), "cpu-of-zstd19")
			if size("packed") >= min(size("gzip9"), size("zstd19")) {
				b.Errorf("%v bytes against %v and %v", size("packed"), size("gzip9"), size("zstd19"))
			}
		})
	}
}

func TestPolytokFollowsTheOutputsName(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.write("in.cif", []byte(`DS 1;9 a;L 1;94 5"wafer 0 0;P 0 0 9 0 0 9;DF;E`))
	sh.write("list.txt", []byte("P 0 0 9 0 0 9;\n"))
	sh.run(`polytok in.cif -o a.ptk.gz; polytok list.txt -o b.ptk.gz; gzip -t a.ptk.gz b.ptk.gz
		polytok -d b.ptk.gz | cmp - list.txt
		polytok --text a.ptk.gz -o a.tok; grep -q '^P0' a.tok; oasiscmp in.cif a.tok`)
	sh.expect(2, "end the name in .ptk", "polytok in.cif -o a.svg")
}
