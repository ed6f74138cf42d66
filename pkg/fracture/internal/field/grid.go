// Package field is the grid of a beam writer's fields. It sorts the copies of a
// shape by field, cuts outlines at the borders, and puts records into the order
// in which the stage visits the fields.
//
// An outline of n vertices that covers f fields is cut by halving, in about
// O(n log f + f). Upright arrays stay folded within each field.
package field

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Most is how many fields a layout may use. Each takes some memory to the end.
const Most = 1 << 22

// CheckCount returns an error if n fields are more than Most.
func CheckCount(n int64) error {
	if n > Most {
		return countError{&layout.LimitError{What: "fields", Flag: "field", Found: uint64(n), Limit: Most}}
	}
	return nil
}

// A countError is a limit that no flag raises.
type countError struct{ limit *layout.LimitError }

func (e countError) Unwrap() error { return e.limit }

func (e countError) Error() string {
	return fmt.Sprintf("%d fields or more are over the limit of %d; choose a larger --field", e.limit.Found, e.limit.Limit)
}

// A Grid has square fields. A field is known by its column and row, and that at
// (0,0) has its lower left corner at Origin.
type Grid struct {
	Size   int64
	Origin geom.Point
}

// At returns the field that lies above and to the right of a point.
func (g Grid) At(p geom.Point) geom.Point {
	p = p.Sub(g.Origin)
	return geom.Pt(intmath.FloorDiv(p.X, g.Size), intmath.FloorDiv(p.Y, g.Size))
}

// Corner returns the lower left corner of a field.
func (g Grid) Corner(field geom.Point) geom.Point { return g.Origin.Add(field.Mul(g.Size)) }

// span returns the fields at the lower left and the upper right of a box.
func (g Grid) span(box geom.Box) (first, last geom.Point) {
	inner := geom.Pt(max(box.Max.X-1, box.Min.X), max(box.Max.Y-1, box.Min.Y))
	return g.At(box.Min), g.At(inner)
}

// Holds reports whether no border runs through a box.
func (g Grid) Holds(box geom.Box) bool {
	first, last := g.span(box)
	return first == last
}

// Meander sorts fields into rows from the bottom up. The first row runs to the
// right, and each other one against the row before it.
func Meander(fields []geom.Point) {
	slices.SortFunc(fields, func(a, b geom.Point) int {
		return cmp.Or(cmp.Compare(a.Y, b.Y), cmp.Compare(a.X, b.X))
	})
	for backwards := false; len(fields) > 0; backwards = !backwards {
		n := 1
		for n < len(fields) && fields[n].Y == fields[0].Y {
			n++
		}
		if backwards {
			slices.Reverse(fields[:n])
		}
		fields = fields[n:]
	}
}
