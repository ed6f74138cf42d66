// Oasisshrink makes a layout file smaller, and proves that no shape changed.
package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/pattern"
	"github.com/oasispipe/oasispipe/pkg/shrink"
)

func fractureFlags() []cli.Flag {
	return slices.Concat(stageflags.Shots(), stageflags.Monotone(), stageflags.Rectmap())
}

// writeFlags are those of the writers, but for the ones that all stages share.
func writeFlags() []cli.Flag {
	return slices.DeleteFunc(stageflags.Write(), func(flag cli.Flag) bool {
		name := flag.Names()[0]
		return name == "add-cells" || name == "keep-hierarchy"
	})
}

func main() {
	cli.Main(cli.Command{
		Name:    "oasisshrink",
		Summary: "make a layout file smaller, and prove that no shape changed",
		Args:    "[FILE]",
		MaxArgs: 1,
		About: `Runs oasisread | lzpat | repenc | oasiswrite in one process, reads the result back
and compares it with the input. If they differ, it writes nothing and exits 1.`,
		Examples: []string{
			"oasisshrink chip.gds -o chip.oas",
			"oasisshrink chip.gds --effort 3 --memory 2G -o chip.oas",
			"oasisshrink chip.gds --fracture --layers 8/0 --sliver 0.1 -o mask.oas",
		},
		Flags: slices.Concat(
			[]cli.Flag{
				cli.OutputFlag(), cli.EffortFlag(), cli.MemoryFlag(), cli.ReportFlag(),
				cli.Bool("no-verify", "do not read the result back"),
				cli.Bool("fracture", "flatten, merge and cut into shots, and verify the area"),
				cli.Strings("method", "the `METHOD` of lzpat (mine, lz78) or of repenc (priced, esbg, rsbg)"),
			},
			stageflags.Cells(),
			cli.Under("Reading:", stageflags.Read()),
			cli.Under("Patterns and repetitions:", slices.Concat(stageflags.Lzpat(), stageflags.Repenc())),
			cli.Under("With --fracture:", fractureFlags()),
			cli.Under("Writing:", writeFlags()),
		),
		Run: run,
	})
}

func run(r *cli.Run) error {
	options, err := stageOptions(r)
	if err != nil {
		return err
	}
	dst, err := r.CreateBinary(r.String("output"))
	if err != nil {
		return err
	}
	src, err := r.Open(r.Args().First())
	if err != nil {
		return err
	}
	if err := addFracture(r, &options, src.Header); err != nil {
		return err
	}
	method := ""
	if options.Pattern.Method == pattern.LZ78 {
		method = "lz78"
	}
	adds, err := stageflags.AddsCells(r, src.Header, method)
	if err != nil {
		return err
	}
	options.Pattern.KeepHierarchy, options.Repetition.KeepHierarchy = !adds, !adds
	report, err := shrink.Run(dst, src, options)
	if mismatch := (*shrink.MismatchError)(nil); errors.As(err, &mismatch) {
		r.Discard()
		return cli.Failf("%s: %v", src.Name, mismatch)
	} else if err != nil {
		return err
	}
	verdict := map[string]string{"shapes": "verified: same shapes", "area": "verified: same area", "no": "not verified"}[report.Verified]
	if report.Copied {
		verdict = "the input is already smaller than the result, so it was copied"
	}
	r.Summarize("%s: %d bytes -> %s: %d bytes (ratio %.2f); %s",
		src.Name, report.InputBytes, dst.Name, report.OutputBytes, float64(report.InputBytes)/float64(report.OutputBytes), verdict)
	return cli.Report(r, report)
}

func stageOptions(r *cli.Run) (shrink.Options, error) {
	o := shrink.Options{
		Output: r.OutputOptions(r.String("output"), "oas"),
		Effort: r.Int("effort"), Memory: r.Memory, Limits: r.Limits, Warnings: r.Warnings,
		NoVerify: r.Bool("no-verify"), Status: r.Status,
	}
	var mining, arranging string
	for _, method := range strings.FieldsFunc(strings.ToLower(strings.Join(r.StringSlice("method"), ",")), func(r rune) bool { return r == ',' }) {
		switch method {
		case "mine", "lz78":
			mining = method
		case "priced", "esbg", "rsbg":
			arranging = method
		default:
			return o, fmt.Errorf("--method: %q is not one of mine, lz78, priced, esbg, rsbg", method)
		}
	}
	var errs [3]error
	o.Filter, errs[0] = stageflags.ReadOptions(r)
	o.Pattern, errs[1] = stageflags.LzpatOptions(r, mining)
	o.Repetition, errs[2] = stageflags.RepencOptions(r, arranging)
	// The input can stand for the result unless a flag asks for other content or form.
	changing := []string{"flatten", "cell", "layers", "drop-texts", "drop-properties", "fracture", "method", "types", "no-cblock", "legal-strings", "prefix"}
	o.MayCopy = !slices.ContainsFunc(changing, r.IsSet) && o.Output.Compression == "" && strings.HasPrefix(strings.ToLower(o.Output.Format), "oas")
	return o, cmp.Or(errs[:]...)
}

func addFracture(r *cli.Run, o *shrink.Options, header *layout.Header) error {
	if !r.Bool("fracture") {
		for _, flag := range fractureFlags() {
			if name := flag.Names()[0]; r.IsSet(name) {
				return fmt.Errorf("--%s needs --fracture", name)
			}
		}
		return nil
	}
	cutting, err := stageflags.FractureOptions(r, header)
	cutting.Merge = cutting.Merge || !r.IsSet("merge")
	o.Fracture, o.Filter.Flatten = &cutting, o.Filter.Flatten || !r.IsSet("flatten")
	return err
}
