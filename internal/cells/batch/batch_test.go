package batch

import (
	"runtime"
	"testing"
	"weak"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestABatchDoesNotHoldOnToAWindowOfPositions(t *testing.T) {
	var b Batch
	shape := layout.Shape{Kind: layout.Rect, Size: geom.Pt(5, 5)}
	for range manyPoints {
		b.Add(&shape, geom.Pt(1, 2))
	}
	taken := b.Take()
	if len(taken) != 1 || len(taken[0].At) != manyPoints || taken[0].Size != shape.Size {
		t.Fatalf("got %d elements", len(taken))
	}
	positions := weak.Make(&taken[0].At[0])
	runtime.GC()
	if positions.Value() != nil {
		t.Error("the positions are still in memory")
	}
	runtime.KeepAlive(&b)
}
