// Oasiscmp tells whether two layouts are equal.
package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/file/input"
	"github.com/oasispipe/oasispipe/pkg/compare"
)

func main() {
	cli.Main(cli.Command{
		Name:    "oasiscmp",
		Summary: "tell whether two layouts are equal",
		Args:    "A B",
		MinArgs: 2,
		MaxArgs: 2,
		About: `Exits 0 if A and B have the same cells with the same shapes, texts, placements and
properties, and 1 with the first differences if not. Order, repetitions and
pattern cells do not count. What only one of the two formats can hold is listed
and passes, unless --strict is given. Places are in database units.`,
		Examples: []string{
			"oasiscmp chip.gds small.oas",
			"oasiscmp --flat --layers 8/0 chip.gds flat.oas",
			"oasiscmp --area --tolerance 1 chip.gds mask.oas -o differences.oas",
		},
		Flags: []cli.Flag{
			cli.Bool("flat", "ignore the hierarchy: compare the flattened top cells"),
			cli.CellFlag(),
			cli.LayersFlag(),
			cli.Bool("area", "compare only the area that each layer covers, by XOR"),
			cli.Int("tolerance", "with --area, forgive differences up to `N` database units wide", 0, 0, 1<<30),
			cli.Path("output", "with --area, write the differences as a layout to `FILE`", "o"),
			cli.Int("max-differences", "list up to `N` differences", 10, 1, 1e6),
			cli.MemoryFlag(),
			cli.ReportFlag(),
		},
		Run: run,
	})
}

func run(r *cli.Run) (err error) {
	options := compare.Options{
		Flat: r.Bool("flat"), Cell: r.String("cell"), Area: r.Bool("area"), Tolerance: int64(r.Int("tolerance")),
		MaxDifferences: r.Int("max-differences"), Memory: r.Memory, Limits: r.Limits,
	}
	if options.Layers, err = r.Layers("layers"); err != nil {
		return err
	}
	switch {
	case !options.Area && (r.IsSet("tolerance") || r.IsSet("output")):
		return errors.New("--tolerance and -o need --area")
	case r.Args().Get(0) == "-" && r.Args().Get(1) == "-":
		return errors.New("only one of the layouts can come from standard input")
	case r.IsSet("output"):
		if options.Output, err = r.CreateLayout(r.String("output"), "oas"); err != nil {
			return err
		}
	}
	var files [2]*input.File
	for i := range files {
		// The comparison ignores an editor's metadata, so dropping it needs no warning.
		reading := r.InputOptions()
		reading.KeepContext = true
		if files[i], err = input.Open(r.Args().Get(i), reading); err != nil {
			return err
		}
		defer func() { _ = files[i].Close() }() // All that is needed has been read.
	}
	report, err := compare.Layouts(files[0], files[1], options)
	if err != nil {
		return err
	}
	if err := cli.Report(r, report); err != nil {
		return err
	}
	return conclude(r, report, files)
}

func conclude(r *cli.Run, report compare.Report, files [2]*input.File) error {
	var lines []string
	for _, d := range report.Differences {
		lines = append(lines, d.String())
	}
	for _, l := range report.Layers {
		lines = append(lines, fmt.Sprintf("layer %s: differences: %d, of %.12g square units in all; forgiven: %d", l.Layer, l.Differences, l.Area, l.Forgiven))
	}
	for _, loss := range report.Tolerated {
		lines = append(lines, "tolerated: "+loss.String())
	}
	out := r.Stdout()
	if r.String("output") == "-" || r.String("report") == "-" {
		out = r.App.ErrWriter
	}
	for i, line := range lines {
		lines[i] = cli.Printable(line) + "\n"
	}
	_, err := io.WriteString(out, strings.Join(lines, ""))
	// A reader that has seen enough, such as head, must not turn the verdict.
	switch a, b := files[0].Name, files[1].Name; {
	case !report.Equal:
		return cli.Failf("%s (A) and %s (B) differ; differing cells: %d of %d", a, b, report.DifferingCells, report.Cells)
	case r.Bool("strict") && len(report.Tolerated) > 0:
		return cli.Failf("%s and %s differ in what is tolerated without --strict", a, b)
	case r.Bool("area"):
		r.Summarize("%s and %s cover the same area", a, b)
	default:
		r.Summarize("%s and %s are equal; cells: %d", a, b, report.Cells)
	}
	return err
}
