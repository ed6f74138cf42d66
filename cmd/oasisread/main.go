// Oasisread turns a layout file into the record stream.
package main

import (
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/pkg/filter"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
	"github.com/oasispipe/oasispipe/pkg/shard"
)

func main() {
	cli.Main(cli.Command{
		Name:    "oasisread",
		Summary: "turn a layout file into the record stream",
		Args:    "[FILE], or --check FILE...",
		MaxArgs: cli.Many,
		About: `Reads a layout in any format, plain or in gzip, zstd, xz, bzip2, brotli or zip.
The format is recognised by its bytes.`,
		Examples: []string{
			"oasisread chip.gds | lzpat | repenc | oasiswrite -o small.oas",
			"oasisread --flatten --layers 8/0 chip.gds | oasiswrite -o metal1.gds",
			"oasisread --check chip.gds small.oas",
			"oasisread --split 4 chip.gds -o 'shard{}.ops'",
			"oasisread --shard 1/4 chip.gds | lzpat | repenc -o part1.ops",
		},
		Flags: slices.Concat([]cli.Flag{
			cli.OutputFlag(),
			cli.Bool("check", "list each file's violations of its standard, and exit 1 if there are any"),
			cli.Int("split", "cut the layout into `N` shards, which oasiswrite joins again; {} in -o stands for their numbers", 1, 1, shard.MaxSplit),
			cli.String("shard", "emit only shard `K/N`, the Kth of those that --split N makes", ""),
			cli.MemoryFlag(),
		}, stageflags.Read()),
		Lead: []string{"output", "cell", "layers", "flatten", "check"},
		Run:  run,
	})
}

func run(r *cli.Run) error {
	if r.Bool("check") {
		return check(r)
	}
	if r.NArg() > 1 {
		return fmt.Errorf("got %d arguments, but only --check takes several files; name the output with -o, or join layouts with oasiswrite", r.NArg())
	}
	options, err := stageflags.ReadOptions(r)
	if err != nil {
		return err
	}
	switch {
	case r.IsSet("split"):
		return split(r, options)
	case r.IsSet("shard"):
		return takeShard(r, options)
	}
	return r.Filter(func(dst layout.Sink, src *layoutfile.Reader) error { return filter.Run(dst, src, options) })
}
