// Oasisplot draws a layout as PNG or SVG.
package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/canvas"
	"github.com/oasispipe/oasispipe/internal/cli/plot"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/internal/textfile"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// defaultSliver is in microns. It need not lie on the layout's grid.
const defaultSliver = 0.1

func main() {
	cli.Main(cli.Command{
		Name:    "oasisplot",
		Summary: "draw a layout as PNG or SVG",
		Args:    "-o PICTURE [FILE]",
		MaxArgs: 1,
		About: `Draws any layout or stream without flattening it. The colours show the layers,
or what a stage did: monotone's pieces, rectmap's shots with slivers in red,
lzpat's patterns or repenc's repetitions.`,
		Examples: []string{
			"oasisplot chip.gds -o chip.png",
			"oasisplot chip.gds --layers '8/*' --window 0,0,20,10 --texts -o corner.svg",
			"lzpat --add-cells chip.gds | oasisplot --color pattern -o patterns.png",
		},
		Flags: []cli.Flag{
			cli.Path("output", "draw to `FILE` (.png or .svg)", "o"),
			cli.CellFlag(),
			cli.LayersFlag(),
			cli.String("window", "only the part `X0,Y0,X1,Y1`, in microns", ""),
			cli.Path("lyp", "take the layers' colours from KLayout's layer properties `FILE`"),
			cli.Choice("color", "what the colours stand for", plot.Colourings...),
			cli.String("sliver", fmt.Sprintf("with --color shot, mark shots narrower than `MICRONS` (default: %g)", defaultSliver), ""),
			cli.String("field", "draw the borders of square write fields of `MICRONS`", ""),
			stageflags.FieldOrigin(),
			cli.Bool("texts", "write the texts too, where there is room"),
			cli.Int("size", "`PIXELS` along the longer side", plot.DefaultPixels, 64, 8000),
			cli.MemoryFlag(), stageflags.KeepContext(),
		},
		Lead: []string{"output", "layers", "window", "cell", "lyp"},
		Run:  run,
	})
}

func run(r *cli.Run) (err error) {
	if r.String("output") == "" {
		return errors.New("name the picture with -o, such as -o chip.png or -o chip.svg")
	}
	options := plot.Options{
		Cell: r.String("cell"), Pixels: r.Int("size"), Texts: r.Bool("texts"), Store: r.StoreOptions(),
		By: plot.Colouring(slices.Index(plot.Colourings, r.Choice("color"))),
	}
	if r.IsSet("sliver") && options.By != plot.ByShot {
		return errors.New("--sliver needs --color shot")
	}
	if options.Format, err = canvas.FormatOf(r.String("output")); err != nil {
		return err
	}
	if options.Layers, err = r.Layers("layers"); err != nil {
		return err
	}
	if options.Styles, err = readStyles(r, options.By); err != nil {
		return err
	}
	file, err := r.CreateText(r.String("output"))
	if err != nil {
		return err
	}
	src, err := r.Open(r.Args().First())
	if err != nil {
		return err
	}
	if err := readLengths(r, src.Header(), &options); err != nil {
		return err
	}
	report, err := plot.Run(file, src, options)
	if report.Bitmap {
		r.Summarize("the SVG holds a bitmap, as there are too many shapes; narrow it with --window or --layers")
	}
	if report.Hint != "" {
		r.Summarize("%s", report.Hint)
	}
	return err
}

func readStyles(r *cli.Run, by plot.Colouring) (plot.Styles, error) {
	switch {
	case !r.IsSet("lyp"):
		return nil, nil
	case by != plot.ByLayer:
		return nil, errors.New("--lyp needs --color layer")
	}
	raw, err := cli.OpenRaw(r.String("lyp"), r.InputOptions())
	if err != nil {
		return nil, err
	}
	defer func() { _ = raw.Close() }() // It has been read.
	styles, err := plot.ReadStyles(textfile.Decode(raw))
	if err != nil {
		return nil, file.Named(raw.Name, err)
	}
	return styles, nil
}

func readLengths(r *cli.Run, header *layout.Header, options *plot.Options) (err error) {
	options.Sliver = int64(min(math.Round(defaultSliver*header.Unit), geom.MaxCoord))
	if r.IsSet("sliver") {
		if options.Sliver, err = r.Length("sliver", header); err != nil {
			return err
		}
	}
	if r.IsSet("field-origin") && !r.IsSet("field") {
		return errors.New("--field-origin needs --field")
	}
	if options.Field, options.FieldOrigin, err = stageflags.FieldGrid(r, header); err != nil {
		return err
	}
	if !r.IsSet("window") {
		return nil
	}
	var v [4]int64
	words := strings.Split(r.String("window"), ",")
	if len(words) != len(v) {
		return fmt.Errorf("--window: %q is not two corners in microns, such as 0,0,20,10", r.String("window"))
	}
	for i, word := range words {
		if v[i], err = dbunit.ParseLength(word, header.Unit); err != nil {
			return fmt.Errorf("--window: %w", err)
		}
	}
	if v[0] == v[2] || v[1] == v[3] {
		return fmt.Errorf("--window: %s has no area", r.String("window"))
	}
	window := geom.Bounds([]geom.Point{{X: v[0], Y: v[1]}, {X: v[2], Y: v[3]}})
	options.Window = &window
	return nil
}
