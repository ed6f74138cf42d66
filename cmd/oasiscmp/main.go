// Oasiscmp tells whether two layouts are equal, and what has changed if not.
package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/markers"
	"github.com/oasispipe/oasispipe/pkg/compare"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

func main() {
	cli.Main(cli.Command{
		Name:    "oasiscmp",
		Summary: "tell whether two layouts are equal, and what has changed",
		Args:    "A B",
		MaxArgs: cli.Many,
		About: `Exits 0 if A and B have the same cells with the same shapes, texts, placements and
properties. If not, it exits 1 with the first differences in database units, and
a summary of all in microns. Order, repetitions and pattern cells do not count.
What only one of the two formats can hold is listed and passes, unless --strict
is given. It also takes the arguments that git gives to an external diff.`,
		Examples: []string{
			"oasiscmp chip.gds small.oas",
			"oasiscmp chip.gds small.oas --markers changes.lyrdb --plot changes.png",
			"oasiscmp --flat --layers 8/0 chip.gds flat.oas",
			"oasiscmp --area --tolerance 1 chip.gds mask.oas -o differences.oas",
		},
		Flags: []cli.Flag{
			cli.Bool("flat", "ignore the hierarchy: compare the flattened top cells"),
			cli.Bool("area", "compare only the area that each layer covers, by XOR"),
			cli.LayersFlag(),
			markers.Flag(),
			cli.Path("plot", "draw the differences over A, to `FILE` (.png or .svg)"),
			cli.CellFlag(),
			cli.Bool("pair-tops", "compare the top cells with each other, whatever their names"),
			cli.Strings("pair", "compare A's cell OLD with B's cell NEW, given as `OLD=NEW`; may be repeated"),
			cli.Bool("ignore-stacked", "count equal copies at one position as one"),
			cli.Int("tolerance", "with --area, forgive differences up to `N` database units wide", 0, 0, 1<<30),
			cli.Path("output", "with --area, write the differences as a layout to `FILE`", "o"),
			cli.Int("max-differences", "list up to `N` differences, and as many cells in the summary", 10, 1, 1e6),
			cli.MemoryFlag(),
			cli.ReportFlag(),
		},
		Lead:   []string{"flat", "area", "layers", "markers", "plot"},
		Judges: true,
		Run:    run,
	})
}

func run(r *cli.Run) error {
	args := r.Args().Slice()
	if change, fromGit := gitChangeOf(args); fromGit {
		return diffForGit(r, change)
	}
	switch {
	case len(args) == 1:
		return fmt.Errorf("got 1 argument; usage: %s", r.App.UsageText)
	case len(args) != 2:
		return fmt.Errorf("got %d arguments; usage: %s", len(args), r.App.UsageText)
	case args[0] == "-" && args[1] == "-":
		return errors.New("only one of the layouts can come from standard input")
	}
	j, err := newJob(r)
	if err != nil {
		return err
	}
	defer j.close()
	var sources [2]layout.Source
	for i, path := range args {
		file, err := j.open(path)
		if err != nil {
			return err
		}
		j.names[i] = file.Name()
		sources[i] = file
	}
	report, err := j.compare(sources)
	if err != nil {
		return err
	}
	return j.conclude(report)
}

// A job is one comparison with its outputs.
type job struct {
	*cli.Run
	options  compare.Options
	names    [2]string
	files    []*layoutfile.Reader
	findings *findings
}

func newJob(r *cli.Run) (_ *job, err error) {
	j := &job{Run: r, options: compare.Options{
		Flat: r.Bool("flat"), Cell: r.String("cell"), Area: r.Bool("area"), Tolerance: int64(r.Int("tolerance")),
		PairTops: r.Bool("pair-tops"), IgnoreStacked: r.Bool("ignore-stacked"), Summarize: !r.Bool("quiet") || r.IsSet("report"),
		MaxDifferences: r.Int("max-differences"), Memory: r.Memory, Limits: r.Limits,
	}}
	if j.options.Layers, err = r.Layers("layers"); err != nil {
		return nil, err
	}
	if j.options.Pairs, err = parsePairs(r.StringSlice("pair")); err != nil {
		return nil, err
	}
	if !j.options.Area && (r.IsSet("tolerance") || r.IsSet("output")) {
		return nil, errors.New("--tolerance and -o need --area")
	}
	if r.IsSet("output") {
		if j.options.Output, err = r.CreateLayout(r.String("output"), "oas"); err != nil {
			return nil, err
		}
	}
	j.findings, err = newFindings(r)
	return j, err
}

func parsePairs(list []string) (map[string]string, error) {
	pairs := map[string]string{}
	for _, item := range list {
		inA, inB, found := strings.Cut(item, "=")
		if !found || inA == "" || inB == "" {
			return nil, fmt.Errorf("--pair: %q is not two cell names such as old=new", item)
		}
		if other, known := pairs[inA]; known && other != inB {
			return nil, fmt.Errorf("--pair: %q is paired twice", inA)
		}
		pairs[inA] = inB
	}
	return pairs, nil
}

func (j *job) open(path string) (*layoutfile.Reader, error) {
	// The comparison ignores an editor's metadata, so dropping it needs no warning.
	reading := j.InputOptions()
	reading.KeepContext = true
	file, err := cli.Open(path, reading)
	if err == nil {
		j.files = append(j.files, file)
	}
	return file, err
}

func (j *job) close() {
	for _, file := range j.files {
		_ = file.Close() // All that is needed has been read.
	}
	j.findings.close()
}

// compare compares the layouts, and writes the files that go with the verdict.
func (j *job) compare(sources [2]layout.Source) (compare.Report, error) {
	if j.findings != nil {
		sources[0] = j.findings.watch(sources[0])
		j.options.Changes = j.findings.add
	}
	report, err := compare.Layouts(sources[0], sources[1], j.options)
	if err != nil {
		return report, err
	}
	if err := j.findings.finish(j.options, j.names); err != nil {
		return report, err
	}
	return report, cli.Report(j.Run, report)
}
