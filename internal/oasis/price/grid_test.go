package price

import (
	"testing"

	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

func TestGridAgreesWithDivision(t *testing.T) {
	random := testkit.Rand(1)
	for range 5000 {
		pitch := 1 + random.Int64N(1<<random.IntN(40))
		origin := geom.Pt(random.Int64N(1000), -random.Int64N(1000))
		points := make([]geom.Point, random.IntN(6))
		for i := range points {
			points[i] = geom.Pt(random.Int64N(9)-4, random.Int64N(9)-4).Mul(pitch).Add(origin)
		}
		grid := GridOf(points)
		if want := max(reptype.Grid(points), 1); grid.Pitch != want {
			t.Fatalf("%v: got %d, want %d", points, grid.Pitch, want)
		}
		for _, p := range points {
			if step := p.Sub(points[0]); grid.Divide(step).Mul(grid.Pitch) != step {
				t.Fatalf("%v over %d is %v", step, grid.Pitch, grid.Divide(step))
			}
		}
	}
}
