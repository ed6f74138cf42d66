package maskcolor_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/maskcolor"
)

var discard = layout.SinkFunc(func(layout.Record) error { return nil })

func square(datatype uint64) *layout.Element {
	shape := layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: 1, Type: datatype}, Size: geom.Pt(10, 10)}
	return &layout.Element{Shape: shape, At: make([]geom.Point, 1)}
}

func place(cell string) *layout.Element {
	return &layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: cell}, At: make([]geom.Point, 1)}
}

func TestReplaceLosesNoShapeThatGetsNoMask(t *testing.T) {
	source, err := layout.ParseLayers("1/0")
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		inParent *layout.Element
		refused  bool
		warnings int
	}{
		"the parent's own shape":         {square(0), true, 0},
		"a child that the parent places": {place("leaf"), true, 0},
		"an old mask of the parent":      {square(2), false, 1},
		"a datatype that takes no mask":  {square(9), false, 0},
		"another copy of the same cell":  {place("c"), false, 0},
	} {
		in := pipe.Buffer{
			&layout.Header{Unit: 1000}, &layout.Cell{Name: "leaf"}, square(0), &layout.Cell{Name: "c"}, place("leaf"),
			&layout.Cell{Name: "top"}, place("c"), c.inParent,
		}
		var warnings layout.Warnings
		options := maskcolor.Options{Layers: source, Cell: "c", Replace: true, Datatypes: [4]uint64{0, 1, 2, 3}, Warnings: &warnings}
		_, err := maskcolor.Run(discard, in.Source(), options)
		refused := err != nil && strings.Contains(err.Error(), "get no mask")
		if refused != c.refused || (err != nil) != refused || len(warnings.List()) != c.warnings {
			t.Errorf("%s: %v, %v", name, err, warnings.List())
		}
	}
}

func TestGraphPastTheMemoryIsRefused(t *testing.T) {
	squares := square(0)
	squares.Rep = &layout.Repetition{N: 300, M: 300, A: geom.Pt(20, 0), B: geom.Pt(0, 20)}
	in := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}, squares}
	_, err := maskcolor.Run(discard, in.Source(), maskcolor.Options{Distance: 300, Memory: 128 << 20})
	var limit *layout.LimitError
	if !errors.As(err, &limit) || limit.Flag != "memory" || limit.Found <= limit.Limit {
		t.Errorf("got %v", err)
	}
}

// BenchmarkDiagonals shows how time grows with the number of long slanted wires.
func BenchmarkDiagonals(b *testing.B) {
	for _, n := range []int64{5000, 50000} {
		random := testkit.Rand(1)
		in := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}}
		for i := range n {
			run := 1e6 + random.Int64N(1000)
			wire := layout.Shape{Kind: layout.Polygon, Points: []geom.Point{{}, {X: 150}, {X: run + 150, Y: run}, {X: run, Y: run}}}
			in = append(in, &layout.Element{Shape: wire, At: []geom.Point{{X: 300 * i}}})
		}
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				report, err := maskcolor.Run(discard, in.Source(), maskcolor.Options{Distance: 150})
				if err != nil || report.Conflicts != int(n-1) {
					b.Fatal(report, err)
				}
			}
		})
	}
}
