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
			"oasisbench --only gzip,zstd,effort2 chip.gds",
			"oasisbench --only pack --command 'gzip -9' --unpack 'gzip -d' chip.gds",
			"oasisbench --csv --only stages chip.gds -o stages.csv",
		},
		Lead: []string{"only", "sample", "command", "unpack"},
		Flags: []cli.Flag{
			cli.OutputFlag(),
			cli.Bool("sample", "measure a layout that is made for the purpose"),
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
	out, err := r.CreateText(r.String("output"))
	if err != nil {
		return err
	}
	if r.IsSet("job") {
		return bench.Job(context.Background(), r.String("job"), out, r.Args().Slice())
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

func measure(r *cli.Run, groups []string) (rows []bench.Row, err error) {
	self, err := os.Executable()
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
	b := bench.Bench{Self: []string{self, "--job"}, Dir: dir, Groups: groups, Status: r.Status}
	unpacks := r.StringSlice("unpack")
	for i, pack := range r.StringSlice("command") {
		b.Own = append(b.Own, bench.Command{Pack: pack})
		if i < len(unpacks) {
			b.Own[i].Unpack = unpacks[i]
		}
	}
	names, paths := r.Args().Slice(), r.Args().Slice()
	if r.Bool("sample") {
		path, err := b.Sample(ctx)
		if err != nil {
			return nil, err
		}
		names = append(names, "sample")
		paths = append(paths, path)
	}
	for i, path := range paths {
		more, err := b.Measure(ctx, names[i], path)
		if err != nil {
			return nil, err
		}
		rows = append(rows, more...)
	}
	return rows, nil
}
