//go:build linux

package tests

import (
	"cmp"
	"math"
	"os"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/oasispipe/oasispipe/internal/cli/bench"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// BenchmarkShardScale takes OASISPIPE_SHAPES flat shapes (10^7 by default)
// through shards, and fails if a process passes 2 GiB. They are copies of the
// layout that OASISPIPE_LAYOUT names, or of the sample, side by side.
func BenchmarkShardScale(b *testing.B) {
	const shapesInShard, mostBytes = 16e6, 2 << 30
	wanted, err := strconv.ParseFloat(cmp.Or(os.Getenv("OASISPIPE_SHAPES"), "1e7"), 64)
	if err != nil {
		b.Fatal(err)
	}
	sh := withSample(b)
	sh.run(`oasisread --flatten --drop-texts "$1" -o block.ops`, cmp.Or(os.Getenv("OASISPIPE_LAYOUT"), "chip.gds"))
	shapes := writeSideBySide(b, sh, "block.ops", "flat.ops", int64(wanted))
	count := strconv.FormatInt(max(4, shapes/shapesInShard+1), 10)
	b.Logf("%d shapes in %s shards; the input has %.2f GB", shapes, count, shardFolderGB(b, sh))
	for b.Loop() {
		for _, step := range []struct{ name, script string }{
			{"split", `oasisread --memory 1G --split $1 flat.ops -o 'shard{}.ops'`},
			{"tasks", `seq $1 | xargs -P 2 -I {} sh -c 'oasisshrink -q --effort 1 --memory 1G shard{}.ops -o part{}.ops && rm shard{}.ops'`},
			{"join", `oasiswrite --effort 1 --memory 1G part*.ops -o small.oas && rm part*.ops`},
			{"verify", `oasiscmp --memory 1G flat.ops small.oas`},
		} {
			cmd := sh.command(step.script, count)
			start := time.Now()
			if out, err := cmd.CombinedOutput(); err != nil {
				b.Fatalf("%s: %v\n%s", step.name, err, out)
			}
			// These figures take in all processes that the shell has waited for.
			state := cmd.ProcessState
			usage, _ := state.SysUsage().(*syscall.Rusage)
			cpu := state.UserTime() + state.SystemTime()
			peak := bench.PeakBytes(state)
			b.ReportMetric(cpu.Seconds(), step.name+"-cpu-s")
			b.ReportMetric(float64(peak>>20), step.name+"-peak-MiB")
			b.Logf("%s: %.0f s, %.1f s of CPU, peak %d MiB, %.2f GB written with temporary files, %.2f GB in the folder",
				step.name, time.Since(start).Seconds(), cpu.Seconds(), peak>>20, float64(usage.Oublock)*512/1e9, shardFolderGB(b, sh))
			if peak > mostBytes {
				b.Errorf("%s took over 2 GiB", step.name)
			}
		}
	}
}

// writeSideBySide writes copies of a flat block on a square grid, until there
// are the wanted shapes, and returns their number. Each has a position of its
// own, as in flat GDSII.
func writeSideBySide(b *testing.B, sh shell, block, name string, wanted int64) int64 {
	b.Helper()
	records := sh.load(block)
	var elements []*layout.Element
	var shapes int64
	box := geom.EmptyBox()
	for _, record := range records {
		if e, ok := record.(*layout.Element); ok {
			elements = append(elements, e)
			shapes += e.Count()
			box = box.Union(e.Extent())
		}
	}
	out, err := layoutfile.Create(b.Context(), sh.path(name), layoutfile.WriteOptions{})
	if err != nil {
		b.Fatal(err)
	}
	defer out.Discard()
	write := func(record layout.Record) {
		if err := out.Write(record); err != nil {
			b.Fatal(err)
		}
	}
	write(records[0])
	write(&layout.Cell{Name: "wafer"})
	blocks := (wanted + shapes - 1) / shapes
	columns := int64(math.Ceil(math.Sqrt(float64(blocks))))
	for i := range blocks {
		shift := geom.Pt(i%columns*box.Size().X, i/columns*box.Size().Y)
		for _, e := range elements {
			moved := &layout.Element{Shape: e.Shape, At: make([]geom.Point, 0, e.Count())}
			for at := range e.Copies() {
				moved.At = append(moved.At, at.Add(shift))
			}
			write(moved)
		}
	}
	if err := out.Commit(); err != nil {
		b.Fatal(err)
	}
	return blocks * shapes
}

func shardFolderGB(b *testing.B, sh shell) float64 {
	b.Helper()
	bytes, err := strconv.ParseFloat(sh.run(`printf %s "$(du -sb | cut -f1)"`).stdout, 64)
	if err != nil {
		b.Fatal(err)
	}
	return bytes / 1e9
}
