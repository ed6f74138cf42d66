package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/pkg/fill"
)

// listed is how many findings of a layer are named outside the report.
const listed = 10

// summarize says what was done, and returns the verdict.
func summarize(r *cli.Run, report fill.Report, findings []finding) error {
	if s := report.Stripped; s != nil {
		r.Summarize("stripped %d shapes, counted once for each cell, and %d cells", s.Shapes, s.Cells)
	}
	if slices.ContainsFunc(report.Layers, func(l fill.LayerReport) bool { return l.Die != nil }) {
		if err := printTable(r, table(report, findings, r.Bool("check"))); err != nil {
			return err
		}
	} else {
		for _, layer := range report.Layers {
			describe(r, layer)
		}
	}
	for k := range report.Layers {
		layer := &report.Layers[k]
		own := findingsOf(layer, findings)
		for _, f := range own[:min(len(own), listed)] {
			r.Summarize("layer %s: %v", label(layer), f)
		}
		if more := len(own) - listed; more > 0 {
			r.Summarize("layer %s: and %d more; --report and --markers list them all", label(layer), more)
		}
	}
	return verdict(report, findings, r.Bool("check"))
}

func findingsOf(layer *fill.LayerReport, all []finding) []finding {
	return slices.DeleteFunc(slices.Clone(all), func(f finding) bool { return f.layer != layer })
}

func verdict(report fill.Report, findings []finding, check bool) error {
	var windows, failing int
	var dies, faults []string
	for _, layer := range report.Layers {
		if d := layer.Density; d != nil {
			windows += len(d.Windows)
			failing += len(d.Failing)
		}
	}
	if failing > 0 {
		faults = append(faults, fmt.Sprintf("%d of %d windows are outside the density bounds", failing, windows))
	}
	for _, f := range findings {
		if f.isDie {
			dies = append(dies, f.layer.Layer)
		}
	}
	if len(dies) > 0 {
		faults = append(faults, "the die is outside the density bounds on "+strings.Join(dies, ", "))
	}
	if n := len(report.Unmeasured); n > 0 && check && slices.ContainsFunc(report.Layers, isBounded) {
		faults = append(faults, "the check could not measure "+strings.Join(report.Unmeasured[:min(n, listed)], ", "))
	}
	if len(faults) > 0 {
		return cli.Failf("%s", strings.Join(faults, "; "))
	}
	return nil
}

var unbounded = [2]float64{0, 1}

func isBounded(l fill.LayerReport) bool {
	return l.Density != nil && l.Density.Bounds != unbounded || l.Die != nil && l.Die.Bounds != unbounded
}

// describe gives a few lines on one rule.
func describe(r *cli.Run, layer fill.LayerReport) {
	for _, size := range layer.Sizes {
		shapes := fmt.Sprintf("squares of %v", size.Size)
		if size.Height != 0 {
			shapes = fmt.Sprintf("rectangles of %v by %v", size.Size, size.Height)
		}
		r.Summarize("layer %s: %d %s um on %s, of %d free sites", label(&layer), size.Squares, shapes, layer.FillLayer, size.FreeSites)
	}
	if o := layer.Operator; o != nil {
		r.Summarize("layer %s: a pseudo-random operator would save %d of %d bytes", label(&layer), o.BytesSaved, layer.Bytes)
	}
	if d := layer.Density; d != nil {
		line := fmt.Sprintf("layer %s: density %s in %d windows", label(&layer), spread(d.After), len(d.Windows))
		if !r.Bool("check") {
			line += ", from " + spread(d.Before)
		}
		r.Summarize("%s", line)
	}
}

func spread(s fill.Spread) string {
	return fmt.Sprintf("%.4f to %.4f (spread %.4f)", s.Least, s.Greatest, s.Spread)
}

// printTable prints the result of a check, unless something else may go to
// standard output. There, and after filling, the table is part of the summary.
func printTable(r *cli.Run, text string) error {
	isStdout := func(flag string) bool { return r.String(flag) == "-" || r.String(flag) == "/dev/stdout" }
	if r.Bool("check") && !slices.ContainsFunc([]string{"output", "report", "markers"}, isStdout) {
		_, err := io.WriteString(r.Stdout(), text)
		return err
	}
	for line := range strings.Lines(text) {
		r.Summarize("%s", strings.TrimSuffix(line, "\n"))
	}
	return nil
}

// table has a row for each rule.
func table(report fill.Report, findings []finding, check bool) string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	row := func(layer, shapes, before string, rest ...string) {
		cells := []string{layer}
		if !check {
			cells = append(cells, shapes, before)
		}
		_, _ = io.WriteString(w, strings.Join(append(cells, rest...), "\t")+"\n")
	}
	row("layer", "shapes", "before", "die", "bounds", "windows", "bounds", "deviation", "density")
	for k := range report.Layers {
		l := &report.Layers[k]
		before, die, dieBounds, windows, windowBounds, deviation := "-", "-", "-", "-", "-", "-"
		if l.Die != nil {
			before, die = fmt.Sprintf("%.3f", l.Die.Before), fmt.Sprintf("%.3f", l.Die.After)
			dieBounds = boundsText(l.Die.Bounds)
		}
		if d := l.Density; d != nil {
			windows = fmt.Sprintf("%.3f-%.3f", d.After.Least, d.After.Greatest)
			windowBounds = boundsText(d.Bounds)
		}
		if l.Tiles != nil {
			deviation = fmt.Sprintf("%.3f", l.Tiles.Deviation)
		}
		result := "ok"
		switch {
		case len(findingsOf(l, findings)) > 0:
			result = "FAILS"
		case !isBounded(*l):
			result = "no bounds"
		case len(report.Unmeasured) > 0:
			result = "unsure"
		}
		row(cli.Printable(label(l)), fmt.Sprint(l.Squares), before, die, dieBounds, windows, windowBounds, deviation, result)
	}
	_ = w.Flush() // A strings.Builder cannot fail.
	return text.String()
}

func boundsText(bounds [2]float64) string {
	if bounds == unbounded {
		return "-"
	}
	return fmt.Sprintf("%v:%v", bounds[0], bounds[1])
}
