// Maskcolor splits polygons among three masks and e-beam.
package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/pkg/maskcolor"
)

func main() {
	cli.Main(cli.Command{
		Name:    "maskcolor",
		Summary: "split polygons among three masks and e-beam",
		Args:    "DMIN IN OUT | --layer LIST --dmin MICRONS [FILE]",
		MaxArgs: 3,
		About: `Gives each polygon mask A, B or C, or E for e-beam, with the fewest E, so that
no two on one of A, B and C are nearer than DMIN microns.

In a text of rows it changes the MASK letters. In a layout it merges a layer,
and adds the masks to the top cells as four datatypes.`,
		Examples: []string{
			"maskcolor 0.064 rows.txt coloured.txt",
			"maskcolor --check 0.064 rows.txt coloured.txt",
			"maskcolor --layer 8/0 --dmin 0.3 chip.gds -o masks.oas",
		},
		Flags: []cli.Flag{
			cli.OutputFlag(), cli.ReportFlag(), cli.MemoryFlag(),
			cli.String("dmin", "keep `MICRONS` between polygons on one mask", ""),
			cli.Choice("metric", "how to measure", "euclidean", "square"),
			cli.Int("states", "keep up to `N` colourings of one cut", maskcolor.DefaultStates, 1, maskcolor.MaxStates),
			cli.Bool("check", "check that OUT is IN with valid masks; exit 1 if not"),
			stageflags.KeepContext(),
			cli.String("layer", "in a layout, colour the layers in `LIST`, such as 8/0", ""),
			cli.String("datatypes", "write the masks to the four datatypes `A,B,C,E`", "101,102,103,104"),
			cli.Bool("replace", "drop the shapes that those datatypes already hold"),
			cli.String("cell", "colour the cell `NAME`, not each top cell", ""),
		},
		Lead: []string{"output", "layer", "dmin", "datatypes", "check"},
		Run:  run,
	})
}

// A job is the arguments, in whichever of the two forms they came.
type job struct{ dmin, in, out string }

func readJob(r *cli.Run) (job, error) {
	args := r.Args().Slice()
	if r.IsSet("dmin") {
		args = append([]string{r.String("dmin")}, args...)
	} else if r.IsSet("layer") && len(args) < 2 {
		return job{}, errors.New("give the minimum distance in microns, such as --dmin 0.3")
	} else if len(args) < 2 {
		return job{}, fmt.Errorf("the minimum distance or the input is missing; usage: %s", r.App.UsageText)
	}
	switch {
	case r.Bool("check") && len(args) != 3:
		return job{}, errors.New("--check takes DMIN IN OUT, and checks texts of rows, not layouts")
	case len(args) == 1:
		return job{args[0], "", r.String("output")}, nil
	case len(args) == 2:
		return job{args[0], args[1], r.String("output")}, nil
	case r.IsSet("dmin") && !r.Bool("check"):
		return job{}, errors.New("with --dmin there is one input; name the output with -o")
	case r.IsSet("output"):
		return job{}, errors.New("give either OUT or -o")
	}
	return job{args[0], args[1], args[2]}, nil
}

func run(r *cli.Run) error {
	j, err := readJob(r)
	if err != nil {
		return err
	}
	r.WarnsOfUndefined = true
	in, err := r.OpenRaw(j.in)
	if err != nil {
		return err
	}
	options := maskcolor.Options{Square: r.Choice("metric") == "square", States: r.Int("states"), Memory: r.Memory}
	colour := colourRows
	switch {
	case r.Bool("check"):
		return check(r, j, in, options.Square)
	case in.IsLayout() || r.IsSet("layer"):
		colour = colourLayout
	}
	r.Status("colouring")
	report, err := colour(r, j, in, options)
	if err != nil {
		return err
	}
	r.Summarize("%v", report)
	return cli.Report(r, report)
}

func colourLayout(r *cli.Run, j job, in *cli.Input, options maskcolor.Options) (report maskcolor.Report, err error) {
	if !r.IsSet("layer") {
		return report, errors.New("a layout needs --layer, such as --layer 8/0")
	}
	options.Cell = r.String("cell")
	options.Replace = r.Bool("replace")
	options.Limits, options.Warnings = r.Limits, r.Warnings
	if options.Layers, err = r.Layers("layer"); err != nil {
		return report, err
	}
	if options.Datatypes, err = parseDatatypes(r.String("datatypes")); err != nil {
		return report, err
	}
	src, err := in.Layout()
	if err != nil {
		return report, err
	}
	if options.Distance, err = dbunit.ParseLength(j.dmin, src.Header().Unit); err != nil {
		return report, fmt.Errorf("dmin: %w", err)
	}
	dst, err := r.CreateLayout(j.out, "stream")
	if err != nil {
		return report, err
	}
	return maskcolor.Run(dst, src, options)
}

func parseDatatypes(list string) (types [4]uint64, err error) {
	words := strings.Fields(strings.ReplaceAll(list, ",", " "))
	for i := 0; len(words) == len(types) && i < len(types) && err == nil; i++ {
		types[i], err = strconv.ParseUint(words[i], 10, 64)
	}
	if err != nil || types == [4]uint64{} {
		return types, fmt.Errorf("--datatypes: %q is not four different numbers, such as 1,2,3,4", list)
	}
	return types, nil
}
