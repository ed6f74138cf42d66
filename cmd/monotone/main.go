// Monotone cuts polygons and paths into monotone pieces.
package main

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/pkg/fracture"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

func main() {
	cli.Main(cli.Command{
		Name:    "monotone",
		Summary: "cut polygons and paths into monotone pieces",
		Args:    "[FILE]",
		MaxArgs: 1,
		About: `Every line across the axis meets a piece in one stretch. By default the cuts are
among those of a partition into the fewest rectangles. Nothing is rounded but by
--snap, or by --merge where slanted edges cross between grid points.

The flags on shots and fields may be given here or to rectmap, with the same result.`,
		Examples: []string{
			"oasisread --flatten chip.gds | monotone --merge | rectmap | oasiswrite -o mask.oas",
			"monotone --cut scan --axis y chip.gds | oasiswrite -o pieces.oas",
		},
		Flags: slices.Concat([]cli.Flag{cli.OutputFlag(), cli.ReportFlag(), cli.MemoryFlag(), stageflags.KeepContext()}, stageflags.Monotone(), stageflags.Shots()),
		Lead:  []string{"output", "merge", "sliver", "max-shot", "snap", "field"},
		Run:   run,
	})
}

func run(r *cli.Run) error {
	return r.Filter(func(dst layout.Sink, src *layoutfile.Reader) error {
		options, err := stageflags.FractureOptions(r, src.Header())
		if err != nil {
			return err
		}
		report, err := fracture.Monotone(dst, src, options)
		if err != nil {
			return err
		}
		stageflags.SummarizeBeam(r, report)
		return cli.Report(r, report)
	})
}
