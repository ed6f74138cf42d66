// Oasiswrite turns the record stream into a layout file, and joins several.
package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/flags"
	"github.com/oasispipe/oasispipe/internal/input"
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
		Flags: slices.Concat([]cli.Flag{cli.OutputFlag(), cli.EffortFlag()}, flags.Write(), []cli.Flag{
			cli.Bool("keep-hierarchy", "make no cells for the repeated shapes of GDSII output"),
			cli.Bool("keep-context", "keep KLayout's $$$CONTEXT_INFO$$$ cell"),
		}),
		Run: run,
	})
}

func run(r *cli.Run) error {
	paths := r.Args().Slice()
	if len(paths) == 0 {
		paths = []string{"-"}
	}
	if i := slices.Index(paths, "-"); i >= 0 && slices.Contains(paths[i+1:], "-") {
		return errors.New("standard input can be only one of the inputs")
	}
	dst, err := r.CreateLayout(r.String("output"), "oas")
	if err != nil {
		return err
	}
	var inputs []join.Input
	for _, path := range paths {
		name := path
		if path == "-" {
			name = "standard input"
		}
		inputs = append(inputs, join.Input{Name: name, Source: &lazyFile{run: r, path: path}})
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

// A lazyFile is open only while it is read, so that thousands can be joined.
type lazyFile struct {
	run  *cli.Run
	path string
	file *input.File
}

func (f *lazyFile) Next() (_ layout.Record, err error) {
	if f.file == nil {
		if f.file, err = f.run.Open(f.path); err != nil {
			return nil, err
		}
	}
	record, err := f.file.Next()
	if err == io.EOF { //nolint:errorlint // As in layout.Copy.
		_ = f.file.Close() // All has been read.
		// The run keeps the input for its name; its buffers can go.
		f.file.Reader, f.file = nil, nil
	}
	return record, err
}
