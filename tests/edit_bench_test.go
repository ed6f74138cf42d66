package tests

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

// deriveScript is what a user of KLayout's flat regions runs. It prints the
// seconds, by the clock and of CPU time, that have passed before it writes.
const deriveScript = `
import sys, time, klayout.db as db
start = time.time()
layout = db.Layout()
layout.read(sys.argv[1])
top = layout.top_cell()
a, b, c = (db.Region(top.begin_shapes_rec(layout.layer(db.LayerInfo.from_string(text)))) for text in sys.argv[3:])
top.shapes(layout.layer(200, 0)).insert((a | b).sized(50) - c)
print(time.time() - start, time.process_time())
if sys.argv[2]:
    layout.write(sys.argv[2])
`

// BenchmarkLayerop times layerop from file to file, beside KLayout's flat regions
// with and without their writing.
func BenchmarkLayerop(b *testing.B) {
	for _, c := range [][4]string{{"ihp-atari", "8/0", "10/0", "19/0"}, {"sky130-gpu", "68/20", "69/20", "68/44"}} {
		b.Run(c[0], func(b *testing.B) {
			sh := newShell(b)
			path := testkit.Shared(b, "corpus/"+c[0]+".oas")
			ours := measure(b, sh.command(`layerop "200/0 = size($2 or $3, 0.05) not $4" "$1" -o ours.oas`, path, c[1], c[2], c[3]))
			rival := measure(b, testkit.KLayoutCommand(b, deriveScript, path, sh.path("rival.oas"), c[1], c[2], c[3]))
			var unwritten cost
			if _, err := fmt.Sscan(rival.output, &unwritten.seconds, &unwritten.cpu); err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(ours.cpu, "cpu-s")
			b.ReportMetric(ours.mebibytes, "MiB")
			b.ReportMetric(rival.cpu, "klayout-cpu-s")
			b.ReportMetric(rival.mebibytes, "klayout-MiB")
			b.ReportMetric(ours.seconds/rival.seconds, "wall-ratio")
			b.ReportMetric(ours.seconds/unwritten.seconds, "wall-ratio-unwritten")
			b.ReportMetric(ours.cpu/unwritten.cpu, "cpu-ratio-unwritten")
		})
	}
}

// awkwardLayout writes the text of a layout of about n shapes, or n holes. It
// holds none of it, since a command's peak starts at that of its parent.
func awkwardLayout(out io.Writer, kind string, n int) error {
	r := testkit.Rand(1)
	text := bufio.NewWriter(out)
	box := func(x, y, width, height int, more string) {
		_, _ = fmt.Fprintln(text, "rectangle T 1/0", x, y, width, height, more)
	}
	_, _ = text.WriteString("oasispipe - - 1 unit=1000\n")
	if kind == "comb" || kind == "rail" {
		box(0, 0, n*100, 50, "")
	}
	for i := range n {
		switch kind {
		case "comb":
			box(i*100, 50, 40, 100+r.IntN(9000), "")
		case "rail":
			box(i*100, -100*r.IntN(4), 40, 400+100*r.IntN(4), "")
		case "nest":
			box(r.IntN(1e6), r.IntN(1e6), 1e5+r.IntN(9e5), 1e5+r.IntN(9e5), "")
		case "stack":
			box(0, 0, 50, 50, "")
		}
	}
	if kind == "mesh" {
		box(0, 0, 400100, 100, fmt.Sprintf("array=%d,1;0,400;0,0", n/1000+1))
		box(0, 0, 100, n/1000*400+100, "array=1001,1;400,0;0,0")
	}
	_, _ = text.WriteString("oasispipe - - end\n")
	return text.Flush()
}

// BenchmarkMergeGrowth gives the CPU time for a million shapes as a multiple of
// that for a tenth, and the peak as a multiple of --memory.
func BenchmarkMergeGrowth(b *testing.B) {
	for _, kind := range []string{"comb", "rail", "nest", "stack", "mesh"} {
		b.Run(kind, func(b *testing.B) {
			sh := newShell(b)
			var costs []cost
			for _, n := range []int{1e5, 1e6} {
				file, err := os.Create(sh.path("in.txt"))
				if err == nil {
					err = errors.Join(awkwardLayout(file, kind, n), file.Close())
				}
				if err != nil {
					b.Fatal(err)
				}
				sh.run("oasisread in.txt -o in.ops")
				costs = append(costs, measure(b, sh.command("layerop --memory 128M '2/0 = size(1/0, 0.01) xor 1/0' in.ops -o out.ops")))
			}
			b.ReportMetric(costs[1].cpu, "cpu-s")
			b.ReportMetric(costs[1].cpu/costs[0].cpu, "growth")
			b.ReportMetric(costs[1].mebibytes/128, "peak/memory")
		})
	}
}
