package tests

import (
	"bytes"
	"image/png"
	"os/exec"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

func TestPlotShowsWhatEachStageDid(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	for _, c := range []struct{ stages, colouring, legend string }{
		{"cat", "layer", ">10/22<"},
		{"monotone", "piece", ">monotone piece"},
		{"monotone | rectmap", "shot --sliver 0.15", ">sliver, under 0.15 um<"},
		{"lzpat --add-cells", "pattern", ">in no pattern<"},
		{"repenc", "repetition", ">list<"},
	} {
		r := sh.run("oasisread chip.gds | " + c.stages + " | oasisplot -o out.svg --color " + c.colouring)
		if r.stderr != "" || !strings.Contains(string(sh.read("out.svg")), c.legend) {
			t.Errorf("by %s: no %s in the legend; %s", c.colouring, c.legend, r.stderr)
		}
	}
	sh.expect(0, "through lzpat --add-cells first", "oasisplot chip.gds --color pattern --size 64 -o out.png")
}

func TestPlotFlags(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run("oasisplot chip.gds --window -10,20,30,0 --size 816 --layers 8/0 --cell chip -o OUT.PNG")
	if size, err := png.DecodeConfig(bytes.NewReader(sh.read("OUT.PNG"))); err != nil || size.Width != 816 || size.Height < 416 || size.Height > 500 {
		t.Errorf("%+v, %v", size, err)
	}
	sh.expect(0, "warning: the picture is empty", "oasisplot chip.gds --window 900,900,901,901 --size 64 -o out.png")
	for flags, message := range map[string]string{
		"": "-o chip.png", "-o a.jpg": ".png or .svg", "-o a.png --window 1,2,3": "two corners", "-o a.png --window 1,2,1,3": "no area",
		"-o a.png --window 0,0,1,0.0001": "off the layout's grid", "-o a.png --cell x": `top cells: "chip"`,
	} {
		sh.expect(2, message, "oasisplot chip.gds "+flags)
	}
	sh.run("test ! -e a.png")
}

const klayoutPlot = `
import sys, klayout.db, klayout.lay
view = klayout.lay.LayoutView()
view.load_layout(sys.argv[1])
view.max_hier()
view.zoom_fit()
view.save_image(sys.argv[2], 1600, 1600)
`

// BenchmarkPlot reports the CPU time for a picture of 1600 pixels, and its ratio
// to KLayout's.
func BenchmarkPlot(b *testing.B) {
	seconds := func(b *testing.B, cmd *exec.Cmd) float64 {
		cmd.Env = append(cmd.Env, "QT_QPA_PLATFORM=offscreen")
		return measure(b, cmd).cpu
	}
	for _, c := range []struct{ name, file, flatten string }{
		{"flat-sky130-gpu", "sky130-gpu.oas", "--flatten"}, {"ihp-sram", "ihp-sram.gds.gz", ""},
	} {
		b.Run(c.name, func(b *testing.B) {
			sh := newShell(b)
			sh.run(`oasisread $2 "$1" | oasiswrite -o in.gds`, testkit.Shared(b, "corpus/"+c.file), c.flatten)
			var ours, theirs float64
			for b.Loop() {
				ours += seconds(b, sh.command("oasisplot in.gds -o ours.png"))
				theirs += seconds(b, testkit.KLayoutCommand(b, klayoutPlot, sh.path("in.gds"), sh.path("theirs.png")))
			}
			b.ReportMetric(ours/float64(b.N), "cpu-s")
			b.ReportMetric(ours/theirs, "of-klayout")
		})
	}
}
