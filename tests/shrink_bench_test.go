package tests

import (
	"math"
	"os/exec"
	"path"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/samplechip"
	"github.com/oasispipe/oasispipe/internal/testkit"
)

// leastCost returns the quickest of three runs, or the one run that takes over
// 20 seconds, and the highest peak.
func leastCost(b *testing.B, command func() *exec.Cmd) cost {
	b.Helper()
	least := cost{seconds: math.Inf(1), cpu: math.Inf(1)}
	for range 3 {
		run := measure(b, command())
		least.seconds = min(least.seconds, run.seconds)
		least.cpu = min(least.cpu, run.cpu)
		least.mebibytes = max(least.mebibytes, run.mebibytes)
		if least.seconds > 20 {
			break
		}
	}
	return least
}

func (s shell) cost(b *testing.B, script string) cost {
	b.Helper()
	return leastCost(b, func() *exec.Cmd { return s.command(script) })
}

// BenchmarkShrinkSize reports KLayout's best size over ours, for each layout and
// in the geometric mean of each form.
func BenchmarkShrinkSize(b *testing.B) {
	scripts := map[string]string{
		"effort1": `oasisshrink "$1" --effort 1 -o out.oas`,
		"default": `oasisshrink "$1" -o out.oas`,
		"effort3": `oasisshrink "$1" --effort 3 -o out.oas`,
		"cells":   `oasisshrink "$1" --add-cells -o out.oas`,
	}
	logs := map[string][]float64{}
	for _, row := range testkit.Table(b, "corpus/BASELINE.tsv") {
		b.Run(strings.Split(row["file"], ".")[0]+"/"+row["form"], func(b *testing.B) {
			sh := newShell(b)
			in := testkit.Shared(b, "corpus/"+row["file"])
			if row["form"] == "flat" {
				testkit.Judge(b, "flat", in, sh.path("flat.gds"))
				in = sh.path("flat.gds")
			}
			for name, script := range scripts {
				sh.run(script, in)
				ratio := float64(number(b, row["klayout_best"])) / sh.size("out.oas")
				logs[row["form"]+"-"+name] = append(logs[row["form"]+"-"+name], math.Log(ratio))
				b.ReportMetric(sh.size("out.oas"), name+"-bytes")
			}
		})
	}
	b.Run("mean", func(b *testing.B) {
		for name, all := range logs {
			sum := 0.0
			for _, log := range all {
				sum += log
			}
			b.ReportMetric(math.Exp(sum/float64(len(all))), name)
		}
	})
}

// BenchmarkShrinkSpeed reports time and peak memory, with verification, over
// those of KLayout's conversion.
func BenchmarkShrinkSpeed(b *testing.B) {
	for _, source := range [][2]string{
		{"chip", "shuttle"}, {"flat", "corpus/ihp-atari.oas"}, {"flat", "corpus/sky130-gpu.oas"}, {"flat", "corpus/fill-buck.gds.gz"},
	} {
		name, _, _ := strings.Cut(path.Base(source[1]), ".")
		b.Run(name, func(b *testing.B) {
			sh := newShell(b)
			testkit.Judge(b, source[0], testkit.Shared(b, source[1]), sh.path("in.gds"))
			rival := leastCost(b, func() *exec.Cmd {
				return testkit.JudgeCommand(b, "convert", sh.path("in.gds"), sh.path("klayout.oas"))
			})
			b.ReportMetric(rival.seconds, "klayout-s")
			b.ReportMetric(rival.mebibytes, "klayout-MiB")
			for way, flags := range map[string]string{"default": "", "effort1": "--effort 1"} {
				ours := sh.cost(b, "exec oasisshrink in.gds -o "+way+".oas "+flags)
				b.ReportMetric(ours.seconds/rival.seconds, way+"-wall/klayout")
				b.ReportMetric(ours.cpu/rival.cpu, way+"-cpu/klayout")
				b.ReportMetric(ours.mebibytes, way+"-MiB")
				b.ReportMetric(sh.size(way+".oas"), way+"-bytes")
			}
			if source[0] == "chip" { // The sizes of the others are in BenchmarkShrinkSize.
				sh.run("oasisshrink in.gds --add-cells -o cells.oas")
				b.ReportMetric(sh.size("cells.oas"), "cells-bytes")
			}
			b.ReportMetric(sh.size("klayout.oas"), "klayout-bytes")
			b.ReportMetric(klayoutReads(b, sh.path("default.oas"))/klayoutReads(b, sh.path("klayout.oas")), "reading-ours/own")
		})
	}
}

// BenchmarkShrinkBatch reports the wall time of the shuttle in one call, over
// that of a shell loop.
func BenchmarkShrinkBatch(b *testing.B) {
	sh := newShell(b)
	sh.run(`ln -s "$1" in; mkdir out`, testkit.Shared(b, "shuttle"))
	loop := sh.cost(b, `for f in in/*.oas; do oasisshrink "$f" -o "out/${f##*/}"; done`)
	batch := sh.cost(b, "oasisshrink in/*.oas -o out/")
	b.ReportMetric(batch.seconds, "batch-s")
	b.ReportMetric(batch.seconds/loop.seconds, "batch/loop")
}

// klayoutReads returns the least of five times that KLayout takes to read a file.
func klayoutReads(b *testing.B, file string) float64 {
	b.Helper()
	const script = `
import sys, timeit, klayout.db as db
print(round(1e6 * min(timeit.repeat(lambda: db.Layout(False).read(sys.argv[1]), number=1, repeat=5))))`
	lines := strings.Split(testkit.Output(b, testkit.KLayoutCommand(b, script, file)), "\n")
	return float64(number(b, lines[len(lines)-1])) / 1e6
}

// BenchmarkShrinkScale reports what ten times the shapes cost, and the peak
// memory for 39 million flat shapes under a budget.
func BenchmarkShrinkScale(b *testing.B) {
	b.Run("sram", func(b *testing.B) {
		sh := newShell(b)
		sh.run(`oasisread --flatten "$1" | oasiswrite -o flat.gds`, testkit.Shared(b, "corpus/ihp-sram.gds.gz"))
		for _, budget := range []string{"1G", "256M"} {
			run := measure(b, sh.command("exec oasisshrink flat.gds --memory "+budget+" -o out.oas"))
			b.ReportMetric(run.seconds, budget+"-s")
			b.ReportMetric(run.mebibytes, budget+"-peak-MiB")
			b.ReportMetric(sh.size("out.oas"), budget+"-bytes")
		}
	})
	// This comes last, since a command's peak starts at that of the process that makes its input.
	b.Run("tenfold", func(b *testing.B) {
		sh := newShell(b)
		small, large := samplechip.Chip(170), samplechip.Chip(538)
		shapes := float64(len(large)) / float64(len(small))
		sh.save("small.gds", small)
		sh.save("large.gds", large)
		b.ReportMetric(shapes, "shapes-ratio")
		b.ReportMetric(sh.cost(b, "oasisshrink large.gds -o out.oas").seconds/sh.cost(b, "oasisshrink small.gds -o out.oas").seconds, "time-ratio")
	})
}
