package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/shrink"
)

func fractureFlags() []cli.Flag {
	return slices.Concat(stageflags.Shots(), stageflags.Monotone(), stageflags.Rectmap())
}

// writeFlags are those of the writers, but for the one that all stages share.
func writeFlags() []cli.Flag {
	return slices.DeleteFunc(stageflags.Write(), func(flag cli.Flag) bool { return flag.Names()[0] == "add-cells" })
}

// methods returns those that --method names for lzpat and for repenc.
func methods(r *cli.Run) (mining, arranging string, err error) {
	given := strings.ToLower(strings.Join(r.StringSlice("method"), ","))
	for method := range strings.SplitSeq(given, ",") {
		switch method {
		case "":
		case "mine", "lz78":
			mining = method
		case "priced", "esbg", "rsbg":
			arranging = method
		default:
			return "", "", fmt.Errorf("--method: %q is not one of mine, lz78, priced, esbg, rsbg", method)
		}
	}
	return mining, arranging, nil
}

// stageOptions returns what the flags say for any layout that goes to target.
func stageOptions(r *cli.Run, target string) (shrink.Options, error) {
	o := shrink.Options{
		Effort:   layout.Effort(r.Int("effort")),
		NoVerify: r.Bool("no-verify"),
		Memory:   r.Memory,
		Limits:   r.Limits,
		Warnings: r.Warnings,
		Status:   r.Status,
		Write:    r.OutputOptions(target, "oas"),
	}
	for _, flag := range fractureFlags() {
		if name := flag.Names()[0]; r.IsSet(name) && !r.Bool("fracture") {
			return o, fmt.Errorf("--%s needs --fracture", name)
		}
	}
	mining, arranging, err := methods(r)
	if err != nil {
		return o, err
	}
	if o.AddCells, err = stageflags.AddsCells(r, nil, mining); err != nil {
		return o, err
	}
	if o.Filter, err = stageflags.ReadOptions(r); err != nil {
		return o, err
	}
	if o.Pattern, err = stageflags.LzpatOptions(r, mining); err != nil {
		return o, err
	}
	o.Repetition, err = stageflags.RepencOptions(r, arranging)
	return o, err
}

// fitToLayout adds the options that depend on a layout's header.
func fitToLayout(r *cli.Run, o *shrink.Options, header *layout.Header) error {
	o.AddCells = o.AddCells || header.AddCells && !r.Bool("keep-hierarchy")
	if !r.Bool("fracture") {
		return nil
	}
	cutting, err := stageflags.FractureOptions(r, header)
	cutting.Merge = cutting.Merge || !r.IsSet("merge")
	o.Fracture = &cutting
	o.Filter.Flatten = o.Filter.Flatten || !r.IsSet("flatten")
	return err
}
