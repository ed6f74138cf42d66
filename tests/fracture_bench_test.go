package tests

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// decomposeScript prints the fewest shots and the fewest slivers that one of
// KLayout's modes cuts from the merged polygons that are not plain rectangles.
const decomposeScript = `
import sys, klayout.db as db
layout, options, width = db.Layout(False), db.LoadLayoutOptions(), int(sys.argv[2])
options.properties_enabled = False
layout.read(sys.argv[1], options)
modes = (db.Polygon.TD_simple, db.Polygon.TD_htrapezoids, db.Polygon.TD_vtrapezoids)
shots, slivers = 0, [0, 0, 0]
for cell in layout.top_cells():
    for layer in [] if cell.name.startswith("$$$") else layout.layer_indexes():
        polygons = db.Region(cell.begin_shapes_rec(layer)).merged().non_rectangles()
        cuts = [polygons.decompose_trapezoids(mode) for mode in modes]
        shots += min(cut.size() for cut in cuts)
        for i, cut in enumerate(cuts):
            slivers[i] += sum(min(s.bbox().width(), s.bbox().height()) < width for s in cut.each())
print(shots, min(slivers))
`

// timingScript prints the CPU and wall seconds of KLayout's merge and one mode.
const timingScript = `
import sys, time, klayout.db as db
layout = db.Layout(False)
layout.read(sys.argv[1])
cpu, wall = time.process_time(), time.monotonic()
for cell in layout.top_cells():
    for layer in layout.layer_indexes():
        db.Region(cell.begin_shapes_rec(layer)).merged().decompose_trapezoids(db.Polygon.TD_htrapezoids)
print(time.process_time() - cpu, time.monotonic() - wall)
`

// askKLayout runs a script that prints two numbers.
func askKLayout(b *testing.B, script string, args ...string) (first, second float64) {
	b.Helper()
	if _, err := fmt.Sscan(testkit.Output(b, testkit.KLayoutCommand(b, script, args...)), &first, &second); err != nil {
		b.Fatal(err)
	}
	return first, second
}

// mergedFigures calls visit for each merged polygon of a layout, flattened.
func mergedFigures(sh shell, path string, visit func(boolean.Polygon)) {
	sh.run(`oasisread --flatten "$1" -o flat.ops`, path)
	layers := boolean.NewLayers(boolean.Options{})
	var err error
	for _, record := range append(sh.load("flat.ops"), &layout.Cell{}) {
		if e, ok := record.(*layout.Element); ok && err == nil {
			err = layers.Add(e)
		} else if _, ok := record.(*layout.Cell); ok {
			for _, layer := range layers.List() {
				_, failed := layers.Merge(layer, func(p boolean.Polygon) error {
					visit(p)
					return nil
				})
				err = errors.Join(err, failed)
			}
			err, layers = errors.Join(err, layers.Close()), boolean.NewLayers(boolean.Options{})
		}
	}
	if err != nil {
		sh.t.Fatal(err)
	}
}

// BenchmarkShotQuality counts the shots and slivers of polygons that are not
// plain rectangles, beside KLayout's.
func BenchmarkShotQuality(b *testing.B) {
	for _, file := range slices.Sorted(maps.Keys(sliverWidths)) {
		b.Run(strings.TrimSuffix(file, ".gds.gz"), func(b *testing.B) {
			sh := newShell(b)
			path := testkit.Shared(b, "corpus/"+file)
			sliver := sliverWidths[file]
			var plain, thin int64
			mergedFigures(sh, path, func(f boolean.Polygon) {
				if box, isRect := f.Box(); isRect {
					plain++
					if min(box.Size().X, box.Size().Y) < sliver.width {
						thin++
					}
				}
			})
			count := func(name, flags string) int64 {
				fractureFlat(sh, path, flags)
				shots, slivers := countShots(sh, sliver.width)
				b.ReportMetric(float64(shots-plain), name+"-shots")
				if name != "L" {
					b.ReportMetric(float64(slivers-thin), name+"-slivers")
				}
				return shots - plain
			}
			fewest := count("default", "")
			paired := count("L", "--l-shapes")
			count("sliver", "--sliver "+sliver.microns)
			count("paying", "--shots-per-sliver 1 --sliver "+sliver.microns)
			b.ReportMetric(100-100*float64(paired)/float64(fewest), "L-saves-%")
			shots, slivers := askKLayout(b, decomposeScript, path, fmt.Sprint(sliver.width))
			b.ReportMetric(shots, "klayout-shots")
			b.ReportMetric(slivers, "klayout-slivers")
		})
	}
}

// BenchmarkTrapezoids counts the shots of layouts with slanted edges in the same way.
func BenchmarkTrapezoids(b *testing.B) {
	for _, name := range []string{"opc-sky130-bitcells", "sky130-gpio-pad", "qubit-chip", "photonic-design"} {
		b.Run(name, func(b *testing.B) {
			path := testkit.Shared(b, "corpus/"+name+".gds.gz")
			total := fractureFlat(newShell(b), path, "--snap").Total
			shots, _ := askKLayout(b, decomposeScript, path, "0")
			b.ReportMetric(float64(total.Shots-total.PlainRectangles), "shots")
			b.ReportMetric(total.SnapError, "snap-error")
			b.ReportMetric(shots, "klayout-shots")
		})
	}
}

// BenchmarkFractureSpeed times our whole pipeline from flat GDSII against
// KLayout's merge and one mode, without its reading.
func BenchmarkFractureSpeed(b *testing.B) {
	sh := newShell(b)
	sh.run(`oasisread --flatten "$1" | oasiswrite -o flat.gds`, testkit.Shared(b, "corpus/ihp-atari.oas"))
	rivalCPU, rivalWall := askKLayout(b, timingScript, sh.path("flat.gds"))
	b.ReportMetric(rivalCPU, "klayout-cpu-s")
	for _, run := range [][2]string{{"default", ""}, {"sliver", "--sliver 0.1"}, {"L", "--l-shapes"}} {
		ours := measure(b, sh.command("oasisread flat.gds | monotone --merge | rectmap -o mask.ops "+run[1]))
		b.ReportMetric(ours.cpu/rivalCPU, run[0]+"-cpu-ratio")
		b.ReportMetric(ours.seconds/rivalWall, run[0]+"-wall-ratio")
	}
}
