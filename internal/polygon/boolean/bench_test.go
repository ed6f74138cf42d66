package boolean

import (
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// BenchmarkCrossings times the sweep where most of its stops are off the grid.
func BenchmarkCrossings(b *testing.B) {
	r := testkit.Rand(1)
	var outlines [][]geom.Point
	for range 100 {
		outlines = append(outlines, randomOutlines(r, triangles, 1e6)...)
	}
	for b.Loop() {
		Union(outlines...)
	}
}
