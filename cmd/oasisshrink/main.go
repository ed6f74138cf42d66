// Oasisshrink makes layout files smaller, and proves that no shape changed.
package main

import (
	"context"
	"errors"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/shrink"
)

func main() {
	cli.Main(cli.Command{
		Name:    "oasisshrink",
		Summary: "make layout files smaller, and prove that no shape changed",
		Args:    "[FILE...]",
		MaxArgs: cli.Many,
		About: `Runs oasisread | lzpat | repenc | oasiswrite in one process, reads the result back
and compares it with the input. If they differ, it writes nothing and exits 1.
The result has the input's cells and no others, unless --add-cells is given.
With -o DIR/, it shrinks each file into that folder and prints a table.`,
		Examples: []string{
			"oasisshrink chip.gds -o chip.oas",
			"oasisshrink chip.gds --add-cells --effort 3 --memory 2G -o chip.oas",
			"oasisshrink *.gds -o small/",
			"oasisshrink chip.gds --fracture --layers 8/0 --sliver 0.1 -o mask.oas",
		},
		Flags: slices.Concat(
			[]cli.Flag{
				cli.Path("output", "write to `FILE`, or each file into DIR/, not to standard output", "o"),
				cli.EffortFlag(), cli.MemoryFlag(), cli.ReportFlag(),
				cli.Bool("no-verify", "do not read the result back"),
				cli.Bool("fracture", "flatten, merge and cut into shots, and verify the area"),
			},
			cli.Under("Reading:", stageflags.Read()),
			cli.Under("Patterns and repetitions:", slices.Concat(stageflags.Cells(), stageflags.Lzpat(), stageflags.Repenc(), []cli.Flag{
				cli.Strings("method", "the `METHOD` of lzpat (mine, lz78) or of repenc (priced, esbg, rsbg)"),
			})),
			cli.Under("With --fracture:", fractureFlags()),
			cli.Under("Writing:", writeFlags()),
		),
		Lead:   []string{"output", "effort", "add-cells", "memory", "report", "fracture"},
		Judges: true,
		Run:    run,
	})
}

func run(r *cli.Run) error {
	paths, err := r.Inputs()
	if err != nil {
		return err
	}
	target := r.String("output")
	if len(paths) > 1 || isFolder(target) {
		return runBatch(r, paths, target)
	}
	done, err := shrinkFile(r, paths[0], target)
	if err != nil {
		return err
	}
	r.Summarize("%s: %d bytes -> %s: %d bytes (ratio %.2f); %s",
		done.Input, done.InputBytes, done.Output, done.OutputBytes, ratio(done.InputBytes, done.OutputBytes), done.Result)
	summarizeBeam(r, done)
	return cli.Report(r, done.Report)
}

func summarizeBeam(r *cli.Run, done outcome) {
	if done.Report != nil && done.Fracture != nil {
		stageflags.SummarizeBeam(r, *done.Fracture)
	}
}

// An outcome is what became of one file.
type outcome struct {
	Input  string `json:"input"`
	Output string `json:"output"`
	// Status is what the exit status would be for this file alone.
	Status int `json:"status"`
	// Result says in words what was verified, or what went wrong.
	Result string `json:"result"`
	// Report is nil if no file was written.
	*shrink.Report
}

func shrinkFile(r *cli.Run, path, target string) (outcome, error) {
	options, err := stageOptions(r, target)
	if err != nil {
		return outcome{}, err
	}
	dst, err := r.CreateBinary(target)
	if err != nil {
		return outcome{}, err
	}
	in, err := r.OpenRaw(path)
	if err != nil {
		return outcome{}, err
	}
	src, err := in.Layout()
	if err != nil {
		return outcome{}, err
	}
	if err := fitToLayout(r, &options, src.Header()); err != nil {
		return outcome{}, err
	}
	if src.Format() == layout.OASIS.String() {
		if options.Original, err = in.Seekable(); err != nil {
			return outcome{}, err
		}
	}
	report, err := shrink.Run(context.Background(), dst, src, options)
	if err != nil {
		return outcome{}, failure(r, in.Name, err)
	}
	return outcome{Input: in.Name, Output: dst.Name, Result: describe(report, options, src.Header()), Report: &report}, nil
}

// failure turns a result that differs into a failed check, which leaves no file.
func failure(r *cli.Run, name string, err error) error {
	var mismatch *shrink.MismatchError
	if !errors.As(err, &mismatch) {
		return err
	}
	r.Discard()
	return cli.Failf("%s: %v", name, mismatch)
}
