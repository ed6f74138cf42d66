// Oasiswrite turns the record stream into a layout file.
package main

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/flags"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func main() {
	cli.Main(cli.Command{
		Name:    "oasiswrite",
		Summary: "turn the record stream into OASIS, GDSII or CIF",
		Args:    "[FILE]",
		MaxArgs: 1,
		About: `Writes standard OASIS with strict tables, CBLOCKs, cell offsets and a CRC.
What the format cannot hold gives a warning.`,
		Examples: []string{
			"oasisread chip.gds | lzpat | repenc | oasiswrite -o small.oas",
			"oasiswrite small.oas -o back.gds",
		},
		Flags: slices.Concat([]cli.Flag{cli.OutputFlag(), cli.EffortFlag()}, flags.Write()),
		Run:   run,
	})
}

func run(r *cli.Run) error {
	dst, err := r.CreateLayout(r.String("output"), "oas")
	if err != nil {
		return err
	}
	src, err := r.Open(r.Args().First())
	if err != nil {
		return err
	}
	return layout.Copy(dst, src)
}
