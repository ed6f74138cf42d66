// Oasiswrite turns the record stream into a layout file, and joins several.
package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/internal/file/input"
	"github.com/oasispipe/oasispipe/pkg/join"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func main() {
	cli.Main(cli.Command{
		Name:    "oasiswrite",
		Summary: "turn the record stream into OASIS, GDSII or CIF",
		Args:    "[FILE...]",
		MaxArgs: cli.Many,
		About: `Writes standard OASIS with strict tables, CBLOCKs, cell offsets and a CRC.
What the format cannot hold gives a warning.

Several inputs become one file. The shards of a layout are put together again;
other layouts are joined by cell name, and unequal cells of one name are renamed.`,
		Examples: []string{
			"oasisread chip.gds | lzpat | repenc | oasiswrite -o small.oas",
			"oasiswrite small.oas -o back.gds",
			"oasiswrite chip.gds small.oas -o joined.oas",
		},
		Flags: slices.Concat([]cli.Flag{cli.OutputFlag(), cli.EffortFlag()}, stageflags.Write(), []cli.Flag{
			cli.Bool("keep-hierarchy", "make no cells for the repeated shapes of GDSII output"),
			stageflags.KeepContext(),
		}),
		Run: run,
	})
}

func run(r *cli.Run) error {
	dst, err := r.CreateLayout(r.String("output"), "oas")
	if err != nil {
		return err
	}
	inputs, err := open(r, r.Args().Slice())
	if err != nil {
		return err
	}
	_, err = join.Run(layout.SinkFunc(func(record layout.Record) error {
		if header, ok := record.(*layout.Header); ok {
			record = adjust(r, *header)
		}
		return dst.Write(record)
	}), inputs, join.Options{Limits: r.Limits, Warnings: r.Warnings})
	return err
}

func adjust(r *cli.Run, header layout.Header) *layout.Header {
	format := strings.ToLower(r.OutputOptions(r.String("output"), "oas").Format)
	if s := header.Shard; s.Count > 1 && format != "stream" && format != "ops" {
		r.Warnings.Add("the file holds one shard, not the whole layout; to join shards, give all their streams to oasiswrite", 1,
			func() string { return fmt.Sprintf("shard %d/%d", s.Index, s.Count) })
	}
	header.KeepHierarchy = header.KeepHierarchy || r.Bool("keep-hierarchy")
	return &header
}

func open(r *cli.Run, paths []string) ([]join.Input, error) {
	if len(paths) <= 1 {
		file, err := r.Open(r.Args().First())
		return []join.Input{{Source: file}}, err
	}
	if i := slices.Index(paths, "-"); i >= 0 && slices.Contains(paths[i+1:], "-") {
		return nil, errors.New("standard input can be only one of the inputs")
	}
	options := r.InputOptions()
	options.Partial = true
	var inputs []join.Input
	for _, path := range paths {
		inputs = append(inputs, join.Input{Name: path, Source: &lazyFile{path: path, options: options}})
	}
	return inputs, nil
}

// A lazyFile is open only while it is read, so that thousands can be joined.
type lazyFile struct {
	path    string
	options input.Options
	file    *input.File
	err     error
}

func (f *lazyFile) Next() (record layout.Record, _ error) {
	if f.file == nil && f.err == nil {
		f.file, f.err = input.Open(f.path, f.options)
	}
	if f.err != nil {
		return nil, f.err
	}
	if record, f.err = f.file.Next(); f.err != nil {
		_ = f.file.Close() // All that is needed has been read.
		f.file = nil
	}
	return record, f.err
}
