package tests

import (
	"math"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/oasispipe/oasispipe/internal/cli/bench"
	"github.com/oasispipe/oasispipe/internal/samplechip"
	"github.com/oasispipe/oasispipe/internal/testkit"
)

// A cost is the wall time and peak memory of a command.
type cost struct{ seconds, mebibytes float64 }

// leastCost returns the quickest of three runs, or the one run that takes over
// 20 seconds, and the highest peak.
func leastCost(b *testing.B, command func() *exec.Cmd) cost {
	b.Helper()
	least := cost{seconds: math.Inf(1)}
	for range 3 {
		cmd, start := command(), time.Now()
		testkit.Output(b, cmd)
		least.seconds = min(least.seconds, time.Since(start).Seconds())
		least.mebibytes = max(least.mebibytes, float64(bench.PeakBytes(cmd.ProcessState))/(1<<20))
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

func (s shell) size(name string) float64 {
	s.t.Helper()
	info, err := os.Stat(s.path(name))
	if err != nil {
		s.t.Fatal(err)
	}
	return float64(info.Size())
}

// BenchmarkShrinkSize reports KLayout's best size over ours, for each layout and
// in the geometric mean of each form.
func BenchmarkShrinkSize(b *testing.B) {
	scripts := map[string]string{
		"effort1": `oasisshrink "$1" --effort 1 -o out.oas`,
		"effort2": `oasisshrink "$1" -o out.oas`,
		"effort3": `oasisshrink "$1" --effort 3 -o out.oas`,
		"writer":  `oasisread "$1" | oasiswrite -o out.oas`,
		"repenc":  `oasisread "$1" | repenc | oasiswrite -o out.oas`,
		"nocells": `oasisshrink "$1" --keep-hierarchy -o out.oas`,
	}
	logs := map[string][]float64{}
	for _, row := range testkit.Table(b, "corpus/BASELINE.tsv") {
		b.Run(strings.Split(row["file"], ".")[0]+"/"+row["form"], func(b *testing.B) {
			sh, in := newShell(b), testkit.Shared(b, "corpus/"+row["file"])
			if row["form"] == "flat" {
				testkit.Peer(b, "flat", in, sh.path("flat.gds"))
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

// BenchmarkShrinkSpeed reports wall time and peak memory as ratios.
func BenchmarkShrinkSpeed(b *testing.B) {
	for _, file := range []string{"ihp-atari.oas", "sky130-gpu.oas", "fill-buck.gds.gz"} {
		b.Run(strings.Split(file, ".")[0], func(b *testing.B) {
			sh := newShell(b)
			testkit.Peer(b, "flat", testkit.Shared(b, "corpus/"+file), sh.path("flat.gds"))
			rival := leastCost(b, func() *exec.Cmd {
				return testkit.PeerCommand(b, "convert", sh.path("flat.gds"), sh.path("klayout.oas"))
			})
			b.ReportMetric(rival.seconds, "klayout-s")
			b.ReportMetric(rival.mebibytes, "klayout-MiB")
			costs := map[string]cost{}
			for _, effort := range []string{"1", "2", "3"} {
				costs[effort] = sh.cost(b, "exec oasisshrink --no-verify flat.gds --effort "+effort+" -o "+effort+".oas")
				b.ReportMetric(costs[effort].seconds/rival.seconds, "effort"+effort+"/klayout")
			}
			verified := sh.cost(b, "exec oasisshrink flat.gds -o 2.oas")
			b.ReportMetric(verified.seconds/costs["2"].seconds, "verified/unverified")
			b.ReportMetric(max(verified.mebibytes, costs["2"].mebibytes)/rival.mebibytes, "peak/klayout")
			piped := sh.cost(b, "oasisread flat.gds | lzpat | repenc | oasiswrite -o piped.oas")
			b.ReportMetric(piped.seconds/costs["2"].seconds, "pipeline/process")
			b.ReportMetric(klayoutReads(b, sh.path("2.oas"))/klayoutReads(b, sh.path("klayout.oas")), "reading-ours/own")
		})
	}
}

// klayoutReads returns the least of five times that KLayout takes to read a file.
func klayoutReads(b *testing.B, path string) float64 {
	b.Helper()
	const script = `
import sys, timeit, klayout.db as db
print(round(1e6 * min(timeit.repeat(lambda: db.Layout(False).read(sys.argv[1]), number=1, repeat=5))))`
	lines := strings.Split(testkit.Output(b, testkit.KLayoutCommand(b, script, path)), "\n")
	return float64(number(b, lines[len(lines)-1])) / 1e6
}

// BenchmarkShrinkScale reports what ten times the shapes cost, and the peak
// memory for 39 million flat shapes under a budget.
func BenchmarkShrinkScale(b *testing.B) {
	b.Run("tenfold", func(b *testing.B) {
		sh := newShell(b)
		small, large := samplechip.Chip(170), samplechip.Chip(538)
		shapes := float64(len(large)) / float64(len(small))
		sh.save("small.gds", small)
		sh.save("large.gds", large)
		b.ReportMetric(shapes, "shapes-ratio")
		b.ReportMetric(sh.cost(b, "oasisshrink large.gds -o out.oas").seconds/sh.cost(b, "oasisshrink small.gds -o out.oas").seconds, "time-ratio")
	})
	b.Run("sram", func(b *testing.B) {
		sh := newShell(b)
		sh.run(`oasisread --flatten "$1" | oasiswrite -o flat.gds`, testkit.Shared(b, "corpus/ihp-sram.gds.gz"))
		for _, budget := range []string{"1G", "256M"} {
			cmd, start := sh.command("exec oasisshrink flat.gds --memory "+budget+" -o out.oas"), time.Now()
			testkit.Output(b, cmd)
			b.ReportMetric(time.Since(start).Seconds(), budget+"-s")
			b.ReportMetric(float64(bench.PeakBytes(cmd.ProcessState))/(1<<20), budget+"-peak-MiB")
			b.ReportMetric(sh.size("out.oas"), budget+"-bytes")
		}
	})
}
