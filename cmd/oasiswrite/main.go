// Oasiswrite turns the record stream into a layout file, and joins several.
package main

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/pkg/join"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func main() {
	keepSeams := cli.Bool("keep-seams", "join shards as they are, without shrinking the cells that were cut once more")
	cli.Main(cli.Command{
		Name:    "oasiswrite",
		Summary: "turn the record stream into a layout file",
		Args:    "[FILE...]",
		MaxArgs: cli.Many,
		About: `Writes standard OASIS with strict tables, CBLOCKs, cell offsets and a CRC.
What the format cannot hold gives a warning.

Several inputs become one file. The shards of a layout are put together again,
and their seams mended; other layouts are joined by cell name, and --on-clash
says what becomes of unequal cells of one name.`,
		Examples: []string{
			"oasisread chip.gds | lzpat | repenc | oasiswrite -o small.oas",
			"oasiswrite small.oas -o back.gds",
			"oasiswrite chip.gds small.oas -o joined.oas",
			"oasiswrite --on-clash fail --input-prefix small.oas=b_ chip.gds small.oas -o joined.oas",
		},
		Flags: slices.Concat([]cli.Flag{cli.OutputFlag(), cli.EffortFlag()}, cli.Under("Writing:", stageflags.Write()), cli.Under("Joining:", append(stageflags.Join(), keepSeams)), []cli.Flag{
			cli.ReportFlag(),
			cli.MemoryFlag(),
			cli.Bool("keep-hierarchy", "add no cells, even if an earlier stage was given --add-cells"),
			stageflags.KeepContext(),
		}),
		Lead: []string{"output", "format", "effort", "on-clash"},
		Run:  run,
	})
}

func run(r *cli.Run) error {
	dst, err := r.CreateLayout(r.String("output"), "oas")
	if err != nil {
		return err
	}
	inputs, err := open(r)
	if err != nil {
		return err
	}
	adjusting := layout.SinkFunc(func(record layout.Record) error {
		if header, ok := record.(*layout.Header); ok && r.Bool("keep-hierarchy") {
			kept := *header
			kept.KeepHierarchy = true
			kept.AddCells = false
			record = &kept
		}
		return dst.Write(record)
	})
	if len(inputs) == 1 && inputs[0].Prefix == "" && r.String("report") == "" {
		// A join would only list the top cells, with one more table of all names.
		return layout.Copy(adjusting, inputs[0].Source)
	}
	report, err := join.RunMending(adjusting, inputs, mending(r), stageflags.JoinOptions(r))
	if err != nil {
		return err
	}
	stageflags.SummarizeJoin(r, report)
	return cli.Report(r, report)
}

func open(r *cli.Run) ([]join.Input, error) {
	paths, err := r.Inputs()
	if err != nil {
		return nil, err
	}
	inputs, err := stageflags.JoinInputs(r, paths)
	if err != nil || len(inputs) > 1 {
		return inputs, err
	}
	// The run names its only input in the errors of the writer too.
	inputs[0].Source, err = r.Open(paths[0])
	return inputs, err
}
