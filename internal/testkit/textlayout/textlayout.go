// Package textlayout lets tests state small layouts as lines of the stream's text form.
package textlayout

import (
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/streamtext"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Parse returns the layout of some lines between bars, on a grid of 1 nm.
func Parse(t testing.TB, lines string) pipe.Buffer {
	t.Helper()
	text := "oasispipe - - 1 unit=1000\n" + strings.Join(split(lines), "\n") + "\noasispipe - - end\n"
	return testkit.Read(t, streamtext.NewReader(strings.NewReader(text), streamtext.ReaderOptions{}))
}

func split(lines string) (list []string) {
	for line := range strings.SplitSeq(lines, "|") {
		list = append(list, strings.TrimSpace(line))
	}
	return list
}

// Expect fails the test unless a layout has just these lines, in any order. Those
// of the header, and those that only start a cell, do not count.
func Expect(t testing.TB, records pipe.Buffer, lines string) {
	t.Helper()
	var text strings.Builder
	w := streamtext.NewWriter(&text)
	if err := layout.Copy(w, records.Source()); err != nil {
		t.Fatal(err)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	var got []string
	for line := range strings.Lines(text.String()) {
		if !strings.HasPrefix(line, "oasispipe ") && !strings.HasPrefix(line, "cell ") {
			got = append(got, strings.TrimSuffix(strings.TrimSpace(line), " new"))
		}
	}
	want := slices.DeleteFunc(split(lines), func(line string) bool { return line == "" })
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(got, want) {
		t.Errorf("got\n\t%s\nwant\n\t%s", strings.Join(got, "\n\t"), strings.Join(want, "\n\t"))
	}
}
