package main

import (
	"errors"
	"fmt"

	"github.com/oasispipe/oasispipe/cmd/gatepack/internal/dielist"
	"github.com/oasispipe/oasispipe/cmd/gatepack/internal/floorplan"
	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/gatepack"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/join"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// layoutFlags are those that mean nothing for a list of gates.
func layoutFlags() []cli.Flag {
	return append([]cli.Flag{
		cli.Path("place", "place dies as the list in `FILE` says, and pack the other inputs around them"),
		cli.Choice("anchor", "the point of a die that x and y in that list give", "origin", "corner"),
		cli.Path("frame", "place the top cell of `FILE` at the origin, with the dies within it"),
		cli.String("area", "pack within the box `X0,Y0,X1,Y1`", ""),
		cli.String("grid", "put the origins of packed dies on multiples of `MICRONS`", ""),
		cli.String("boundary", "measure dies by their shapes on `LAYER`, such as 189/4", ""),
		cli.String("top", "call the new top cell `NAME` (default: RETICLE)", ""),
	}, stageflags.Join()...)
}

// packLayouts assembles the inputs. If first is not nil, it is the first
// argument, which is open already.
func packLayouts(r *cli.Run, first *cli.Input) (plan *floorplan.Plan, err error) {
	job, err := readAssembly(r, first)
	if err != nil {
		return nil, err
	}
	dst, err := r.CreateLayout(r.String("output"), "stream")
	if err != nil {
		return nil, err
	}
	// The names of the cells to place are known only once all is joined.
	joined := spool.NewRecords(memory.Staged.Of(r.Memory))
	defer func() { err = errors.Join(err, joined.Close()) }()
	var unit float64
	var options gatepack.Options
	joining, err := join.Dies(layout.SinkFunc(func(record layout.Record) error {
		if header, ok := record.(*layout.Header); ok {
			unit = header.Unit
			var err error
			options, err = readOptions(r, unit)
			if err != nil {
				return err
			}
		}
		return joined.Write(record)
	}), job.inputs, stageflags.JoinOptions(r))
	if err != nil {
		return nil, err
	}
	dies, files, err := job.dies(joining, unit)
	if err != nil {
		return nil, err
	}
	if stageflags.JoinOptions(r).Clash != join.ReplaceEmpty {
		warnOfLostDies(r.Warnings, joining, dies, files)
	}
	options.Dies = dies
	options.Joined = len(job.inputs) > 1 && !job.sharded
	report, err := gatepack.Run(dst, joined.Range(0, joined.Size()), options)
	if err != nil {
		return nil, err
	}
	stageflags.SummarizeJoin(r, joining)
	plan = &floorplan.Plan{Corner: report.Corner, Size: report.Size, Unit: unit, Optimal: report.Optimal, Joining: &joining}
	roles := []string{gatepack.Packed: "packed", gatepack.AtOrigin: "fixed", gatepack.AtCorner: "fixed", gatepack.Frame: floorplan.FrameRole}
	for _, cell := range report.Cells {
		die := &floorplan.Die{
			OriginX: float64(cell.Origin.X) / unit, OriginY: float64(cell.Origin.Y) / unit,
			Orientation: dielist.OrientNames[cell.Orient], Role: roles[gatepack.Packed],
		}
		if cell.Die >= 0 {
			die.File = files[cell.Die]
			die.Role = roles[dies[cell.Die].Mode]
		}
		plan.Blocks = append(plan.Blocks, floorplan.Block{Name: cell.Name, Box: cell.Box, Rotated: cell.Rotated, Die: die})
	}
	return plan, nil
}

// warnOfLostDies tells where a clash has met a whole die, as when two designers
// have both called theirs TOP.
func warnOfLostDies(warnings *layout.Warnings, joining join.Report, dies []gatepack.Die, files []string) {
	type origin struct{ file, cell string }
	placed := map[origin]bool{}
	for i, die := range dies {
		placed[origin{files[i], die.Cell}] = true
	}
	for _, change := range joining.Changes {
		lost := change.Action == join.Replaced || change.Action == join.Overlaid
		if lost && placed[origin{change.Input, change.Name}] {
			warnings.Add("different dies have one name, so both places show the same cell", 1, change.String)
		}
	}
}

func readOptions(r *cli.Run, unit float64) (gatepack.Options, error) {
	given, err := readLengths(r, func(text string) (int64, error) { return dbunit.ParseLength(text, unit) })
	options := gatepack.Options{
		Method: r.Choice("method"), Sort: r.Choice("sort"), Effort: r.Int("effort"), Rotate: r.Bool("rotate"),
		Spacing: given.spacing, MaxWidth: given.maxWidth, MaxHeight: given.maxHeight, Grid: given.grid,
		Top: r.String("top"), Memory: r.Memory, Limits: r.Limits, Warnings: r.Warnings,
	}
	if err != nil {
		return options, err
	}
	options.Boundary, err = r.Layers("boundary")
	if err != nil || !r.IsSet("area") {
		return options, err
	}
	corners, err := stageflags.Points(r, "area", "X0,Y0,X1,Y1", unit)
	if err != nil {
		return options, err
	}
	area := geom.Box{Min: corners[0], Max: corners[1]}
	if area.Min.X >= area.Max.X || area.Min.Y >= area.Max.Y {
		return options, fmt.Errorf("--area: %q is not a lower left and an upper right corner, such as 0,0,500,300", r.String("area"))
	}
	options.Area = &area
	return options, nil
}
