package main

import (
	"bufio"
	"errors"
	"fmt"
	"syscall"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func check(r *cli.Run) error {
	for _, name := range []string{"flatten", "cell", "layers", "drop-texts", "drop-properties", "shard"} {
		if r.IsSet(name) {
			return fmt.Errorf("--check judges the whole file, and cannot go with --%s", name)
		}
	}
	raw, err := r.OpenRaw(r.Args().First())
	if err != nil {
		return err
	}
	file, err := r.CreateText(r.String("output"))
	if err != nil {
		return err
	}
	list := bufio.NewWriter(file)
	format, violations, err := raw.Check(func(violation *layout.InputError) {
		_, _ = list.WriteString(cli.Printable(raw.Name+": "+violation.Error()) + "\n") // Flush returns the error.
	})
	// A reader that has seen enough must not turn the verdict into a success.
	if failed := list.Flush(); err == nil && !errors.Is(failed, syscall.EPIPE) {
		err = failed
	}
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
