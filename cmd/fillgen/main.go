// Fillgen adds dummy fill that meets density rules.
package main

import (
	"errors"
	"maps"
	"strings"

	"github.com/oasispipe/oasispipe/cmd/fillgen/internal/heatmap"
	"github.com/oasispipe/oasispipe/cmd/fillgen/internal/rules"
	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/canvas"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/internal/file/input"
	"github.com/oasispipe/oasispipe/pkg/fill"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func main() {
	var settings []cli.Flag
	for _, s := range rules.Settings {
		switch {
		case s.Switch:
			settings = append(settings, cli.Bool(s.Name, s.Usage))
		case s.List:
			settings = append(settings, cli.Strings(s.Name, s.Usage))
		default:
			settings = append(settings, cli.String(s.Name, s.Usage, ""))
		}
	}
	cli.Main(cli.Command{
		Name:    "fillgen",
		Summary: "add dummy fill that meets density rules and folds into few bytes",
		Args:    "[FILE]",
		MaxArgs: 1,
		About: `Adds squares to the top cell and changes nothing else. Lengths are microns.
Windows that end outside the bounds are listed, and the exit status is then 1,
with the output still complete.`,
		Examples: []string{
			"fillgen chip.gds --layer 10/0 --fill-layer 10/22 --size 0.5 --pitch 0.7 --keep-out 0.2 --window 40 --density 0.2:0.6 -o filled.oas",
			"oasisread chip.gds | fillgen --layer 10/0 --fill-layer 10/22 --size 1 --pitch 1.5 --keep-out 0.5 --max | oasiswrite -o full.oas",
			"fillgen chip.gds --check --layer 8/0 --window 20 --heatmap density.png",
		},
		Flags: append(settings,
			cli.Path("rules", "read the rules for several layers from `FILE`; flags override it"),
			cli.String("cell", "fill the cell `NAME`, where there are several top cells", ""),
			cli.Bool("check", "only measure; the layout is passed on only if -o is given"),
			cli.Path("heatmap", "draw the densities before and after to `FILE` (.png or .svg)"),
			cli.OutputFlag(), cli.ReportFlag(), cli.MemoryFlag(), stageflags.KeepContext()),
		Run: run,
	})
}

func run(r *cli.Run) error {
	rules, err := readRules(r)
	if err != nil {
		return err
	}
	draw, err := startHeatmap(r)
	if err != nil {
		return err
	}
	var report fill.Report
	work := func(dst layout.Sink, src *input.File) error {
		options := fill.Options{
			Cell: r.String("cell"), Check: r.Bool("check"), Price: r.String("report") != "",
			Memory: r.Memory, Limits: r.Limits, Warnings: r.Warnings,
		}
		for _, values := range rules {
			rule, err := values.Rule(src.Header.Unit, options.Check)
			if place := (*layout.InputError)(nil); errors.As(err, &place) {
				return input.Named(r.String("rules"), err)
			} else if err != nil {
				return err
			}
			options.Rules = append(options.Rules, rule)
		}
		report, err = fill.Run(dst, src, options)
		return err
	}
	if !r.Bool("check") || r.IsSet("output") {
		err = r.Filter(work)
	} else if src, failed := r.Open(r.Args().First()); failed != nil {
		err = failed
	} else {
		err = work(layout.SinkFunc(func(layout.Record) error { return nil }), src)
	}
	if err == nil {
		err = errors.Join(cli.Report(r, report), draw(report))
	}
	if err != nil {
		return err
	}
	return summarize(r, report)
}

// readRules returns the settings of each rule: those of the file, under the flags.
func readRules(r *cli.Run) ([]rules.Values, error) {
	given := rules.Values{}
	for _, s := range rules.Settings {
		if r.IsSet(s.Name) && s.List {
			given[s.Name] = rules.Value{Text: strings.Join(r.StringSlice(s.Name), ",")}
		} else if r.IsSet(s.Name) {
			given[s.Name] = rules.Value{Text: r.String(s.Name)}
		}
	}
	switch path, in := r.String("rules"), r.Args().First(); {
	case path == "" && !r.IsSet("layer"):
		return nil, errors.New("name the layer to fill with --layer, or give --rules; see fillgen --help")
	case path == "":
		return []rules.Values{given}, nil
	case r.IsSet("layer"):
		return nil, errors.New("--layer cannot go with --rules, which names its own layers")
	case path == "-" && (in == "" || in == "-"):
		return nil, errors.New("the rules and the layout cannot both be standard input")
	}
	raw, err := input.OpenRaw(r.String("rules"), input.Options{})
	if err != nil {
		return nil, err
	}
	rules, err := input.Parse(raw, rules.Parse)
	if err = errors.Join(err, raw.Close()); err != nil {
		return nil, err
	}
	for _, values := range rules {
		maps.Copy(values, given)
	}
	return rules, nil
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
	return func(report fill.Report) error { return heatmap.Draw(file, format, report) }, err
}
