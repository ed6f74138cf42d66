package tests

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

func (s shell) stat(args ...string) statReport {
	s.t.Helper()
	s.run(`oasisstat --json "$@" >stat.json`, args...)
	return readFigures[statReport](s, "stat.json")
}

const klayoutCensus = `
import sys, klayout.db as db
layout = db.Layout()
layout.read(sys.argv[1])
top = layout.top_cell()
box = top.bbox()
print(layout.cells(), top.name, box.left, box.bottom, box.right, box.top)
for number, kind, i in sorted((layout.get_info(i).layer, layout.get_info(i).datatype, i) for i in layout.layer_indexes()):
    stored = sum(cell.shapes(i).size() for cell in layout.each_cell())
    region = db.Region(top.begin_shapes_rec(i))
    print("%d/%d" % (number, kind), stored, region.count())
`

func TestStatMatchesKLayout(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"gf180-sram.gds.gz", "sky130-gpio-pad.gds.gz"} {
		path := testkit.Shared(t, "corpus/"+name)
		r := newShell(t).stat("--no-bytes", path)
		got := fmt.Sprintln(len(r.Cells), r.TopCells[0], r.Box[0], r.Box[1], r.Box[2], r.Box[3])
		for _, l := range r.Layers {
			got += fmt.Sprintln(l.Layer, l.Shapes.Stored+l.Texts.Stored, l.Shapes.Flat)
		}
		if want := testkit.Output(t, testkit.KLayoutCommand(t, klayoutCensus, path)); strings.TrimSpace(got) != want {
			t.Errorf("%s: got\n%s\nwant\n%s", name, got, want)
		}
	}
}

// KLayout cannot judge this file, since it drops the copies that coincide in a repetition.
func TestStatMatchesGdstk(t *testing.T) {
	t.Parallel()
	const script = `
import sys, gdstk
cells = gdstk.read_oas(sys.argv[1]).cells
shapes = [s for cell in cells for s in cell.polygons + cell.paths]
print(len(shapes), sum(max(s.repetition.size, 1) for s in shapes))
`
	path := testkit.Shared(t, "corpus/sky130-rom.oas")
	want := testkit.Output(t, testkit.GdstkCommand(t, script, path))
	if shapes := newShell(t).stat(path).Shapes; fmt.Sprint(shapes.Records, shapes.Stored) != want {
		t.Errorf("%+v, want %s", shapes, want)
	}
}

func TestStatCountsHugeArraysFolded(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.write("in.txt", textLayout(`rectangle bit 1/0 0 0 5 5 array=1000000,1000000;10,0;0,10
		placement top - 0 0 bit angle=90 array=1000,1;20000000,0;0,0
		placement top - 0 0 missing
		text top 2/0 -7 -9 %1B[2J`))
	r := sh.stat("in.txt")
	if r.Shapes != (statCount{Records: 1, Stored: 1e12, Flat: 1e15}) || *r.Box != (statBox{-9999995, -9, 19980000000, 9999995}) ||
		r.Cells[0].Instances != 1000 || r.Cells[1].Shapes.Flat != 1e15 || r.ExternalCells[0] != "missing" ||
		*r.Repetitions[1] != (statRepetitionRow{Type: 2, Name: "row", Records: 1, Copies: 1000}) {
		t.Error(sh.run("oasisstat in.txt").stdout)
	}
	sh.expect(0, `top cells  t\x1b[2J`, "sed 's/ top / t%1B[2J /' in.txt | oasisstat")
}

func TestStatBytesAddUpToTheFile(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run("oasiswrite chip.gds -o chip.oas; oasiswrite --no-cblock chip.gds -o plain.oas; gzip -k chip.oas")
	check := func(input string, size int) statReport {
		r := sh.stat(input)
		records := int64(0)
		layers := r.OASIS.NoLayer.Compressed
		cells := r.OASIS.NoCell.Compressed
		for _, row := range r.OASIS.Records {
			records += row.Bytes.Compressed
		}
		for _, row := range r.Layers {
			layers += row.Bytes.Compressed
		}
		for _, row := range r.Cells {
			cells += row.Bytes.Compressed
		}
		if want := int64(size); r.OASIS.Total.Compressed != want || records != want || layers != want || cells != want {
			t.Errorf("%s: total %d, records %d, layers %d, cells %d; want %d", input, r.OASIS.Total.Compressed, records, layers, cells, want)
		}
		return r
	}
	for _, input := range []string{"chip.gds", "chip.oas", "chip.oas.gz"} {
		check(input, len(sh.read("chip.oas")))
	}
	if total := check("plain.oas", len(sh.read("plain.oas"))).OASIS.Total; total.Uncompressed != total.Compressed {
		t.Errorf("without CBLOCKs: %+v", total)
	}
}

// Two layers with about as many uncompressed bytes share a CBLOCK. The random
// one must be charged its entropy, and the regular one next to nothing.
func TestStatChargesWhatDoesNotCompress(t *testing.T) {
	t.Parallel()
	const n = 3000
	var lines strings.Builder
	random := testkit.Rand(1)
	for i := range n {
		fmt.Fprintf(&lines, "rectangle top 1/0 %d %d 5 5\n", random.IntN(1<<20), random.IntN(1<<20))
		fmt.Fprintf(&lines, "rectangle top 2/0 %d %d 5 5\n", 1009*i, 1013*i)
	}
	sh := newShell(t)
	sh.write("in.txt", textLayout(lines.String()))
	layers := sh.stat("in.txt").Layers
	// 40 bits a point, less 10.1 for their free order.
	if dear, cheap := layers[0].Bytes, layers[1].Bytes; dear.Compressed < n*29/8 || cheap.Compressed > n/8 || cheap.Uncompressed < n {
		t.Errorf("random layer %+v, regular layer %+v", dear, cheap)
	}
}

func TestStatTeePassesTheStreamOn(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.expect(0, "top cells  chip", "oasisread chip.gds | tee in.ops | oasisstat --tee >out.ops; cmp in.ops out.ops")
	sh.run("oasisstat --tee --dump -o chip.txt in.ops | cmp - in.ops; oasisread chip.txt | cmp - in.ops")
	sh.expect(2, "ends early", "head -c -3 in.ops | oasisstat --tee | oasiswrite -o cut.oas")
}

func TestDumpOfAFailedStageIsRefused(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run("oasisread chip.gds -o in.ops")
	sh.expect(2, "without its last line", "set +o pipefail; head -c -3 in.ops | oasisstat --dump | oasiswrite -o out.oas")
	sh.expect(2, "grep -e ^oasispipe -e PATTERN", "oasisstat --dump in.ops | grep ' 8/0 ' | oasiswrite -o out.oas")
	sh.run("test ! -e out.oas; oasisstat --dump in.ops | grep -e ^oasispipe -e ' 8/0 ' | oasiswrite -o out.oas")
	sh.run("oasisread --layers 8/0 chip.gds | oasiswrite | cmp - out.oas")
}

func TestDumpOfTheCorpusIsLossless(t *testing.T) {
	testkit.Long(t)
	sh := newShell(t)
	for _, row := range testkit.Table(t, "corpus/MANIFEST.tsv") {
		sh.run(`oasisread --keep-context "$1" -o in.ops; oasisstat --dump in.ops | oasisread -o out.ops`, testkit.Shared(t, "corpus/"+row["file"]))
		if !bytes.Equal(sh.read("in.ops"), sh.read("out.ops")) {
			t.Errorf("%s changes", row["file"])
		}
	}
}
