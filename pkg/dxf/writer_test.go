package dxf

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func write(records pipe.Buffer) (text, warnings string, err error) {
	var out strings.Builder
	var list layout.Warnings
	w := NewWriter(&out, WriterOptions{Warnings: &list})
	err = errors.Join(layout.Copy(w, records.Source()), w.Close())
	return out.String(), fmt.Sprint(list.List()), err
}

func element(shape layout.Shape, rep *layout.Repetition) *layout.Element {
	return &layout.Element{Shape: shape, At: []geom.Point{{X: -12345, Y: 7}}, Rep: rep}
}

func TestRoundTrip(t *testing.T) {
	lattice := &layout.Repetition{N: 2, M: 3, A: geom.Pt(-70, 0), B: geom.Pt(0, 90)}
	records := pipe.Buffer{
		&layout.Header{Unit: 4000},
		&layout.Cell{Name: "µ cell"},
		element(layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: 8, Type: 2}, Size: geom.Pt(1, 3)}, lattice),
		element(layout.Shape{Kind: layout.Polygon, Points: []geom.Point{{}, {X: 5, Y: 1}, {Y: 9}}}, nil),
		&layout.Cell{Name: "chip"},
	}
	for _, text := range []string{"a\n0\nEOF", " 50%% ^J ", `\U+0041 \P{µ}`, "", "%%%d%"} {
		style := layout.TextStyle{Transform: geom.NewTransform(false, 90, 0.25)}
		records = append(records, element(layout.Shape{Kind: layout.Text, Text: text, Style: style}, nil))
	}
	for _, angle := range []float64{0, 90, 180, 270, 33.5} {
		for _, mirror := range []bool{false, true} {
			records = append(records, element(layout.Shape{Kind: layout.Placement, Cell: "µ cell", Transform: geom.NewTransform(mirror, angle, 1)}, lattice))
		}
	}
	text, warnings, err := write(records)
	if err != nil || warnings != "[]" {
		t.Fatal(warnings, err)
	}
	back, warnings, err := read(text, ReaderOptions{})
	if err != nil || warnings != "[]" {
		t.Fatal(warnings, err)
	}
	testkit.SameCopies(t, testkit.Unfold(records, false), testkit.Unfold(back, false))
}

func TestNamesStayApart(t *testing.T) {
	names := []string{"a", "A", "a$1", "x\n0\nEOF", "x_0_EOF", "*Model_Space", "$MODEL_SPACE", " "}
	records := pipe.Buffer{&layout.Header{Unit: 1000}, layout.NameOnlyLayer("gate\n8", layout.Layer{Number: 1}), &layout.Cell{Name: "top"}}
	for _, name := range names {
		records = append(records, element(layout.Shape{Kind: layout.Placement, Cell: name}, nil))
	}
	for i, name := range names {
		box := layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: 1}, Size: geom.Pt(1, int64(i+1))}
		records = append(records, &layout.Cell{Name: name}, element(box, nil))
	}
	text, warnings, err := write(records)
	if err != nil || !strings.Contains(warnings, renamed) || !strings.Contains(text, "\n8\ngate_8\n") {
		t.Fatal(warnings, err, text)
	}
	back, warnings, err := read(strings.ToUpper(text), ReaderOptions{})
	if got := strings.Count(testkit.Sketch(back), "1x"); got != len(names) || err != nil || warnings != "[]" {
		t.Errorf("%d of %d cells come back: %s, %v", got, len(names), warnings, err)
	}
}

func TestWriterRefusesBeforeItWrites(t *testing.T) {
	huge := element(layout.Shape{Kind: layout.Rect}, &layout.Repetition{N: 1e6, M: 1e6, A: geom.Pt(1, 0), B: geom.Pt(0, 1)})
	for want, records := range map[string]pipe.Buffer{
		"--max-copies":     {&layout.Header{Unit: 1000}, &layout.Cell{Name: "a"}, huge},
		"oasisread --cell": {&layout.Header{Unit: 1000}, &layout.Cell{Name: "a"}, &layout.Cell{Name: "b"}},
	} {
		if text, _, err := write(records); text != "" || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("wrote %d bytes; got %v, want %s", len(text), err, want)
		}
	}
}

func TestRemarksOutlastBlanksAtTheEndsOfLines(t *testing.T) {
	in := pipe.Buffer{&layout.Header{Unit: 4000, Origin: layout.DXF}, &layout.Cell{Name: "chip"}}
	var text strings.Builder
	w := NewWriter(&text, WriterOptions{})
	if err := errors.Join(layout.Copy(w, in.Source()), w.Close()); err != nil {
		t.Fatal(err)
	}
	got, _, err := read(strings.ReplaceAll(text.String(), "\n", " \t\n"), ReaderOptions{})
	if err != nil || !reflect.DeepEqual(got, in) {
		t.Errorf("got %v, %v", testkit.Unfold(got, false), err)
	}
}
