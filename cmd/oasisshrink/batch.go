package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/internal/parallel"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// A batch has the figures of many files, in the order of the arguments.
type batch struct {
	Files []outcome `json:"files"`
	Total total     `json:"total"`
}

// A total counts the files, and the bytes of those that were written.
type total struct {
	Files       int   `json:"files"`
	Failed      int   `json:"failed"`
	InputBytes  int64 `json:"input_bytes"`
	OutputBytes int64 `json:"output_bytes"`
}

func isFolder(path string) bool {
	if path != "" && os.IsPathSeparator(path[len(path)-1]) {
		return true
	}
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func runBatch(r *cli.Run, paths []string, folder string) error {
	if !isFolder(folder) {
		return fmt.Errorf("%q and %q are both inputs; name the output with -o: a file for one input, or DIR/ for several; oasiswrite joins several into one", paths[0], paths[1])
	}
	options, err := stageOptions(r, "")
	if err != nil {
		return err
	}
	targets, err := targetsIn(folder, paths, options.Write.Format)
	if err != nil {
		return err
	}
	if err := refuseClashingReport(r.String("report"), slices.Concat(paths, targets)); err != nil {
		return err
	}
	if err := os.MkdirAll(folder, 0o777); err != nil { //nolint:gosec // The user's umask decides.
		return err
	}
	done, errs := shrinkAll(r, paths, targets)
	if r.String("report") != "-" && !r.Bool("quiet") {
		if err := done.print(r.Stdout()); err != nil {
			return err
		}
	}
	if err := cli.Report(r, done); err != nil {
		return err
	}
	return cli.Worst(errs)
}

// targetsIn returns the path in the folder for each input: its name with the
// format's ending in place of its own.
func targetsIn(folder string, paths []string, format string) ([]string, error) {
	ending, _, _ := layoutfile.ByName("a." + format) // An error leaves it empty.
	if ending == "" {
		return nil, fmt.Errorf("unknown format %q; the formats are %s", format, strings.Join(layoutfile.Formats(), ", "))
	}
	var targets []string
	// Some file systems do not tell letter cases apart.
	owners := map[string]string{}
	for _, path := range paths {
		if path == "-" {
			return nil, errors.New("standard input has no name to give its result in a folder; name a file with -o")
		}
		name := stem(path) + "." + ending
		target := filepath.Join(folder, name)
		if other, taken := owners[strings.ToLower(name)]; taken {
			return nil, fmt.Errorf("%s and %s would both become %s; nothing was done", other, path, target)
		}
		owners[strings.ToLower(name)] = path
		targets = append(targets, target)
	}
	return targets, nil
}

// stem returns an input's name without its folder, compression and format.
func stem(path string) string {
	archive, member := file.SplitMember(path)
	name, _ := file.SplitCompression(filepath.Base(cmp.Or(member, archive)))
	if format, _, _ := layoutfile.ByName(name); format != "" { // Any other ending is part of the name.
		return strings.TrimSuffix(name, filepath.Ext(name))
	}
	return name
}

func refuseClashingReport(report string, layouts []string) error {
	for _, path := range layouts {
		if report != "" && report != "-" && file.Replaces(report, path) {
			return fmt.Errorf("--report would replace the layout %s", path)
		}
	}
	return nil
}

// shares returns how many files to shrink at once, and the memory for each. That
// decides the size of tiles, so it must not follow the number of cores.
func shares(budget int64) (workers int, each int64) {
	const (
		mostShares   = 8
		leastShare   = 512 << 20
		defaultShare = 1 << 30
	)
	if budget == 0 {
		return min(int(max(memory.Budget(0)/defaultShare, 1)), parallel.Workers()), 0
	}
	count := min(max(budget/leastShare, 1), mostShares)
	return min(int(count), parallel.Workers()), budget / count
}

// largestFirst returns the order in which all cores stay busy to the end.
func largestFirst(paths []string) []int {
	order := make([]int, len(paths))
	sizes := make([]int64, len(paths))
	for i, path := range paths {
		order[i] = i
		if info, err := os.Stat(path); err == nil { // Its job reports any error.
			sizes[i] = info.Size()
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(sizes[j], sizes[i]) })
	return order
}

func shrinkAll(r *cli.Run, paths, targets []string) (batch, []error) {
	order := largestFirst(paths)
	var queue []string
	for _, i := range order {
		queue = append(queue, paths[i])
	}
	done := batch{Files: make([]outcome, len(paths)), Total: total{Files: len(paths)}}
	workers, each := shares(r.Memory)
	errs := r.Each(queue, workers, func(job *cli.Run, turn int) (err error) {
		i := order[turn]
		job.Memory = each
		done.Files[i], err = shrinkFile(job, paths[i], targets[i])
		summarizeBeam(job, done.Files[i])
		return err
	})
	for turn, err := range errs {
		i := order[turn]
		if err != nil {
			done.Files[i] = outcome{Input: paths[i], Status: cli.Status(err), Result: "failed: " + err.Error()}
			done.Total.Failed++
			continue
		}
		done.Total.InputBytes += done.Files[i].InputBytes
		done.Total.OutputBytes += done.Files[i].OutputBytes
	}
	return done, errs
}

func (b batch) print(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	row := func(name, figures, result string) {
		_, _ = fmt.Fprintf(table, "%s\t%s\t%s\n", cli.Printable(name), figures, cli.Printable(result)) // Flush returns the error.
	}
	sizes := func(input, output int64) string {
		return fmt.Sprintf("%12d\t%12d\t%8.2f", input, output, ratio(input, output))
	}
	words := func(input, output, ratio string) string { return fmt.Sprintf("%12s\t%12s\t%8s", input, output, ratio) }
	row("file", words("bytes in", "bytes out", "ratio"), "result")
	for _, f := range b.Files {
		if f.Report == nil {
			row(f.Input, words("-", "-", "-"), f.Result)
		} else {
			row(f.Input, sizes(f.InputBytes, f.OutputBytes), f.Result)
		}
	}
	written := fmt.Sprintf("%d of %d files written", b.Total.Files-b.Total.Failed, b.Total.Files)
	row("total", sizes(b.Total.InputBytes, b.Total.OutputBytes), written)
	return table.Flush()
}
