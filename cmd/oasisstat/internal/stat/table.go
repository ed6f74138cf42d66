package stat

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/intmath"
)

// Table returns the report for people to read, with that many of the largest
// cells, or all for 0. Numbers have no separators, so that sort and awk take them.
func (r *Report) Table(cells int) string {
	var b strings.Builder
	r.summary(&b)
	kinds := table{{"kind", "records", "stored", "flat"}}
	for _, k := range r.Kinds {
		kinds.add(k.Kind, numbers(k.Records, k.Stored, k.Flat))
	}
	repetitions := table{{"repetition", "type", "records", "copies"}}
	for _, t := range r.Repetitions {
		repetitions.add(t.Name, numbers(int64(t.Type), t.Records, t.Copies))
	}
	for _, t := range []table{kinds, repetitions, r.layerTable(), r.cellTable(cells), r.recordTable()} {
		t.write(&b)
	}
	return b.String()
}

func (r *Report) summary(b *strings.Builder) {
	line := func(name, text string) { fmt.Fprintf(b, "%-10s %s\n", name, cli.Printable(text)) }
	format := r.Format
	if r.Compression != "" {
		format += " in " + r.Compression
	}
	line("file", fmt.Sprintf("%s (%s, %d bytes)", r.File, format, r.FileBytes))
	line("unit", fmt.Sprintf("%.12g um", 1/r.Unit))
	line("cells", fmt.Sprintf("%d (patterns: %d, levels: %d)", len(r.Cells), r.PatternCells, r.Levels))
	line("top cells", list(r.TopCells))
	if len(r.ExternalCells) > 0 {
		line("undefined", list(r.ExternalCells))
	}
	if box := r.Box; box != nil {
		um := func(v int64) float64 { return float64(v) / r.Unit }
		line("box", fmt.Sprintf("%.12g,%.12g,%.12g,%.12g um (%.12g by %.12g)",
			um(box[0]), um(box[1]), um(box[2]), um(box[3]), um(box[2]-box[0]), um(box[3]-box[1])))
	}
	line("shapes", fmt.Sprintf("%s stored, %s flat", number(r.Shapes.Stored), number(r.Shapes.Flat)))
	if r.OASIS != nil {
		whose := "of this OASIS file"
		if r.OASIS.Of == ofWriter {
			whose = "in the OASIS that oasiswrite would make"
		}
		line("bytes", fmt.Sprintf("%d %s (%d uncompressed)", r.OASIS.Total.Compressed, whose, r.OASIS.Total.Uncompressed))
	}
}

func list(names []string) string {
	const most = 8
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return cmp.Or(strings.Join(names, ", "), "none")
}

func (r *Report) layerTable() table {
	heads := []string{"layer", "stored", "flat", "texts"}
	if len(r.Layers) > 0 && r.Layers[0].Area != nil {
		heads = append(heads, "area_um2", "density")
	}
	blank := slices.Repeat([]string{"-"}, len(heads)-1)
	t := table{r.withBytes(heads...)}
	for _, l := range r.Layers {
		figures := numbers(l.Shapes.Stored, l.Shapes.Flat, l.Texts.Stored)
		if l.Area != nil {
			figures = append(figures, fmt.Sprintf("%.6f", *l.Area/r.Unit/r.Unit), fmt.Sprintf("%.4f", *l.Density))
		}
		t.add(strings.TrimSpace(l.Layer+" "+l.Name), figures, r.share(l.Bytes))
	}
	if r.OASIS != nil && len(r.Layers) > 0 {
		t.add("(no layer)", blank, r.share(&r.OASIS.NoLayer))
	}
	return t
}

// Overview returns a table with a row for each report, and their total.
func Overview(reports []*Report) string {
	t := table{{"file", "bytes", "cells", "stored", "flat", "width_um", "height_um"}}
	var total [4]int64
	for _, r := range reports {
		counts := [4]int64{r.FileBytes, int64(len(r.Cells)), r.Shapes.Stored, r.Shapes.Flat}
		for i, n := range counts {
			total[i] = intmath.Add(total[i], n)
		}
		size := []string{"-", "-"}
		if box := r.Box; box != nil {
			size = []string{fmt.Sprintf("%.12g", float64(box[2]-box[0])/r.Unit), fmt.Sprintf("%.12g", float64(box[3]-box[1])/r.Unit)}
		}
		t.add(r.File, numbers(counts[:]...), size)
	}
	t.add("total", numbers(total[:]...), []string{"-", "-"})
	var b strings.Builder
	t.write(&b)
	return b.String()
}

func (r *Report) cellTable(most int) table {
	size := func(c *CellRow) int64 {
		if c.Bytes != nil {
			return c.Bytes.Compressed
		}
		return c.Shapes.Records + c.Texts.Records + c.Placements.Records
	}
	cells := slices.Clone(r.Cells)
	slices.SortStableFunc(cells, func(a, b *CellRow) int { return cmp.Compare(size(b), size(a)) })
	most = min(cmp.Or(most, len(cells)), len(cells))
	t := table{r.withBytes("cell", "instances", "stored", "flat", "placements")}
	blank := []string{"-", "-", "-", "-"}
	for _, c := range cells[:most] {
		t.add(c.Name, numbers(c.Instances, c.Shapes.Stored, c.Shapes.Flat, c.Placements.Stored), r.share(c.Bytes))
	}
	var rest Bytes
	for _, c := range cells[most:] {
		if c.Bytes != nil {
			rest = Bytes{rest.Compressed + c.Bytes.Compressed, rest.Uncompressed + c.Bytes.Uncompressed}
		}
	}
	if most < len(cells) {
		t.add(fmt.Sprintf("(%d more)", len(cells)-most), blank, r.share(&rest))
	}
	if r.OASIS != nil && len(cells) > 0 {
		t.add("(no cell)", blank, r.share(&r.OASIS.NoCell))
	}
	return t
}

func (r *Report) recordTable() table {
	t := table{r.withBytes("record", "count")}
	if r.OASIS != nil {
		for _, row := range r.OASIS.Records {
			t.add(row.Record, numbers(row.Count), r.share(&row.Bytes))
		}
	}
	return t
}

func (r *Report) withBytes(heads ...string) []string {
	if r.OASIS == nil {
		return heads
	}
	return append(heads, "uncompressed", "bytes", "share")
}

func (r *Report) share(b *Bytes) []string {
	if r.OASIS == nil {
		return nil
	}
	return append(numbers(b.Uncompressed, b.Compressed), fmt.Sprintf("%.1f%%", 100*float64(b.Compressed)/float64(r.OASIS.Total.Compressed)))
}

func number(n int64) string {
	if n == math.MaxInt64 {
		return ">9.2e18"
	}
	return strconv.FormatInt(n, 10)
}

func numbers(values ...int64) (texts []string) {
	for _, v := range values {
		texts = append(texts, number(v))
	}
	return texts
}

// A table is a row of heads, then rows of a name and figures.
type table [][]string

func (t *table) add(name string, figures ...[]string) {
	*t = append(*t, append([]string{cli.Printable(name)}, slices.Concat(figures...)...))
}

func (t table) write(b *strings.Builder) {
	const widest = 48 // A longer name pushes its own row out of line.
	if len(t) == 1 {
		return
	}
	widths := make([]int, len(t[0]))
	for _, row := range t {
		for i, text := range row {
			widths[i] = max(widths[i], min(utf8.RuneCountInString(text), widest))
		}
	}
	b.WriteByte('\n')
	for _, row := range t {
		fmt.Fprintf(b, "%-*s", widths[0], row[0])
		for i, text := range row[1:] {
			fmt.Fprintf(b, "  %*s", widths[i+1], text)
		}
		b.WriteByte('\n')
	}
}
