package tests

import (
	"fmt"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// cifJudge takes pairs of a layout and a CIF file, which it reads at the layout's
// unit. Cell by cell, the labels, placements and area must agree.
const cifJudge = `
import sys, klayout.db as db
def content(layout, cell):
    found = {}
    for i in layout.layer_indexes():
        info, shapes = layout.get_info(i), cell.shapes(i)
        # KLayout drops coincident copies that a repetition holds.
        texts = sorted({(s.text_string, s.text_pos.x, s.text_pos.y) for s in shapes.each(db.Shapes.STexts)})
        found[info.layer, info.datatype] = db.Region(shapes), texts
    calls = sorted((i.cell.name, t.is_mirror(), round(t.angle, 5) % 360, t.disp.x, t.disp.y) for i in cell.each_inst() for t in i.cell_inst.each_cplx_trans())
    return found, calls
cells = 0
for first, second in zip(sys.argv[1::2], sys.argv[2::2]):
    a, b, options = db.Layout(), db.Layout(), db.LoadLayoutOptions()
    options.properties_enabled = False
    a.read(first, options)
    options.cif_dbu = a.dbu
    b.read(second, options)
    names = [{cell.name for cell in layout.each_cell()} for layout in (a, b)]
    assert names[0] == names[1], (second, names[0] ^ names[1])
    for cell in a.each_cell():
        (one, calls), (other, others) = content(a, cell), content(b, b.cell(cell.name))
        assert calls == others, (second, cell.name, calls[:9], others[:9])
        for layer in one.keys() | other.keys():
            (r, s), (t, u) = one.get(layer, (db.Region(), [])), other.get(layer, (db.Region(), []))
            assert s == u and (r ^ t).is_empty(), (second, cell.name, layer, (r ^ t).bbox(), s[:9], u[:9])
        cells += 1
print(cells)
`

const klayoutToCIF = `
import sys, klayout.db as db
for first, second in zip(sys.argv[1::2], sys.argv[2::2]):
    layout = db.Layout()
    layout.read(first)
    layout.write(second)
`

// judgeCIF has KLayout read our CIF of each layout, and sets our reading of its
// CIF against its own.
func judgeCIF(sh shell, flags string, paths ...string) {
	sh.t.Helper()
	var theirs, pairs []string
	for i, path := range paths {
		theirs = append(theirs, path, sh.path(fmt.Sprint(i, "-theirs.cif")))
	}
	sh.klayout(klayoutToCIF, theirs...)
	for i, path := range paths {
		sh.run(`oasiswrite $3 "$2" -o $1-ours.cif; oasiscmp "$2" $1-ours.cif; oasiswrite $1-theirs.cif -o $1-read.gds`, fmt.Sprint(i), path, flags)
		pairs = append(pairs, path, sh.path(fmt.Sprint(i, "-ours.cif")), sh.path(fmt.Sprint(i, "-read.gds")), theirs[2*i+1])
	}
	if sh.klayout(cifJudge, pairs...) == "0" {
		sh.t.Fatal("no cell was compared")
	}
}

func TestCIFAgreesWithKLayout(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	var paths []string
	for seed := range 4 {
		in := testkit.Random(seed)
		at := []geom.Point{{X: -3, Y: 8}}
		// Without pattern cells, both formats have the same cells.
		in[0] = &layout.Header{Unit: []float64{1000, 2000, 10000}[seed%3], KeepHierarchy: true}
		in = append(in, &layout.Cell{Name: "odd"},
			&layout.Element{Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(3, 8)}, At: at},
			&layout.Element{Shape: layout.Shape{Kind: layout.Text, Text: `a"b"(c)\`}, At: at},
			&layout.Element{Shape: layout.Shape{Kind: layout.Text, Text: "vdd[0]'"}, At: at},
			&layout.Element{Shape: layout.Shape{Kind: layout.Path, Width: 40, Round: seed < 2, Points: []geom.Point{{}, {X: 300, Y: 100}}}, At: at},
			&layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: "cell0", Transform: geom.NewTransform(seed%2 == 0, 22.5*float64(seed), 1)}, At: at})
		paths = append(paths, sh.path(fmt.Sprint(seed, ".gds")))
		sh.save(fmt.Sprint(seed, ".gds"), in)
	}
	sh.save("named.oas", slices.Insert(testkit.Random(2), 1, layout.Record(&layout.LayerName{Name: "unused"})))
	judgeCIF(sh, "--klayout-extensions", paths[:2]...) // KLayout draws round ends in its own way.
	judgeCIF(sh, "", append(paths[2:], sh.path("named.oas"))...)
}

func TestHandWrittenCIFReadsAsInKLayout(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.write("hand.cif", []byte(`(every command (and a nested comment));
DS 1 1 10; 9 leaf; L L1D0;
B 11 21 0 0; B 11 21 -100,-100; B 10 20 55 5 0 1; B 100 200 500 0 1 1; B 110 210 903 3 3 4;
L 2; R 200 5 5; W 20 0 300 50 300 50 400; 98 0; W 20 0 500 50 500; 98 1; W 40 0 700 50 750;
Layer L3D1_M; Polygon 0,0 10,0 0,10; 94 pin 1,2; 94 'two words' 3 4 0.5; 95 boxed 10 20 5 6;
DF;
DS 2 2 1; 9 mid; 93 2 100 3 200; C 1 R 0 1 T 5 5; C 1 T 5 5 MX; C1 MY R 3 4 T 1 1; DF;
C 2 T 10 10; L L4D0; B 2 2 0 0;
E`))
	sh.run("oasiswrite hand.cif -o hand.gds")
	if cells := sh.klayout(cifJudge, "hand.gds", "hand.cif"); cells != "3" {
		t.Fatalf("%s cells", cells)
	}
}

func TestCIFKeepsPatternsAndFlattensMagnified(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run("lzpat --add-cells chip.gds -o a.cif; grep -q 'oasispipe pattern' a.cif; oasiscmp chip.gds a.cif")
	in := append(testkit.Random(1), &layout.Cell{Name: "top"},
		&layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: "cell0", Transform: geom.NewTransform(true, 90, 3)}, At: []geom.Point{{X: 5}}})
	sh.save("big.gds", in)
	sh.expect(2, "cannot magnify", "oasiswrite --strict big.gds -o big.cif")
	sh.run("oasiswrite big.gds -o big.cif")
	testkit.Judge(t, "near", sh.path("big.gds"), sh.path("big.cif"))
	testkit.Judge(t, "xor", sh.path("chip.gds"), sh.path("a.cif"))
}

func TestCIFCorpus(t *testing.T) {
	testkit.Long(t)
	for _, row := range testkit.Table(t, "corpus/MANIFEST.tsv") {
		t.Run(row["file"], func(t *testing.T) { judgeCIF(newShell(t), "", testkit.Shared(t, "corpus/"+row["file"])) })
	}
}

func TestCIFWithNamedLayersShrinks(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.write("in.cif", []byte("DS 1;9 T;L CMF;B 100 100 50 50;94 out 5 5;L CPG;B 20 20 0 0;DF;C 1;E"))
	sh.expect(0, "verified", "oasisshrink in.cif -o small.oas")
	sh.run("oasiswrite small.oas -o back.cif && grep -q '^L CPG;' back.cif && oasiscmp in.cif back.cif")
}
