package tests

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

// klayoutFill fills what is free of a layer, and prints the CPU seconds of
// fill_region alone, and of the whole process.
const klayoutFill = `
import sys, time
import klayout.db as db
layout = db.Layout(); layout.read(sys.argv[1])
top, n = layout.top_cell(), int(sys.argv[2])
free = db.Region(top.bbox()) - db.Region(top.begin_shapes_rec(layout.layer(n, 0))).sized(500)
free.merge()
square, cell = db.Box(0, 0, 2000, 2000), layout.create_cell("fill")
cell.shapes(layout.layer(n, 22)).insert(square)
start = time.process_time()
top.fill_region(free, cell.cell_index(), square, db.Vector(2500, 0), db.Vector(0, 2500), db.Point(0, 0))
alone = time.process_time() - start
layout.write(sys.argv[3])
print(alone, time.process_time())
`

// onlyFill is a filter that leaves the flat fill of a layer in one cell.
func (l fillLayer) onlyFill() string {
	return " | oasisread --flatten --drop-properties --layers " + l.number + "/22 "
}

func eachFillLayer(b *testing.B, run func(*testing.B, shell, fillLayer)) {
	for _, l := range fillLayers {
		b.Run(l.number, func(b *testing.B) {
			sh := newShell(b)
			l.prepare(sh)
			for b.Loop() {
				run(b, sh, l)
			}
		})
	}
}

// BenchmarkFillAgainstKLayout gives bytes over an empty file, and the least CPU
// time of five runs.
func BenchmarkFillAgainstKLayout(b *testing.B) {
	eachFillLayer(b, func(b *testing.B, sh shell, l fillLayer) {
		sh.run("fillgen bare.oas --method random --report random.json" + l.flags() + l.onlyFill() + `| oasiswrite -o random.oas
			fillgen bare.oas --report fill.json` + l.flags() + l.onlyFill() + `| oasiswrite -o ours.oas
			oasisread ours.oas --layers 9999/0 | oasiswrite -o empty.oas`)
		best := func(name string) (bytes float64) {
			if _, err := fmt.Sscan(testkit.Judge(b, "best", sh.path(name)), &bytes); err != nil {
				b.Fatal(err)
			}
			return bytes
		}
		ours := sh.size("ours.oas") - sh.size("empty.oas")
		random := best("random.oas") - best("empty.oas")
		r := readFigures[fillReport](sh, "fill.json").Layers[0]
		drawn := readFigures[fillReport](sh, "random.json").Layers[0]
		command := math.Inf(1)
		alone := math.Inf(1)
		whole := math.Inf(1)
		for range 5 {
			first, second := askKLayout(b, klayoutFill, sh.path("bare.oas"), l.number, sh.path("rival.oas"))
			command = min(command, timedCPU(sh, "fillgen bare.oas -o filled.ops"+l.flags()).Seconds())
			alone = min(alone, first)
			whole = min(whole, second)
		}
		for unit, value := range map[string]float64{
			"free-sites": float64(r.Sizes[0].FreeSites), "squares": float64(r.Squares), "random-squares": float64(drawn.Squares), "bound-squares": r.FillAreaBound / 4,
			"bytes": ours, "klayout-random-bytes": random, "bytes-ratio": ours / random,
			"random-bytes": float64(drawn.Bytes), "operator-bytes": float64(drawn.Operator.Bytes),
			"cpu-s": command, "klayout-cpu-s": whole, "fill_region-cpu-s": alone, "cpu-ratio": command / whole,
		} {
			b.ReportMetric(value, unit)
		}
	})
}

// BenchmarkFillGeneration measures the published tables of generated fill: flat
// GDSII over gzip and uncompressed OASIS, and the ratios in integers by types.
func BenchmarkFillGeneration(b *testing.B) {
	eachFillLayer(b, func(b *testing.B, sh shell, l fillLayer) {
		generate := func(flags string) fillLayerReport {
			sh.run("fillgen bare.oas --report fill.json -o filled.ops" + l.flags() + flags)
			return readFigures[fillReport](sh, "fill.json").Layers[0]
		}
		for _, amounts := range []string{"window", "ranged", "fixed", "ranged --irregular", "fixed --irregular"} {
			r := generate("--amounts " + amounts)
			name := strings.ReplaceAll(amounts, " -", "")
			b.ReportMetric(float64(r.Bytes), name+"-bytes")
			b.ReportMetric(r.FillArea/r.FillAreaBound, name+"-over-bound")
		}
		for name, objective := range map[string]string{"low": "least-fill", "high": "least-variation"} {
			for _, types := range []string{"restricted", "1-9", "1-7", "4-7"} {
				b.ReportMetric(generate("--amounts fixed --objective "+objective+" --types "+types).Ratio, name+"-"+types)
			}
		}
		generate("--amounts fixed --types 1-9")
		sh.run("cat filled.ops" + l.onlyFill() + `> fill.ops
			oasiswrite --no-cblock fill.ops -o generated.oas
			oasiswrite fill.ops -o deflated.oas
			oasisread fill.ops | repenc --types 0 --keep-hierarchy > single.ops
			oasiswrite single.ops -o flat.gds; oasiswrite --no-cblock single.ops -o flat.oas
			gzip -k -f flat.gds flat.oas generated.oas`)
		b.ReportMetric(sh.size("flat.gds")/sh.size("flat.gds.gz"), "gds-gzip")
		for name, file := range map[string]string{"generated": "generated.oas", "generated+gzip": "generated.oas.gz"} {
			b.ReportMetric(sh.size("flat.gds")/sh.size(file), "gds-"+name)
			b.ReportMetric(sh.size("flat.oas")/sh.size(file), "oas-"+name)
		}
	})
}

// compareEncoders runs the published methods on flat.gds, and reports each.
func compareEncoders(sh shell, methods []string, report func(name string, r repencReport, bytes, seconds float64)) {
	sh.run("oasisread flat.gds -o flat.ops")
	for _, method := range methods {
		for _, types := range []string{"restricted", "full"} {
			cpu := timedCPU(sh, `repenc flat.ops --keep-hierarchy --method $1 --types $2 --report repenc.json -o folded.ops`, method, types)
			sh.run("oasiswrite folded.ops -o folded.oas && oasiscmp flat.ops folded.oas")
			report(method+"-"+types, readFigures[repencReport](sh, "repenc.json"), sh.size("folded.oas"), cpu.Seconds())
		}
	}
}

// BenchmarkFillCompression measures ESBG and RSBG on random and on generated fill.
func BenchmarkFillCompression(b *testing.B) {
	eachFillLayer(b, func(b *testing.B, sh shell, l fillLayer) {
		for _, method := range []string{"random", "greedy"} {
			sh.run("fillgen bare.oas --amounts fixed --types 1-9 --method " + method + l.flags() + l.onlyFill() + "| repenc --types 0 --keep-hierarchy | oasiswrite -o flat.gds")
			compareEncoders(sh, []string{"esbg", "rsbg"}, func(name string, r repencReport, _, seconds float64) {
				b.ReportMetric(r.Ratio, method+"-"+name)
				b.ReportMetric(seconds, method+"-"+name+"-cpu-s")
			})
		}
	})
}

// BenchmarkRealFill measures all methods of repenc on the corpus's own fill.
func BenchmarkRealFill(b *testing.B) {
	for _, name := range []string{"fill-flat-test", "fill-rf-amps", "fill-buck", "fill-cryo"} {
		b.Run(name, func(b *testing.B) {
			sh := newShell(b)
			sh.run(`oasisread "$1" --flatten --layers '*/22' | repenc --types 0 --keep-hierarchy | oasiswrite -o flat.gds`, testkit.Shared(b, "corpus/"+name+".gds.gz"))
			for b.Loop() {
				compareEncoders(sh, []string{"esbg", "rsbg", "priced"}, func(name string, r repencReport, bytes, seconds float64) {
					b.ReportMetric(r.Ratio, name+"-ratio")
					b.ReportMetric(bytes, name+"-bytes")
					b.ReportMetric(seconds, name+"-cpu-s")
				})
			}
		})
	}
}
