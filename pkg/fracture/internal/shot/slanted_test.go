package shot

import (
	"testing"

	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// The last resort of snapping must never fail, though few polygons need it.
func TestBluntedShotsLieWithinTheirPolygon(t *testing.T) {
	var shortened int
	for seed := range 1000 {
		random := testkit.Rand(seed)
		tip := geom.Pt(20+random.Int64N(200), random.Int64N(200))
		needle := []geom.Point{{}, tip, tip.Mul(2).Add(geom.Pt(random.Int64N(3), 3+random.Int64N(3)))}
		if decompose.DoubleArea(needle).Sign() <= 0 {
			continue
		}
		// A cut close to the tip leaves a side with no grid point on it.
		p := planner{Rules: Rules{MaxShot: 5 + random.Int64N(60)}, blunt: true}
		if err := p.addRounded(trapezoids(decompose.New(needle), 0), inward); err != nil {
			t.Fatal(err)
		}
		var shots [][]geom.Point
		for _, s := range p.Shots {
			shots = append(shots, s.Points())
		}
		if outside, _ := boolean.Combine(boolean.Not, shots, [][]geom.Point{needle}); len(outside) > 0 || !union(p.Shots).Sound() {
			t.Fatalf("%v: shots overlap, or leave it at %v", needle, outside)
		}
		lost, _ := boolean.Combine(boolean.Not, [][]geom.Point{needle}, shots)
		for _, polygon := range lost {
			if polygon.Wider(2) {
				t.Fatalf("%v loses %v", needle, polygon)
			}
		}
		if box, _ := union(p.Shots).Box(); box != geom.Bounds(needle) {
			shortened++
		}
	}
	if shortened == 0 {
		t.Error("no tip was dropped")
	}
}
