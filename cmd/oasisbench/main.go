// Oasisbench measures size, time and memory beside gzip, zstd, xz and KLayout.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/bench"
	"github.com/oasispipe/oasispipe/internal/samplechip"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func main() {
	cli.Main(cli.Command{
		Name:    "oasisbench",
		Summary: "measure size, time and memory beside gzip, zstd, xz and KLayout",
		Args:    "FILE...",
		MaxArgs: cli.Many,
		About: `The compressors work on the layout's GDSII form, and ratios are against that form.
KLayout is measured if it is installed. Our times include verification, and each
result of ours is compared with the input once more afterwards.`,
		Examples: []string{
			"mkdir try; oasisbench --write-sample try/chip.gds",
			"oasisbench --only gzip,zstd,effort2 chip.gds",
			"oasisbench --only pack --command 'gzip -9' --unpack 'gzip -d' chip.gds",
			"oasisbench --csv --only stages chip.gds -o stages.csv",
		},
		Lead: []string{"only", "sample", "write-sample", "command", "unpack"},
		Flags: []cli.Flag{
			cli.OutputFlag(),
			cli.Bool("sample", "measure a layout that is made for the purpose"),
			cli.Path("write-sample", "write a small layout like it to `FILE`, for the examples in the help and the manual"),
			cli.String("only", "measure only the methods in `LIST`", strings.Join(bench.Groups(), ",")),
			cli.Strings("command", "also measure a `COMMAND` of the shell that packs standard input to standard output"),
			cli.Strings("unpack", "time and check the `COMMAND` that undoes a --command; give one for each"),
			cli.Bool("totals", "add up the files in JSON and CSV too, as the file \"total\""),
			cli.Bool("json", "write the figures as JSON"),
			cli.Bool("csv", "write the figures as CSV"),
			cli.Hidden("job"),
		},
		Run: run,
	})
}

func run(r *cli.Run) error {
	if r.IsSet("write-sample") {
		return writeSample(r)
	}
	out, err := r.CreateText(r.String("output"))
	if err != nil {
		return err
	}
	if r.IsSet("job") {
		return bench.Job(context.Background(), r.String("job"), out, r.Args().Slice(), r.InputOptions())
	}
	groups := strings.Split(strings.ToLower(r.String("only")), ",")
	for _, group := range groups {
		if !slices.Contains(bench.Groups(), group) {
			return fmt.Errorf("--only: %q is not one of %s", group, strings.Join(bench.Groups(), ", "))
		}
	}
	switch unpacks := len(r.StringSlice("unpack")); {
	case unpacks > 0 && unpacks != len(r.StringSlice("command")):
		return errors.New("give one --unpack for each --command, or none")
	case r.Bool("json") && r.Bool("csv"):
		return errors.New("give either --json or --csv")
	case r.NArg() == 0 && !r.Bool("sample") || slices.Contains(r.Args().Slice(), "-"):
		return errors.New("name a layout file, which is read many times, or give --sample")
	}
	rows, err := measure(r, groups)
	if err != nil {
		return err
	}
	table := !r.Bool("json") && !r.Bool("csv")
	if r.Bool("totals") || table && r.NArg() > 1 {
		rows = append(rows, bench.Totals("total", rows)...)
	}
	switch {
	case r.Bool("json"):
		return cli.WriteJSON(out, rows)
	case r.Bool("csv"):
		return bench.WriteCSV(out, rows)
	}
	err = bench.WriteTable(out, rows)
	if err == nil && r.Bool("sample") {
		_, err = io.WriteString(out, sampleNote)
	}
	return err
}

const sampleNote = `
The sample is made up, flat and more regular than a real design, so it flatters
every method that knows geometry. docs/sizes.md has the figures of real chips.
`

// writeSample saves the layout on which the manual's examples run.
func writeSample(r *cli.Run) error {
	if r.NArg() > 0 || r.Bool("sample") || r.IsSet("only") || r.IsSet("command") || r.IsSet("output") {
		return errors.New("--write-sample measures nothing; give it alone")
	}
	// Whoever copies the line from the manual may have a real chip of that name.
	path := r.String("write-sample")
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		return fmt.Errorf("%s is there already, and the sample replaces no file", path)
	}
	dst, err := r.CreateLayout(path, "gds")
	if err != nil {
		return err
	}
	return layout.Copy(dst, samplechip.Chip(samplechip.ManualRows).Source())
}

// jobCommand returns the command line that runs a job under this run's limits and
// settings for reading.
func jobCommand(r *cli.Run) ([]string, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	words := []string{self}
	for _, name := range r.FlagNames() {
		if _, isSetting := r.InputOptions().Settings[name]; isSetting || strings.HasPrefix(name, "max-") {
			words = append(words, "--"+name+"="+r.String(name))
		}
	}
	return append(words, "--job"), nil
}

func ownCommands(r *cli.Run) (commands []bench.Command) {
	for _, pack := range r.StringSlice("command") {
		commands = append(commands, bench.Command{Pack: pack})
	}
	for i, unpack := range r.StringSlice("unpack") {
		commands[i].Unpack = unpack
	}
	return commands
}

func measure(r *cli.Run, groups []string) (rows []bench.Row, err error) {
	self, err := jobCommand(r)
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "oasisbench-")
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	r.OnExit(func() {
		stop()
		_ = os.RemoveAll(dir) // It lies in the system's temporary folder anyway.
	})
	b := &bench.Bench{Self: self, Dir: dir, Groups: groups, Own: ownCommands(r), Status: r.Status}
	b.Missing = func(program string) {
		if r.IsSet("only") {
			r.Warnings.Add("rows are left out, since "+program+" is not installed", 1, func() string { return "--only " + r.String("only") })
		}
	}
	inputs, err := readAll(ctx, r, b)
	if err != nil {
		return nil, err
	}
	for _, in := range inputs {
		more, err := b.Measure(ctx, in)
		if err != nil {
			return nil, err
		}
		rows = append(rows, more...)
	}
	return rows, nil
}

// readAll reads the arguments and the sample, and takes over their warnings.
func readAll(ctx context.Context, r *cli.Run, b *bench.Bench) (inputs []bench.Input, err error) {
	for _, path := range r.Args().Slice() {
		in, err := b.Read(ctx, path)
		if err != nil {
			return nil, err
		}
		for _, w := range in.Warnings {
			r.Warnings.Add(w.What, w.Count, func() string { return path + ": " + w.Example })
		}
		inputs = append(inputs, in)
	}
	if !r.Bool("sample") {
		return inputs, nil
	}
	sample, err := b.Sample(ctx)
	return append(inputs, sample), err
}
