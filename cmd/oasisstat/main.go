// Oasisstat tells what a layout holds and where its bytes go.
package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/cmd/oasisstat/internal/stat"
	"github.com/oasispipe/oasispipe/cmd/oasisstat/internal/unfold"
	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/streamtext"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func main() {
	cli.Main(cli.Command{
		Name:    "oasisstat",
		Summary: "tell what a layout holds and where its bytes go",
		Args:    "[FILE...]",
		MaxArgs: cli.Many,
		About: `Counts cells, layers, shapes and repetitions without flattening. The bytes are
those of the input if it is OASIS, and else of the OASIS that oasiswrite would make.

With --dump it writes the stream as text, which every command reads. A filter
must keep the first and the last line, which start with "oasispipe".`,
		Examples: []string{
			"oasisstat chip.gds",
			"oasisstat --area --layers 8/0,10/0 chip.gds",
			"oasisread chip.gds | lzpat | oasisstat --tee | repenc | oasiswrite -o small.oas",
			"oasisstat --dump chip.gds | grep -v ^text | oasiswrite -o bare.oas",
			"oasisstat --dump --canonical chip.gds -o chip.txt",
		},
		Flags: []cli.Flag{
			cli.OutputFlag(),
			cli.LayersFlag(),
			cli.Bool("area", "add the merged flat area and the density of each layer"),
			cli.Bool("json", "write the figures as JSON, with all cells"),
			cli.Bool("dump", "write the stream as text, not the figures"),
			cli.Bool("unfold", "with --dump, write a line for each copy, and no pattern cells"),
			cli.Bool("canonical", "with --dump, write the one sorted text that equal layouts have"),
			cli.Bool("tee", "pass the stream on; all else goes to -o or standard error"),
			cli.Int("top", "list the `N` largest cells, or all for 0", 10, 0, math.MaxInt32),
			cli.Bool("no-bytes", "only count, which is faster"),
			stageflags.KeepContext(),
			cli.MemoryFlag(),
		},
		Lead: []string{"layers", "area", "json", "dump", "output"},
		Run:  run,
	})
}

func run(r *cli.Run) (err error) {
	paths, err := r.Inputs()
	if err != nil {
		return err
	}
	if err := checkFlags(r, len(paths)); err != nil {
		return err
	}
	options := stat.Options{NoBytes: r.Bool("no-bytes"), Area: r.Bool("area")}
	if options.Layers, err = r.Layers("layers"); err != nil {
		return err
	}
	var out io.Writer = os.Stderr
	if r.Bool("tee") {
		if options.Tee, err = r.CreateLayout("-", "stream"); err != nil {
			return err
		}
	}
	if r.IsSet("output") || !r.Bool("tee") {
		if out, err = r.CreateText(r.String("output")); err != nil {
			return err
		}
	}
	switch {
	case r.Bool("dump"):
		return dump(r, paths[0], out, options)
	case len(paths) > 1:
		return countMany(r, paths, out, options)
	}
	report, err := count(r, paths[0], options)
	if err != nil {
		return err
	}
	r.Stdout() // That ends the display of progress.
	if r.Bool("json") {
		return report.WriteJSON(out)
	}
	_, err = io.WriteString(out, report.Table(r.Int("top")))
	return err
}

func checkFlags(r *cli.Run, files int) error {
	for _, name := range []string{"json", "area"} {
		if r.Bool("dump") && r.Bool(name) {
			return fmt.Errorf("give either --dump or --%s", name)
		}
	}
	for _, name := range []string{"unfold", "canonical"} {
		if r.Bool(name) && !r.Bool("dump") {
			return fmt.Errorf("--%s needs --dump", name)
		}
	}
	if files > 1 && (r.Bool("dump") || r.Bool("tee")) {
		return errors.New("--dump and --tee take one file; name the output with -o")
	}
	return nil
}

func count(r *cli.Run, path string, options stat.Options) (*stat.Report, error) {
	raw, err := r.OpenRaw(path)
	if err != nil {
		return nil, err
	}
	options.Store = r.StoreOptions()
	report, err := stat.Run(raw, options)
	if err == nil && !options.Layers.All() && len(report.Layers) == 0 {
		r.Warnings.Add("the layout has nothing on the chosen layers", 1, func() string { return r.String("layers") })
	}
	return report, err
}

// countMany reports on the files that it can read, and fails if there are others.
func countMany(r *cli.Run, paths []string, out io.Writer, options stat.Options) (err error) {
	reports := make([]*stat.Report, len(paths))
	errs := r.Each(paths, 1, func(job *cli.Run, i int) error {
		report, err := count(job, paths[i], options)
		if err == nil {
			reports[i] = report
		}
		return err
	})
	reports = slices.DeleteFunc(reports, func(report *stat.Report) bool { return report == nil })
	r.Stdout() // That ends the display of progress.
	if r.Bool("json") {
		err = cli.WriteJSON(out, reports)
	} else {
		var tables []string
		for _, report := range reports {
			tables = append(tables, report.Table(r.Int("top")))
		}
		_, err = io.WriteString(out, strings.Join(tables, "\n")+stat.Overview(reports))
	}
	if err != nil {
		return err
	}
	return cli.Worst(errs)
}

func dump(r *cli.Run, path string, out io.Writer, options stat.Options) error {
	src, err := r.Open(path)
	if err != nil {
		return err
	}
	text := streamtext.NewWriter(out)
	r.CloseOnSuccess(text)
	choose := func(dst layout.Sink, src layout.Source) error {
		return layout.Copy(stat.Both(options.Tee, stat.OnLayers(options.Layers, dst)), src)
	}
	text.Joined = r.Bool("unfold") || r.Bool("canonical")
	if !text.Joined {
		return choose(text, src)
	}
	chosen := pipe.Start(func(dst layout.Sink) error { return choose(dst, src) })
	defer chosen.Close()
	if !r.Bool("canonical") {
		return unfold.Copies(text, chosen, r.StoreOptions())
	}
	omitted, err := unfold.Canonical(text, chosen, r.StoreOptions())
	if len(omitted) > 0 {
		r.Summarize("the canonical text leaves out %s", strings.Join(omitted, "; "))
	}
	return err
}
