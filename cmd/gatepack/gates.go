package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/oasispipe/oasispipe/cmd/gatepack/internal/dielist"
	"github.com/oasispipe/oasispipe/cmd/gatepack/internal/floorplan"
	"github.com/oasispipe/oasispipe/cmd/gatepack/internal/gatelist"
	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/rectpack"
	"github.com/oasispipe/oasispipe/internal/textfile"
)

func readGates(r *cli.Run, in *cli.Input) ([]gatelist.Gate, gatelist.Rules, error) {
	for _, flag := range layoutFlags() {
		if name := flag.Names()[0]; r.IsSet(name) && name != "top" {
			return nil, gatelist.Rules{}, fmt.Errorf("--%s is for layouts, and %s is taken for a list of gates", name, in.Name)
		}
	}
	given, err := readLengths(r, textfile.ParseDecimal)
	if err != nil {
		return nil, gatelist.Rules{}, err
	}
	rules := gatelist.Rules{Rotate: r.Bool("rotate"), Spacing: given.spacing, MaxWidth: given.maxWidth, MaxHeight: given.maxHeight}
	gates, err := cli.Parse(in, func(text string) ([]gatelist.Gate, error) {
		gates, err := gatelist.ParseGates(text, r.Warnings)
		if err != nil && dielist.HasHeading(text) {
			return nil, errors.New("this is a list of dies, not of gates; give it with --place")
		}
		return gates, err
	})
	return gates, rules, err
}

func packGates(r *cli.Run, in *cli.Input) (*floorplan.Plan, error) {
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
	packing, optimal, err := gatelist.Pack(gates, rules, options)
	if err != nil {
		return nil, err
	}
	plan := gatelist.Check(gates, packing, rules)
	plan.Optimal = optimal
	if plan.Faults != nil {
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
	in, err = r.OpenRaw(r.Args().Get(1))
	if err != nil {
		return nil, err
	}
	packing, err := cli.Parse(in, gatelist.ParsePacking)
	if err != nil {
		return nil, err
	}
	return gatelist.Check(gates, packing, rules), nil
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
