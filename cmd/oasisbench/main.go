// Oasisbench measures size, time and memory beside gzip, zstd, xz and KLayout.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/bench"
	"github.com/oasispipe/oasispipe/internal/file/input"
)

func main() {
	cli.Main(cli.Command{
		Name:    "oasisbench",
		Summary: "measure size, time and memory beside gzip, zstd, xz and KLayout",
		Args:    "FILE...",
		MaxArgs: cli.Many,
		About: `The compressors work on the layout's GDSII form, and ratios are against that form.
KLayout is measured if it is installed. Every result of ours is verified, after it
has been timed.`,
		Examples: []string{
			"oasisbench --only gzip,zstd,effort2 chip.gds",
			"oasisbench --csv --only stages chip.gds -o stages.csv",
		},
		Flags: []cli.Flag{
			cli.OutputFlag(),
			cli.Bool("sample", "measure a layout that is made for the purpose"),
			cli.String("only", "measure only the methods in `LIST`", strings.Join(bench.Groups, ",")),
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
		return bench.Job(r.String("job"), out, func(i int) (*input.Raw, error) { return r.OpenRaw(r.Args().Get(i)) })
	}
	groups := strings.Split(strings.ToLower(r.String("only")), ",")
	for _, group := range groups {
		if !slices.Contains(bench.Groups, group) {
			return fmt.Errorf("--only: %q is not one of %s", group, strings.Join(bench.Groups, ", "))
		}
	}
	switch {
	case r.Bool("json") && r.Bool("csv"):
		return errors.New("give either --json or --csv")
	case r.NArg() == 0 && !r.Bool("sample") || slices.Contains(r.Args().Slice(), "-"):
		return errors.New("name a layout file, which is read many times, or give --sample")
	}
	rows, err := measure(r, groups)
	switch {
	case err != nil:
		return err
	case r.Bool("json"):
		return cli.WriteJSON(out, rows)
	case r.Bool("csv"):
		return bench.WriteCSV(out, rows)
	}
	return bench.WriteTable(out, rows)
}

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
	names, paths := r.Args().Slice(), r.Args().Slice()
	if r.Bool("sample") {
		path, err := b.Sample(ctx)
		if err != nil {
			return nil, err
		}
		names, paths = append(names, "sample"), append(paths, path)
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
