package main

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/markers"
	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/pkg/check"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// The verdicts, by a job's exit status.
const (
	passed = "ok"
	failed = "failed"
	unread = "error"
)

var verdicts = []string{passed, failed, unread}

// results are the JSON of a run. Lengths are in microns.
type results struct {
	Passed int          `json:"passed"`
	Failed int          `json:"failed"`
	Errors int          `json:"errors"`
	Files  []fileResult `json:"files"`
}

type fileResult struct {
	File         string    `json:"file"`
	Verdict      string    `json:"verdict"`
	Error        string    `json:"error,omitempty"`
	Tops         []string  `json:"tops"`
	Unit         float64   `json:"unit,omitempty"`
	Box          []float64 `json:"box,omitempty"`
	Cells        int       `json:"cells"`
	LibraryCells int       `json:"library_cells"`
	Rules        []tally   `json:"rules"`
	Offences     []offence `json:"offences"`

	size string
}

type tally struct {
	Rule    check.Rule `json:"rule"`
	Count   int64      `json:"count"`
	Stopped bool       `json:"stopped,omitempty"`
}

type offence struct {
	Rule    check.Rule `json:"rule"`
	Cell    string     `json:"cell,omitempty"`
	Layer   string     `json:"layer,omitempty"`
	Box     []float64  `json:"box,omitempty"`
	Top     string     `json:"top,omitempty"`
	TopBox  []float64  `json:"top_box,omitempty"`
	Message string     `json:"message"`
}

func summarize(paths []string, reports []check.Report, errs []error) results {
	var all results
	for i, path := range paths {
		result := describe(reports[i])
		result.File = path
		result.Verdict = verdicts[cli.Status(errs[i])]
		switch result.Verdict {
		case passed:
			all.Passed++
		case failed:
			all.Failed++
		default:
			all.Errors++
			result.Error = errs[i].Error()
		}
		all.Files = append(all.Files, result)
	}
	return all
}

func describe(report check.Report) fileResult {
	result := fileResult{Tops: []string{}, Rules: []tally{}, Offences: []offence{}, Cells: report.Cells, LibraryCells: report.LibraryCells}
	if report.Unit == 0 {
		return result
	}
	microns := func(box geom.Box) []float64 {
		if box.Empty() {
			return nil
		}
		var sides []float64
		for _, side := range []int64{box.Min.X, box.Min.Y, box.Max.X, box.Max.Y} {
			sides = append(sides, float64(side)/report.Unit)
		}
		return sides
	}
	result.Tops = append(result.Tops, report.Tops...)
	result.Unit = dbunit.Snap(1 / report.Unit)
	result.Box = microns(report.Box)
	if result.Box != nil {
		result.size = spell(microns(geom.Box{Max: report.Box.Size()})[2:], " x ")
	}
	for _, t := range report.Tallies {
		result.Rules = append(result.Rules, tally(t))
	}
	for _, o := range report.Offences {
		result.Offences = append(result.Offences, offence{o.Rule, o.Cell, o.Layer, microns(o.Box), o.Top, microns(o.TopBox), o.Message})
	}
	return result
}

func spell(numbers []float64, separator string) string {
	var words []string
	for _, n := range numbers {
		words = append(words, strconv.FormatFloat(n, 'f', -1, 64))
	}
	return strings.Join(words, separator)
}

// spellPlace gives a box without size as a point.
func spellPlace(box []float64) string {
	if box[0] == box[2] && box[1] == box[3] {
		box = box[:2]
	}
	return spell(box, ",")
}

func (o offence) String() string {
	var place []string
	if o.Cell != "" {
		place = append(place, fmt.Sprintf("cell %.200q", o.Cell))
	}
	if o.Layer != "" {
		place = append(place, "layer "+o.Layer)
	}
	if o.Box != nil && o.Top == o.Cell {
		place = append(place, "at "+spellPlace(o.Box))
	} else if o.Box != nil {
		place = append(place, fmt.Sprintf("at %s (in the top cell %s)", spellPlace(o.Box), spellPlace(o.TopBox)))
	}
	if place == nil {
		return fmt.Sprintf("%s: %s", o.Rule, o.Message)
	}
	return fmt.Sprintf("%s: %s: %s", o.Rule, strings.Join(place, ", "), o.Message)
}

func (t tally) String() string {
	if t.Stopped {
		return fmt.Sprintf("%s over %d", t.Rule, t.Count)
	}
	return fmt.Sprintf("%s %d", t.Rule, t.Count)
}

// print writes the offences, and then the table, which so stays in sight.
func (all results) print(r *cli.Run) error {
	if r.String("report") == "-" { // The JSON is there already.
		return nil
	}
	if r.Bool("json") {
		return cli.WriteJSON(r.Stdout(), all)
	}
	if len(all.Files) == 1 && all.Errors == 1 { // The error says it all.
		return nil
	}
	var text strings.Builder
	for _, f := range all.Files {
		f.writeOffences(&text)
	}
	if text.Len() > 0 {
		text.WriteByte('\n')
	}
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(table, "file\tverdict\ttop cell\tsize, um\tcells\tin library\toffences") // A Builder does not fail.
	for _, f := range all.Files {
		_, _ = fmt.Fprintln(table, strings.Join(f.row(), "\t"))
	}
	_ = table.Flush()
	_, err := io.WriteString(r.Stdout(), text.String())
	if len(all.Files) > 1 {
		r.Summarize("%d files: %d ok, %d failed, %d not checked", len(all.Files), all.Passed, all.Failed, all.Errors)
	}
	return err
}

func (f fileResult) writeOffences(text *strings.Builder) {
	for _, t := range f.Rules {
		var listed int64
		for _, o := range f.Offences {
			if o.Rule == t.Rule {
				text.WriteString(cli.Printable(f.File+": "+o.String()) + "\n")
				listed++
			}
		}
		if listed < t.Count {
			fmt.Fprintf(text, "%s: %s: %d more; --list shows more\n", cli.Printable(f.File), t.Rule, t.Count-listed)
		}
	}
}

func (f fileResult) row() []string {
	top, cells, compared := "-", "-", "-"
	if len(f.Tops) == 1 {
		top = fmt.Sprintf("%.200s", f.Tops[0])
	} else if len(f.Tops) > 1 {
		top = fmt.Sprintf("(%d)", len(f.Tops))
	}
	var offences []string
	for _, t := range f.Rules {
		cells = strconv.Itoa(f.Cells)
		if t.Rule == check.Library {
			compared = strconv.Itoa(f.LibraryCells)
		}
		if t.Count > 0 {
			offences = append(offences, t.String())
		}
	}
	return []string{cli.Printable(f.File), f.Verdict, cli.Printable(top), cmp.Or(f.size, "-"), cells, compared, cmp.Or(strings.Join(offences, ", "), "-")}
}

// addMarkers puts each offence where its top cell shows it.
func addMarkers(w *markers.Writer, paths []string, reports []check.Report) error {
	for i, report := range reports {
		described := describe(report).Offences
		for n, o := range report.Offences {
			category := []string{string(o.Rule)}
			if len(paths) > 1 {
				category = []string{paths[i], string(o.Rule)}
			}
			cell := o.Top
			if cell == "" && len(report.Tops) > 0 {
				cell = report.Tops[0]
			}
			marker := markers.Marker{Category: category, Cell: cell, Unit: report.Unit, Boxes: []geom.Box{o.TopBox}, Note: described[n].String()}
			if err := w.Add(marker); err != nil {
				return err
			}
		}
	}
	return nil
}
