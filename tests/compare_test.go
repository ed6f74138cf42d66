package tests

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/samplechip"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestCompareSeesMutationsThroughFiles(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	chip := func(x int64, copies int, net string) pipe.Buffer {
		probe := layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: 8}, Size: geom.Pt(77, 33), Props: []layout.Property{layout.GDSProperty(1, net)}}
		return append(samplechip.Chip(4), &layout.Element{Shape: probe, At: append(slices.Repeat([]geom.Point{{X: -900}}, copies), geom.Pt(x, -900))})
	}
	sh.save("a.gds", chip(0, 3, "vdd"))
	for message, b := range map[string]pipe.Buffer{
		`cell "chip", layer 8/0, at (1,-900): rectangle 77 x 33 with 1="vdd": in B only`: chip(1, 3, "vdd"),
		`at (-900,0): rectangle 77 x 33 with 1="vdd": 3 in A, 2 in B`:                    chip(0, 2, "vdd"),
		`rectangle 77 x 33 with 1="\x1b[2J": in B only`:                                  chip(0, 3, "\x1b[2J"),
	} {
		sh.save("b.gds", b)
		sh.run("lzpat --add-cells b.gds | repenc | oasiswrite -o b.oas; oasiscmp b.gds - < b.oas; oasiscmp a.gds b.oas --layers 1/*,5")
		sh.expect(1, message, "oasiscmp a.gds b.oas")
	}
}

func TestCompareStatuses(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run("oasisread chip.gds --layers 8/0 -o part.oas; head -c 1000 chip.gds > cut.gds")
	sh.expect(2, "cut.gds: byte", "oasiscmp chip.gds cut.gds")
	sh.expect(2, "absent.gds", "oasiscmp chip.gds absent.gds")
	sh.expect(2, "need --area", "oasiscmp chip.gds chip.gds --tolerance 1")
	sh.expect(2, "only one", "oasiscmp - - < chip.gds")
	sh.expect(2, `there is no cell "CHIP"; top cells: "chip"`, "oasiscmp chip.gds chip.gds --cell CHIP")
	sh.expect(1, "differ", "oasiscmp chip.gds part.oas --max-differences 5000 | head -1")

	sh.expect(1, "differ", "oasiscmp --area chip.gds part.oas -o rest.oas --report report.json")
	sh.run("oasiscmp --area chip.gds rest.oas --layers 1-7,9-99")
	if report := readFigures[compareReport](sh, "report.json"); report.Equal || len(report.Differences) != 10 || len(report.Layers) != 6 {
		t.Errorf("%+v", report)
	}

	odd := layout.Shape{Kind: layout.Path, Width: 25, Points: []geom.Point{{}, {X: 100}}}
	sh.save("odd.gds", pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}, &layout.Element{Shape: odd, At: odd.Points}})
	sh.expect(0, "tolerated: OASIS has no odd path widths; they count as rounded down (2 times", "oasiswrite odd.gds -o odd.oas; oasiscmp odd.gds odd.oas")
	sh.expect(1, "tolerated", "oasiscmp --strict odd.oas odd.gds")
}

func TestCompareAcceptsEveryConvertedCase(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	for _, row := range testkit.Table(t, "cases/EXPECT.tsv") {
		if row["verdict"] != "error" {
			sh.run(`for out in a.gds "a.oas --legal-strings"; do oasiswrite "$1" -o $out; oasiscmp "$1" ${out% *}; done
				oasiscmp --area a.gds "$1"; oasiswrite "$1" -o a.cif; oasiscmp --flat a.cif "$1"`, testkit.Shared(t, "cases/"+row["file"]))
		}
	}
}

// klayoutXOR prints for each layer the count, corners and area of the XOR's polygons.
const klayoutXOR = `
import sys, klayout.db as db
a, b = db.Layout(), db.Layout()
a.read(sys.argv[1]); b.read(sys.argv[2])
for n in range(a.layers()):
    first, second = (db.Region(l.top_cell().begin_shapes_rec(l.layer(n, 0))) for l in (a, b))
    xor = db.Region([p for p in (first ^ second).each()]).merged(True, 0)
    print(xor.size(), sum(p.num_points() for p in xor.each()), xor.area())
`

func TestXORMatchesKLayout(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	r := testkit.Rand(1)
	layers := boolean.NewLayers(boolean.Options{})
	for i, add := range []func(*layout.Element) error{layers.Add, layers.AddSecond} {
		records := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}}
		for n := range uint64(6000) {
			layer := layout.Layer{Number: n % 4}
			size := geom.Pt(1+r.Int64N(9), 1+r.Int64N(9)).Mul(4)
			shape := layout.Shape{Kind: layout.Rect, Layer: layer, Size: size}
			switch n % 8 {
			case 3:
				shape, _ = layout.NewPolygon(layer, []geom.Point{{}, {X: size.X + size.Y}, size, {X: -size.Y, Y: size.Y}})
			case 2:
				shape = layout.Shape{Kind: layout.Path, Layer: layer, Width: 8, End: 4, Points: []geom.Point{{}, {X: size.X}, size, {Y: size.Y}}}
			}
			reach := []int64{100, 400, 200, 200}[n%4]
			e := &layout.Element{Shape: shape, At: []geom.Point{geom.Pt(r.Int64N(reach), r.Int64N(reach)).Mul(4)}}
			records = append(records, e)
			if add(e) != nil {
				t.Fatal("cannot add", e)
			}
		}
		sh.save(fmt.Sprint(i, ".gds"), records)
	}
	want := strings.Split(sh.klayout(klayoutXOR, "0.gds", "1.gds"), "\n")
	for i, layer := range layers.List() {
		var polygons, corners int
		var area float64
		rounding, err := layers.Combine(boolean.Xor, layer, func(p boolean.Polygon) error {
			polygons++
			corners += len(slices.Concat(p.Rings()...))
			area += p.Area()
			return nil
		})
		if got := fmt.Sprintf("%d %d %.0f", polygons, corners, area); err != nil || rounding.Count > 0 || got != want[i] {
			t.Errorf("layer %v: got %s (%v, %v), want %s", layer, got, rounding, err, want[i])
		}
	}
}

// BenchmarkCompare gives the CPU time of comparing flat ihp-atari with its shrunk
// and its fractured form, and the ratio to KLayout's for the same verdict.
func BenchmarkCompare(b *testing.B) {
	sh := newShell(b)
	sh.run(`oasisread --flatten "$1" -o flat.gds`, testkit.Shared(b, "corpus/ihp-atari.oas"))
	for _, c := range []struct{ name, stages, flags string }{
		{"shapes", "lzpat flat.gds | repenc", ""},
		{"area", "monotone --merge flat.gds | rectmap | repenc", "--area"},
	} {
		b.Run(c.name, func(b *testing.B) {
			sh.run(c.stages + " | oasiswrite -o out.oas")
			var ours, theirs float64
			for b.Loop() {
				ours += measure(b, sh.command("oasiscmp flat.gds out.oas "+c.flags)).cpu
				theirs += measure(b, testkit.JudgeCommand(b, map[string]string{"shapes": "same", "area": "xor"}[c.name], sh.path("flat.gds"), sh.path("out.oas"))).cpu
			}
			b.ReportMetric(ours/float64(b.N), "cpu-s")
			b.ReportMetric(ours/theirs, "of-klayout")
		})
	}
}
