// Gatepack packs rectangles, or the top cells of layouts, into the smallest box.
package main

import (
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/cmd/gatepack/internal/floorplan"
	"github.com/oasispipe/oasispipe/cmd/gatepack/internal/gatelist"
	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/canvas"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/internal/rectpack"
)

func main() {
	cli.Main(cli.Command{
		Name:    "gatepack",
		Summary: "pack rectangles, or the top cells of layouts, into the smallest box",
		Args:    "[GATES | LAYOUT... | --check GATES PACKING]",
		MaxArgs: cli.Many,
		About: `A list of gates has lines of "name width height". Its packing is a line
"bounding_box W H", then "name x y" for each gate.

Given layouts, it joins them and places their top cells in a new one. With
--place, a list of "file cell x y orientation columns rows" gives some of them
fixed places, and the rest are packed around those.`,
		Examples: []string{
			"gatepack gates.txt -o packing.txt --plot packing.svg",
			"gatepack --check gates.txt packing.txt",
			"gatepack --spacing 80 --max-width 5000 a.gds b.oas -o reticle.oas",
		},
		Flags: slices.Concat([]cli.Flag{
			cli.OutputFlag(),
			cli.Bool("rotate", "allow quarter turns"),
			cli.String("spacing", "keep `LENGTH` between any two (microns in a layout)", ""),
			cli.String("max-width", "make the box no wider than `LENGTH`", ""),
			cli.String("max-height", "make the box no higher than `LENGTH`", ""),
			cli.Path("plot", "draw the packing to `FILE` (.png or .svg)"),
			cli.Bool("check", "check a packing against its gates; exit 1 if it is invalid"),
			cli.ReportFlag(),
		}, cli.Under("Layouts:", layoutFlags()), cli.Under("Search:", []cli.Flag{
			cli.EffortFlag(),
			cli.Choice("method", "how to pack", rectpack.MethodNames...),
			cli.Choice("sort", "the order for stack, tree and grid", rectpack.OrderNames...),
		}), []cli.Flag{cli.MemoryFlag(), stageflags.KeepContext()}),
		Lead: []string{"output", "spacing", "max-width", "rotate", "place", "plot"},
		Run:  run,
	})
}

// lengths are the flags that are lengths, in the unit of the input.
type lengths[Length ~int64] struct{ spacing, maxWidth, maxHeight, grid Length }

func readLengths[Length ~int64](r *cli.Run, parse func(string) (Length, error)) (lengths[Length], error) {
	var given lengths[Length]
	for _, flag := range []struct {
		name string
		to   *Length
	}{{"spacing", &given.spacing}, {"max-width", &given.maxWidth}, {"max-height", &given.maxHeight}, {"grid", &given.grid}} {
		if !r.IsSet(flag.name) {
			continue
		}
		value, err := parse(r.String(flag.name))
		switch {
		case err != nil:
			return given, fmt.Errorf("--%s: %w", flag.name, err)
		case value < 0:
			return given, fmt.Errorf("--%s: %s is negative", flag.name, r.String(flag.name))
		case value == 0 && flag.name != "spacing":
			return given, fmt.Errorf("--%s: it must be more than 0", flag.name)
		}
		*flag.to = value
	}
	return given, nil
}

func run(r *cli.Run) (err error) {
	r.WarnsOfUndefined = true
	var picture canvas.Format
	if r.IsSet("plot") {
		picture, err = canvas.FormatOf(r.String("plot"))
		if err != nil {
			return err
		}
	}
	plan, err := makePlan(r)
	if err != nil {
		return err
	}
	if r.IsSet("plot") {
		file, err := r.CreateBinary(r.String("plot"))
		if err != nil {
			return err
		}
		if err := plan.Draw(file, picture); err != nil {
			return err
		}
	}
	report := plan.Report()
	if err := cli.Report(r, report); err != nil {
		return err
	}
	if r.Bool("check") {
		return printVerdict(r, report)
	}
	r.Summarize("%v", report)
	return nil
}

func makePlan(r *cli.Run) (*floorplan.Plan, error) {
	if r.Bool("check") {
		return checkGates(r)
	}
	if r.IsSet("place") || r.IsSet("frame") {
		return packLayouts(r, nil)
	}
	first, err := r.OpenRaw(r.Args().First())
	if err != nil {
		return nil, err
	}
	head, err := first.Head()
	if err != nil {
		return nil, file.Named(first.Name, err)
	}
	r.Status("packing")
	// A gate such as "dsp1;4;2" also looks like the start of CIF.
	isList := gatelist.StartsList(string(head)) || !first.IsLayout()
	switch {
	case !isList:
		return packLayouts(r, first)
	case r.NArg() > 1:
		return nil, fmt.Errorf("%s is not a layout, and a list of gates is packed alone; name the output with -o", first.Name)
	}
	return packGates(r, first)
}
