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
	if options.Spacing, err = r.Length("spacing", src.Header); err != nil {
		return nil, err
	}
	if options.MaxWidth, err = r.Length("max-width", src.Header); err != nil {
		return nil, err
	}
	if options.MaxWidth == 0 && r.IsSet("max-width") {
		return nil, errZeroWidth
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
