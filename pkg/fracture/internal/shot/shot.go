package shot

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/pkg/fracture/internal/partition"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Shot is a rectangle, an L-shape, a trapezoid, or a block of equal rectangles.
type Shot struct {
	// Box lies around it all.
	Box geom.Box
	// Outline runs counter-clockwise. It is nil for rectangles.
	Outline []geom.Point
	// Tiles is the number of columns and rows of a block, and otherwise zero.
	Tiles geom.Point
}

func outlined(outline []geom.Point) Shot {
	if len(outline) == 4 && geom.Manhattan(outline) {
		return Shot{Box: geom.Bounds(outline)}
	}
	return Shot{Box: geom.Bounds(outline), Outline: outline}
}

// Count returns the number of exposures.
func (s Shot) Count() int64 { return max(intmath.Mul(s.Tiles.X, s.Tiles.Y), 1) }

// Size returns the width and height of one exposure.
func (s Shot) Size() geom.Point {
	size := s.Box.Size()
	if s.Tiles == (geom.Point{}) {
		return size
	}
	return geom.Pt(size.X/s.Tiles.X, size.Y/s.Tiles.Y)
}

// Points returns the outline of any shot. It must not be changed.
func (s Shot) Points() []geom.Point {
	if s.Outline == nil {
		corners := s.Box.Corners()
		return corners[:]
	}
	return s.Outline
}

// In returns the shot mapped by a frame, with an outline of its own.
func (s Shot) In(t Frame) Shot {
	s.Box = t.Orient.ApplyBox(s.Box).Add(t.Shift)
	if t.Orient.Turns()%2 == 1 {
		s.Tiles.X, s.Tiles.Y = s.Tiles.Y, s.Tiles.X
	}
	s.Outline = slices.Clone(s.Outline)
	for i, p := range s.Outline {
		s.Outline[i] = t.Apply(p)
	}
	if t.Orient.Mirrored() {
		slices.Reverse(s.Outline)
	}
	return s
}

// contacts visits the horizontal and vertical stretches that two shots share.
func contacts(shots []Shot, visit func(a, b int32, shared geom.Box)) {
	sides := make([]partition.Side, 0, 4*len(shots))
	for i, s := range shots {
		if s.Outline == nil {
			sides = partition.AppendSides(sides, s.Box, int32(i))
		}
		for k, p := range s.Outline {
			if q := s.Outline[(k+1)%len(s.Outline)]; p.X == q.X || p.Y == q.Y {
				sides = append(sides, partition.Side{Box: geom.Bounds([]geom.Point{p, q}), Owner: int32(i), High: q.X < p.X || q.Y > p.Y})
			}
		}
	}
	partition.Contacts(sides, visit)
}

// Arrange maps shots by a frame, and sorts them from left to right.
func Arrange(shots []Shot, t Frame) []Shot {
	out := make([]Shot, len(shots))
	for i, s := range shots {
		out[i] = s.In(t)
	}
	slices.SortStableFunc(out, func(a, b Shot) int {
		return cmp.Or(cmp.Compare(a.Box.Min.X, b.Box.Min.X), cmp.Compare(a.Box.Min.Y, b.Box.Min.Y))
	})
	return out
}

// Pieces groups shots, in their order, so that every vertical line meets the
// union of a group in one stretch.
func Pieces(shots []Shot) [][]Shot {
	chains := decompose.NewChains(len(shots))
	for i, s := range shots {
		chains.Start(i, s.Box)
	}
	contacts(shots, func(a, b int32, shared geom.Box) { chains.Join(int(a), int(b), shared.Min.X, shared.Max.X) })
	groups := chains.List()
	pieces := make([][]Shot, len(groups))
	all := make([]Shot, 0, len(shots))
	for g, members := range groups {
		for _, i := range members {
			all = append(all, shots[i])
		}
		pieces[g] = all[len(all)-len(members):]
	}
	return pieces
}

// Outline returns the outline of one of the Pieces.
func Outline(piece []Shot) []geom.Point {
	if len(piece) == 1 {
		return piece[0].Points()
	}
	return union(piece).Monotone()
}

func union(shots []Shot) Figure {
	outlines := make([][]geom.Point, len(shots))
	for i, s := range shots {
		outlines[i] = s.Points()
	}
	return NewFigure(outlines...)
}
