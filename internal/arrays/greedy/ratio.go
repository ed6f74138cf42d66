package greedy

import (
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// RecordIntegers is the size of a rectangle record in the published model,
// which counts integers whatever their bytes.
const RecordIntegers = 7

// Integers returns the size of a record with repetition r in that model.
func Integers(r *layout.Repetition) int64 {
	switch {
	case r == nil:
		return RecordIntegers
	case r.Offsets == nil && r.M == 1:
		return lineIntegers(r.A)
	case r.Offsets == nil && r.N == 1:
		return lineIntegers(r.B)
	case r.Offsets == nil:
		return latticeIntegers(r.A, r.B)
	case reptype.Of(r) < reptype.List:
		return RecordIntegers + r.Count()
	}
	return RecordIntegers + 2*r.Count() - 1
}

// Ratio returns the integers of that many single rectangles over those of the
// groups that hold them, or 1 if there are none. With overlap, the groups have
// more copies than there are points.
func Ratio(points int64, groups []Group) float64 {
	var folded int64
	for _, g := range groups {
		folded += Integers(g.Rep)
	}
	if folded == 0 {
		return 1
	}
	return RecordIntegers * float64(points) / float64(folded)
}

func lineIntegers(a geom.Point) int64 { return RecordIntegers + 1 + stepIntegers(a) }

func latticeIntegers(a, b geom.Point) int64 {
	return RecordIntegers + 2 + stepIntegers(a) + stepIntegers(b)
}

// stepIntegers is the size of a g-delta.
func stepIntegers(p geom.Point) int64 {
	if p.X == 0 || p.Y == 0 || p.X == p.Y || p.X == -p.Y {
		return 1
	}
	return 2
}
