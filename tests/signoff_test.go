package tests

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func signoffMagic(t *testing.T, gds, top string) string {
	t.Helper()
	testkit.Need(t, cmp.Or(os.Getenv("MAGIC"), "magic"))
	return testkit.Output(t, exec.CommandContext(t.Context(), testkit.Shared(t, "tools/magic-check"), gds, top))
}

func TestMagicFindsTheSameErrorsAndDevicesAfterShrinking(t *testing.T) {
	t.Parallel()
	const top = "tt_um_factory_test"
	sh := newShell(t)
	in := testkit.Shared(t, "magic/"+top+".oas")
	testkit.Judge(t, "convert", in, sh.path("before.gds"))
	before := signoffMagic(t, sh.path("before.gds"), top)
	if !strings.HasPrefix(before, "drc_errors 0\n") || !strings.Contains(before, "nfet") {
		t.Fatalf("the original gives:\n%s", before)
	}
	sh.expect(0, "verified: same shapes", `oasisshrink "$1" -o small.oas; oasiswrite small.oas -o ours.gds`, in)
	testkit.Judge(t, "convert", sh.path("small.oas"), sh.path("klayouts.gds"))
	for _, route := range []string{"ours.gds", "klayouts.gds"} {
		if after := signoffMagic(t, sh.path(route), top); after != before {
			t.Errorf("%s gives:\n%s\nand the original:\n%s", route, after, before)
		}
	}
}

// signoffByCell compares pairs of files cell by cell. It counts copies, and
// unfolds arrays but no placement. It drops redundant vertices, and undoes the
// escapes of bytes that OASIS forbids.
const signoffByCell = `
import re, sys, collections, klayout.db as db

def load(path):
    layout = db.Layout(False)
    layout.read(path)
    return layout

def describe(shape):
    if shape.is_text():
        text = re.sub(rb"\\x([0-9a-fA-F]{2})", lambda m: bytes([int(m[1], 16)]), shape.text_string.encode())
        return text, shape.text_pos.x, shape.text_pos.y
    polygon = shape.polygon
    polygon.compress(False)
    return polygon

def placements(cell):
    found = collections.Counter()
    for array in cell.each_inst():
        name = array.cell.name
        found.update((name, str(t)) for t in array.cell_inst.each_cplx_trans())
    return found

def shapes(cell, info):
    layer = cell.layout().find_layer(info)
    return collections.Counter(() if layer is None else map(describe, cell.shapes(layer).each()))

compared = 0
for first, second in zip(sys.argv[1::2], sys.argv[2::2]):
    a, b = load(first), load(second)
    names = [sorted(cell.name for cell in side.each_cell()) for side in (a, b)]
    assert names[0] == names[1], f"{first}: cells {set(names[0]) ^ set(names[1])}"
    infos = {db.LayerInfo(i.layer, i.datatype) for i in a.layer_infos() + b.layer_infos()}
    for cell in a.each_cell():
        other = b.cell(cell.name)
        assert placements(cell) == placements(other), f"{first}: placements of {cell.name}"
        for info in infos:
            before, after = shapes(cell, info), shapes(other, info)
            # Of an OASIS input, KLayout drops the copies that a zero step stacks.
            stacked = first.endswith(".oas") and before <= after and before.keys() == after.keys()
            assert before == after or stacked, f"{first}: {info} of {cell.name}"
    compared += 1
print(compared)`

const signoffGdstk = `
import sys, gdstk
print("\n".join(cell.name for cell in gdstk.read_oas(sys.argv[1]).cells))`

func signoffCellNames(records pipe.Buffer) (names []string) {
	for _, record := range records {
		if cell, ok := record.(*layout.Cell); ok && cell.Name != layout.ContextCell {
			names = append(names, cell.Name)
		}
	}
	slices.Sort(names)
	return names
}

func TestDefaultOutputIsTheInputCellByCell(t *testing.T) {
	t.Parallel()
	quick := []string{"gf180-sram.gds.gz", "ihp-stdcells.gds.gz", "qubit-chip.gds.gz", "fill-rf-amps.gds.gz", "tt_um_factory_test.oas"}
	for _, folder := range []string{"corpus", "shuttle"} {
		entries, err := os.ReadDir(testkit.Shared(t, folder))
		if err != nil {
			t.Fatal(err)
		}
		for _, entry := range entries {
			name := entry.Name()
			if ending := filepath.Ext(name); ending != ".oas" && ending != ".gz" {
				continue
			}
			t.Run(folder+"/"+name, func(t *testing.T) {
				t.Parallel()
				if !slices.Contains(quick, name) {
					testkit.Long(t)
				}
				signoffCellByCell(t, testkit.Shared(t, folder+"/"+name))
			})
		}
	}
}

func signoffCellByCell(t *testing.T, in string) {
	t.Helper()
	sh := newShell(t)
	sh.run(`oasisshrink "$1" -o small.oas; oasisread --check small.oas; oasisread "$1" -o in.ops`, in)
	names := signoffCellNames(sh.load("in.ops"))
	if got := signoffCellNames(sh.load("small.oas")); !slices.Equal(got, names) {
		t.Errorf("%d cells have become %d, or others", len(names), len(got))
	}
	seen := strings.Split(testkit.Output(t, testkit.GdstkCommand(t, signoffGdstk, sh.path("small.oas"))), "\n")
	if len(seen) != len(names) {
		t.Errorf("gdstk sees %d of %d cells", len(seen), len(names))
	}
	verdict := sh.klayout(signoffByCell, in, "small.oas")
	if !strings.HasSuffix(verdict, "1") {
		t.Errorf("KLayout says %q", verdict)
	}
}

// signoffGroups returns a cell in which a dozen shapes recur often enough for a pattern cell.
func signoffGroups(cell *layout.Cell) pipe.Buffer {
	random := testkit.Rand(1)
	records := pipe.Buffer{cell}
	for i := range 64 {
		o := geom.Orient(i % 8)
		origin := geom.Pt(random.Int64N(1e6), random.Int64N(1e6))
		for j := range int64(12) {
			outline := []geom.Point{{X: 70 * j}, {X: 70*j + 31 + j, Y: 3}, {X: 70 * j, Y: 50 + j*j}}
			shape, at := layout.NewPolygon(layout.Layer{Number: 1}, outline)
			shape, shift := shape.Oriented(o)
			records = append(records, &layout.Element{Shape: shape, At: []geom.Point{o.Apply(at).Add(shift).Add(origin)}})
		}
	}
	// An irregular array, which repenc would make a cell of.
	array := &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: 2}, Size: geom.Pt(5, 5)}}
	for i := range int64(1600) {
		array.At = append(array.At, geom.Pt((i%40)*(i%40)*(i%40)+i%40*9, (i/40)*(i/40)*(i/40)+i/40*11))
	}
	return append(records, array)
}

func signoffPlacing(child *layout.Cell, transform geom.Transform) pipe.Buffer {
	placement := &layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: child.Name, Transform: transform}, At: []geom.Point{{X: 3, Y: 1}}}
	return slices.Concat(pipe.Buffer{&layout.Header{Unit: 1000}}, signoffGroups(child), pipe.Buffer{&layout.Cell{Name: "top"}, placement})
}

func TestOnlyAFlagAddsCells(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.save("in.oas", signoffPlacing(&layout.Cell{Name: "block"}, geom.Transform{}))
	for script, adds := range map[string]bool{
		"oasisshrink in.oas -o out.oas":                                                 false,
		"oasisshrink in.oas --effort 3 -o out.gds; oasiswrite out.gds -o out.oas":       false,
		"oasisshrink in.oas --keep-hierarchy --mine-texts --prefix p -o out.oas":        false,
		"lzpat in.oas | repenc | oasiswrite -o out.oas":                                 false,
		"lzpat --add-cells --effort 1 in.oas | repenc --keep-hierarchy -o out.oas":      false,
		"lzpat --add-cells in.oas | lzpat --decode | repenc | oasiswrite -o out.oas":    false,
		"oasisshrink in.oas --add-cells -o out.oas":                                     true,
		"oasisshrink in.oas --mine-texts -o out.oas":                                    true,
		"oasisshrink in.oas --prefix p -o out.oas":                                      true,
		"lzpat in.oas | repenc --add-cells | oasiswrite -o out.oas":                     true,
		"lzpat --add-cells --effort 1 in.oas | repenc | oasiswrite -o out.oas":          true,
		"repenc --add-cells --effort 1 in.oas | lzpat | oasiswrite -o out.oas":          true,
		"repenc --add-cells --effort 1 in.oas | oasisshrink -o out.oas":                 true,
		"lzpat --add-cells in.oas -o d.ops; lzpat --dictionary d.ops in.oas -o out.oas": true,
	} {
		sh.run(script + "; oasiscmp in.oas out.oas")
		if cells := len(signoffCellNames(sh.load("out.oas"))); (cells > 2) != adds {
			t.Errorf("%s: %d cells", script, cells)
		}
	}
	sh.expect(2, "cannot go with --keep-hierarchy", "oasisshrink in.oas --add-cells --keep-hierarchy -o never.oas")
	sh.expect(2, "cannot go with --keep-hierarchy", "lzpat in.oas --method lz78 --keep-hierarchy -o never.oas")
}

func TestNoNewLevelUnderRoundingPlacementsOrInLibraryCells(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	link := layout.Property{Name: layout.ContextProperty, Values: []layout.Value{{Kind: layout.BString, Text: "LIB=Basic"}}}
	for name, records := range map[string]pipe.Buffer{
		"magnified": signoffPlacing(&layout.Cell{Name: "block"}, geom.NewTransform(false, 0, 0.7)),
		"turned":    signoffPlacing(&layout.Cell{Name: "block"}, geom.NewTransform(true, 30, 1)),
		"library":   signoffPlacing(&layout.Cell{Name: "block", Props: []layout.Property{link}}, geom.Transform{}),
	} {
		sh.save(name+".ops", records)
		for _, script := range []string{
			`oasisshrink --add-cells "$1" -o out.oas`,
			`lzpat --add-cells "$1" | repenc | oasiswrite -o out.oas`,
			`rectmap "$1" | lzpat --method lz78 --min-repeat 2 | repenc | oasiswrite -o out.oas`,
		} {
			sh.run(script, name+".ops")
			if cells := signoffCellNames(sh.load("out.oas")); len(cells) != 2 {
				t.Errorf("%s, %s: the cells are %q", name, script, cells)
			}
		}
	}
}

func TestPlacementsGetOnlyLatticesAlongTheAxes(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	records := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "leaf"}, &layout.Cell{Name: "top"}}
	for i, lattice := range []layout.Repetition{
		{N: 30, M: 40, A: geom.Pt(300, 0), B: geom.Pt(70, 300)},
		{N: 5, M: 6, A: geom.Pt(10, 0), B: geom.Pt(700, 0)},
		{N: 50, M: 1, A: geom.Pt(30, 30)},
		{N: 2, M: 1, A: geom.Pt(30, 70)},
		{N: 8, M: 8, A: geom.Pt(30, 0), B: geom.Pt(0, 70)},
	} {
		// Each placement has shapes beside it, with which it makes a pattern.
		shapes := []layout.Shape{{Kind: layout.Placement, Cell: "leaf", Transform: geom.Transform{Orient: geom.Orient(i)}}}
		for j := range int64(20) {
			shapes = append(shapes, layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: uint64(i)}, Size: geom.Pt(5, 5+j)})
		}
		for _, shape := range shapes {
			records = append(records, &layout.Element{Shape: shape, At: slices.Collect(lattice.All())})
		}
	}
	sh.save("in.gds", records)
	for _, script := range []string{
		"oasisshrink in.gds --effort 1", "oasisshrink in.gds", "oasisshrink in.gds --effort 3", "lzpat in.gds", "repenc in.gds",
		"repenc --method esbg in.gds", "repenc --method rsbg in.gds", "lzpat --add-cells --effort 3 in.gds | repenc",
	} {
		sh.run(script + " -o out.oas; oasiscmp in.gds out.oas")
		for _, record := range sh.load("out.oas") {
			e, ok := record.(*layout.Element)
			if !ok || e.Kind != layout.Placement || e.Rep == nil {
				continue
			}
			if kind := reptype.Of(e.Rep); kind == reptype.Lattice || kind == reptype.Line {
				t.Errorf("%s: a placement has the lattice %+v", script, *e.Rep)
			}
		}
	}
}
