package vector_test

import (
	"testing"

	"github.com/oasispipe/oasispipe/internal/polygon/vector"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// The line along (4,3) is 5 long, so distances of exactly n and just under can be built at any size.
func TestNearLineAtTheBorder(t *testing.T) {
	for _, n := range []int64{1, 1000, 1 << 13, 1 << 28} {
		for _, stretch := range []int64{1, 1 << 12, 1 << 50} {
			along := geom.Pt(4, 3).Mul(stretch)
			for _, c := range []struct {
				aside    geom.Point
				distance int64
				metric   vector.Metric
			}{
				{geom.Pt(-3, 4).Mul(n), 5 * n, vector.Euclidean},
				{geom.Pt(3, -4).Mul(n), 5 * n, vector.Euclidean},
				{geom.Pt(-n, n), n, vector.Square},
			} {
				p := along.Add(c.aside)
				if vector.NearLine(p, along, c.distance, c.metric) || !vector.NearLine(p, along, c.distance+1, c.metric) {
					t.Errorf("%v is not at distance %d from the line along %v, by metric %d", p, c.distance, along, c.metric)
				}
			}
		}
	}
}
