package pattern

import (
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A tile of this budget holds about 26,000 items.
const smallBudget = 4 << 20

func TestNoTileCutsALargeLattice(t *testing.T) {
	lattice := &layout.Element{At: make([]geom.Point, 1), Rep: &layout.Repetition{N: 200, M: 200, A: geom.Pt(30, 0), B: geom.Pt(0, 40)}}
	fill := &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(10, 10)}, At: []geom.Point{{X: -7, Y: -3}}}
	for at := range lattice.Copies() {
		fill.At = append(fill.At, at)
	}
	in := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "TOP"}, fill}
	out, report := apply(t, in, Options{Memory: smallBudget})
	testkit.Same(t, in, out)
	var largest int64
	for _, record := range out {
		if e, ok := record.(*layout.Element); ok {
			largest = max(largest, e.Rep.Count())
		}
	}
	if largest != lattice.Count() || report.Mined.Tiles != 1 {
		t.Errorf("the largest repetition has %d copies, after %d tiles", largest, report.Mined.Tiles)
	}
}

func TestTextsThatStayTakeNoRoomInTiles(t *testing.T) {
	random := testkit.Rand(1)
	labels := &layout.Element{Shape: layout.Shape{Kind: layout.Text, Text: "VDD"}}
	for range 200_000 {
		labels.At = append(labels.At, geom.Pt(random.Int64N(1e6), random.Int64N(1e6)))
	}
	in := append(scattered(1, 100), labels)
	out, report := apply(t, in, Options{Memory: smallBudget})
	testkit.Same(t, in, out)
	if report.Mined.Tiles != 1 || report.Mined.Patterns == 0 {
		t.Errorf("%d patterns in %d tiles", report.Mined.Patterns, report.Mined.Tiles)
	}
}
