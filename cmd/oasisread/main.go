// Oasisread turns a layout file into the record stream.
package main

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/flags"
	"github.com/oasispipe/oasispipe/internal/input"
	"github.com/oasispipe/oasispipe/pkg/filter"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func main() {
	cli.Main(cli.Command{
		Name:    "oasisread",
		Summary: "turn a layout file into the record stream",
		Args:    "[FILE]",
		MaxArgs: 1,
		About: `Reads OASIS, GDSII, CIF, a stream or its text form, plain or in gzip, zstd or xz.
The format is recognised by its bytes.`,
		Examples: []string{
			"oasisread chip.gds | lzpat | repenc | oasiswrite -o small.oas",
			"oasisread --flatten --layers 8/0 chip.gds | oasiswrite -o metal1.gds",
			"oasisread --check small.oas",
		},
		Flags: slices.Concat([]cli.Flag{
			cli.OutputFlag(),
			cli.Bool("check", "list the file's violations of its standard, and exit 1 if there are any"),
		}, flags.Read()),
		Run:   run,
	})
}

func run(r *cli.Run) error {
	if r.Bool("check") {
		return check(r)
	}
	options, err := flags.ReadOptions(r)
	if err != nil {
		return err
	}
	return r.Filter(func(dst layout.Sink, src *input.File) error { return filter.Run(dst, src, options) })
}
