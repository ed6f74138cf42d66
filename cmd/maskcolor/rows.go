package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/internal/textfile"
	"github.com/oasispipe/oasispipe/internal/textfile/rowfile"
	"github.com/oasispipe/oasispipe/pkg/maskcolor"
)

func (j job) rowDistance() (textfile.Decimal, error) {
	dmin, err := textfile.ParseDecimal(j.dmin)
	if dmin < 0 {
		err = fmt.Errorf("%v is negative", dmin)
	} else if dmin > maskcolor.MaxDistance {
		err = fmt.Errorf("%v microns is too large", dmin)
	}
	if err != nil {
		return 0, fmt.Errorf("dmin: %w", err)
	}
	return dmin, nil
}

func colourRows(r *cli.Run, j job, in *cli.Input, options maskcolor.Options) (report maskcolor.Report, err error) {
	dmin, err := j.rowDistance()
	if err != nil {
		return report, err
	}
	out, err := r.CreateText(j.out)
	if err != nil {
		return report, err
	}
	options.Distance = int64(dmin)
	report, err = maskcolor.Rows(out, in, options)
	if err != nil {
		return report, file.Named(in.Name, err)
	}
	return report, nil
}

func readRows(r *cli.Run, in *cli.Input) (*rowfile.File, error) {
	rows, _, err := rowfile.Read(in, r.Memory)
	if err != nil {
		return nil, file.Named(in.Name, err)
	}
	return rows, nil
}

func check(r *cli.Run, j job, in *cli.Input, square bool) error {
	if in.IsLayout() {
		return errors.New("--check takes the text of rows, not layouts")
	}
	dmin, err := j.rowDistance()
	if err != nil {
		return err
	}
	before, err := readRows(r, in)
	if err != nil {
		return err
	}
	out, err := r.OpenRaw(j.out)
	if err != nil {
		return err
	}
	after, err := readRows(r, out)
	if err != nil {
		return err
	}
	verdict := rowfile.Check(before, after, dmin, square)
	if err := cli.Report(r, verdict); err != nil {
		return err
	}
	var text strings.Builder
	section := func(name string, faults []string) {
		if len(faults) == 0 {
			faults = []string{"ok"}
		}
		for _, fault := range faults {
			fmt.Fprintf(&text, "%s: %s\n", name, fault)
		}
	}
	section("layout", verdict.Layout)
	section("masks", verdict.Masks)
	section("conflicts", verdict.Conflicts)
	_, err = fmt.Fprintf(r.Stdout(), "%se-beam: %d\n", &text, verdict.EBeam)
	if !verdict.Valid {
		return cli.Failf("%s is not a valid colouring of %s", out.Name, in.Name)
	}
	return err
}
