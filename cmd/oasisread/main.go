// Oasisread turns a layout file into the record stream.
package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/internal/file/input"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/filter"
	"github.com/oasispipe/oasispipe/pkg/layout"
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
			"oasisread --shard 1/4 chip.gds | lzpat | repenc -o part1.ops",
		},
		Flags: slices.Concat([]cli.Flag{
			cli.OutputFlag(),
			cli.Bool("check", "list each file's violations of its standard, and exit 1 if there are any"),
			cli.String("shard", "emit only part `K/N` of N disjoint parts, which oasiswrite joins again", ""),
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
	read := func(dst layout.Sink, src layout.Source) error { return filter.Run(dst, src, options) }
	if !r.IsSet("shard") {
		return r.Filter(func(dst layout.Sink, src *input.File) error { return read(dst, src) })
	}
	part, err := shardOptions(r)
	if err != nil {
		return err
	}
	return r.Filter(func(dst layout.Sink, src *input.File) error {
		filtered := pipe.Start(func(to layout.Sink) error { return read(to, src) })
		defer filtered.Close()
		return shard.Run(dst, filtered, part)
	})
}

func shardOptions(r *cli.Run) (shard.Options, error) {
	k, n, _ := strings.Cut(r.String("shard"), "/")
	index, err1 := strconv.ParseInt(strings.TrimSpace(k), 10, 64)
	count, err2 := strconv.ParseInt(strings.TrimSpace(n), 10, 64)
	if err1 != nil || err2 != nil || index < 1 || index > count || count > shard.MaxCount {
		return shard.Options{}, fmt.Errorf("--shard: %q is not K/N with K from 1 to N, such as 1/4, and N at most %d", r.String("shard"), shard.MaxCount)
	}
	return shard.Options{Index: index, Count: count, Limits: r.Limits}, nil
}
