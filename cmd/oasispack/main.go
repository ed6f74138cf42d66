// Oasispack packs layouts into the smallest archive, and unpacks them.
package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

func main() {
	cli.Main(cli.Command{
		Name:    "oasispack",
		Summary: "pack layouts into the smallest archive, like gzip",
		Args:    "[FILE...] | -d ARCHIVE [MEMBER...]",
		MaxArgs: cli.Many,
		Judges:  true,
		About: `Packs layouts of any format by predicting their geometry, and verifies the result.
The same layout comes back; with --exact, the same bytes. Cells that several
files share are stored once. Every command reads an archive as a layout, and
one of its members as ARCHIVE:MEMBER. No input is ever deleted.`,
		Examples: []string{
			"oasispack chip.gds -o chip.opk",
			"oasispack -d chip.opk -o back.oas",
			"oasispack --exact < chip.gds > exact.opk",
			"oasispack -d < exact.opk | cmp - chip.gds",
			"oasispack --append back.oas -o chip.opk",
			"oasispack -l chip.opk",
		},
		Lead: []string{"output", "decompress", "exact", "list", "test", "append"},
		Flags: slices.Concat(
			[]cli.Flag{
				cli.OutputFlag(),
				cli.Bool("decompress", "unpack: one member to -o or standard output, several into a folder", "d", "decode"),
				cli.Bool("exact", "store each file so that it comes back bit for bit"),
				cli.Bool("list", "list the members, with each original's size and SHA-256", "l"),
				cli.Bool("test", "decode every member and check its checksum; exit 1 on damage", "t"),
				cli.Bool("append", "add to the archive that -o names, or else the first argument"),
			},
			cli.Under("Packing:", []cli.Flag{
				cli.EffortFlag(),
				cli.String("name", "store the only input as `NAME`", ""),
				stageflags.KeepContext(),
				cli.ReportFlag(),
			}),
			cli.Under("Unpacking:", []cli.Flag{
				cli.Path("directory", "unpack into `FOLDER`, which is made if need be", "C"),
				cli.Bool("force", "replace files in that folder", "f"),
				cli.String("format", "write as `"+strings.Join(layoutfile.Formats(), "|")+"` (default: by the output's name, else the member's own)", ""),
			}),
			[]cli.Flag{
				cli.Bool("json", "with -l, write JSON"),
				cli.Bool("stdout", "write to standard output, as is the default", "c"),
				cli.Bool("keep", "keep the input, as is always done", "k"),
				cli.MemoryFlag(),
			},
		),
		Run: run,
	})
}

// A mode is one of the command's jobs.
type mode struct {
	// flag chooses the mode, and is empty for packing.
	flag string
	// own are the flags that mean nothing in the other modes.
	own []string
	run func(*cli.Run) error
}

var modes = []mode{
	{own: []string{"append", "name", "report"}, run: pack},
	{flag: "decompress", own: []string{"directory", "format"}, run: unpack},
	{flag: "list", own: []string{"json"}, run: list},
	{flag: "test", run: test},
}

func run(r *cli.Run) error {
	chosen := modes[0]
	for _, m := range modes[1:] {
		if r.Bool(m.flag) && chosen.flag != "" {
			return fmt.Errorf("--%s and --%s cannot be combined", chosen.flag, m.flag)
		}
		if r.Bool(m.flag) {
			chosen = m
		}
	}
	for _, m := range modes {
		i := slices.IndexFunc(m.own, r.IsSet)
		switch {
		case i < 0 || m.flag == chosen.flag:
		case m.flag == "":
			return fmt.Errorf("--%s is for packing; leave it out with --%s", m.own[i], chosen.flag)
		default:
			return fmt.Errorf("--%s needs --%s", m.own[i], m.flag)
		}
	}
	if r.Bool("stdout") && (r.IsSet("output") || r.IsSet("directory")) {
		return errors.New("-c writes to standard output; leave out -o and -C")
	}
	return chosen.run(r)
}

func isStandard(path string) bool { return path == "" || path == "-" }

func displayName(path string) string {
	if isStandard(path) {
		return "standard input"
	}
	return path
}

// endings are the usual endings of the formats, by the title that layoutfile gives them.
var endings = map[string]string{"OASIS": "oas", "GDSII": "gds", "text form": "txt", "tokens": "ptk", "token text": "cif", "archive": "oas"}

func endingOf(title string) string {
	if ending, known := endings[title]; known {
		return ending
	}
	return strings.ToLower(title)
}
