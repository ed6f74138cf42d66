// Oasischeck holds layouts to the rules of a shuttle's intake.
package main

import (
	"runtime"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/markers"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/check"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

func main() {
	cli.Main(cli.Command{
		Name:    "oasischeck",
		Summary: "check that designs meet a shuttle's rules",
		Args:    "[FILE...]",
		MaxArgs: cli.Many,
		About: `Each file must have one top cell, legal cell names, no undefined cells, and no
shapes that are empty or cross themselves. Flags, or a rules file with one flag
on each line, add more rules. Lengths are in microns.

It prints each offence with its place, and then a row for each file. The exit
status is 1 if there is an offence, and 2 if a file could not be checked.`,
		Examples: []string{
			"oasischeck chip.gds",
			"oasischeck --unit 0.001 --grid 0.001 --layers 1-99 --box -1,-1,500,500 chip.gds",
			"oasischeck --library chip.gds --json --markers offences.lyrdb chip.gds",
		},
		Flags: slices.Concat(cli.Under("Rules:", settingFlags()), []cli.Flag{
			cli.Path("rules", "read the rules from `FILE`; flags override it"),
			cli.Bool("json", "print JSON in place of the table"),
			cli.ReportFlag(),
			markers.Flag(),
			cli.Int("list", "list up to `N` offences against each rule in each file", 100, 1, 1e6),
			cli.MemoryFlag(),
		}),
		Lead:   []string{"rules", "top", "grid", "layers", "json", "markers"},
		Judges: true,
		Run:    run,
	})
}

func run(r *cli.Run) error {
	paths, err := r.Inputs()
	if err != nil {
		return err
	}
	rules, err := readRules(r)
	if err != nil {
		return err
	}
	marks, err := markers.Create(r)
	if err != nil {
		return err
	}
	options := rules.Options
	options.Listed = r.Int("list")
	for _, path := range rules.libraries {
		reference, err := loadReference(r, path, len(rules.libraries))
		if err != nil {
			return err
		}
		defer func() { _ = reference.Close() }() // It is only read.
		options.References = append(options.References, reference)
	}
	reports := make([]check.Report, len(paths))
	workers := min(runtime.GOMAXPROCS(0), int(memory.Budget(r.Memory)/memory.Least))
	errs := r.Each(paths, workers, func(job *cli.Run, i int) (err error) {
		reports[i], err = checkFile(job, paths[i], options)
		return err
	})
	results := summarize(paths, reports, errs)
	if err := addMarkers(marks, paths, reports); err != nil {
		return err
	}
	if err := cli.Report(r, results); err != nil {
		return err
	}
	if err := results.print(r); err != nil {
		return err
	}
	return cli.Worst(errs)
}

// loadReference reads one of several libraries, which share the memory.
func loadReference(r *cli.Run, path string, libraries int) (*check.Reference, error) {
	if err := stageflags.RefuseReplacing(r, path, "report", "markers"); err != nil {
		return nil, err
	}
	options := check.Options{Memory: memory.Budget(r.Memory) / int64(libraries), Limits: r.Limits}
	src, err := open(r, path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = src.Close() }() // It is only read.
	return check.LoadReference(path, src, options)
}

func checkFile(job *cli.Run, path string, options check.Options) (check.Report, error) {
	options.Top = stageflags.WithFileName(options.Top, path)
	options.Memory = job.Memory
	options.Limits = job.Limits
	options.Warnings = job.Warnings
	src, err := open(job, path)
	if err != nil {
		return check.Report{}, err
	}
	defer func() { _ = src.Close() }() // It is only read.
	report, err := check.Run(src, options)
	if err == nil && !report.Passed() {
		err = cli.ErrCheckFailed
	}
	return report, err
}

// open reads a layout without warnings of undefined cells, which a rule
// covers, or of an editor's metadata, which nothing here drops.
func open(r *cli.Run, path string) (*layoutfile.Reader, error) {
	options := r.InputOptions()
	options.Partial = true
	options.KeepContext = true
	return cli.Open(path, options)
}
