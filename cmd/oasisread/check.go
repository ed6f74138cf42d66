package main

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

func check(r *cli.Run) error {
	for _, name := range []string{"flatten", "cell", "layers", "drop-texts", "drop-properties", "shard", "split"} {
		if r.IsSet(name) {
			return fmt.Errorf("--check judges the whole file, and cannot go with --%s", name)
		}
	}
	paths, err := r.Inputs()
	if err != nil {
		return err
	}
	list, err := r.CreateText(r.String("output"))
	if err != nil {
		return err
	}
	if len(paths) == 1 {
		return checkFile(r, paths[0], list)
	}
	errs := r.Each(paths, 1, func(job *cli.Run, i int) error { return checkFile(job, paths[i], list) })
	var byStatus [3]int
	for _, err := range errs {
		byStatus[cli.Status(err)]++
	}
	r.Summarize("%d files: %d valid, %d not valid, %d not checked", len(paths), byStatus[0], byStatus[1], byStatus[2])
	return cli.Worst(errs)
}

// checkFile writes a line to list for each violation.
func checkFile(r *cli.Run, path string, list io.Writer) error {
	raw, err := r.OpenRaw(path)
	if err != nil {
		return err
	}
	lines := bufio.NewWriter(list)
	format, violations, err := layoutfile.Check(context.Background(), raw.Input, r.InputOptions(), func(violation *layout.InputError) {
		_, _ = lines.WriteString(cli.Printable(raw.Name+": "+violation.Error()) + "\n") // Flush returns the error.
	})
	err = cmp.Or(err, lines.Flush())
	switch {
	case err != nil:
		return err
	case violations == 1:
		return cli.Failf("%s: not valid %s: 1 violation", raw.Name, format)
	case violations > 1:
		return cli.Failf("%s: not valid %s: %d violations", raw.Name, format, violations)
	}
	r.Summarize("%s: valid %s", raw.Name, format)
	return nil
}
