// Oasisedit maps layers, renames and replaces cells, moves, scales and clips.
package main

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/pkg/edit"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

func main() {
	cli.Main(cli.Command{
		Name:    "oasisedit",
		Summary: "map layers, rename and replace cells, move, scale and clip",
		Args:    "[FILE]",
		MaxArgs: 1,
		About: `Keeps the hierarchy and repetitions. Whatever the order of the flags, it chooses,
replaces and drops cells, clips, maps layers, scales, mirrors, rotates, moves,
prunes and renames, in that order. So flags speak of the input's layers, cells and
coordinates. Lengths are microns. In the names of cells, * and ? are wildcards.`,
		Examples: []string{
			"oasisedit --map 8/0=99/0 --clip 20,20,70,60 chip.gds -o part.oas",
			"oasisedit --map '*/*=*+100/*' --drop '*/22' --prune chip.gds -o renumbered.oas",
			"oasisedit --rotate 90 --move 500,0 --prefix-cells A_ chip.gds -o turned.gds",
			"oasisread chip.gds | oasisedit --unit 0.0005 | oasiswrite -o fine.oas",
		},
		Flags: slices.Concat(
			[]cli.Flag{cli.OutputFlag(), cli.CellFlag(), stageflags.WriterEffort(), cli.MemoryFlag(), cli.ReportFlag(), stageflags.KeepContext()},
			cli.Under("Layers:", []cli.Flag{
				cli.Strings("map", "move layers as in `FROM=TO`, such as 8/0=99/0 or 8/*=*+100/*"),
				cli.Strings("copy", "copy layers as in `FROM=TO`"),
				cli.String("drop", "drop the layers in `LIST`, such as 63,*/22", ""),
				cli.LayersFlag(),
				cli.Path("layer-map", "move layers by KLayout's layer map `FILE`, before those of --map"),
				cli.Bool("drop-unmapped", "drop the layers that neither --map nor --layer-map names"),
			}),
			cli.Under("Cells:", []cli.Flag{
				cli.Strings("rename-cell", "rename cells as in `OLD=NEW`, such as 'sram_*=ram_*'"),
				cli.Strings("prefix-cells", "start the names of all cells with TEXT, or of some: `[NAME=]TEXT`"),
				cli.Strings("drop-cell", "drop the cells `NAME`, their placements, and what only they place"),
				cli.Strings("replace-cell", "give cells the content of one from another layout: `NAME=FILE[:CELL]`"),
				cli.Bool("prune", "drop the cells that hold nothing"),
			}),
			cli.Under("Geometry:", []cli.Flag{
				cli.String("clip", "keep what lies within the box `X0,Y0,X1,Y1`", ""),
				cli.String("clip-layer", "keep what lies under the shapes of the layers in `LIST`", ""),
				cli.String("scale", "multiply all lengths by `FACTOR`, such as 0.9 or 1/3", ""),
				cli.String("unit", "change the database unit to `MICRONS`, such as 0.001", ""),
				cli.String("mirror", "mirror about the `x|y` axis: x negates y", ""),
				cli.String("rotate", "rotate counter-clockwise about the origin by `DEGREES`", ""),
				cli.String("move", "move by `X,Y`", ""),
			}),
		),
		Lead: []string{"output", "map", "layer-map", "drop", "clip", "cell"},
		Run:  run,
	})
}

func run(r *cli.Run) error {
	options := edit.Options{Cell: r.String("cell"), Memory: r.Memory, Limits: r.Limits, Warnings: r.Warnings}
	for _, read := range []func(*cli.Run, *edit.Options) error{readLayers, readCells, readScale, readTurn} {
		if err := read(r, &options); err != nil {
			return err
		}
	}
	return r.Filter(func(dst layout.Sink, src *layoutfile.Reader) error {
		if err := readLengths(r, &options, src.Header().Unit); err != nil {
			return err
		}
		r.Status("editing")
		report, err := edit.Run(dst, src, options)
		if err != nil {
			return err
		}
		return cli.Report(r, report)
	})
}
