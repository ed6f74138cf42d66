// Repenc states equal shapes, texts and placements as repetitions.
package main

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
	"github.com/oasispipe/oasispipe/pkg/repetition"
)

func main() {
	cli.Main(cli.Command{
		Name:    "repenc",
		Summary: "state equal shapes, texts and placements as repetitions",
		Args:    "[FILE]",
		MaxArgs: 1,
		About: `Finds rows, columns, matrices, skewed lattices and lists, and chooses among them
by compressed bytes. The input's repetitions stay where they are cheaper.`,
		Examples: []string{
			"oasisread chip.gds | lzpat | repenc | oasiswrite -o small.oas",
			"repenc --method rsbg --types restricted --report rsbg.json chip.gds -o rsbg.oas",
		},
		Flags: slices.Concat(
			[]cli.Flag{cli.OutputFlag(), cli.Choice("method", "how to find repetitions", "priced", "esbg", "rsbg"), cli.EffortFlag()},
			stageflags.Cells(),
			stageflags.Repenc(),
			[]cli.Flag{cli.MemoryFlag(), cli.ReportFlag(), stageflags.KeepContext()},
		),
		Lead: []string{"output", "effort", "types", "memory", "report"},
		Run:  run,
	})
}

func run(r *cli.Run) error {
	options, err := stageflags.RepencOptions(r, r.Choice("method"))
	if err != nil {
		return err
	}
	return r.Filter(func(dst layout.Sink, src *layoutfile.Reader) error {
		adds, err := stageflags.AddsCells(r, src.Header(), "")
		if err != nil {
			return err
		}
		options.KeepHierarchy = !adds
		report, err := repetition.Run(dst, src, options)
		if err != nil {
			return err
		}
		return cli.Report(r, report)
	})
}
