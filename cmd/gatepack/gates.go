package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/floorplan"
	"github.com/oasispipe/oasispipe/internal/gatefile"
	"github.com/oasispipe/oasispipe/internal/input"
	"github.com/oasispipe/oasispipe/internal/plaintext"
	"github.com/oasispipe/oasispipe/internal/rectpack"
)

func readGates(r *cli.Run, in *input.Raw) (gates []gatefile.Gate, rules gatefile.Rules, err error) {
	rules.Rotate = r.Bool("rotate")
	if rules.Spacing, rules.MaxWidth, rules.MaxHeight, err = lengths(r, plaintext.ParseDecimal); err == nil {
		gates, err = input.Parse(in, gatefile.ParseGates)
	}
	return gates, rules, err
}

func packGates(r *cli.Run, in *input.Raw) (*floorplan.Plan, error) {
	options, err := rectpack.ParseOptions(r.Choice("method"), r.Choice("sort"), r.Int("effort"))
	if err != nil {
		return nil, err
	}
	gates, rules, err := readGates(r, in)
	if err != nil {
		return nil, err
	}
	out, err := r.CreateText(r.String("output"))
	if err != nil {
		return nil, err
	}
	packing, optimal, err := gatefile.Pack(gates, rules, options)
	if err != nil {
		return nil, err
	}
	plan := gatefile.Check(gates, packing, rules)
	if plan.Optimal = optimal; plan.Faults != nil {
		return nil, fmt.Errorf("the packing fails its own check, which is a bug: %s", plan.Faults[0])
	}
	_, err = io.WriteString(out, packing.String())
	return plan, err
}

func checkGates(r *cli.Run) (*floorplan.Plan, error) {
	if r.NArg() != 2 {
		return nil, errors.New("--check takes two files: the gates and their packing")
	}
	in, err := r.OpenRaw(r.Args().Get(0))
	if err != nil {
		return nil, err
	}
	gates, rules, err := readGates(r, in)
	if err != nil {
		return nil, err
	}
	if in, err = r.OpenRaw(r.Args().Get(1)); err != nil {
		return nil, err
	}
	packing, err := input.Parse(in, gatefile.ParsePacking)
	if err != nil {
		return nil, err
	}
	return gatefile.Check(gates, packing, rules), nil
}

func printVerdict(r *cli.Run, report floorplan.Report) error {
	if report.Faults == nil {
		_, err := fmt.Fprintf(r.Stdout(), "valid: %v\n", report)
		return err
	}
	// The status must not turn into 0 when a reader such as head closes the pipe.
	_, _ = fmt.Fprintln(r.Stdout(), strings.Join(report.Faults, "\n"))
	return cli.Failf("the packing is invalid")
}
