// Fillgen adds dummy fill that meets density rules.
package main

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/cmd/fillgen/internal/heatmap"
	"github.com/oasispipe/oasispipe/cmd/fillgen/internal/rules"
	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/canvas"
	"github.com/oasispipe/oasispipe/internal/cli/markers"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/pkg/fill"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

func main() {
	cli.Main(cli.Command{
		Name:    "fillgen",
		Summary: "add dummy fill that meets density rules and folds into few bytes",
		Args:    "[FILE]",
		MaxArgs: 1,
		About: `Adds fill to the top cell and changes nothing else. The rules come from a preset,
a rules file or flags. Lengths are microns. Where a density ends outside its bounds,
the place and the cause are listed and the exit status is 1, with the output complete.`,
		Examples: []string{
			"fillgen --pdk ihp-sg13g2 --print-rules",
			"fillgen chip.gds --layer 10/0 --fill-layer 10/22 --size 0.5 --pitch 0.7 --keep-out 0.2 --window 40 --density 0.2:0.6 -o filled.oas",
			"oasisread chip.gds | fillgen --layer 10/0 --fill-layer 10/22 --size 1 --pitch 1.5 --keep-out 0.5 --max | oasiswrite -o full.oas",
			"fillgen chip.gds --check --layer 8/0 --window 20 --heatmap density.png",
			"fillgen chip.gds --pdk ihp-sg13g2 --strip-only -o bare.oas",
		},
		Flags: slices.Concat([]cli.Flag{
			cli.String("pdk", "follow the built-in rules `NAME`: "+strings.Join(rules.Presets(), ", "), ""),
			cli.Path("rules", "follow the rules in `FILE`; flags override them"),
			cli.Bool("print-rules", "print the rules file of --pdk, to change and give to --rules"),
			cli.Bool("check", "only measure density; the layout is passed on only if -o is given"),
			cli.Bool("strip", "first remove the fill that is there, and the cells that this empties"),
			cli.Bool("strip-only", "remove the fill that is there, and add none"),
			cli.Path("heatmap", "draw each layer's density to `FILE` (.png or .svg)"),
			cli.String("cell", "fill the cell `NAME`, where there are several top cells", ""),
			cli.OutputFlag(), markers.Flag(), cli.ReportFlag(), cli.MemoryFlag(), stageflags.KeepContext(),
		}, settingFlags()),
		Lead:   []string{"pdk", "rules", "output", "check", "strip", "heatmap"},
		Judges: true,
		Run:    run,
	})
}

func run(r *cli.Run) error {
	if r.Bool("print-rules") {
		return printRules(r)
	}
	settings, err := readSettings(r)
	if err != nil {
		return err
	}
	onlyStrips, err := stripsOnly(r, settings)
	if err != nil {
		return err
	}
	stage := fill.Run
	if onlyStrips {
		stage = fill.Strip
	}
	draw, err := startHeatmap(r)
	if err != nil {
		return err
	}
	marks, err := markers.Create(r)
	if err != nil {
		return err
	}
	r.WarnsOfUndefined = !onlyStrips
	var report fill.Report
	var unit float64
	err = filter(r, func(dst layout.Sink, src *layoutfile.Reader) error {
		unit = src.Header().Unit
		options, err := readOptions(r, settings, unit)
		if err != nil {
			return err
		}
		report, err = stage(dst, src, options)
		return err
	})
	if err != nil {
		return err
	}
	findings := find(report)
	if err := errors.Join(cli.Report(r, report), draw(report), mark(marks, report.Cell, unit, findings)); err != nil {
		return err
	}
	return summarize(r, report, findings)
}

func printRules(r *cli.Run) error {
	switch {
	case !r.IsSet("pdk"):
		return errors.New("--print-rules needs a --pdk: " + strings.Join(rules.Presets(), ", "))
	case r.Args().Present() || len(givenSettings(r)) > 0:
		return errors.New("--print-rules prints the preset as it is, and takes no layout and no settings")
	}
	text, err := preset(r)
	if err != nil {
		return err
	}
	out, err := r.CreateText(r.String("output"))
	if err != nil {
		return err
	}
	_, err = io.WriteString(out, text)
	return err
}

// stripsOnly reports whether the command is told so, or is to strip and has nothing to fill with.
func stripsOnly(r *cli.Run, settings []rules.Values) (bool, error) {
	hasSizes := slices.ContainsFunc(settings, func(v rules.Values) bool { return len(v["size"]) > 0 })
	if r.Bool("strip-only") && r.Bool("check") {
		return false, errors.New("--strip-only measures nothing; --strip --check measures the layout without its fill")
	}
	return r.Bool("strip-only") || r.Bool("strip") && !hasSizes && !r.Bool("check"), nil
}

// filter is Run.Filter, but drops the layout after a check without -o.
func filter(r *cli.Run, work func(layout.Sink, *layoutfile.Reader) error) error {
	if !r.Bool("check") || r.IsSet("output") {
		return r.Filter(work)
	}
	src, err := r.Open(r.Args().First())
	if err != nil {
		return err
	}
	return work(layout.SinkFunc(func(layout.Record) error { return nil }), src)
}

// startHeatmap opens the picture before the work, so that a bad name costs no time.
func startHeatmap(r *cli.Run) (draw func(fill.Report) error, err error) {
	path := r.String("heatmap")
	if path == "" {
		return func(fill.Report) error { return nil }, nil
	}
	format, err := canvas.FormatOf(path)
	if err != nil {
		return nil, err
	}
	file, err := r.CreateBinary(path)
	return func(report fill.Report) error { return heatmap.Draw(file, format, report, !r.Bool("check")) }, err
}
