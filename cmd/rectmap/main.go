// Rectmap cuts pieces into rectangles, L-shapes and trapezoids.
package main

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/markers"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/pkg/fracture"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

func main() {
	cli.Main(cli.Command{
		Name:    "rectmap",
		Summary: "cut pieces into rectangles, L-shapes and trapezoids",
		Args:    "[FILE]",
		MaxArgs: 1,
		About: `Each Manhattan polygon gets the fewest rectangles, and each rectangle a symbol of
its width and height. Edges at 45 degrees give exact trapezoids. Pieces at other
angles pass on exactly unless --snap is given.

The flags on shots and fields may be given here or to monotone, with the same result.`,
		Examples: []string{
			"monotone chip.gds | rectmap --bits 16 | lzpat --method lz78 | oasiswrite -o mask.oas",
			"monotone --merge chip.gds | rectmap --sliver 0.1 --l-shapes --report shots.json | oasiswrite -o mask.oas",
			"rectmap --merge --snap --field 50 --meander --dose 300 --current 2 chip.gds -o fields.oas",
		},
		Flags: slices.Concat([]cli.Flag{cli.OutputFlag(), cli.ReportFlag(), markers.Flag(), cli.MemoryFlag(), stageflags.KeepContext()}, stageflags.Rectmap(), stageflags.Shots()),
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
		marked, err := markers.Create(r)
		if err != nil {
			return err
		}
		if marked != nil {
			options.Findings = marking{marked, src.Header().Unit}
		}
		report, err := fracture.Rectmap(dst, src, options)
		if err != nil {
			return err
		}
		if off := report.Total.SnapError; off > 0 {
			r.Summarize("--snap moved outlines by at most %.2f database units", off)
		}
		if report.MergedApart {
			r.Summarize("merged cell by cell, so shots of different cells may overlap; oasisread --flatten before it avoids that")
		}
		stageflags.SummarizeBeam(r, report)
		return cli.Report(r, report)
	})
}
