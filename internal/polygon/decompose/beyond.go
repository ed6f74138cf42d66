package decompose

import (
	"cmp"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// Beyond returns the part of some rings on one side of a horizontal or vertical
// line through a point: the side to which a unit vector points. Only Octilinear
// edges may cross the line. Where a ring leaves that side it follows the line,
// which keeps its winding around every point that is left.
func Beyond(rings [][]geom.Point, through, towards geom.Point) (part [][]geom.Point) {
	depth := func(p geom.Point) int64 { return (p.X-through.X)*towards.X + (p.Y-through.Y)*towards.Y }
	for _, ring := range rings {
		var kept []geom.Point
		from := ring[len(ring)-1]
		for _, to := range ring {
			switch was, is := depth(from), depth(to); {
			case was > 0 && is == 0:
				kept = append(kept, to)
			case (was > 0) != (is > 0):
				step := geom.Pt(int64(cmp.Compare(to.X, from.X)), int64(cmp.Compare(to.Y, from.Y)))
				kept = append(kept, from.Add(step.Mul(intmath.Abs(was))))
			}
			if depth(to) > 0 {
				kept = append(kept, to)
			}
			from = to
		}
		if len(kept) >= 3 {
			part = append(part, kept)
		}
	}
	return part
}
