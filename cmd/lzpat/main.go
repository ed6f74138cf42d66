// Lzpat finds groups of shapes that recur.
package main

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
	"github.com/oasispipe/oasispipe/pkg/pattern"
)

func main() {
	cli.Main(cli.Command{
		Name:    "lzpat",
		Summary: "find groups of shapes that recur, so that they are stored once",
		Args:    "[FILE]",
		MaxArgs: 1,
		About: `The method mine finds groups of shapes and placements that recur, on all layers, and
keeps those that make the file smaller. Their shapes then share one list of positions.
With --add-cells they become pattern cells, in any orientation and across cells. The
method lz78 makes cells of frequent phrases among the rectangles that rectmap made.`,
		Examples: []string{
			"oasisread chip.gds | lzpat | repenc | oasiswrite -o small.oas",
			"lzpat --add-cells chip.gds | repenc | oasiswrite -o small.oas",
			"monotone chip.gds | rectmap | lzpat --method lz78 --report lz78.json -o shots.oas",
			"lzpat --decode small.oas -o plain.gds",
		},
		Flags: slices.Concat(
			[]cli.Flag{cli.OutputFlag(), cli.Choice("method", "how to find patterns", "mine", "lz78"), cli.EffortFlag()},
			stageflags.Cells(),
			stageflags.Lzpat(),
			[]cli.Flag{cli.Bool("decode", "dissolve pattern cells instead"), cli.MemoryFlag(), cli.ReportFlag(), stageflags.KeepContext()},
		),
		Lead: []string{"output", "add-cells", "effort", "decode", "memory"},
		Run:  run,
	})
}

func run(r *cli.Run) error {
	options, err := stageflags.LzpatOptions(r, r.Choice("method"))
	if err != nil {
		return err
	}
	return r.Filter(func(dst layout.Sink, src *layoutfile.Reader) error {
		if r.Bool("decode") {
			return pattern.Decode(dst, src, options)
		}
		adds, err := stageflags.AddsCells(r, src.Header(), r.Choice("method"))
		if err != nil {
			return err
		}
		options.KeepHierarchy = !adds
		report, err := pattern.Run(dst, src, options)
		if err != nil {
			return err
		}
		if report.Phrases != nil && report.Rectangles == 0 {
			r.Summarize("no rectangle has a symbol, so lz78 found nothing; put rectmap before it")
		}
		return cli.Report(r, report)
	})
}
