package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/pkg/compare"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func (j *job) conclude(report compare.Report) error {
	err := j.print(slices.Concat(findingLines(report), j.summaryLines(report)))
	// A reader that has seen enough, such as head, must not turn the verdict.
	switch a, b := j.names[0], j.names[1]; {
	case !report.Equal:
		if report.TopsUnpaired {
			j.Summarize("the top cells have different names; --pair-tops compares them with each other")
		}
		return cli.Failf("%s (A) and %s (B) differ; differing cells: %d of %d", a, b, report.DifferingCells, report.Cells)
	case j.Bool("strict") && len(report.Tolerated) > 0:
		return cli.Failf("%s and %s differ in what is tolerated without --strict", a, b)
	default:
		j.warnOfAbsentLayers(report)
		j.Summarize("%s and %s %s", a, b, j.equality(report))
	}
	return err
}

func (j *job) print(lines []string) error {
	out := j.Stdout()
	if slices.Contains([]string{j.String("output"), j.String("report"), j.String("markers")}, "-") {
		out = j.App.ErrWriter
	}
	var text strings.Builder
	for _, line := range lines {
		text.WriteString(cli.Printable(line) + "\n")
	}
	_, err := io.WriteString(out, text.String())
	return err
}

// equality says in what respect two layouts have proved equal.
func (j *job) equality(report compare.Report) string {
	text := "are equal"
	switch {
	case j.options.Area:
		text = "cover the same area"
	case j.options.Flat:
		text += " when flattened"
	}
	if j.options.Cell != "" {
		text += fmt.Sprintf(" in cell %.200q", j.options.Cell)
	}
	if !j.options.Layers.All() {
		text += " on layers " + j.String("layers")
	}
	var exceptions []string
	if slices.ContainsFunc(report.Layers, func(l compare.LayerTotal) bool { return l.Forgiven > 0 }) {
		exceptions = append(exceptions, "differences within the tolerance")
	}
	if j.options.IgnoreStacked && !j.options.Area {
		exceptions = append(exceptions, "any stacked copies")
	}
	switch {
	case report.Rounded:
		exceptions = append(exceptions, "what is tolerated, which changes the area of some paths")
	case len(report.Tolerated) > 0:
		exceptions = append(exceptions, "what is tolerated")
	}
	if exceptions != nil {
		text += " but for " + strings.Join(exceptions, " and ")
	}
	switch {
	case j.options.Area && len(report.LayersMet) == 0:
		return text + ", which is none"
	case j.options.Area:
		return text
	}
	return fmt.Sprintf("%s; cells: %d", text, report.Cells)
}

// warnOfAbsentLayers keeps a mistyped layer from passing as an equal one.
func (j *job) warnOfAbsentLayers(report compare.Report) {
	for _, item := range strings.FieldsFunc(j.String("layers"), func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		set, err := layout.ParseLayers(item)
		if err == nil && !strings.HasPrefix(item, "!") && !slices.ContainsFunc(report.LayersMet, set.Has) {
			j.Warnings.Add("neither layout has anything to compare on a layer of --layers", 1, func() string { return item })
		}
	}
}

// findingLines lists the first differences, the totals of area and what is tolerated.
func findingLines(report compare.Report) (lines []string) {
	for _, d := range report.Differences {
		lines = append(lines, d.String())
	}
	for _, l := range report.Layers {
		lines = append(lines, fmt.Sprintf("layer %s: differences: %d, of %.12g square units in all; forgiven: %d", l.Layer, l.Differences, l.Area, l.Forgiven))
	}
	for _, loss := range report.Tolerated {
		lines = append(lines, "tolerated: "+loss.String())
	}
	return lines
}

// summaryLines says what has changed, unless -q is given.
func (j *job) summaryLines(report compare.Report) []string {
	s := report.Summary
	if s == nil || j.Bool("quiet") || len(s.Added)+len(s.Removed)+len(s.Renamed)+len(s.Changed) == 0 {
		return nil
	}
	most := j.options.MaxDifferences
	quote := func(name string) []string { return []string{fmt.Sprintf("%.200q", name)} }
	heading := "in all, with each cell counted once:"
	switch {
	case j.options.Area:
		heading = "in all, as connected areas:"
	case j.options.Flat:
		heading = "in all:"
	}
	lines := slices.Concat(
		[]string{"", "From A to B:"},
		section("cells removed", s.Removed, most, quote),
		section("cells added", s.Added, most, quote),
		section("cells renamed", s.Renamed, most, func(r compare.Rename) []string { return []string{fmt.Sprintf("%.200q to %.200q", r.From, r.To)} }),
		section("cells changed", s.Changed, most, cellLines),
	)
	if len(s.Layers) > 0 {
		lines = append(lines, "  "+heading)
	}
	for _, l := range s.Layers {
		lines = append(lines, "    "+layerLine(l))
	}
	return lines
}

func section[Item any](title string, items []Item, most int, describe func(Item) []string) []string {
	if len(items) == 0 {
		return nil
	}
	lines := []string{fmt.Sprintf("  %s: %d", title, len(items))}
	for _, item := range items[:min(len(items), most)] {
		for _, line := range describe(item) {
			lines = append(lines, "    "+line)
		}
	}
	if len(items) > most {
		lines = append(lines, fmt.Sprintf("    and %d more", len(items)-most))
	}
	return lines
}

func cellLines(c compare.CellChange) []string {
	lines := []string{fmt.Sprintf("%.200q", c.Cell)}
	for _, l := range c.Layers {
		lines = append(lines, "  "+layerLine(l))
	}
	if c.Properties {
		lines = append(lines, "  the cell's properties")
	}
	return lines
}

func layerLine(l compare.LayerChange) string {
	what := "placements"
	if l.Layer != "" {
		what = "layer " + l.Layer
	}
	text := fmt.Sprintf("%d removed, %d added", l.Removed, l.Added)
	if l.AtLeast || max(l.Removed, l.Added) == math.MaxInt64 {
		text = "too many to count; at least " + text
	}
	if l.Microns != nil {
		var numbers [4]string
		for i, v := range l.Microns {
			numbers[i] = strconv.FormatFloat(v, 'f', -1, 64)
		}
		text += ", within " + strings.Join(numbers[:], ",") + " um"
	}
	return what + ": " + text
}
