package testkit

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Sketch describes every copy of every element in a few words, in sorted order.
func Sketch(records pipe.Buffer) string {
	var lines []string
	for _, record := range records {
		if e, ok := record.(*layout.Element); ok {
			for at := range e.Copies() {
				lines = append(lines, sketch(&e.Shape)+"@"+at.String())
			}
		}
	}
	slices.Sort(lines)
	return strings.Join(lines, " ")
}

func sketch(s *layout.Shape) string {
	var text string
	switch s.Kind {
	case layout.Rect:
		text = fmt.Sprintf("%dx%d", s.Size.X, s.Size.Y)
	case layout.Polygon:
		text = fmt.Sprint(s.Points)
	case layout.Path:
		text = fmt.Sprint("path", s.Points, s.Width, s.Begin, s.End, s.Round)
	case layout.Circle:
		text = fmt.Sprint("circle", s.Radius)
	case layout.Placement:
		text = fmt.Sprint(s.Cell, s.Transform)
	default:
		text = fmt.Sprintf("%v%q", s.Kind, s.Text)
	}
	for _, p := range s.Props {
		text += "+" + p.Name
		for _, v := range p.Values {
			if v.IsString() {
				text += fmt.Sprintf(",%q", v.Text)
			} else {
				text += fmt.Sprint(",", v.Real+float64(v.Uint)+float64(v.Int))
			}
		}
	}
	return text
}

// A Finding is what a reader and a check must make of a file.
type Finding struct {
	Name, File string
	Limits     layout.Limits
	// Sketch is that of the records, where there is no Error.
	Sketch string
	// Error, Warning and Violation are parts of the messages. If Warning is empty
	// there must be none. Violation is Error if it is empty, and the file must be
	// valid if both are.
	Error, Warning, Violation string
}

// A Parser is a format's reader and check.
type Parser struct {
	Open  func(file string, limits layout.Limits, warnings *layout.Warnings) layout.Source
	Check func(file string, limits layout.Limits, report func(*layout.InputError)) error
}

// Read returns the records of a file, and the warnings or the error.
func (p Parser) Read(file string, limits layout.Limits) (records pipe.Buffer, warned string, err error) {
	var warnings layout.Warnings
	err = layout.Copy(&records, p.Open(file, limits, &warnings))
	for _, w := range warnings.List() {
		warned += w.String() + "\n"
	}
	return records, warned, err
}

// Violations returns a line for each violation, and for a check that fails.
func (p Parser) Violations(file string, limits layout.Limits) (lines string) {
	if err := p.Check(file, limits, func(v *layout.InputError) { lines += v.Error() + "\n" }); err != nil {
		lines += "not judged: " + err.Error() + "\n"
	}
	return lines
}

// Expect runs a subtest for each finding.
func (p Parser) Expect(t *testing.T, findings []Finding) {
	t.Helper()
	for _, f := range findings {
		t.Run(f.Name, func(t *testing.T) {
			records, warned, err := p.Read(f.File, f.Limits)
			if f.Violation == "" {
				f.Violation = f.Error
			}
			message(t, "violations", p.Violations(f.File, f.Limits), f.Violation)
			if err != nil {
				message(t, "error", err.Error(), f.Error)
				return
			}
			message(t, "error", "", f.Error)
			message(t, "warnings", warned, f.Warning)
			if got := Sketch(records); got != f.Sketch {
				t.Errorf("read %.500s\nwant %.500s", got, f.Sketch)
			}
		})
	}
}

func message(t *testing.T, what, got, want string) {
	t.Helper()
	if !strings.Contains(got, want) || want == "" && got != "" {
		t.Errorf("%s: %q, want %q", what, got, want)
	}
}

// Fuzz holds a parser to what it owes any bytes: valid elements or an error with
// its place, and a check that passes no file that the reader refuses.
func (p Parser) Fuzz(f *testing.F, seeds []Finding) {
	for _, seed := range seeds {
		if len(seed.File) < 2000 {
			f.Add(seed.File)
		}
	}
	limits := layout.Limits{StringBytes: 1 << 16, Vertices: 1 << 14, BlockBytes: 1 << 18, Copies: 1 << 20}
	f.Fuzz(func(t *testing.T, file string) {
		records, _, err := p.Read(file, limits)
		for _, record := range records {
			if e, ok := record.(*layout.Element); ok && e.Validate() != nil {
				t.Fatalf("%v: %+v", e.Validate(), e)
			}
		}
		violations := p.Violations(file, limits)
		if err != nil && (violations == "" || !strings.HasPrefix(err.Error(), "byte ")) {
			t.Fatalf("error %q with the violations %q", err, violations)
		}
	})
}
