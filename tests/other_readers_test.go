package tests

import (
	"fmt"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

// redrawInMagic has Magic read the cell TOP of a GDSII or CIF file, in its
// standard technology, and write all that it found as the flat magic.gds.
func redrawInMagic(sh shell, file string) {
	sh.t.Helper()
	stem, format, _ := strings.Cut(file, ".") // Magic adds the ending itself.
	sh.write("redraw.tcl", fmt.Appendf(nil, "%s read %s\nload TOP\nsave top\nflatten FLAT\nload FLAT\ngds write magic.gds\nquit -noprompt\n", format, stem))
	sh.run(`rm -f magic.gds; "$1" -dnull -noconsole -T scmos redraw.tcl </dev/null >&2`, testkit.Magic(sh.t))
}

func TestMagicFindsEveryCopyOfAnArray(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	lines := "cell TOP - sprop=S_GDS_PROPERTY,u:1,b:v\nrectangle A 49/1 0 0 4000 6000\n"
	for i, array := range []string{
		"4,3;20000,0;7000,30000", "4,3;20000,0;100000,0", "3,1;20000,20000;0,0", "4,3;0,-20000;30000,0", "1,3;0,0;0,20000",
	} {
		for j, turn := range []string{"", "angle=90", "mirror", "mirror angle=270"} {
			lines += fmt.Sprintf("placement TOP - %d %d A %s array=%s\n", 400000*i, 200000*j, turn, array)
		}
	}
	sh.write("arrays.txt", textLayout(lines))
	sh.run("oasiswrite arrays.txt -o ours.gds")
	redrawInMagic(sh, "ours.gds")
	sh.run("oasiscmp --area --layers 49/1 arrays.txt magic.gds")
}

func TestKLayoutMakesNoSkewedArrayOfOurLists(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.write("list.txt", textLayout("rectangle A 49/1 0 0 4000 6000\nplacement TOP - 0 0 A offsets=0,0;20000,30000;40000,60000"))
	sh.run("oasiswrite list.txt -o ours.oas")
	const convert = "import sys, klayout.db as db\nlayout = db.Layout()\nlayout.read(sys.argv[1])\nlayout.write(sys.argv[2])"
	sh.klayout(convert, "ours.oas", "theirs.gds")
	redrawInMagic(sh, "theirs.gds")
	sh.run("oasiscmp --area --layers 49/1 list.txt magic.gds")
}

func TestMagicReadsOurCIF(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.write("in.cif", []byte(`DS 1;9 TOP;L CMF;98 0;W 400 0 0 2000 0 2000 2000;98 2;W 400 5000 0 7000 0;94 d\[0\] 100 0;DF;C 1;E`))
	sh.run("oasiswrite in.cif -o ours.cif")
	redrawInMagic(sh, "ours.cif")
	sh.write("want.txt", textLayout("path FLAT 49/1 0 0 4000 0,0;20000,0;20000,20000\nrectangle FLAT 49/1 48000 -2000 24000 4000"))
	sh.run(`oasiscmp --area want.txt magic.gds && grep -qF 'd\[0\]' top.mag`)
}

// libraryCells writes a layout with a parametrised cell if given two files, and
// prints the top cells and the parametrised ones of the last.
const libraryCells = `
import sys, klayout.db as db, klayout.lib
layout = db.Layout()
if len(sys.argv) > 2:
    text = layout.create_cell("TEXT", "Basic", {"text": "AB" * 40 + " " * 32020, "layer": db.LayerInfo(1, 0)})
    layout.create_cell("TOP").insert(db.CellInstArray(text.cell_index(), db.Trans()))
    for name in sys.argv[1:]:
        layout.write(name)
else:
    layout.read(sys.argv[1])
    print([c.name for c in layout.top_cells()], [len(c.pcell_parameter("text")) for c in layout.each_cell() if c.is_pcell_variant()])
`

func TestLibraryCellsStayLibraryCells(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.klayout(libraryCells, "in.gds", "in.oas")
	for _, route := range [][2]string{
		{"oasisshrink in.oas", "a.oas"}, {"oasisshrink --keep-context in.gds", "b.oas"},
		{"oasiswrite --keep-context in.oas", "c.gds"}, {"oasisshrink --keep-context in.gds", "d.gds"},
	} {
		sh.run(route[0] + " -o " + route[1])
		if got := sh.klayout(libraryCells, sh.path(route[1])); got != "['TOP'] [32100]" {
			t.Errorf("%s -o %s: KLayout finds %s", route[0], route[1], got)
		}
	}
	sh.expect(0, "--keep-context keeps its link", "oasiswrite in.oas -o e.gds")
}

func TestOtherReadersTakeEscapedStrings(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.write("in.txt", textLayout("layername - - metal%201 1/0 prop=mark\nrectangle a%20b 1/0 0 0 5 5 prop=p%20q,u:1\ntext a%20b 1/0 0 0 1%20µm"))
	sh.run("oasiswrite in.txt -o out.oas && oasisread --check out.oas && oasiscmp --strict in.txt out.oas")
	const want = `a\x20b 1 \xC2\xB5m`
	const inKLayout = `
import sys, klayout.db as db
layout = db.Layout()
layout.read(sys.argv[1])
print(layout.top_cell().name, *[s.text_string for s in layout.top_cell().each_shape(layout.layer(1, 0)) if s.is_text()])`
	const inGdstk = "import sys, gdstk\ncell = gdstk.read_oas(sys.argv[1]).cells[0]\nprint(cell.name, cell.labels[0].text)"
	if got := sh.klayout(inKLayout, "out.oas"); got != want {
		t.Errorf("KLayout reads %s", got)
	}
	if got := testkit.Output(t, testkit.GdstkCommand(t, inGdstk, sh.path("out.oas"))); got != want {
		t.Errorf("gdstk reads %s", got)
	}
}
