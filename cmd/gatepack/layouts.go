package main

import (
	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/floorplan"
	"github.com/oasispipe/oasispipe/internal/input"
	"github.com/oasispipe/oasispipe/pkg/gatepack"
)

func packLayouts(r *cli.Run, first *input.Raw) (*floorplan.Plan, error) {
	src, err := first.Layout()
	if err != nil {
		return nil, err
	}
	options := gatepack.Options{
		Method: r.Choice("method"), Sort: r.Choice("sort"), Effort: r.Int("effort"), Rotate: r.Bool("rotate"),
		Top: r.String("top"), Memory: r.Memory, Limits: r.Limits, Warnings: r.Warnings,
	}
	microns := func(text string) (int64, error) { return cli.ParseLength(text, src.Header.Unit) }
	if options.Spacing, options.MaxWidth, options.MaxHeight, err = lengths(r, microns); err != nil {
		return nil, err
	}
	dst, err := r.CreateLayout(r.String("output"), "stream")
	if err != nil {
		return nil, err
	}
	report, err := gatepack.Run(dst, src, options)
	plan := &floorplan.Plan{Size: report.Size, Unit: src.Header.Unit, Optimal: report.Optimal}
	for _, cell := range report.Cells {
		plan.Blocks = append(plan.Blocks, floorplan.Block(cell))
	}
	return plan, err
}
