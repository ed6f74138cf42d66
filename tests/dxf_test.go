package tests

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

// drawScript makes a drawing in millimetres with a layer for each kind of
// figure, and prints each layer's area by the formulas of geometry: with inner
// outlines filled, and as holes.
const drawScript = `
import sys, ezdxf
from math import pi, sqrt
from ezdxf import path
from ezdxf.math import area, rational_bspline_from_arc, fit_points_to_cad_cv
old = sys.argv[2] == "R12"
doc = ezdxf.new(sys.argv[2], units=4)
space, areas = doc.modelspace(), []
def layer(filled, holed=None):
    areas.append((filled, holed or filled))
    return {"layer": f"L{len(areas)}D0"}
def square(to, x, y, side, on):
    to.add_polyline2d([(x, y), (x + side, y), (x + side, y + side), (x, y + side)], close=True, dxfattribs=on)

on = layer(2 + pi / 4)  # a slot of loose lines and arcs, with a gap and a line drawn twice
space.add_line((0, 0), (2, 0), on)
space.add_line((2, 0), (0, 0), on)
space.add_line((0, 1), (1.999996, 1), on)
space.add_arc((2, 0.5), 0.5, -90, 90, dxfattribs=on)
space.add_arc((0, 0.5), 0.5, -90, 90, dxfattribs=on | {"extrusion": (0, 0, -1)})
on = layer(16, 16 - pi + 0.25)  # a plate with a hole, with an island
square(space, 0, 0, 4, on)
space.add_circle((2, 2), 1, on)
square(space, 1.75, 1.75, 0.5, on)
on = layer(4 * pi, 3 * pi)  # a hole that touches the rim
space.add_circle((0, 0), 2, on)
space.add_circle((0.6, 0.8), 1, on)
on = layer(7)  # outlines that overlap are no holes
square(space, 0, 0, 2, on)
square(space, 1, 1, 2, on)
space.add_solid([(0, 0), (3, 0), (0, 1), (2, 1)], layer(2.5))
space.add_polyline2d([(0, 0, 1), (2, 0, 1)], "xyb", close=True, dxfattribs=layer(2 * pi * 0.2) | {"default_start_width": 0.2, "default_end_width": 0.2})
space.add_polyline2d([(0, 0, 0.4, 0.2), (3, 0, 0, 0)], "xyse", dxfattribs=layer(0.9))
space.add_polyline2d([(0, 0), (2, 0), (2, 2), (0, 2)], close=True, dxfattribs=layer(1.6) | {"default_start_width": 0.2, "default_end_width": 0.2})
space.add_polyline2d([(0, 0), (2, 0), (2, 2)], dxfattribs=layer(0.8) | {"default_start_width": 0.2, "default_end_width": 0.2})

dot = doc.blocks.new("dot", base_point=(5, 5))
dot.add_circle((5, 5), 0.1)
pair = doc.blocks.new("pair")
pair.add_blockref("dot", (0, 0), {"rotation": 30, "xscale": 2})
pair.add_blockref("dot", (1, 0))
on = layer(25, 25 - 6 * pi * 0.01)  # pillars in a chamber
square(space, 0, 0, 5, on)
space.add_blockref("dot", (1, 1), on).grid((2, 3), (1, 1))
space.add_blockref("pair", (0, 0), layer(6 * 3 * pi * 0.01) | {"xscale": -2, "yscale": 3, "rotation": 17})

if not old:
    space.add_lwpolyline([(0, 0, 0), (2, 0, 1), (2, 2, 0), (0, 2, -1)], "xyb", close=True, dxfattribs=layer(4))
    space.add_ellipse((1, 1), (3, 4), 0.2, dxfattribs=layer(5 * pi))
    on = layer(pi)
    space.add_ellipse((0, 0), (2, 0), 0.5, 0, pi, dxfattribs=on)
    space.add_line((-2, 0), (2, 0), on)
    space.add_spline(dxfattribs=layer(pi)).apply_construction_tool(rational_bspline_from_arc(radius=1))
    fit = [(0, 0), (1, 2), (3, 1.5), (4, 0)]
    on = layer(area(fit_points_to_cad_cv(fit).approximate(20000)))
    space.add_spline(fit, dxfattribs=on)
    space.add_line((0, 0), (4, 0), on)
    hatch = space.add_hatch(dxfattribs=layer(16 - pi / 4 - pi / 2))
    hatch.paths.add_polyline_path([(0, 0), (4, 0), (4, 4), (0, 4)])
    edges = hatch.paths.add_edge_path()
    edges.add_line((1, 1), (1, 2))
    edges.add_arc((1, 1), 1, 0, 90, ccw=False)
    edges.add_line((2, 1), (1, 1))
    hatch.paths.add_edge_path().add_ellipse((2, 3), (1, 0), 0.5)
    hatch = space.add_hatch(dxfattribs=layer(pi / 4))
    edges = hatch.paths.add_edge_path()
    edges.add_spline(control_points=[(1, 0), (1, 1), (0, 1)], weights=[1, sqrt(0.5), 1], knot_values=[0, 0, 0, 1, 1, 1], degree=2)
    edges.add_line((0, 1), (0, 0))
    edges.add_line((0, 0), (1, 0))
    space.add_mtext("{\\fArial;two}\\Plines")
    space.add_linear_dim((0, -1), (0, 0), (2, 0)).render()
space.add_line((9, 9), (9, 9.5), {"layer": "L1D0"})
space.add_3dface([(0, 0, 0), (1, 0, 1), (0, 1, 1)])
space.add_text("5 µm")
doc.saveas(sys.argv[1])
for filled, holed in areas:
    print(filled, holed)
`

// areasScript prints KLayout's square microns of each layer that has any: merged,
// or as the sum over the flat shapes, which is much quicker.
const areasScript = `
import sys, klayout.db as db
layout = db.Layout()
layout.read(sys.argv[1])
top = max(layout.top_cells(), key=lambda cell: cell.bbox().area())
if sys.argv[1].endswith("theirs.dxf") and layout.find_layer("L0D0") is not None:  # It reads its own 0/0 as a name.
    layout.move_layer(layout.find_layer("L0D0"), layout.layer(0, 0))
for info in sorted(layout.layer_infos(), key=lambda info: (info.layer, info.datatype)):
    region = db.Region(top.begin_shapes_rec(layout.layer(info)))
    region.merged_semantics = sys.argv[2] == "merged"
    area = region.area()
    if area:
        print(f"{info.layer}/{info.datatype}", f"{area * layout.dbu ** 2:.6f}")
`

func TestDrawingsHaveTheirComputedAreas(t *testing.T) {
	t.Parallel()
	for version, flags := range map[string]string{"R12": "--dxf-unit mm", "R2000": "", "R2018": ""} {
		sh := newShell(t)
		want := strings.Split(testkit.Output(t, testkit.GdstkCommand(t, drawScript, sh.path("in.dxf"), version)), "\n")
		for column, nested := range []string{"fill", "hole"} {
			warnings := sh.run(`oasiswrite in.dxf -o out.oas $1 --dxf-nested $2 --dxf-tolerance 0.01 --effort 1`, flags, nested).stderr
			for _, warning := range []string{"close no outline", "1/0, at 9000,9000 um", "leave the drawing's plane"} {
				if !strings.Contains(warnings, warning) {
					t.Errorf("%s: no %q in\n%s", version, warning, warnings)
				}
			}
			got := strings.Split(sh.klayout(areasScript, "out.oas", "merged"), "\n")
			if len(got) != len(want) {
				t.Fatalf("%s: KLayout finds the areas %v, want %v", version, got, want)
			}
			for i := range want {
				var layer string
				var area float64
				var computed [2]float64
				if _, err := fmt.Sscan(got[i]+" "+want[i], &layer, &area, &computed[0], &computed[1]); err != nil {
					t.Fatal(err)
				}
				// No outline is longer than 30 mm, nor moves by more than 11 nm.
				if math.Abs(area-computed[column]*1e6) > 30e3*11e-3 {
					t.Errorf("%s, nested %s: layer %s has %.1f um², want %.1f", version, nested, layer, area, computed[column]*1e6)
				}
			}
		}
		if !strings.Contains(testkit.Sketch(sh.load("out.oas")), `text"5 µm"`) {
			t.Errorf("%s: the text is lost", version)
		}
	}
}

const klayoutDXFScript = `
import sys, klayout.db as db
layout = db.Layout()
layout.read(sys.argv[1])
tops = [cell for cell in layout.top_cells() if not cell.name.startswith("$$$")]
if len(tops) == 1:
    options = db.SaveLayoutOptions()
    options.format = "DXF"
    options.select_cell(tops[0].cell_index())
    layout.write(sys.argv[2], options)
print(len(tops))
`

const auditScript = `
import sys, ezdxf
doc = ezdxf.readfile(sys.argv[1])
audit = doc.audit()
print(len(audit.errors) + len(audit.fixes), len(doc.modelspace()) > 0)
`

func judgeDXF(t *testing.T, source string) {
	sh := newShell(t)
	if tops := sh.klayout(klayoutDXFScript, source, "theirs.dxf"); tops != "1" {
		sh.expect(2, "--cell", `oasiswrite "$1" -o ours.dxf`, source)
		return
	}
	sh.run(`oasiswrite theirs.dxf -o theirs.oas; oasiswrite "$1" -o ours.dxf; oasiscmp --area "$1" ours.dxf`, source)
	if got, want := sh.klayout(areasScript, "theirs.oas", "summed"), sh.klayout(areasScript, "theirs.dxf", "summed"); got != want {
		t.Errorf("we read KLayout's DXF with the areas\n%s\nand KLayout with\n%s", got, want)
	}
	// KLayout drops the coincident copies in an OASIS repetition, which a sum would miss. In GDSII it keeps them.
	sh.run(`oasiswrite "$1" -o source.gds`, source)
	if got, want := sh.klayout(areasScript, "ours.dxf", "summed"), sh.klayout(areasScript, "source.gds", "summed"); got != want {
		t.Errorf("KLayout reads our DXF with the areas\n%s\nand the source with\n%s", got, want)
	}
	const mostForEzdxf = 30 << 20
	if len(sh.read("ours.dxf")) > mostForEzdxf {
		return
	}
	if got := testkit.Output(t, testkit.GdstkCommand(t, auditScript, sh.path("ours.dxf"))); got != "0 True" {
		t.Errorf("ezdxf's faults, and whether it finds entities: %s", got)
	}
}

func TestLayerZeroKeepsItsNumbersInDXF(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.write("in.txt", textLayout("rectangle leaf 0/0 0 0 1000 2000\nrectangle top 1/0 0 0 1000 1000\nplacement top - 5000 0 leaf"))
	sh.run("oasiswrite in.txt -o in.gds")
	judgeDXF(t, sh.path("in.gds"))
}

func TestDXFOfTheCorpus(t *testing.T) {
	t.Parallel()
	quick := "qubit-chip.gds.gz opc-sky130-bitcells.gds.gz ihp-stdcells.gds.gz"
	for _, row := range testkit.Table(t, "corpus/MANIFEST.tsv") {
		t.Run(row["file"], func(t *testing.T) {
			if !strings.Contains(quick, row["file"]) {
				testkit.Long(t)
			}
			judgeDXF(t, testkit.Shared(t, "corpus/"+row["file"]))
		})
	}
}
