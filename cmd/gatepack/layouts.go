package main

import (
	"errors"
	"slices"

	"github.com/oasispipe/oasispipe/cmd/gatepack/internal/floorplan"
	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/file/input"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/gatepack"
	"github.com/oasispipe/oasispipe/pkg/join"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func packLayouts(r *cli.Run, raw *input.Raw) (plan *floorplan.Plan, err error) {
	first, err := raw.Layout()
	if err != nil {
		return nil, err
	}
	options := gatepack.Options{
		Method: r.Choice("method"), Sort: r.Choice("sort"), Effort: r.Int("effort"), Rotate: r.Bool("rotate"),
		Top: r.String("top"), Memory: r.Memory, Limits: r.Limits, Warnings: r.Warnings,
	}
	microns := func(text string) (int64, error) { return cli.ParseLength(text, first.Header.Unit) }
	if options.Spacing, options.MaxWidth, options.MaxHeight, err = lengths(r, microns); err != nil {
		return nil, err
	}
	dst, err := r.CreateLayout(r.String("output"), "stream")
	if err != nil {
		return nil, err
	}
	var src layout.Source = first
	if r.NArg() > 1 {
		// The names of the cells to place are known only once all is joined.
		joined := spool.NewRecords(memory.Budget(r.Memory) / 16)
		defer func() { err = errors.Join(err, joined.Close()) }()
		if options.Cells, err = joinInputs(r, joined, first); err != nil {
			return nil, err
		}
		src = joined.Range(0, joined.Size())
	}
	report, err := gatepack.Run(dst, src, options)
	plan = &floorplan.Plan{Size: report.Size, Unit: first.Header.Unit, Optimal: report.Optimal}
	for _, cell := range report.Cells {
		plan.Blocks = append(plan.Blocks, floorplan.Block(cell))
	}
	return plan, err
}

// joinInputs returns the top cells of each input, so that a die given twice is
// placed twice. Shards are one layout, and need no list.
func joinInputs(r *cli.Run, dst layout.Sink, first *input.File) ([]string, error) {
	inputs := []join.Input{{Name: first.Name, Source: first}}
	for _, path := range r.Args().Tail() {
		file, err := r.Open(path)
		if err != nil {
			return nil, err
		}
		inputs = append(inputs, join.Input{Name: file.Name, Source: file})
	}
	report, err := join.Run(dst, inputs, join.Options{Limits: r.Limits, Warnings: r.Warnings})
	if first.Header.Shard.Count > 1 {
		return nil, err
	}
	return slices.Concat(report.Tops...), err
}
