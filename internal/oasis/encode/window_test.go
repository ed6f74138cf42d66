package encode

import (
	"fmt"
	"io"
	"testing"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestWithinABudgetTheWindowMakesRoomForNames(t *testing.T) {
	for kind, record := range map[string]func(name string) layout.Record{
		"cells": func(name string) layout.Record { return &layout.Cell{Name: name} },
		"texts": func(name string) layout.Record {
			return &layout.Element{Shape: layout.Shape{Kind: layout.Text, Text: name}, At: make([]geom.Point, 1)}
		},
	} {
		for memory, shrinks := range map[int64]bool{0: false, 128 << 20: true, 1 << 30: false} {
			w := NewWriter(t.Context(), io.Discard, Options{Memory: memory, Effort: int(layout.Fast)})
			records := []layout.Record{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}}
			for i := range 40_000 {
				records = append(records, record(fmt.Sprint("n", i)))
			}
			for i, r := range records {
				if err := w.Write(r); err != nil {
					t.Fatal(err)
				}
				if i == 1000 && w.window() < windowWeight*3/4 {
					t.Errorf("a few %s shrink the window", kind)
				}
			}
			if got := w.window(); (got < windowWeight*2/3) != shrinks {
				t.Errorf("%s within %d bytes: a window of %d", kind, memory, got)
			}
			w.Discard()
		}
	}
}
