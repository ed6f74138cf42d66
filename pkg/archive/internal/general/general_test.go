package general

import (
	"bytes"
	"math"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// lattices returns rectangles in lattices that overlap, have holes, and may have no step.
func lattices(seed int, unit int64) content.Elements {
	random := testkit.Rand(seed)
	var b content.Builder
	for range 12 {
		corner := geom.Pt(random.Int64N(9)-4, random.Int64N(9)-4)
		step := geom.Pt(random.Int64N(3), random.Int64N(3))
		columns := 1 + random.Int64N(9)
		size := geom.Pt(1+random.Int64N(2), 1)
		for i := range columns * (1 + random.Int64N(9)) {
			at := corner.Add(geom.Pt(i%columns*step.X, i/columns*step.Y)).Mul(unit)
			if random.IntN(40) > 0 {
				b.AddRect(layout.Layer{}, geom.Box{Min: at, Max: at.Add(size)})
			}
		}
	}
	return b.Elements()
}

func TestLatticesComeBackInEveryOrder(t *testing.T) {
	for seed := range 18 {
		elements := lattices(seed, 1<<(3*seed))
		encoder := coder.NewEncoder(t.Context(), coder.NewState(), 1)
		CodeIn(Order(seed)%OrderCount, encoder, elements, nil)
		encoder.Release()
		decoder := coder.NewDecoder(t.Context(), coder.NewState(), 1, encoder.Finish(), math.MaxInt64)
		var back content.Builder
		Code(decoder, nil, &back)
		decoder.Release()
		if !bytes.Equal(content.Marshal(back.Elements()), content.Marshal(elements)) {
			t.Fatalf("seed %d: other rectangles came back", seed)
		}
	}
}

func TestStackedCopiesFold(t *testing.T) {
	var row []geom.Point
	for x := range int64(100) {
		row = append(row, geom.Pt(x, 0), geom.Pt(x, 0))
	}
	for want, at := range map[int][]geom.Point{1: make([]geom.Point, 1000), 2: row} {
		if got := len(foldStacked(nil, at)); got != want {
			t.Errorf("%d arrays, not %d", got, want)
		}
	}
}
