// Layerop derives layers by Boolean operations and sizing.
package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/pkg/layerop"
)

func main() {
	cli.Main(cli.Command{
		Name:    "layerop",
		Summary: "derive layers by and, or, not, xor and sizing",
		Args:    "ASSIGNMENT... [FILE] | -f PROGRAM [FILE]",
		MaxArgs: cli.Many,
		About: `An assignment is LAYER = AREA or NAME = AREA, where an area is

    8/0, 8/*, NAME            layers, through the whole hierarchy, or an earlier result
    A and B, A not B          these bind tighter than
    A or B, A xor B
    size(A, D), size(A, X, Y) grown by microns, or shrunk if they are negative
    box(X0, Y0, X1, Y1)
    extent, extent(A)         the box around the layout, or around an area

The results go into the top cell, in place of the shapes that their layers had.
Other layers, cells and texts pass through.`,
		Examples: []string{
			"layerop '200/0 = size(8/0 or 10/0, 0.05) not 19/0' chip.gds -o derived.oas",
			"layerop 'wide = size(size(8/0, -0.2), 0.2)' '201/0 = 8/0 not wide' chip.gds -o narrow.oas",
			"oasisread chip.gds | layerop '8/0 = extent not 8/0' | monotone | rectmap | oasiswrite -o mask.oas",
		},
		Flags: []cli.Flag{
			cli.OutputFlag(),
			cli.Path("file", "read assignments from `PROGRAM`, before those on the command line", "f"),
			cli.String("cell", "work on the cell `NAME`, and put the results there", ""),
			stageflags.WriterEffort(), cli.MemoryFlag(), cli.ReportFlag(), stageflags.KeepContext(),
		},
		Lead: []string{"output", "file", "cell"},
		Run:  run,
	})
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// splitArguments tells the assignments from the input.
func splitArguments(r *cli.Run) (assignments []string, path string, err error) {
	var paths []string
	for _, arg := range r.Args().Slice() {
		if strings.Contains(arg, "=") && !exists(arg) {
			assignments = append(assignments, arg)
		} else {
			paths = append(paths, arg)
		}
	}
	switch {
	case len(paths) > 1 && assignments != nil && !slices.ContainsFunc(paths, func(p string) bool { return !exists(p) }):
		return nil, "", fmt.Errorf("there is one input, not %d; name the output with -o", len(paths))
	case len(paths) > 1 || assignments == nil && !r.IsSet("file"):
		return nil, "", errors.New("give each assignment as one argument in quotes, such as '200/0 = 8/0 not 19/0', or a file of them with -f; then one input")
	case len(paths) == 1:
		path = paths[0]
	}
	return assignments, path, nil
}

// A script is the text of the program: the file's lines, then one for each argument.
type script struct {
	text      string
	path      string
	fileLines int
}

func readScript(r *cli.Run, assignments []string) (script, error) {
	s := script{path: r.String("file")}
	if r.IsSet("file") {
		raw, err := r.OpenRaw(s.path)
		if err != nil {
			return s, err
		}
		if raw.IsLayout() {
			return s, fmt.Errorf("%s is a layout; -f takes a file of assignments", s.path)
		}
		s.text, err = cli.Parse(raw, func(text string) (string, error) { return text, nil })
		if err != nil {
			return s, err
		}
		s.text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(s.text) + "\n"
		s.fileLines = strings.Count(s.text, "\n")
	}
	s.text += strings.Join(assignments, "\n")
	return s, nil
}

// explain shows the place of an error in the program.
func (s script) explain(r *cli.Run, err error) error {
	var fault *layerop.Error
	if !errors.As(err, &fault) {
		return err
	}
	place := fmt.Sprintf("column %d", fault.Column)
	if fault.Line <= s.fileLines {
		place = fmt.Sprintf("%s: line %d, %s", s.path, fault.Line, place)
	}
	text, pointer := fault.Excerpt()
	// A message is one line, so the excerpt follows it.
	r.OnExit(func() { fmt.Fprintf(os.Stderr, "    %s\n    %s\n", cli.Printable(text), pointer) })
	return fmt.Errorf("%s: %s", place, fault.Message)
}

func run(r *cli.Run) error {
	assignments, path, err := splitArguments(r)
	if err != nil {
		return err
	}
	if r.String("file") == "-" && (path == "" || path == "-") {
		return errors.New("standard input cannot hold both the assignments and the layout")
	}
	s, err := readScript(r, assignments)
	if err != nil {
		return err
	}
	program, err := layerop.Parse(s.text)
	if err != nil {
		return s.explain(r, err)
	}
	dst, err := r.CreateLayout(r.String("output"), "stream")
	if err != nil {
		return err
	}
	r.WarnsOfUndefined = true
	src, err := r.Open(path)
	if err != nil {
		return err
	}
	r.Status("deriving layers")
	report, err := layerop.Run(dst, src, layerop.Options{Program: program, Cell: r.String("cell"), Memory: r.Memory, Limits: r.Limits, Warnings: r.Warnings})
	if err != nil {
		return s.explain(r, err)
	}
	for _, layer := range report.Layers {
		r.Summarize("layer %s: shapes: %d, area: %.12g square um", layer.Layer, layer.Shapes, layer.Area)
	}
	return cli.Report(r, report)
}
