// Oasisstat tells what a layout holds and where its bytes go.
package main

import (
	"errors"
	"io"
	"math"
	"os"

	"github.com/oasispipe/oasispipe/cmd/oasisstat/internal/stat"
	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/internal/streamtext"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func main() {
	cli.Main(cli.Command{
		Name:    "oasisstat",
		Summary: "tell what a layout holds and where its bytes go",
		Args:    "[FILE]",
		MaxArgs: 1,
		About: `Counts cells, layers, shapes and repetitions without flattening. The bytes are
those of the input if it is OASIS, and else of the OASIS that oasiswrite would make.

With --dump it writes the stream as text, which every command reads. A filter
must keep the first and the last line, which start with "oasispipe".`,
		Examples: []string{
			"oasisstat chip.gds",
			"oasisread chip.gds | lzpat | oasisstat --tee | repenc | oasiswrite -o small.oas",
			"oasisstat --dump chip.gds | grep -v ^text | oasiswrite -o bare.oas",
		},
		Flags: []cli.Flag{
			cli.OutputFlag(),
			cli.Bool("json", "write the figures as JSON, with all cells"),
			cli.Bool("dump", "write the stream as text, not the figures"),
			cli.Bool("tee", "pass the stream on; all else goes to -o or standard error"),
			cli.Int("top", "list the `N` largest cells, or all for 0", 10, 0, math.MaxInt32),
			cli.Bool("no-bytes", "only count, which is faster"),
			stageflags.KeepContext(),
			cli.MemoryFlag(),
		},
		Run: run,
	})
}

func run(r *cli.Run) (err error) {
	if r.Bool("dump") && r.Bool("json") {
		return errors.New("give either --dump or --json")
	}
	options := stat.Options{NoBytes: r.Bool("no-bytes"), Store: r.StoreOptions()}
	var out io.Writer = os.Stderr
	if r.Bool("tee") {
		if options.Tee, err = r.CreateLayout("-", "stream"); err != nil {
			return err
		}
	}
	if r.IsSet("output") || !r.Bool("tee") {
		if out, err = r.CreateText(r.String("output")); err != nil {
			return err
		}
	}
	if r.Bool("dump") {
		return dump(r, out, options.Tee)
	}
	raw, err := r.OpenRaw(r.Args().First())
	if err != nil {
		return err
	}
	report, err := stat.Run(raw, options)
	if err != nil {
		return err
	}
	if r.Stdout(); r.Bool("json") { // That ends the display of progress.
		return cli.WriteJSON(out, report)
	}
	_, err = io.WriteString(out, report.Table(r.Int("top")))
	return err
}

func dump(r *cli.Run, out io.Writer, tee layout.Sink) error {
	src, err := r.Open(r.Args().First())
	if err != nil {
		return err
	}
	text := streamtext.NewWriter(out)
	r.CloseOnSuccess(text)
	return layout.Copy(stat.Both(tee, text), src)
}
